// What a solve allocates, copies and launches, as a Kokkos tool sees it.

#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <anisoflux/anisoflux.hpp>

#include <gmock/gmock.h>

#include <algorithm>
#include <set>
#include <string>

namespace anisoflux::test {
namespace {

using testing::IsEmpty;

struct Events {
  std::vector<std::string> allocations, kernels, copies;
  /// Beside each kernel, the number of its execution-space instance.
  std::vector<std::uint32_t> instances;
  /// Those that are open.
  std::vector<std::string> regions;

  /// Kokkos Kernels chooses its own labels and, for some routines, the default instance.
  bool are_ours() const {
    return std::count(regions.begin(), regions.end(), "anisoflux::linalg::kokkos_kernels") == 0;
  }
};

Events& recorded() {
  static Events events;
  return events;
}

Events record(const std::function<void()>& work) {
  namespace tools = Kokkos::Tools::Experimental;
  using Space = Kokkos::Profiling::SpaceHandle;
  struct Unhook {
    tools::EventSet before = tools::get_callbacks();
    ~Unhook() { tools::set_callbacks(before); }
  };
  const Unhook unhook;
  recorded() = {};
  const auto on_kernel = [](const char* label, std::uint32_t instance, std::uint64_t*) {
    if (recorded().are_ours()) {
      recorded().kernels.emplace_back(label);
      recorded().instances.push_back(instance);
    }
  };
  tools::set_push_region_callback([](const char* name) { recorded().regions.emplace_back(name); });
  tools::set_pop_region_callback([] { recorded().regions.pop_back(); });
  tools::set_begin_parallel_for_callback(on_kernel);
  tools::set_begin_parallel_reduce_callback(on_kernel);
  tools::set_begin_parallel_scan_callback(on_kernel);
  tools::set_allocate_data_callback([](Space, const char* label, const void*, std::uint64_t) {
    if (recorded().are_ours()) {
      recorded().allocations.emplace_back(label);
    }
  });
  tools::set_begin_deep_copy_callback([](Space, const char*, const void*, Space, const char* label,
                                         const void*,
                                         std::uint64_t) { recorded().copies.emplace_back(label); });
  work();
  return recorded();
}

std::vector<Problem> problems_of_every_kind() {
  std::vector<Problem> problems;
  for (const Mesh& mesh : {make_box({{40, 40}}), make_mesh(right_triangles(30)),
                           make_mesh(renumbered(distorted_quadrilaterals(40, 1), 1))}) {
    Problem problem(mesh);
    problem.diffusion = sample_rows(mesh.arrays().cell_points, [](const Vector& x) {
      return Vector{2 + x[0], 0.5, 1};
    });
    problem.wells = {{{0.3, 0.3}, 1}, {{0.7, 0.6}, -1}};
    problem.boundary["default"] = flux(0.0);
    problems.push_back(problem);
    problem.boundary["xmin"] = dirichlet(1.0);
    problem.velocity = {3, 1};
    problems.push_back(problem);
  }
  return problems;
}

TEST(Reuse, EverythingIsLabelled) {
  const Events events = record([] {
    for (const Problem& problem : problems_of_every_kind()) {
      Solver solver;
      solver.solve(problem);
      solver.system();
      solver.sensitivity(1.0);
      solver.step(problem, 0.1);
    }
  });
  // Kokkos takes its own scratch memory without a label; a View without one would show as "".
  const auto is_labelled = testing::AnyOf(testing::StartsWith("anisoflux::"),
                                          testing::StartsWith("Kokkos"), "[unlabeled]");
  for (auto labels : {events.kernels, events.allocations}) {
    std::sort(labels.begin(), labels.end());
    labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
    EXPECT_GT(labels.size(), 20U);
    EXPECT_THAT(labels, testing::Each(is_labelled));
  }
}

TEST(Reuse, ABoxBuildsNeitherMeshArraysNorCompressedRows) {
  Box box{{12, 9, 10}};
  box.periodic = {false, true, false};
  const Events events = record([&] {
    Problem problem(make_box(box).with_boundary("all", std::vector<bool>(2 * (90 + 108), true)));
    problem.wells = {{{0.3, 0.3, 0.1}, 1}, {{0.7, 0.6, 0.1}, -1}};
    problem.mean_gradient = {0, 1, 0};
    problem.diffusion = sample_rows(problem.mesh.cell_centroids(), [](const Vector& x) {
      return x[2] > 0.5 && x[2] < 0.6 ? Vector(6) : Vector{2 + x[0], 0.5, 0, 1, 0.1, 1};
    });
    Solver solver;
    for (const Condition& condition : {flux(0.0), robin(1.0, 2.0)}) {
      problem.boundary["all"] = condition;
      solver.solve(problem);
      solver.sensitivity(1.0);
    }
    solver.step(problem, 0.1);
  });
  EXPECT_THAT(events.allocations, testing::Contains("anisoflux::linalg::stencil"));
  for (const char* label : {"anisoflux::mesh::face_cells", "anisoflux::assembly::columns"}) {
    EXPECT_THAT(events.allocations, testing::Not(testing::Contains(label)));
  }
}

TEST(Reuse, KernelsRunOnTheCallersInstance) {
#if KOKKOS_VERSION < 40000
  GTEST_SKIP() << "this Kokkos has one instance of its host spaces";
#else
  using Kokkos::Tools::Experimental::device_id;
  const ExecutionSpace space =
      Kokkos::Experimental::partition_space(ExecutionSpace(), std::vector{1, 1})[1];
  if (device_id(space) == device_id(ExecutionSpace())) {
    GTEST_SKIP() << "this backend gives all its instances one number";
  }
  const std::vector<Problem> problems = problems_of_every_kind();
  const Events events = record([&] {
    make_box({{4, 4}}, space);
    const Mesh mesh = make_mesh(tetrahedra(2, 1, 0.2), space);
    const Mesh from_arrays(mesh.arrays(), space);
    check_admissibility(mesh, space);
    const Gradient gradient(mesh, space);
    for (const Problem& problem : problems) {
      choose_scheme(problem, {}, space);
      Solver solver({}, space);
      solver.solve(problem);
      const LinearSystem system = solver.system();
      LinearSolver({}, space).setup(system.matrix, Symmetry::general);
      solver.sensitivity(1.0);
      solver.step(problem, 0.1);
    }
  });
  std::set<std::string> strays;
  for (std::size_t k = 0; k < events.kernels.size(); ++k) {
    if (events.instances[k] != device_id(space)) {
      strays.insert(events.kernels[k]);
    }
  }
  EXPECT_GT(events.kernels.size(), 1000U);
  EXPECT_THAT(strays, IsEmpty());
#endif
}

TEST(Reuse, TheFirstKrylovLoopCopiesNothing) {
  for (const Problem& problem : problems_of_every_kind()) {
    std::vector<std::size_t> copies_so_far;
    Options options;
    options.solver.progress = [&](int, double) {
      copies_so_far.push_back(recorded().copies.size());
    };
    const Events events = record([&] { values_of(solve(problem, options).values); });
    ASSERT_GT(copies_so_far.size(), 3U);
    EXPECT_EQ(copies_so_far.front(), copies_so_far.back());
    EXPECT_THAT(events.copies, testing::Not(IsEmpty())) << "the hook misses the values' copy";
  }
}

TEST(Reuse, NewDataNeedsNoAssemblyAllocationOrCopy) {
  for (Problem& problem : problems_of_every_kind()) {
    Solver solver;
    solver.solve(problem);
    problem.wells[0].rate = 2;
    problem.wells[1].rate = -2;
    Report report;
    const Events events = record([&] { report = solver.solve(problem).report; });
    EXPECT_GT(report.iterations, 0);
    EXPECT_EQ(report.assemblies + report.setups, 0);
    EXPECT_THAT(events.allocations, IsEmpty());
    EXPECT_THAT(events.copies, IsEmpty());
    EXPECT_EQ(solver.solve(problem).report.iterations, 0);
  }
}

TEST(Reuse, NewTensorsAreReassembledInPlace) {
  for (Problem& problem : problems_of_every_kind()) {
    Solver solver(exact_options());
    solver.solve(problem);
    problem.diffusion = sample_rows(problem.mesh.arrays().cell_points, [](const Vector& x) {
      return Vector{2.2 + x[0], 0.4, 1.1};
    });
    Solution solution;
    const Events events = record([&] { solution = solver.solve(problem); });
    EXPECT_EQ(solution.report.assemblies, 1);
    EXPECT_THAT(events.allocations, IsEmpty());
    EXPECT_LT(
        distance(values_of(solution.values), values_of(solve(problem, exact_options()).values)),
        1e-8);
  }
}

TEST(Reuse, AStepWithUnchangedCoefficientsOnlySolves) {
  for (Problem& problem : problems_of_every_kind()) {
    Solver solver;
    solver.start(problem.mesh, 0.0);
    solver.step(problem, 0.01);
    solver.step(problem, 0.01);
    problem.source = 1.0;
    Report report;
    const Events events = record([&] { report = solver.step(problem, 0.03 - 0.02).report; });
    EXPECT_EQ(report.assemblies + report.setups, 0);
    EXPECT_THAT(events.allocations, IsEmpty());
    EXPECT_THAT(events.copies, IsEmpty());
  }
}

TEST(Reuse, FollowsEveryKindOfChange) {
  for (const Mesh& mesh : {make_box({{7, 7}}), make_mesh(renumbered(acute_triangles(8), 2))}) {
    Problem problem(mesh);
    problem.source = 1.0;
    problem.boundary["default"] = dirichlet(0.0);
    std::mt19937 random(3);
    const std::vector<std::function<void()>> changes{
        [&] {
          problem.diffusion = {{1, 0}, {0, 1}};
        },
        [&] {
          problem.diffusion = {{1, 0.5}, {0.5, 2}};
        },
        [&] { problem.diffusion = field_of_rows(random_tensors(mesh, random)); },
        [&] { problem.boundary["xmin"] = robin(1.0, 2.0); },
        [&] { problem.boundary["xmin"] = robin(5.0, 2.0); },
        [&] { problem.boundary["xmin"] = flux(1.0); },
        [&] { problem.reaction = 30.0; },
        [&] {
          problem.velocity = {20, 10};
        },
        [&] {
          problem.diffusion = {{1, 0.5}, {0.5, 2}};
        },
        [&] { problem.velocity = {}; },
        [&] {
          problem.diffusion = {1, 3};
        },
        [&] {
          problem.velocity = {-5, 2};
        },
        [&] {
          problem.velocity = {0, 0};
        },
        [&] {
          problem.wells = {{{0.4, 0.4}, 1}};
        },
        [&] { problem.wells[0].position[0] = 0.8; },
        [&] {
          problem.mesh = make_box({{3, 4}});
        }};
    Solver solver(exact_options());
    for (const auto& change : changes) {
      change();
      EXPECT_LT(distance(values_of(solver.solve(problem).values),
                         values_of(solve(problem, exact_options()).values)),
                1e-10)
          << "change " << &change - changes.data();
    }
  }
}

TEST(Reuse, TheSameProblemGivesTheSameBits) {
  for (const Problem& problem : problems_of_every_kind()) {
    EXPECT_EQ(values_of(solve(problem).fluxes), values_of(solve(problem).fluxes));
  }
}

} // namespace
} // namespace anisoflux::test
