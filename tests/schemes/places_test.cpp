// The places of a matrix's terms, against a plain serial sum.

#include "assembly/places.hpp"
#include "support/transfer.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <map>

namespace anisoflux::test {
namespace {

/// Lists each row's terms by their columns, with `no_cell` for one that is skipped. The value of a
/// term is its number plus 1, or 0 if it is skipped.
struct ListedTerms {
  Array<const Index> offsets;
  Array<const Index> columns;

  KOKKOS_FUNCTION Index most(Index row) const { return offsets(row + 1) - offsets(row); }
  template <class Set> KOKKOS_FUNCTION void collect(Index row, Set& set) const {
    for (Index term = offsets(row); term < offsets(row + 1); ++term) {
      if (columns(term) == no_cell) {
        set.skip();
      } else {
        set.insert(columns(term));
      }
    }
  }
};

SparseMatrix sum_of_terms(const IndexLists& lists, int stride) {
  const ExecutionSpace space;
  const char* const label = "anisoflux::test::terms";
  const ListedTerms terms{detail::to_device(space, label, lists.offsets),
                          detail::to_device(space, label, lists.items)};
  const detail::PlacedPattern pattern =
      detail::build_placed_pattern(space, terms, detail::first_numbers(space, label, lists.size()),
                                   stride, detail::allocate_row_offsets(space, lists.size()));
  detail::for_each(
      space, label, lists.size(), KOKKOS_LAMBDA(Index k) {
        detail::PlacedRow row(pattern.matrix, k, pattern.places.of(k));
        for (Index term = terms.offsets(k); term < terms.offsets(k + 1); ++term) {
          row.add_unless_skipped(terms.columns(term),
                                 terms.columns(term) == no_cell ? 0 : term + 1);
        }
      });
  return pattern.matrix;
}

TEST(Places, GiveThePlainSumInRowsOfEveryLength) {
  std::mt19937 random(1);
  IndexLists lists;
  std::vector<Index> offsets{0};
  std::vector<Index> columns;
  Vector values;
  for (std::size_t length = 0; length <= 300; ++length) {
    std::map<Index, double> row;
    // Few columns to choose from make repeats, and many make collisions in the hash table.
    const std::size_t choice = length % 2 == 0 ? length + 9 : detail::max_index - 1;
    while (row.size() < length) {
      lists.items.push_back(random() % 8 == 0 ? no_cell : static_cast<Index>(random() % choice));
      if (lists.items.back() != no_cell) {
        row[lists.items.back()] += static_cast<double>(lists.items.size());
      }
    }
    lists.close_list();
    for (const auto& [column, value] : row) {
      columns.push_back(column);
      values.push_back(value);
    }
    offsets.push_back(static_cast<Index>(columns.size()));
  }
  for (const int stride : {1, detail::Interleaving::warp_stride}) {
    const SparseMatrix matrix = sum_of_terms(lists, stride);
    EXPECT_EQ(indices_of(matrix.offsets), offsets);
    EXPECT_EQ(indices_of(matrix.columns), columns);
    EXPECT_EQ(values_of(matrix.values), values);
  }
}

/// An admissible disc: one polygon of `spokes` sides within two rings of quadrilaterals.
Connectivity wheel(Index spokes) {
  const auto polar = [spokes](double radius, double spoke) {
    const double angle = 8 * std::atan(1.0) * spoke / spokes;
    return Point{radius * std::cos(angle), radius * std::sin(angle), 0};
  };
  Connectivity mesh;
  std::vector<Index> hub;
  for (Index vertex = 0; vertex < 3 * spokes; ++vertex) {
    const Index ring = vertex / spokes;
    mesh.vertices.push_back(polar(1 + 0.1 * ring, vertex));
    if (ring == 0) {
      hub.push_back(vertex);
    } else {
      const Index next = ring * spokes + (vertex + 1) % spokes;
      add_cell(mesh, CellType::quadrilateral, {vertex, next, next - spokes, vertex - spokes});
      mesh.cell_points.push_back(polar(0.95 + 0.1 * ring, vertex + 0.5));
    }
  }
  add_cell(mesh, CellType::polygon, hub);
  mesh.cell_points.push_back({});
  return mesh;
}

TEST(Places, LongRowsKeepLinearSolutionsExact) {
  Problem problem(make_mesh(wheel(260)));
  problem.diffusion = Field({{2, 0.5}, {0.5, 1}});
  const auto linear = [](const Vector& x) { return 1 + x[0] - 2 * x[1]; };
  for (const Scheme scheme : {Scheme::egh, Scheme::egh_normal, Scheme::hybrid}) {
    const Options options = exact_options(scheme);
    set_dirichlet(problem, options, linear);
    EXPECT_LT(l2_error(problem, options, solve(problem, options), linear), 1e-9) << name(scheme);
  }
}

} // namespace
} // namespace anisoflux::test
