// PFMG takes two or three axes, and stencils of exactly 5 or 9, and 7, 19 or 27 points. On any
// other it aborts the job.

#include "distributed/pfmg.hpp"

#include "distributed/hypre_runtime.hpp"

#include <HYPRE_struct_ls.h>

#include <array>
#include <limits>
#include <numeric>
#include <optional>

namespace anisoflux::detail {
namespace {

/// The cells round a cell are numbered x + 3 y + 9 z, each from 0 to 2. Symmetric storage takes
/// those up to the centre.
constexpr int centre_point = 13;

/// The box as PFMG sees it: without the axes that are one cell thick.
struct StructGrid {
  int dimension = 0;
  Kokkos::Array<Index, 3> extents{{1, 1, 1}};
  Kokkos::Array<Index, 3> periods{{0, 0, 0}};
  /// The first and the last cell of the rank's block.
  Kokkos::Array<Index, 3> low{{0, 0, 0}};
  Kokkos::Array<Index, 3> high{{0, 0, 0}};
};

/// Nothing if PFMG does not suit the box, or this rank's block.
std::optional<StructGrid> struct_grid_of(const BoxCells& box) {
  // hypre counts the numbers of all of PFMG's levels in one HYPRE_Int.
  constexpr double numbers_a_cell = 32;
  StructGrid grid;
  double numbers = numbers_a_cell;
  for (std::size_t axis = 0; axis < box.axes.size(); ++axis) {
    const Index cells = box.axes[axis].cells;
    if (cells == 1) {
      continue;
    }
    // PFMG stops coarsening at the first odd period.
    const bool halves = cells > 2 && (cells & (cells - 1)) == 0;
    if (grid.dimension == 3 || (box.axes[axis].is_periodic && !halves)) {
      return {};
    }
    grid.extents[grid.dimension] = cells;
    grid.periods[grid.dimension] = box.axes[axis].is_periodic ? cells : 0;
    grid.low[grid.dimension] = box.block.first[axis];
    grid.high[grid.dimension++] = box.block.end[axis] - 1;
    numbers *= box.block.end[axis] - box.block.first[axis] + 2;
  }
  if (grid.dimension < 2 || box.block.empty() ||
      numbers > static_cast<double>(std::numeric_limits<HYPRE_Int>::max())) {
    return {};
  }
  return grid;
}

/// Tells which point of a row's stencil a column is.
struct StencilPoints {
  StructGrid grid;
  /// Of each unknown's cell, along each axis.
  Table<const Index> positions;

