// Each tuned kernel against a plain serial version.

#include "solving.hpp"

#include "linalg/amg/hierarchy.hpp"
#include "linalg/matrix/products.hpp"
#include "support/sort.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <random>

namespace anisoflux::test {

using LinalgKernels = OnEachTarget;
INSTANTIATE_TEST_SUITE_P(Each, LinalgKernels, each_target(), target_name);

namespace {

template <class Real> Array<Real> padded(std::vector<double> values) {
  values.resize(detail::slice_count(Index(values.size())) * detail::slice_rows);
  return detail::to_device(ExecutionSpace(), "anisoflux::test::padded",
                           std::vector<Real>(values.begin(), values.end()));
}

template <class Real>
std::vector<Real> sliced_product(const HostMatrix& host, const std::vector<double>& x,
                                 detail::Target target) {
  const ExecutionSpace space;
  const detail::Rows rows = detail::rows_of(upload_matrix(host));
  const auto matrix = detail::make_sliced<Real>(space, rows, target);
  detail::load_values(space, rows, 1, 1, {}, matrix);
  const auto y = padded<Real>(x);
  detail::StoredOperator<Real, detail::SlicedProduct<Real>>(space, matrix, matrix.rows, target)
      .multiply(padded<Real>(x), y);
  return detail::to_host(space, y);
}

HostMatrix shuffled(const HostMatrix& matrix, unsigned seed) {
  std::vector<Index> numbers(matrix.rows());
  std::iota(numbers.begin(), numbers.end(), 0);
  std::shuffle(numbers.begin(), numbers.end(), std::mt19937(seed));
  return renumbered(matrix, numbers);
}

/// Rows of any length, with columns that repeat and come in any order.
HostMatrix ragged_matrix(Index rows, unsigned seed) {
  std::mt19937 generator(seed);
  HostMatrix matrix;
  for (Index row = 0; row < rows; ++row) {
    std::vector<std::pair<Index, double>> entries{{row, 1.0}};
    for (const double value : random_vector(Index(generator() % 12), generator())) {
      entries.emplace_back(generator() % rows, value);
    }
    std::shuffle(entries.begin(), entries.end(), generator);
    matrix.add_row(entries);
  }
  return matrix;
}

/// Each row has 24 entries, drawn from the `reach` columns that follow it.
HostMatrix matrix_of_reach(Index reach) {
  std::mt19937 generator(reach);
  HostMatrix matrix;
  constexpr Index rows = 523;
  for (Index row = 0; row < rows; ++row) {
    std::vector<std::pair<Index, double>> entries{{row, 1.0}};
    for (const double value : random_vector(24, generator())) {
      entries.emplace_back((row + generator() % reach) % rows, value / 2);
    }
    matrix.add_row(entries);
  }
  return matrix;
}

using Entries = std::map<std::pair<Index, Index>, double>;

Entries entries_of(const HostMatrix& matrix) {
  Entries entries;
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (Index k = matrix.offsets[row]; k < matrix.offsets[row + 1]; ++k) {
      entries[{row, matrix.columns[k]}] += matrix.values[k];
    }
  }
  return entries;
}

void expect_galerkin_product(const detail::Hierarchy::Level& fine, const detail::Rows& coarse) {
  const auto p = detail::to_host(ExecutionSpace(), fine.prolongation.rows);
  Entries difference = entries_of(download_rows(coarse));
  for (const auto& [place, value] : entries_of(download_rows(fine.matrix))) {
    const detail::Interpolant& left = p[place.first];
    const detail::Interpolant& right = p[place.second];
    for (int a = 0; a < detail::Interpolant::width; ++a) {
      for (int b = 0; b < detail::Interpolant::width; ++b) {
        difference[{left.columns[a], right.columns[b]}] -=
            left.weights[a] * value * right.weights[b];
      }
    }
  }
  for (const auto& [place, value] : difference) {
    ASSERT_NEAR(value, 0, 1e-11) << place.first << ", " << place.second;
  }
}

} // namespace

