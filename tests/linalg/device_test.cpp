// What a GPU needs of the solver: few launches, and memory that is checked and taken late.

#include "solving.hpp"

#include "linalg/amg/fused_cycle.hpp"
#include "linalg/amg/smoothers/jacobi.hpp"
#include "support/memory.hpp"
#include "tests/support/expect.hpp"

#include <numeric>
#include <string_view>

namespace anisoflux::test {
namespace {

using CycleLevels = std::vector<detail::CycleLevel<double>>;

/// The V-cycle as a textbook has it.
// NOLINTNEXTLINE(misc-no-recursion): as deep as there are levels
std::vector<double> plain_cycle(const detail::Hierarchy& hierarchy, const CycleLevels& levels,
                                std::size_t l, const std::vector<double>& b) {
  const ExecutionSpace space;
  const std::size_t rows = b.size();
  const bool is_last = l + 1 == levels.size();
  std::vector<double> x(rows);
  if (is_last && hierarchy.inverse().size() > 0) {
    const auto inverse = detail::to_host(space, hierarchy.inverse());
    for (std::size_t k = 0; k < inverse.size(); ++k) {
      x[k % rows] += inverse[k] * b[k / rows] / hierarchy.scale();
    }
    return x;
  }
  const HostMatrix matrix = download_rows(hierarchy.levels()[l].matrix);
  const auto weights = detail::to_host(space, levels[l].matrix.weights);
  const auto residual = [&] {
    std::vector<double> r = matrix.times(x);
    for (std::size_t i = 0; i < rows; ++i) {
      r[i] = b[i] - hierarchy.scale() * r[i];
    }
    return r;
  };
  const auto smooth = [&] {
    for (const double factor : levels[l].smoother->jacobi_factors()) {
      const std::vector<double> r = residual();
      for (std::size_t i = 0; i < rows; ++i) {
        x[i] += factor * weights[i] * r[i];
      }
    }
  };
  smooth();
  if (!is_last) {
    constexpr int width = detail::Interpolant::width;
    const auto p = detail::to_host(space, hierarchy.levels()[l].prolongation.rows);
    const std::vector<double> r = residual();
    std::vector<double> coarse(levels[l + 1].matrix.rows);
    for (std::size_t k = 0; k < width * rows; ++k) {
      coarse[p[k / width].columns[k % width]] += p[k / width].weights[k % width] * r[k / width];
    }
    coarse = plain_cycle(hierarchy, levels, l + 1, coarse);
    for (std::size_t k = 0; k < width * rows; ++k) {
      x[k / width] += p[k / width].weights[k % width] * coarse[p[k / width].columns[k % width]];
    }
  }
  smooth();
  return x;
}

CycleLevels levels_with(const detail::Hierarchy& hierarchy, const std::vector<double>& factors) {
  const ExecutionSpace space;
  CycleLevels levels;
  for (const detail::Hierarchy::Level& level : hierarchy.levels()) {
    const auto matrix = detail::make_sliced<double>(space, level.matrix, detail::Target::gpu);
    detail::load_values(space, level.matrix, hierarchy.scale(), 1.5, {}, matrix);
    const auto vector = [&] {
      return detail::make_vector<double>(space, "anisoflux::test::level", matrix.rows);
    };
    levels.push_back({matrix,
                      std::make_unique<detail::Jacobi<double>>(
                          detail::SmootherLevel<double>{space, level.matrix, matrix, true, 1, 1},
                          detail::JacobiParameters{factors}),
                      vector(), vector(), vector()});
  }
  return levels;
}

int device_events = 0; // the hooks are plain functions

void count_device_launch(const char* /*label*/, std::uint32_t /*device*/, std::uint64_t* /*id*/) {
  ++device_events;
}

} // namespace

TEST(FusedCycle, MatchesAPlainCycle) {
  const ExecutionSpace space;
  Grid only_smoothed{{15, 15}};
  only_smoothed.reaction = 1e3;
  // The first has a coarse level that is too large for the team.
  for (const Grid& grid : {Grid{{17001}}, rotated_grid(41, 3), only_smoothed, Grid{{5, 7}}}) {
    const SparseMatrix matrix = upload_matrix(make_matrix(grid));
    const detail::Hierarchy hierarchy(space, detail::rows_of(matrix), symmetric_hints,
                                      detail::Target::gpu);
    ASSERT_TRUE(matrix.rows() < 10000 || hierarchy.levels()[1].matrix.count() > 4096);
    for (const auto& factors : {std::vector{0.9}, {0.6, 1.2}, {0.5, 0.8, 1.1}}) {
      const CycleLevels levels = levels_with(hierarchy, factors);
      std::vector<double> b = random_vector(matrix.rows(), 1);
      std::vector<double> expected = plain_cycle(hierarchy, levels, 0, b);
      b.resize(levels[0].b.size());
      expected.resize(b.size());
      const auto r = upload_vector(b);
      const auto z = upload_vector(b);
      const auto dot = upload_vector({0});
      detail::FusedCycle<double>(space, hierarchy, levels).apply(r, z, r, dot);

      const double energy = std::inner_product(b.begin(), b.end(), expected.begin(), 0.0);
      EXPECT_NEAR(detail::to_host(space, dot, 0), energy, 1e-8 * energy);
      const std::vector<double> found = detail::to_host(space, z);
      double largest = 0;
      for (const double value : expected) {
        largest = std::max(largest, std::fabs(value));
      }
      for (std::size_t row = 0; row < found.size(); ++row) {
        ASSERT_NEAR(found[row], expected[row], 1e-8 * largest) << row << " of " << matrix.rows();
      }
    }
  }
}

TEST(FusedCycle, TakesAllSmallLevelsInOneLaunch) {
  std::vector<int> launches;
  LinearOptions options;
  options.progress = [&](int, double) { launches.push_back(std::exchange(device_events, 0)); };
  HostSolver solver(make_matrix({{6000}}), symmetric_hints, detail::Target::gpu, options);
  ASSERT_GE(solver.engine.hierarchy()->levels().size(), 4U);
  namespace tools = Kokkos::Tools::Experimental;
  tools::set_begin_parallel_for_callback(count_device_launch);
  tools::set_begin_parallel_reduce_callback(count_device_launch);
  solver.iterations();
  tools::set_begin_parallel_for_callback(nullptr);
  tools::set_begin_parallel_reduce_callback(nullptr);
  // Five on the finest level, one for all others, and three of CG's own.
  EXPECT_LE(launches.at(1), 9);
}

TEST(DeviceMemory, GmresTakesVectorsAsItNeedsThem) {
  namespace tools = Kokkos::Tools::Experimental;
  LinearOptions options;
  options.restart = 200;
  device_events = 0;
  tools::set_allocate_data_callback(
      [](Kokkos_Profiling_SpaceHandle, const char* label, const void*, std::uint64_t) {
        device_events += std::string_view(label) == "anisoflux::linalg::gmres_search" ? 1 : 0;
      });
  HostSolver solver(make_matrix({{20, 20}}), general_hints, detail::native_target, options);
  const int after_setup = device_events;
  const int iterations = solver.iterations();
  tools::set_allocate_data_callback(nullptr);
  EXPECT_EQ(after_setup, 0);
  EXPECT_GT(device_events, 0);
  EXPECT_LT(device_events, iterations + 8);
}

TEST(DeviceMemory, TooLittleIsRefused) {
  const auto asking = [](double bytes) {
    return [=] { detail::require_device_memory(bytes, "a large box", [] { return 8e9; }); };
  };
  EXPECT_THAT(asking(9e9), is_refused_with("a large box", "9.00 GB of device memory", "8.00 GB"));
  EXPECT_NO_THROW(asking(7e9)());
  const bool is_host = std::is_same_v<MemorySpace, Kokkos::HostSpace>;
  EXPECT_EQ(detail::is_finite(detail::available_device_memory()), !is_host);
}

} // namespace anisoflux::test