  /// −1 if it is beyond the 27.
  KOKKOS_FUNCTION int point(Index row, Index column) const {
    int point = 0;
    for (int axis = 2; axis >= 0; --axis) {
      Index step = positions(column, axis) - positions(row, axis);
      step += step > 1 ? -grid.periods[axis] : step < -1 ? grid.periods[axis] : 0;
      if (step < -1 || step > 1) {
        return -1;
      }
      point = 3 * point + step + 1;
    }
    return point;
  }
};

/// The number of axes along which a point is off the centre.
KOKKOS_FUNCTION int axes_off_centre(int point) {
  return (point % 3 != 1 ? 1 : 0) + (point / 3 % 3 != 1 ? 1 : 0) + (point / 9 != 1 ? 1 : 0);
}

StencilPoints locate_unknowns(const ExecutionSpace& space, const BoxCells& box,
                              const StructGrid& grid, Index unknowns) {
  const char* const label = "anisoflux::mpi::cell_positions";
  const auto numbers = to_device(space, label, *box.numbers);
  const auto cells = box.cells;
  const auto positions = allocate<Index>(space, label, unknowns, 3);
  for_each(
      space, label, unknowns, KOKKOS_LAMBDA(Index unknown) {
        std::int64_t rest = numbers(cells.size() > 0 ? cells(unknown) : unknown);
        for (int axis = 0; axis < 3; ++axis) {
          positions(unknown, axis) = static_cast<Index>(rest % grid.extents[axis]);
          rest /= grid.extents[axis];
        }
      });
  fence(space, label);
  return {grid, positions};
}

/// The most axes along which two coupled neighbours differ, at least 1. It is 4 if an entry beyond
/// the neighbours is negative, and so cannot be left out.
int stencil_reach(const ExecutionSpace& space, const OwnRows& rows, const StencilPoints& points) {
  return max(
      1,
      reduce<Kokkos::Max<int>>(
          space, "anisoflux::mpi::stencil_reach", rows.count(), KOKKOS_LAMBDA(Index k, int& reach) {
            rows.for_entries(k, [&](Index unknown, double value) {
              if (value != 0) {
                const int point = points.point(rows.own(k), unknown);
                reach = max(reach, point >= 0 ? axes_off_centre(point) : value < 0 ? 4 : 0);
              }
            });
          }));
}

/// The points of the stencil up to the centre, which comes last.
std::vector<int> lower_points(int dimension, int reach) {
  std::vector<int> points;
  for (int point = dimension == 2 ? 9 : 0; point <= centre_point; ++point) {
    if (axes_off_centre(point) <= reach) {
      points.push_back(point);
    }
  }
  return points;
}

/// Row after row, the entries at the `stored` points. With a full tensor, cells that are two apart
/// along a side with a flux condition are coupled too. Such a positive entry goes to the diagonal,
/// which keeps the row's sum, and the matrix definite.
Array<double> stencil_values(const ExecutionSpace& space, const OwnRows& rows,
                             const StencilPoints& points, const std::vector<int>& stored) {
  const char* const label = "anisoflux::mpi::stencil_values";
  const auto width = static_cast<int>(stored.size());
  Kokkos::Array<int, centre_point + 1> slots{};
  for (int slot = 0; slot < width; ++slot) {
    slots[stored[slot]] = slot;
  }
  const auto values = allocate<double>(space, label, stored.size() * rows.count());
  for_each(
      space, label, rows.count(), KOKKOS_LAMBDA(Index k) {
        const std::size_t start = static_cast<std::size_t>(k) * width;
        for (int slot = 0; slot < width; ++slot) {
          values(start + slot) = 0;
        }
        rows.for_entries(k, [&](Index unknown, double value) {
          if (const int point = points.point(rows.own(k), unknown);
              value != 0 && point <= centre_point) {
            values(start + slots[point < 0 ? int{centre_point} : point]) += value;
          }
        });
      });
  return values;
}

/// The least diagonal entry of the rank. The scale has put the greatest of all near 1.
double least_diagonal(const ExecutionSpace& space, const Array<const double>& values, Index rows) {
  const std::size_t width = values.size() / rows;
  return reduce<Kokkos::Min<double>>(
      space, "anisoflux::mpi::least_diagonal", rows,
      KOKKOS_LAMBDA(Index k, double& least) { least = min(least, values(k * width + width - 1)); });
}

class StructPfmg final : public Pfmg {
public:
  StructPfmg(const ExecutionSpace& space, Communicator& communicator)
      : space_(space), communicator_(&communicator) {}

  void fill_matrix(const StructGrid& grid, const std::vector<int>& stored,
                   const Array<double>& values) {
    const auto width = static_cast<HYPRE_Int>(stored.size());
    std::vector<HYPRE_Int> slots(width);
    std::iota(slots.begin(), slots.end(), 0);
    std::array<HYPRE_Int, 3> periods{};
    for (int axis = 0; axis < 3; ++axis) {
      low_[axis] = grid.low[axis];
      high_[axis] = grid.high[axis];
      periods[axis] = grid.periods[axis];
    }
    HypreArray<double> entries(space_, values);

    MPI_Comm handle = communicator_->checked_handle();
    HYPRE_StructGridCreate(handle, grid.dimension, grid_.place());
    HYPRE_StructGridSetExtents(grid_, low_.data(), high_.data());
    HYPRE_StructGridSetPeriodic(grid_, periods.data());
    HYPRE_StructGridAssemble(grid_);
    HYPRE_StructStencilCreate(grid.dimension, width, stencil_.place());
    for (const HYPRE_Int slot : slots) {
      const int point = stored[slot];
      std::array<HYPRE_Int, 3> offset{point % 3 - 1, point / 3 % 3 - 1, point / 9 - 1};
      HYPRE_StructStencilSetElement(stencil_, slot, offset.data());
    }
    HYPRE_StructMatrixCreate(handle, grid_, stencil_, a_.place());
    HYPRE_StructMatrixSetSymmetric(a_, 1);
    HYPRE_StructMatrixInitialize(a_);
    HYPRE_StructMatrixSetBoxValues(a_, low_.data(), high_.data(), width, slots.data(),
                                   entries.data());
    HYPRE_StructMatrixAssemble(a_);
  }

