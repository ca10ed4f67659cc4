#include <Kokkos_Core.hpp>
#include <gtest/gtest.h>

#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

int main(int argc, char** argv) {
#ifdef M_PERTURB
  mallopt(M_PERTURB, 0x100); // new memory holds NaN and −1, so that reading it shows
#endif
  testing::InitGoogleTest(&argc, argv);
  const Kokkos::ScopeGuard kokkos(argc, argv);
  return RUN_ALL_TESTS();
}
