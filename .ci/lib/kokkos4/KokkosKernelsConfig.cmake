# Stands in for the package files of sid's Kokkos Kernels, which want the rest of Trilinos.
set(Kokkos_DEVICES SERIAL)
if(NOT TARGET Kokkos::kokkos)
  add_library(Kokkos::kokkos INTERFACE IMPORTED)
  target_include_directories(Kokkos::kokkos INTERFACE
    ${SID_HEADERS}/serial ${CMAKE_CURRENT_LIST_DIR}/..)
  target_link_libraries(Kokkos::kokkos INTERFACE
    ${SID_LIBRARIES}/libkokkoscontainers.so ${SID_LIBRARIES}/libkokkoscore.so)
  add_library(Kokkos::kokkoskernels INTERFACE IMPORTED)
  target_include_directories(Kokkos::kokkoskernels INTERFACE ${SID_HEADERS}/kernels)
endif()
