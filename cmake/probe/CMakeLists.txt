# Tells scripts/setup, in the file `found`, which Kokkos the project would get. With
# ANISOFLUX_KOKKOS_PREFIX, looks only there. The name must be the project's own: CMake's modules
# read plain ones such as PREFIX, and then fail to identify the compiler.
cmake_minimum_required(VERSION 3.22)
project(probe LANGUAGES CXX)

if(ANISOFLUX_KOKKOS_PREFIX)
  set(Kokkos_ROOT ${ANISOFLUX_KOKKOS_PREFIX})
  set(only_there PATHS ${ANISOFLUX_KOKKOS_PREFIX} NO_DEFAULT_PATH)
endif()
find_package(KokkosKernels QUIET ${only_there})

if(KokkosKernels_FOUND)
  include(../Kokkos.cmake)
  if(NOT Kokkos_DIR)
    # Trilinos includes its neighbour's package without looking for it.
    set(Kokkos_DIR ${KokkosKernels_DIR}/../Kokkos)
  endif()
  file(WRITE ${PROJECT_BINARY_DIR}/found
    "${anisoflux_backend}\n${Kokkos_DIR}\n${KokkosKernels_DIR}\n${Kokkos_CXX_COMPILER}\n")
endif()
