#include <Kokkos_Core.hpp>
#include <gtest/gtest.h>
#include <mpi.h>

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank != 0) { // these speak only of failures
    GTEST_FLAG_SET(brief, true);
  }
  testing::InitGoogleTest(&argc, argv);
  if (auto& listeners = testing::UnitTest::GetInstance()->listeners(); rank != 0) {
    delete listeners.Release(listeners.default_xml_generator());
  }
  int status = 0;
  {
    const Kokkos::ScopeGuard kokkos(argc, argv);
    status = RUN_ALL_TESTS();
  }
  MPI_Finalize();
  return status;
}