TEST_P(LinalgKernels, SlicedProductMatchesCompressedRows) {
  const HostMatrix box = make_matrix(rotated_grid(37, 10));
  std::vector<HostMatrix> matrices{box, shuffled(box, 1), make_matrix({{5, 7, 9}})};
  for (const Index rows : {1, 2, 15, 16, 17, 33, 100}) {
    matrices.push_back(ragged_matrix(rows, rows));
    matrices.push_back(make_matrix({{rows}}));
  }
  for (const Index reach : {20, 70, 110, 190, 330, 500}) { // column lists of every size, and beyond
    matrices.push_back(matrix_of_reach(reach));
  }
  HostMatrix far_reaching; // columns on both sides of the limits of 16 bits
  for (Index row = 0; row < 33100; ++row) {
    far_reaching.add_row(
        {{row, 1.0}, {row < 100 ? 32750 + row / 2 * 3 : row % 7 * (row / 16 % 40), 0.5}});
  }
  matrices.push_back(far_reaching);
  for (const HostMatrix& matrix : matrices) {
    const auto x = random_vector(matrix.rows(), 2);
    auto expected = matrix.times(x);
    const auto in_double = sliced_product<double>(matrix, x, GetParam());
    const auto in_float = sliced_product<float>(matrix, x, GetParam());
    expected.resize(in_double.size()); // the padding stays zero
    for (std::size_t row = 0; row < expected.size(); ++row) {
      ASSERT_NEAR(in_double[row], expected[row], 1e-13) << row << " of " << matrix.rows();
      ASSERT_NEAR(in_float[row], expected[row], 1e-5) << row << " of " << matrix.rows();
    }
  }
}

TEST_P(LinalgKernels, BoxesNeedFewColumnNumbers) {
  const HostMatrix box = make_matrix(rotated_grid(100, 10));
  const auto matrix =
      detail::make_sliced<float>(ExecutionSpace(), detail::rows_of(upload_matrix(box)), GetParam());
  EXPECT_LT(matrix.columns.size(), box.columns.size() / 8);
}

#ifdef ANISOFLUX_COMPRESSES_COLUMNS
TEST(LinalgKernel, RowsThatShareColumnsAreCompressed) {
  const HostMatrix host = matrix_of_reach(70);
  const auto matrix = detail::make_sliced<float>(
      ExecutionSpace(), detail::rows_of(upload_matrix(host)), detail::Target::cpu);
  EXPECT_LT(matrix.columns_in_use, host.columns.size() / 2);
}
#endif

TEST_P(LinalgKernels, SinglePrecisionKeepsRowSums) {
  Grid grid = rotated_grid(20, 7);
  grid.cross = 0;
  grid.fixed = {false, false};
  grid.reaction = 1e-10;
  const auto product = sliced_product<float>(make_matrix(grid), std::vector(400, 1.0), GetParam());
  for (int row = 0; row < 400; ++row) {
    ASSERT_NEAR(product[row], 1e-10, 1e-14);
  }
}

TEST_P(LinalgKernels, CoarseMatricesAreGalerkinProducts) {
  Grid flowing{{30, 30}};
  flowing.flow = [](const Grid::Cell&, int axis) { return axis == 0 ? 9.0 : -4.0; };
  for (const HostMatrix& host : {shuffled(make_matrix({{9, 10, 11}}), 3), make_matrix(flowing)}) {
    const SparseMatrix matrix = upload_matrix(host);
    detail::Hierarchy hierarchy(ExecutionSpace(), detail::rows_of(matrix), general_hints,
                                GetParam());
    const auto& levels = hierarchy.levels();
    ASSERT_GE(levels.size(), 2U);
    expect_galerkin_product(levels[0], levels[1].matrix);

    detail::copy(ExecutionSpace(), upload_vector(random_vector(matrix.nonzeros(), 4)),
                 matrix.values);
    hierarchy.update();
    expect_galerkin_product(levels[levels.size() - 2], levels.back().matrix);
  }
}

TEST_P(LinalgKernels, GalerkinProductTakesVeryLongRows) {
  // One row touches all others.
  const HostMatrix chain = make_matrix({{9000}});
  HostMatrix host;
  for (Index row = 0; row < chain.rows(); ++row) {
    std::vector<std::pair<Index, double>> entries{{1500, -1e-4}, {row, 1e-4}};
    for (Index k = chain.offsets[row]; k < chain.offsets[row + 1]; ++k) {
      entries.emplace_back(chain.columns[k], chain.values[k]);
    }
    for (Index other = 0; row == 1500 && other < chain.rows(); ++other) {
      entries.insert(entries.end(), {{other, -1e-4}, {row, 1e-4}});
    }
    host.add_row(entries);
  }
  HostSolver solver(host, symmetric_hints, GetParam());
  const auto& levels = solver.engine.hierarchy()->levels();
  expect_galerkin_product(levels[0], levels[1].matrix);
  EXPECT_LE(solver.iterations(), 25);
}

