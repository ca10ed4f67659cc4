#include "distributed/topology.hpp"
#include "support/transfer.hpp"
#include "tests/distributed/comparison.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

#include <algorithm>

namespace anisoflux::test {
namespace {

/// What a host code would hold: a strip along x, and some layers round it, in an order of its own.
struct HostPart {
  Mesh whole;
  std::vector<std::int64_t> numbers{};
  std::vector<int> owners{};
  Connectivity cells{};

  HostPart(const Connectivity& all, int layers, int strips = rank_count()) : whole(make_mesh(all)) {
    const HostMesh host(whole);
    const auto owner_of = [&](Index cell) {
      return static_cast<int>(host.centroids[cell][1] * strips);
    };
    std::vector<bool> held(whole.cell_count());
    for (Index cell = 0; cell < whole.cell_count(); ++cell) {
      held[cell] = owner_of(cell) == this_rank();
    }
    for (int layer = 0; layer < layers; ++layer) {
      const std::vector<bool> inner = held;
      for (Index face = 0; face < whole.face_count(); ++face) {
        if (host.second[face] != no_cell && inner[host.first[face]] != inner[host.second[face]]) {
          held[host.first[face]] = held[host.second[face]] = true;
        }
      }
    }
    std::vector<Index> kept;
    for (Index cell = 0; cell < whole.cell_count(); ++cell) {
      if (held[cell]) {
        kept.push_back(cell);
      }
    }
    kept.resize(std::max<std::size_t>(kept.size(), 1));
    std::shuffle(kept.begin(), kept.end(), std::mt19937(this_rank()));
    for (const Index cell : kept) {
      numbers.push_back(cell);
      owners.push_back(owner_of(cell));
    }
    cells = detail::select_cells(all, kept);
  }

  mpi::Subdomain subdomain() const {
    return mpi::make_subdomain(MPI_COMM_WORLD, make_mesh(cells), numbers, owners);
  }
};

TEST(OwnPartition, MatchesTheSerialSolution) {
  const HostPart triangles(delaunay_triangles(9, 4), 2);
  for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid}) {
    // On this mesh the error of a flux reaches a thousand times the residual.
    Options options = options_for(scheme);
    options.solver.tolerance = 2e-12;
    expect_serial_results(triangles.whole, triangles.subdomain(), rough_problem, options);
  }
  const HostPart merged(right_triangles(9), 5);
  EXPECT_EQ(expect_serial_results(merged.whole, merged.subdomain(), mild_problem).unknowns, 81);
}

TEST(OwnPartition, ARankMayHoldNothingButAGhost) {
  const HostPart part(distorted_quadrilaterals(6, 3), 2, std::max(1, rank_count() - 1));
  expect_serial_results(part.whole, part.subdomain(), rough_problem);
}

TEST(OwnPartition, GhostsMayListTheirFacesInAnyOrder) {
  HostPart part(distorted_hexahedra(4, 2), 2);
  part.cells = as_polyhedra(part.cells, this_rank());
  for (Index cell = 0; cell < part.cells.cells.size(); ++cell) {
    const auto faces = part.cells.cells.items.begin() + part.cells.cells.offsets[cell];
    std::rotate(faces, faces + this_rank(), faces + 6);
  }
  expect_serial_results(part.whole, part.subdomain(), rough_problem);
}

TEST(OwnPartition, NumbersHave64Bits) {
  HostPart part(distorted_quadrilaterals(8, 1), 2);
  const std::vector<std::int64_t> plain = part.numbers;
  for (std::int64_t& number : part.numbers) {
    number = (number << 40) + 1000000000000000001;
  }
  const auto subdomain = part.subdomain();
  Problem serial(part.whole);
  Problem problem(subdomain.mesh());
  rough_problem(serial);
  rough_problem(problem);
  Solver solver = mpi::make_solver(subdomain, options_for(Scheme::hybrid));
  expect_same_solution(part.whole, solve(serial, options_for(Scheme::hybrid)), problem.mesh, plain,
                       solver.solve(problem));

  problem.source = sample(problem.mesh.arrays().cell_centroids,
                          [](const Vector& x) { return x[0] + x[1] < 0.19 ? NAN : 0; });
  EXPECT_THAT([&] { solver.solve(problem); }, is_refused_with("cell 1000000000000000001 at"));
}

TEST(OwnPartition, ShareFillsTheGhosts) {
  const HostPart part(acute_triangles(3), 2);
  Vector own(part.numbers.size());
  for (std::size_t cell = 0; cell < own.size(); ++cell) {
    own[cell] = part.owners[cell] == this_rank() ? static_cast<double>(part.numbers[cell]) : -1;
  }
  const auto values = detail::to_device({}, "values", own);
  part.subdomain().share(values);
  EXPECT_EQ(values_of(values), Vector(part.numbers.begin(), part.numbers.end()));
}

TEST(OwnPartition, TooFewLayersAreRefused) {
  if (rank_count() == 1) {
    GTEST_SKIP() << "one rank has no ghosts";
  }
  const auto refusal = is_refused_with("two layers of ghosts");
  const Connectivity mesh = distorted_quadrilaterals(12, 1);
  for (const int layers : {0, 1}) {
    EXPECT_THAT([&] { HostPart(mesh, layers).subdomain(); }, refusal);
    EXPECT_THAT([&] { HostPart(mesh, this_rank() == 1 ? layers : 2).subdomain(); }, refusal);
  }
  EXPECT_THAT([] { HostPart(right_triangles(12), 2).subdomain(); }, refusal);
}

TEST(OwnPartition, WrongNumbersAndOwnersAreRefused) {
  if (rank_count() == 1) {
    GTEST_SKIP() << "one rank has no ghosts";
  }
  const HostPart sound(distorted_quadrilaterals(12, 1), 2);
  // The last rank spoils two of its ghosts.
  const auto spoilt = [&](const std::function<void(HostPart&, Index, Index)>& spoil) {
    return [&sound, spoil] {
      HostPart part = sound;
      std::vector<Index> ghosts;
      for (Index cell = 0; cell < part.cells.cells.size(); ++cell) {
        if (part.owners[cell] == this_rank() - 1) {
          ghosts.push_back(cell);
        }
      }
      if (this_rank() == rank_count() - 1) {
        spoil(part, ghosts[0], ghosts[1]);
      }
      part.subdomain();
    };
  };
  EXPECT_THAT(spoilt([](HostPart& p, Index a, Index b) { std::swap(p.numbers[a], p.numbers[b]); }),
              is_refused_with("the ghost of cell"));
  EXPECT_THAT(spoilt([](HostPart& p, Index a, Index b) { p.numbers[a] = p.numbers[b]; }),
              is_refused_with("two cells with the number"));
  EXPECT_THAT(spoilt([](HostPart& p, Index a, Index) { p.numbers[a] = 5000; }),
              is_refused_with("owner of cell 5000"));
  EXPECT_THAT(spoilt([](HostPart& p, Index a, Index) { p.owners[a] = this_rank(); }),
              is_refused_with("two ranks own"));
  EXPECT_THAT(spoilt([](HostPart& p, Index a, Index) { p.owners[a] = 7; }),
              is_refused_with("of the owners is 7"));
  EXPECT_THAT(spoilt([](HostPart& p, Index, Index) { p.numbers.pop_back(); }),
              is_refused_with("numbers for a mesh of"));
}

} // namespace
} // namespace anisoflux::test
