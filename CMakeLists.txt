cmake_minimum_required(VERSION 3.22)
file(STRINGS include/anisoflux/version.h anisoflux_version REGEX "_(MAJOR|MINOR|PATCH) ")
string(REGEX MATCHALL "[0-9]+" anisoflux_version "${anisoflux_version}")
list(JOIN anisoflux_version . anisoflux_version)
project(anisoflux VERSION ${anisoflux_version} LANGUAGES CXX)

if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  include(cmake/Wheel.cmake)
endif()

# As a subproject, only the core library is built unless the parent asks for more.
include(CMakeDependentOption)
option(ANISOFLUX_BUILD_IO "Build anisoflux::io: files and Voronoi meshes" ${PROJECT_IS_TOP_LEVEL})
cmake_dependent_option(ANISOFLUX_BUILD_PROGRAM "Build the anisoflux program"
  ${PROJECT_IS_TOP_LEVEL} ANISOFLUX_BUILD_IO OFF)
option(ANISOFLUX_BUILD_C "Build anisoflux::c" ${PROJECT_IS_TOP_LEVEL})
cmake_dependent_option(ANISOFLUX_BUILD_FORTRAN "Build anisoflux::fortran if there is a compiler"
  ${PROJECT_IS_TOP_LEVEL} ANISOFLUX_BUILD_C OFF)
cmake_dependent_option(ANISOFLUX_BUILD_PYTHON "Build the Python package if there is nanobind"
  ${PROJECT_IS_TOP_LEVEL} ANISOFLUX_BUILD_IO OFF)
option(ANISOFLUX_BUILD_MPI "Build anisoflux::mpi if there are MPI, hypre and METIS"
  ${PROJECT_IS_TOP_LEVEL})
option(ANISOFLUX_GPU_AWARE_MPI "Give device memory to MPI, which must be built for that" OFF)
option(ANISOFLUX_BUILD_DIRECT "Build the direct solver if there is Eigen" ${PROJECT_IS_TOP_LEVEL})
option(ANISOFLUX_BUILD_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(ANISOFLUX_BUILD_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(ANISOFLUX_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ANISOFLUX_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
option(ANISOFLUX_TUNE_FOR_HOST "Use every instruction that this machine has" ${PROJECT_IS_TOP_LEVEL})
option(ANISOFLUX_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(ANISOFLUX_EMULATE_GPU "For checks only: make a GPU's choices on a CPU, and slowly" OFF)
mark_as_advanced(ANISOFLUX_EMULATE_GPU)
set(ANISOFLUX_BACKEND "" CACHE STRING "Refuse a Kokkos that is not: openmp, serial, cuda, hip or sycl")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(ANISOFLUX_BUILD_FORTRAN)
  include(CheckLanguage)
  if(NOT CMAKE_Fortran_COMPILER)
    unset(CMAKE_Fortran_COMPILER CACHE) # one may have been installed since the last look
  endif()
  check_language(Fortran)
  if(CMAKE_Fortran_COMPILER)
    enable_language(Fortran)
  else()
    message(STATUS "No Fortran compiler: anisoflux::fortran is left out")
  endif()
endif()

include(GNUInstallDirs)
include(cmake/Kokkos.cmake)
include(cmake/Targets.cmake)

if(ANISOFLUX_BUILD_MPI)
  set(anisoflux_find_mode QUIET)
  include(src/distributed/dependencies.cmake)
  set(anisoflux_find_mode REQUIRED)
  if(anisoflux_mpi_lacks)
    message(STATUS "Not found: ${anisoflux_mpi_lacks}; anisoflux::mpi is left out")
    set(ANISOFLUX_BUILD_MPI OFF)
  endif()
endif()

if(ANISOFLUX_BUILD_PYTHON)
  include(cmake/Python.cmake)
endif()

add_subdirectory(src)

if(ANISOFLUX_EMULATE_GPU)
  add_subdirectory(tests/emulation)
endif()

if(ANISOFLUX_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(ANISOFLUX_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()

if(ANISOFLUX_BUILD_BENCHMARKS AND ANISOFLUX_BUILD_IO)
  add_subdirectory(bench)
endif()

if(ANISOFLUX_INSTALL)
  include(cmake/Install.cmake)
endif()