TEST_P(LinalgKernels, ProlongationKeepsConstantsExactly) {
  Grid grid = rotated_grid(24, 1000);
  HostMatrix host = make_matrix(grid);
  const auto sums = host.times(std::vector(host.rows(), 1.0));
  for (const double anisotropy : {1.0, 1000.0}) {
    const detail::Hierarchy hierarchy(ExecutionSpace(), detail::rows_of(upload_matrix(host)),
                                      {Symmetry::symmetric, anisotropy}, GetParam());
    const auto p = detail::to_host(ExecutionSpace(), hierarchy.levels()[0].prolongation.rows);
    int inner_rows = 0;
    for (Index row = 0; row < host.rows(); ++row) {
      if (std::fabs(sums[row]) < 1e-12) {
        ++inner_rows;
        ASSERT_EQ(std::accumulate(std::begin(p[row].weights), std::end(p[row].weights), 0.0), 1);
      }
    }
    EXPECT_GE(inner_rows, 20 * 20);
  }
}

TEST_P(LinalgKernels, CycleIsSymmetricAndPositive) {
  const ExecutionSpace space;
  const HostMatrix host = make_matrix(rotated_grid(48, 100));
  const auto u = random_vector(host.rows(), 5);
  const auto v = random_vector(host.rows(), 6);
  for (const double anisotropy : {1.0, 100.0}) {
    const detail::Hierarchy hierarchy(space, detail::rows_of(upload_matrix(host)),
                                      {Symmetry::symmetric, anisotropy}, GetParam());
    ASSERT_GE(hierarchy.levels().size(), 3U);
    const auto multigrid = detail::make_multigrid<double>(space, hierarchy);
    const auto form = [&](const std::vector<double>& left, const std::vector<double>& right) {
      const auto z = padded<double>(right);
      multigrid->apply(padded<double>(right), z);
      return std::inner_product(left.begin(), left.end(), detail::to_host(space, z).begin(), 0.0);
    };
    EXPECT_GT(form(u, u), 0);
    EXPECT_NEAR(form(u, v), form(v, u), 1e-12 * form(u, u));
  }
}

TEST_P(LinalgKernels, DenseInverseInverts) {
  Grid grid{{5, 6}};
  grid.flow = [](const Grid::Cell& cell, int) { return cell[0] - 2.5; };
  const HostMatrix host = make_matrix(grid);
  const detail::Hierarchy hierarchy(ExecutionSpace(), detail::rows_of(upload_matrix(host)),
                                    general_hints, GetParam());
  const auto inverse = detail::to_host(ExecutionSpace(), hierarchy.inverse());
  for (int column = 0; column < 30; ++column) {
    const auto unit =
        host.times({inverse.begin() + 30 * column, inverse.begin() + 30 * column + 30});
    for (int row = 0; row < 30; ++row) {
      ASSERT_NEAR(unit[row], row == column ? 1 : 0, 1e-13);
    }
  }
}

TEST(LinalgKernel, TransposeSwapsAndSorts) {
  const HostMatrix host = ragged_matrix(5000, 7);
  const HostMatrix transposed =
      download_rows(detail::rows_of(detail::transpose(ExecutionSpace(), upload_matrix(host))));
  const Entries found = entries_of(transposed);
  const Entries given = entries_of(host);
  ASSERT_EQ(found.size(), given.size());
  for (const auto& [place, value] : given) {
    ASSERT_NEAR(found.at({place.second, place.first}), value, 1e-14);
  }
  for (Index row = 0; row < host.rows(); ++row) {
    ASSERT_TRUE(std::is_sorted(transposed.columns.begin() + transposed.offsets[row],
                               transposed.columns.begin() + transposed.offsets[row + 1]));
  }
}

TEST(LinalgKernel, LongRowsAreSorted) {
  std::vector<Index> columns(500);
  std::iota(columns.begin(), columns.end(), 0);
  std::shuffle(columns.begin(), columns.end(), std::mt19937(8));
  std::vector<double> values(columns.begin(), columns.end());
  detail::sort_row(columns.data(), values.data(), 500);
  for (Index k = 0; k < 500; ++k) {
    ASSERT_EQ(columns[k], k);
    ASSERT_EQ(values[k], k);
  }
}

} // namespace anisoflux::test
