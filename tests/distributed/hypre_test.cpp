#include "distributed/halo.hpp"
#include "distributed/hypre_runtime.hpp"
#include "tests/distributed/comparison.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

#include <cmath>

namespace anisoflux::test {
namespace {

using testing::HasSubstr;

/// Which multigrid solved the box. The results must be those of a single process.
std::string multigrid_on(const Box& box, const Describe& describe, const Options& options = {}) {
  const auto subdomain = mpi::distribute_box(MPI_COMM_WORLD, box);
  return expect_serial_results(make_box(box), subdomain, describe, options).method_reason;
}

void scalar_problem(Problem& problem) {
  smooth_problem(problem);
  problem.diffusion = 2.0;
}

class Hypre : public testing::Test {
protected:
  void SetUp() override {
    if (rank_count() == 1) {
      GTEST_SKIP() << "one rank solves as a single process does";
    }
  }

  const testing::Matcher<std::string> is_pfmg = HasSubstr("PFMG suits");
};

TEST_F(Hypre, PfmgTakesEachOfItsStencils) {
  EXPECT_THAT(multigrid_on({{13, 10}}, scalar_problem), is_pfmg);
  EXPECT_THAT(multigrid_on({{13, 10}}, mild_problem), is_pfmg);
  EXPECT_THAT(multigrid_on({{5, 7, 6}}, scalar_problem), is_pfmg);
  EXPECT_THAT(multigrid_on({{5, 7, 6}}, mild_problem), is_pfmg);
  EXPECT_THAT(multigrid_on({{5, 7, 6}}, mild_problem, options_for(Scheme::mpfa)), is_pfmg);
}

TEST_F(Hypre, PfmgTakesThinAndPeriodicBoxes) {
  EXPECT_THAT(multigrid_on({{9, 1, 8}}, mild_problem), is_pfmg);
  EXPECT_THAT(multigrid_on({{4, 2, 1, 3}}, mild_problem), is_pfmg);
  EXPECT_THAT(multigrid_on({{5, 32}, {}, {}, {}, {false, true}}, scalar_problem), is_pfmg);
  EXPECT_THAT(multigrid_on({{3, 4, 16}, {}, {}, {}, {false, true, true}}, mild_problem), is_pfmg);
  const auto periodic = [](Problem& problem) {
    mild_problem(problem);
    roughen(problem);
    problem.source = 0.0;
    problem.boundary.clear();
    problem.mean_gradient = {1, -2};
  };
  EXPECT_THAT(multigrid_on({{16, 16}, {}, {}, {}, {true, true}}, periodic), is_pfmg);
}

TEST_F(Hypre, BoomerAmgTakesWhatPfmgCannot) {
  EXPECT_EQ(multigrid_on({{13, 10}}, mild_problem, options_for(Scheme::egh)), "");
  EXPECT_EQ(multigrid_on({{13, 10}}, mild_problem, options_for(Scheme::hybrid)), "");
  EXPECT_EQ(multigrid_on({{1, 20}}, scalar_problem), "");
  EXPECT_EQ(multigrid_on({{3, 3, 3, 3}}, scalar_problem), "");
  EXPECT_EQ(multigrid_on({{5, 12}, {}, {}, {}, {false, true}}, scalar_problem), "");
}

TEST_F(Hypre, BoomerAmgTakesOverWherePfmgIsSlow) {
  // The strong axis differs between the halves, and PFMG coarsens one axis in the whole box.
  const auto crossed = [](Problem& problem) {
    smooth_problem(problem);
    problem.diffusion = sample_rows(problem.mesh.arrays().cell_centroids, [](const Vector& x) {
      return x[0] + x[1] < 1 ? Vector{1, 1e-4} : Vector{1e-4, 1};
    });
  };
  EXPECT_THAT(multigrid_on({{40, 40}}, crossed), HasSubstr("BoomerAMG took over"));
}

TEST_F(Hypre, NewValuesMayNeedAWiderStencil) {
  const Box box{{9, 8}};
  const auto subdomain = mpi::distribute_box(MPI_COMM_WORLD, box);
  const Options options = options_for(Scheme::egh_normal);
  Solver solver = mpi::make_solver(subdomain, options);
  Problem part(subdomain.mesh());
  Problem whole(make_box(box));
  for (const double coupling : {0.0, 0.5}) {
    for (Problem* problem : {&part, &whole}) {
      smooth_problem(*problem);
      problem->diffusion = {1, coupling, 2};
    }
    const Solution& found = solver.solve(part);
    EXPECT_THAT(found.report.method_reason, is_pfmg);
    expect_same_solution(whole.mesh, solve(whole, options), part.mesh, subdomain.numbers(), found);
  }
}

TEST_F(Hypre, ABasisThatGmresCannotIndexIsRefused) {
  Options options;
  options.solver.method = Method::gmres;
  options.solver.restart = options.solver.max_iterations = 100'000'000;
  const auto solve_on = [&](const Box& box) {
    const auto subdomain = mpi::distribute_box(MPI_COMM_WORLD, box);
    Problem problem(subdomain.mesh());
    problem.source = 1.0;
    problem.boundary["default"] = dirichlet(0.0);
    return mpi::make_solver(subdomain, options).solve(problem).report.converged;
  };
  EXPECT_TRUE(solve_on({{12, 12}})); // a cycle is never longer than the unknowns
  if (sizeof(HYPRE_Int) == 4) {
    const auto side = static_cast<Index>(220 * std::pow(rank_count(), 0.25));
    const auto solve_large = [&] { solve_on({{side, side}}); };
    EXPECT_THAT(solve_large, is_refused_with("too large for hypre's GMRES", "restart"));
  }
}

TEST_F(Hypre, TheHostCodeKeepsItsSettings) {
  { const detail::HypreScope starts_hypre; }
  HYPRE_SetMemoryLocation(HYPRE_MEMORY_DEVICE);
  HYPRE_SetExecutionPolicy(HYPRE_EXEC_DEVICE);
  multigrid_on({{6, 6}}, scalar_problem);
  HYPRE_MemoryLocation memory{};
  HYPRE_ExecutionPolicy policy{};
  HYPRE_GetMemoryLocation(&memory);
  HYPRE_GetExecutionPolicy(&policy);
  EXPECT_EQ(memory, HYPRE_MEMORY_DEVICE);
  EXPECT_EQ(policy, HYPRE_EXEC_DEVICE);
}

// A CPU build takes these two ways nowhere else.
TEST(ThroughTheHost, HypreReadsAndWritesACopy) {
  const ExecutionSpace space;
  const auto array = detail::to_device(space, "test::array", Vector{1, 2});
  detail::HypreArray<double, false> copy(space, array);
  copy.data()[0] += copy.data()[1];
  EXPECT_EQ(values_of(array), (Vector{1, 2}));
  copy.keep();
  EXPECT_EQ(values_of(array), (Vector{3, 2}));
}

TEST(ThroughTheHost, AHaloFillsItsGhosts) {
  const ExecutionSpace space;
  detail::Communicator communicator(MPI_COMM_WORLD);
  const int before = (this_rank() + rank_count() - 1) % rank_count();
  detail::HaloLists lists{detail::Parcels<Index>(rank_count()),
                          detail::Parcels<Index>(rank_count())};
  lists.sent[(this_rank() + 1) % rank_count()] = {1};
  lists.received[before] = {0};
  const auto values = detail::to_device(space, "test::values", Vector{-1, 1.0 * this_rank()});
  detail::Halo(space, communicator, lists, true).share(values.data());
  EXPECT_EQ(values_of(values), (Vector{1.0 * before, 1.0 * this_rank()}));
}

} // namespace
} // namespace anisoflux::test
