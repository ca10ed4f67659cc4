add_library(anisoflux)
add_library(anisoflux::anisoflux ALIAS anisoflux)
anisoflux_configure_target(anisoflux)
target_include_directories(anisoflux PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(anisoflux PUBLIC ${anisoflux_kokkos})
anisoflux_install_library(anisoflux anisoflux)

foreach(area IN ITEMS support mesh problem assembly schemes linalg diagnostics solve)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${area}/*.cpp)
  target_sources(anisoflux PRIVATE ${sources})
endforeach()

# Eigen is headers only, and one file includes it, so users of the library inherit nothing from it.
if(ANISOFLUX_BUILD_DIRECT)
  find_package(Eigen3 QUIET NO_MODULE)
  if(Eigen3_FOUND AND Eigen3_VERSION VERSION_GREATER_EQUAL 3.4)
    get_target_property(eigen_flags Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
    list(TRANSFORM eigen_flags PREPEND "-isystem;")
    if(anisoflux_backend STREQUAL "cuda" AND NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang|NVHPC")
      list(APPEND eigen_flags --host-only) # has Kokkos's nvcc_wrapper call the host compiler
    endif()
    set_source_files_properties(linalg/direct/sparse_lu.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
      COMPILE_DEFINITIONS ANISOFLUX_HAS_EIGEN COMPILE_OPTIONS "${eigen_flags}")
  else()
    message(STATUS "Not found: Eigen 3.4; the direct solver is left out")
  endif()
endif()

if(ANISOFLUX_BUILD_IO)
  add_subdirectory(io)
endif()

if(ANISOFLUX_BUILD_C)
  add_subdirectory(c)
endif()

if(ANISOFLUX_BUILD_MPI)
  add_subdirectory(distributed)
endif()

if(ANISOFLUX_BUILD_PROGRAM)
  add_subdirectory(cli)
endif()

if(ANISOFLUX_BUILD_PYTHON)
  add_subdirectory(python)
endif()
