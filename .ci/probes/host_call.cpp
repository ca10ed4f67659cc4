// The GPU lanes must refuse this file.

#include <Kokkos_Core.hpp>

double only_on_host(int i);

void launch(const Kokkos::View<double*>& values) {
  Kokkos::parallel_for(
      "probe", 1, KOKKOS_LAMBDA(int i) { values(i) = only_on_host(i); });
}
