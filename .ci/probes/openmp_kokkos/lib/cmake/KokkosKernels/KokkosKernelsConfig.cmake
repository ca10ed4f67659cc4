# Stands in for an installed Kokkos Kernels 4.
include(CMakeFindDependencyMacro)
find_dependency(Kokkos HINTS ${CMAKE_CURRENT_LIST_DIR}/../Kokkos)
add_library(Kokkos::kokkoskernels INTERFACE IMPORTED)
