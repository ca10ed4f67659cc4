cmake_minimum_required(VERSION 3.22)
project(anisoflux VERSION 0.1.0 LANGUAGES CXX)

option(ANISOFLUX_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ANISOFLUX_TUNE_FOR_HOST "Use every instruction that this machine has" ${PROJECT_IS_TOP_LEVEL})
option(ANISOFLUX_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)

include(cmake/Targets.cmake)

if(NOT TARGET Kokkos::kokkoskernels)
  find_package(KokkosKernels REQUIRED)
endif()

add_subdirectory(src)

if(ANISOFLUX_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
