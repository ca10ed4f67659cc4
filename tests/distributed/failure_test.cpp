// Each fault is seen by one rank at most, and every rank must throw the same words.

#include "tests/distributed/comparison.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

#include <cmath>
#include <stdexcept>

namespace anisoflux::test {
namespace {

class Failure : public testing::Test {
protected:
  Failure() { smooth_problem(sound); }

  /// `value` in the last cell of the box, else 1.
  Field last_cell(double value) const {
    return sample(sound.mesh.arrays().cell_centroids,
                  [&](const Vector& x) { return x[0] + x[1] > 1.9 ? value : 1; });
  }

  /// The solver must still work afterwards.
  template <class... Words> void expect_refusal(const Problem& problem, const Words&... words) {
    EXPECT_THAT([&] { solver.solve(problem); }, is_refused_with(words...));
    EXPECT_TRUE(solver.solve(sound).report.converged);
  }

  const bool is_last = this_rank() == rank_count() - 1;
  const mpi::Subdomain subdomain = mpi::distribute_box(MPI_COMM_WORLD, {{12, 12}});
  Problem sound{subdomain.mesh()};
  Solver solver = mpi::make_solver(subdomain);
};

TEST_F(Failure, ABadValueIsNamedByItsNumberInTheWhole) {
  Problem problem = sound;
  problem.diffusion = last_cell(-1);
  expect_refusal(problem, "cell 143 at", "not positive definite");
  problem = sound;
  problem.source = last_cell(NAN);
  expect_refusal(problem, "source is NaN in cell 143 at");
  problem = sound;
  problem.boundary = {{"xmin", flux(0.0)}, {"xmax", flux(0.0)}, {"ymin", dirichlet(0.0)}};
  expect_refusal(problem, "\"ymax\" has no condition", "a face of cell");
}

TEST_F(Failure, APartCannotBeSolvedAlone) {
  if (rank_count() == 1) {
    EXPECT_TRUE(solve(sound).report.converged);
  } else {
    EXPECT_THAT([&] { solve(sound); }, is_refused_with("mpi::make_solver"));
  }
}

TEST_F(Failure, TheDirectSolverIsRefusedOnSeveralRanks) {
  if (rank_count() == 1) {
    GTEST_SKIP() << "one rank solves as a single process does";
  }
  Options options;
  options.solver.method = Method::direct;
  EXPECT_THAT([&] { mpi::make_solver(subdomain, options).solve(sound); },
              is_refused_with("direct", "one process"));
}

TEST_F(Failure, IncompatibleDataAndAStrayWellAreRefused) {
  Problem problem(sound.mesh);
  problem.boundary["default"] = flux(0.0);
  problem.wells = {{{0.99, 0.99}, 2}};
  expect_refusal(problem, "the mesh that holds", "imbalance of 2,");
  problem.wells = {{{0.5, 1.01}, 2}};
  expect_refusal(problem, "outside the mesh");
}

TEST_F(Failure, RanksThatDisagreeAreRefused) {
  if (rank_count() == 1) {
    GTEST_SKIP() << "one rank agrees with itself";
  }
  Problem problem = sound;
  problem.wells.resize(is_last ? 1 : 0, {{0.9, 0.9}, 1});
  expect_refusal(problem, "number of wells must be the same on all ranks");
  problem = sound;
  problem.diffusion = is_last ? 2.0 : 1.0;
  expect_refusal(problem, "ghosts need their coefficients too");
  problem = sound;
  problem.mesh = is_last ? make_box({{3, 3}}) : sound.mesh;
  expect_refusal(problem, "not the mesh() of the solver's subdomain");

  EXPECT_THAT([&] { solver.step(sound, is_last ? -1 : 1); }, is_refused_with("time step is -1"));
  EXPECT_THAT([&] { solver.step(sound, is_last ? 2 : 1); }, is_refused_with("time step must be"));
  EXPECT_THAT(
      [&] { mpi::make_solver(subdomain, options_for(is_last ? Scheme::egh : Scheme::hybrid)); },
      is_refused_with("options must be the same"));
  EXPECT_THAT(
      [&] {
        mpi::distribute_box(MPI_COMM_WORLD, {{4, is_last ? 5 : 4}});
      },
      is_refused_with("box must be the same"));
  EXPECT_THAT(
      [&] {
        mpi::distribute_mesh(MPI_COMM_WORLD, make_box({{2}}), {0, is_last ? 1 : 0});
      },
      is_refused_with("owners must be the same"));
  EXPECT_THAT([&] { solver.system(); }, is_refused_with("more than one MPI rank"));
}

TEST_F(Failure, AnExceptionFromACallbackReachesAllRanks) {
  const auto stop = [&](auto&&...) {
    if (is_last) {
      throw std::runtime_error("stopped by the host");
    }
  };
  const auto is_stopped = testing::ThrowsMessage<std::runtime_error>("stopped by the host");
  EXPECT_THAT([&] { solver.solve(sound, stop); }, is_stopped);
  Options options;
  options.solver.progress = stop;
  EXPECT_THAT([&] { mpi::make_solver(subdomain, options).solve(sound); }, is_stopped);
}

TEST_F(Failure, AMissedToleranceComesWithItsReport) {
  Options options;
  options.solver.max_iterations = 2;
  options.solver.preconditioner = Preconditioner::jacobi;
  try {
    mpi::make_solver(subdomain, options).solve(sound);
    ADD_FAILURE() << "two iterations passed for enough";
  } catch (const ConvergenceError& error) {
    EXPECT_EQ(error.report().iterations, 2);
    EXPECT_EQ(error.report().unknowns, 144);
    EXPECT_GT(error.report().residual, 1e-3);
  }
}

TEST_F(Failure, OneInadmissibleCellDecidesTheSchemeOfAllRanks) {
  const Mesh whole = make_mesh(mapped(distorted_quadrilaterals(12, 0, 0), [](Point x) {
    x[0] += x[0] > 0.9 && x[0] < 0.95 && x[1] > 0.9 && x[1] < 0.95 ? 0.01 : 0;
    return x;
  }));
  const auto part =
      mpi::distribute_mesh(MPI_COMM_WORLD, whole, dealt_owners(144, 144 / rank_count()));
  const Problem problem(part.mesh());
  EXPECT_EQ(mpi::choose_scheme(part, problem).scheme, Scheme::hybrid);
  EXPECT_THAT([&] { mpi::choose_scheme(part, problem, {Scheme::egh}); },
              is_refused_with("needs an admissible mesh", "between cells 1"));
}

TEST_F(Failure, MoreCellsThanHypreCanNumberAreRefused) {
  const Box huge{{100000, 100000, 100000, 100000}};
  EXPECT_THAT([&] { mpi::distribute_box(MPI_COMM_WORLD, huge); },
              is_refused_with("too large", "hypre can index"));
}

} // namespace
} // namespace anisoflux::test
