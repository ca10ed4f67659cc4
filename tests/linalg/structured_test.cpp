// The kernels on stencils against dense matrices on the host.

#include "solving.hpp"

#include "linalg/structured/grid_matrix.hpp"
#include "linalg/structured/like_runs.hpp"
#include "linalg/structured/semicoarsening.hpp"
#include "linalg/structured/sweep.hpp"
#include "tests/support/problems.hpp"

#include <set>

namespace anisoflux::test {
namespace {

using detail::GridStencil;
using detail::StencilArrays;
using detail::StencilShape;

/// The cell at an offset from a row, or −1.
Index cell_at(const detail::Grid& grid, Index row, const detail::Offset::Steps& steps) {
  Index cell = 0;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const Index extent = grid.extents[axis];
    const Index at = grid.position(row, axis) + steps[axis];
    if (!grid.periodic[axis] && (at < 0 || at >= extent)) {
      return -1;
    }
    cell += (at + 2 * extent) % extent * grid.strides[axis];
  }
  return cell;
}

std::vector<float> download_floats(const float* device, Index count) {
  std::vector<float> host(count);
  detail::copy_to_host({}, device, host.data(), host.size() * sizeof(float));
  return host;
}

Rows dense_of(const StencilArrays& arrays) {
  const StencilShape& shape = arrays.shape();
  const Index rows = shape.grid.rows;
  Rows a(rows, Vector(rows));
  const auto sinks = download_floats(arrays.whole().sinks(), rows);
  for (int n = -1; n < arrays.whole().count; ++n) {
    const auto c = n < 0 ? sinks : download_floats(arrays.whole().conductances(n), rows);
    for (Index i = 0; i < rows; ++i) {
      const Index j = n < 0 ? -1 : cell_at(shape.grid, i, shape.offsets[n]);
      EXPECT_TRUE(n < 0 || j >= 0 || c[i] == 0);
      a[i][i] += c[i];
      if (j >= 0) {
        a[j][j] += c[i];
        a[i][j] -= c[i];
        a[j][i] -= c[i];
      }
    }
  }
  return a;
}

StencilArrays random_stencil(const std::vector<Index>& cells, unsigned periodic,
                             std::mt19937& random) {
  StencilShape shape;
  for (std::size_t axis = 0; axis < cells.size(); ++axis) {
    shape.grid.add_axis(cells[axis], (periodic >> axis & 1U) != 0);
  }
  shape.offsets = detail::near_offsets(shape.grid, 2);
  shape.near = static_cast<int>(shape.offsets.size());
  StencilArrays arrays({}, shape);
  for (int n = -1; n < shape.near; ++n) {
    std::vector<float> values(shape.grid.rows);
    for (Index i = 0; i < shape.grid.rows; ++i) {
      const bool exists =
          n < 0 ? draw(random) < 0.3 : cell_at(shape.grid, i, shape.offsets[n]) >= 0;
      values[i] = exists ? static_cast<float>(draw(random)) : 0;
    }
    detail::copy_to_device({}, values.data(),
                           n < 0 ? arrays.whole().sinks() : arrays.whole().conductances(n),
                           values.size() * sizeof(float));
  }
  return arrays;
}

Array<float> padded_floats(const Vector& values) {
  std::vector<float> host(values.begin(), values.end());
  host.resize(static_cast<std::size_t>(detail::slice_count(static_cast<Index>(values.size()))) *
              detail::slice_rows);
  return detail::to_device({}, "anisoflux::test::vector", host);
}

Vector first_values(const Array<float>& vector, Index count) {
  const auto host = download_floats(vector.data(), count);
  return {host.begin(), host.end()};
}

Vector product_of(const Rows& a, const Vector& x) {
  Vector y;
  for (const Vector& row : a) {
    y.push_back(dot(row, x));
  }
  return y;
}

template <class Check> void on_many_grids(const Check& check) {
  std::mt19937 random(1);
  for (const std::vector<Index>& cells : {std::vector<Index>{1},
                                          {2},
                                          {37},
                                          {20, 1},
                                          {21, 4},
                                          {2, 7},
                                          {6, 5, 2},
                                          {3, 1, 4},
                                          {3, 2, 2, 3}}) {
    for (unsigned periodic = 0; periodic < 1U << std::min<std::size_t>(cells.size(), 3);
         ++periodic) {
      SCOPED_TRACE(testing::PrintToString(cells) + ", periodic bits " + std::to_string(periodic));
      check(random_stencil(cells, periodic, random));
    }
  }
}

class Stencils : public OnEachTarget {};

TEST_P(Stencils, MultiplyAsTheirDenseMatricesDo) {
  on_many_grids([&](const StencilArrays& arrays) {
    const GridStencil& a = arrays.whole();
    const Vector x = random_vector(a.grid.rows, 1);
    const Vector r = random_vector(a.grid.rows, 2);
    const auto vectors = std::array{padded_floats(r), padded_floats(x), padded_floats(x)};
    const auto dots = upload_vector({0, 0});
    launch({}, GetParam(),
           detail::Sweep{detail::Sweep::Kind::product,
                         a,
                         {a, GetParam()},
                         vectors[0].data(),
                         vectors[1].data(),
                         vectors[2].data()},
           dots);
    const Vector expected = product_of(dense_of(arrays), x);
    EXPECT_LT(distance(first_values(vectors[2], a.grid.rows), expected), 1e-5);
    EXPECT_LT(distance(values_of(dots), {dot(x, expected), dot(x, r)}), 1e-3);
  });
}

TEST_P(Stencils, CoarsenToTheirGalerkinProducts) {
  using Kind = detail::Transfer::Kind;
  on_many_grids([&](const StencilArrays& fine) {
    const detail::Grid& grid = fine.shape().grid;
    for (int axis = 0; axis < grid.dimension; ++axis) {
      if (grid.extents[axis] == 1) {
        continue;
      }
      const detail::Semicoarsening step({}, fine.shape(), axis, GetParam());
      const StencilArrays coarse({}, step.coarse_shape());
      const auto scratch =
          std::array{padded_floats(Vector(grid.rows)), padded_floats(Vector(grid.rows))};
      step.build(fine.whole(), coarse.whole(), {scratch[0].data(), scratch[1].data()});
      const Index rows = step.halving().coarse.rows;
      const auto transfer = [&](Kind kind, const Vector& from, Index count) {
        const auto vectors = std::array{padded_floats(from), padded_floats(Vector(count))};
        launch({}, GetParam(),
               detail::Transfer{kind, step.halving(), vectors[0].data(), vectors[1].data()});
        return first_values(vectors[1], count);
      };

      const Vector x = random_vector(rows, 3);
      const Vector interpolated = transfer(Kind::interpolation, x, grid.rows);
      const Vector product = product_of(dense_of(fine), interpolated);
      const Vector restricted = transfer(Kind::restriction, product, rows);
      EXPECT_LT(distance(transfer(Kind::correction, x, grid.rows), interpolated), 1e-6);
      EXPECT_NEAR(dot(restricted, x), dot(product, interpolated), 1e-3) << "axis " << axis;
      EXPECT_LT(distance(product_of(dense_of(coarse), x), restricted), 1e-4) << "axis " << axis;
    }
  });
}

/// Serves a stencil to multigrid.
class GivenStencil final : public detail::GridMatrix {
public:
  explicit GivenStencil(StencilArrays arrays) : arrays_(std::move(arrays)) {}