  /// Galerkin operators, with weighted Jacobi on every level, are the robust choice. Red-black
  /// sweeps need coarse stencils of 5 or 7 points, which are cheaper but only average the matrix.
  void set_up_solver(bool is_red_black) {
    MPI_Comm handle = communicator_->checked_handle();
    for (auto* vector : {&b_, &x_}) {
      HYPRE_StructVectorCreate(handle, grid_, vector->place());
      HYPRE_StructVectorInitialize(*vector);
      HYPRE_StructVectorAssemble(*vector);
    }
    HYPRE_StructPFMGCreate(handle, multigrid_.place());
    HYPRE_StructPFMGSetMaxIter(multigrid_, 1);
    HYPRE_StructPFMGSetTol(multigrid_, 0);
    HYPRE_StructPFMGSetZeroGuess(multigrid_);
    HYPRE_StructPFMGSetRelaxType(multigrid_, is_red_black ? 2 : 1);
    HYPRE_StructPFMGSetRAPType(multigrid_, is_red_black ? 1 : 0);
    HYPRE_StructPFMGSetSkipRelax(multigrid_, is_red_black ? 1 : 0);
    HYPRE_StructPFMGSetup(multigrid_, a_, b_, x_);
  }

  void apply(const Array<double>& rhs, const Array<double>& result) override {
    const HypreScope scope;
    HypreArray<double> given(space_, rhs);
    HypreArray<double> found(space_, result);
    communicator_->checked_handle();
    HYPRE_StructVectorSetBoxValues(b_, low_.data(), high_.data(), given.data());
    HYPRE_StructVectorSetConstantValues(x_, 0);
    HYPRE_StructPFMGSolve(multigrid_, a_, b_, x_);
    HYPRE_ClearAllErrors();
    HYPRE_StructVectorGetBoxValues(x_, low_.data(), high_.data(), found.data());
    found.keep();
  }

private:
  ExecutionSpace space_;
  Communicator* communicator_;
  std::array<HYPRE_Int, 3> low_{};
  std::array<HYPRE_Int, 3> high_{};
  HypreObject<HYPRE_StructGrid, HYPRE_StructGridDestroy> grid_;
  HypreObject<HYPRE_StructStencil, HYPRE_StructStencilDestroy> stencil_;
  HypreObject<HYPRE_StructMatrix, HYPRE_StructMatrixDestroy> a_;
  HypreObject<HYPRE_StructVector, HYPRE_StructVectorDestroy> b_;
  HypreObject<HYPRE_StructVector, HYPRE_StructVectorDestroy> x_;
  HypreObject<HYPRE_StructSolver, HYPRE_StructPFMGDestroy> multigrid_;
};

} // namespace

std::unique_ptr<Pfmg> make_pfmg(const ExecutionSpace& space, Communicator& communicator,
                                const OwnRows& rows, const BoxCells& box) {
  // Within this contrast, averaged coarse stencils cost no more iterations than Galerkin ones.
  constexpr double mild_contrast = 16;
  const std::optional<StructGrid> grid = hypre_has_struct ? struct_grid_of(box) : std::nullopt;
  if (communicator.unite(grid ? 0 : 1) != 0 || !grid) {
    return nullptr;
  }
  const HypreScope scope;
  auto cycle = std::make_unique<StructPfmg>(space, communicator);
  bool is_red_black = false;
  { // These arrays are gone before the set-up, which is the peak of memory.
    const StencilPoints points = locate_unknowns(space, box, *grid, rows.matrix.rows());
    const auto reach = static_cast<int>(communicator.max(stencil_reach(space, rows, points)));
    if (reach > grid->dimension) {
      return nullptr;
    }
    const std::vector<int> stored = lower_points(grid->dimension, reach);
    const Array<double> values = stencil_values(space, rows, points, stored);
    // A period of one cell, on the coarsest levels, has no two colours.
    is_red_black =
        reach == 1 && grid->periods[0] + grid->periods[1] + grid->periods[2] == 0 &&
        mild_contrast * communicator.min(least_diagonal(space, values, rows.count())) > 1;
    cycle->fill_matrix(*grid, stored, values);
  }
  check_hypre_status(communicator);
  cycle->set_up_solver(is_red_black);
  check_hypre_status(communicator);
  return cycle;
}

} // namespace anisoflux::detail
