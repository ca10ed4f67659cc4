# Stands in for an installed Kokkos 4 with OpenMP. Its package looks for OpenMP, which succeeds only
# in a project where CMake has identified the compiler.
include(CMakeFindDependencyMacro)
find_dependency(OpenMP REQUIRED COMPONENTS CXX)
set(Kokkos_DEVICES OPENMP SERIAL)
add_library(Kokkos::kokkos INTERFACE IMPORTED)
target_link_libraries(Kokkos::kokkos INTERFACE OpenMP::OpenMP_CXX)