  StencilShape shape() const override { return arrays_.shape(); }
  bool repeats_layers() const override { return false; }
  double size() const override { return 1; }
  void write(const GridStencil& stencil, double /*scale*/) const override {
    detail::copy_layers({}, arrays_.whole(), stencil);
  }

  const SparseMatrix& sparse() const override { throw std::logic_error("not needed"); }
  double residual(const Array<const double>& /*b*/, const Array<const double>& /*x*/,
                  double /*factor*/, const Array<float>& /*r*/) const override {
    throw std::logic_error("not needed");
  }
  double residual(const Array<const double>& /*b*/, const Array<const double>& /*x*/,
                  double /*factor*/, const Array<double>& /*r*/) const override {
    throw std::logic_error("not needed");
  }
  double magnitude(const Array<const double>& /*x*/, double /*factor*/) const override {
    throw std::logic_error("not needed");
  }

private:
  StencilArrays arrays_;
};

/// A CPU's cycle takes the sweeps and transfers that are checked above, one at a time.
void expect_same_cycle_on_both_targets(const detail::GridMatrix& matrix) {
  const Index rows = matrix.shape().grid.rows;
  const auto r = padded_floats(random_vector(rows, 4));
  std::vector<Vector> results;
  Vector dots;
  for (const detail::Target target : {detail::Target::cpu, detail::Target::gpu}) {
    const auto multigrid = detail::make_structured_multigrid({}, matrix, target);
    ASSERT_NE(multigrid, nullptr);
    const auto z = padded_floats(Vector(r.size(), 1));
    const auto total = upload_vector({0});
    multigrid->apply_and_dot({}, r, z, r, total);
    results.push_back(first_values(z, z.extent_int(0)));
    dots.push_back(values_of(total)[0]);
  }
  EXPECT_LT(distance(results[1], results[0]), 1e-5 * largest(results[0]));
  EXPECT_NEAR(dots[1], dots[0], 1e-5 * dots[0]);
}

detail::Grid grid_of(const Grid& model) {
  detail::Grid grid;
  for (const int cells : model.cells) {
    grid.add_axis(cells, false);
  }
  return grid;
}

TEST(JoinedSteps, MakeTheSameCycleAsSingleOnes) {
  std::mt19937 random(2);
  for (const std::vector<Index>& cells :
       {std::vector<Index>{37}, {8300}, {21, 4}, {131, 130}, {6, 5, 4}, {5, 4, 3, 4, 3}}) {
    for (const unsigned periodic : {0, 1, 6}) {
      SCOPED_TRACE(testing::PrintToString(cells) + ", periodic bits " + std::to_string(periodic));
      expect_same_cycle_on_both_targets(GivenStencil(random_stencil(cells, periodic, random)));
    }
  }
  // Its layers are alike, and its second level is too large for one team.
  const Grid even{{31, 30, 37}};
  expect_same_cycle_on_both_targets(
      *detail::put_on_grid({}, upload_matrix(make_matrix(even)), grid_of(even)));
}

TEST(LikeRuns, ShareValuesOnlyWhereTheyAreEqual) {
  Grid model{{12, 11, 8, 9}};
  model.diffusion = [](const Grid::Cell& at, int) { return at[0] == 3 && at[3] == 6 ? 2.0 : 1.0; };
  const auto matrix = detail::put_on_grid({}, upload_matrix(make_matrix(model)), grid_of(model));
  const StencilArrays arrays({}, matrix->shape());
  matrix->write(arrays.whole(), 1);
  const detail::LikeRuns like({}, arrays.whole(), detail::Target::cpu);
  like.update({}, arrays.whole());
  std::vector<Index> places(like.runs().count);
  detail::copy_to_host({}, like.runs().places, places.data(), places.size() * sizeof(Index));
  EXPECT_LT(std::set(places.begin(), places.end()).size(), places.size() * 3 / 4);
  // A GPU's cycle reads each cell's own values.
  expect_same_cycle_on_both_targets(*matrix);
}

int stencil_launches = 0; // the hooks are plain functions

void count_stencil_launch(const char* /*label*/, std::uint32_t /*device*/, std::uint64_t* /*id*/) {
  ++stencil_launches;
}

// Three launches are CG's own, and one takes the small levels. A million cells have four large
// levels in 2D and three in 3D, which makes 20 in both.
TEST(JoinedSteps, KeepTheLaunchesOfAnIterationFew) {
  namespace tools = Kokkos::Tools::Experimental;
  for (const auto& [cells, on_large_levels] :
       {std::pair{Grid::Cell{17000}, 2 + 2 + 2}, {{131, 130}, 4 + 4}, {{33, 33, 33}, 6 + 5}}) {
    std::vector<int> launches;
    LinearOptions options;
    options.progress = [&](int, double) { launches.push_back(std::exchange(stencil_launches, 0)); };
    const HostMatrix host = make_matrix({cells});
    const auto on_grid = detail::put_on_grid({}, upload_matrix(host), grid_of({cells}));
    detail::MatrixHints hints = symmetric_hints;
    hints.on_grid = on_grid.get();
    HostSolver solver(host, hints, detail::Target::gpu, options);
    tools::set_begin_parallel_for_callback(count_stencil_launch);
    tools::set_begin_parallel_reduce_callback(count_stencil_launch);
    solver.iterations();
    tools::set_begin_parallel_for_callback(nullptr);
    tools::set_begin_parallel_reduce_callback(nullptr);
    EXPECT_TRUE(solver.engine.is_on_stencils());
    EXPECT_LE(launches.at(1), 4 + on_large_levels) << testing::PrintToString(cells);
  }
}

/// The iterations that multigrid on stencils takes, without giving way to the algebraic one.
int iterations_on_stencils(const Grid& model, detail::Target target,
                           std::optional<bool> has_like_layers = {}) {
  const HostMatrix host = make_matrix(model);
  const auto on_grid = detail::put_on_grid({}, upload_matrix(host), grid_of(model));
  if (has_like_layers) {
    EXPECT_EQ(on_grid->repeats_layers(), *has_like_layers);
  }
  detail::MatrixHints hints = symmetric_hints;
  hints.on_grid = on_grid.get();
  HostSolver solver(host, hints, target);
  const int iterations = solver.iterations();
  EXPECT_TRUE(solver.engine.is_on_stencils());
  return iterations;
}

TEST_P(Stencils, SolveInFewIterationsOnGridsOfAnySize) {
  for (const Grid::Cell& cells :
       {Grid::Cell{1000}, {33, 32}, {301, 170}, {21, 30, 17}, {7, 8, 9, 6}}) {
    EXPECT_LE(iterations_on_stencils({cells}, GetParam()), 13) << testing::PrintToString(cells);
  }
}

TEST_P(Stencils, StoreLayersThatAreAlikeOnce) {
  for (const Grid::Cell& cells : {Grid::Cell{300, 131}, {17, 20, 90}}) {
    Grid alike{cells};
    alike.diffusion = [](const Grid::Cell& at, int) { return at[0] % 7 == 0 ? 3.0 : 1.0; };
    Grid unlike = alike;
    unlike.diffusion = [&](const Grid::Cell& at, int axis) {
      return alike.diffusion(at, axis) * (at.back() == 50 ? 1.001 : 1);
    };
    EXPECT_EQ(iterations_on_stencils(alike, GetParam(), true),
              iterations_on_stencils(unlike, GetParam(), false));
  }
}

TEST_P(Stencils, HalveOnlyTheStrongAxes) {
  for (const int strong : {0, 1, 2}) {
    Grid grid{{24, 25, 22}};
    grid.diffusion = [&](const Grid::Cell&, int axis) { return axis == strong ? 1e4 : 1.0; };
    grid.fixed = {strong != 0, strong != 1, strong != 2};
    EXPECT_LE(iterations_on_stencils(grid, GetParam()), 15) << strong;
  }
}

TEST_P(Stencils, FollowJumpsInTheCoefficient) {
  Grid grid{{90, 75}};
  grid.diffusion = [](const Grid::Cell& at, int) {
    return (at[0] / 13 + at[1] / 17) % 3 == 0 ? 1e-4 : 1.0;
  };
  EXPECT_LE(iterations_on_stencils(grid, GetParam()), 25);
}

INSTANTIATE_TEST_SUITE_P(Targets, Stencils, each_target(), target_name);

} // namespace
} // namespace anisoflux::test
