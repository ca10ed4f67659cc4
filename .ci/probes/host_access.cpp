// The Kokkos 4 lane must stop this program at its last statement, and not before.

#include <Kokkos_Core.hpp>

int main() {
  const Kokkos::ScopeGuard kokkos;
  const Kokkos::View<int*> allowed("anisoflux::allowed", 1);
  const Kokkos::View<int*> forbidden("anisoflux::forbidden", 1);
  Kokkos::parallel_for(
      "probe", 1, KOKKOS_LAMBDA(int i) { allowed(i) = 1; });
  return forbidden(0);
}
