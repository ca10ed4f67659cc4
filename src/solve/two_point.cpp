#include "solve/two_point.hpp"

#include "assembly/pattern.hpp"
#include "support/stopwatch.hpp"

namespace anisoflux::detail {
namespace {

struct FaceNeighbours {
  Geometry geometry;

  KOKKOS_FUNCTION Index most(Index cell) const { return geometry.faces_of(cell) + 1; }
  KOKKOS_FUNCTION void collect(Index cell, ColumnSet& set) const {
    set.insert(cell);
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      if (const HalfFace half = geometry.half_face(cell, a); !half.on_boundary()) {
        set.insert(half.neighbour);
      }
    }
  }
};

/// The unknown of a cell that is not free is zero: its given change goes into the others' loads.
struct TwoPointRow {
  TwoPoint model;
  Table<const double> slopes;
  Array<const double> scales;
  SparseMatrix matrix;
  Array<const double> loads;
  Array<double> rhs;

  KOKKOS_FUNCTION double scale(Index cell) const {
    return scales.extent(0) == 0 ? 1 : scales(cell);
  }

  KOKKOS_FUNCTION void operator()(Index cell) const {
    const MatrixRow row(matrix, cell);
    row.clear();
    const bool is_free = model.is_free(cell);
    double diagonal = model.terms.diagonal(cell);
    double load = loads(cell);
    for (int a = 0; a < model.geometry.faces_of(cell) && is_free; ++a) {
      const HalfFace half = model.geometry.half_face(cell, a);
      const double other = slopes(half.face, 1 - half.side);
      diagonal += slopes(half.face, half.side);
      if (!half.on_boundary() && model.is_free(half.neighbour)) {
        row.add(half.neighbour, -other / scale(half.neighbour));
      } else if (!half.on_boundary()) {
        load += other * loads(half.neighbour);
      }
    }
    row.add(cell, is_free && diagonal != 0 ? diagonal / scale(cell) : 1);
    rhs(cell) = is_free ? load : 0;
  }
};

} // namespace

TwoPointSystem::TwoPointSystem(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh)
    : space_(space), ranks_(&ranks) {
  const char* const label = "anisoflux::solve::two_point";
  const Index cells = mesh.cell_count();
  ranks.agree([&] {
    matrix_ = build_pattern(space, FaceNeighbours{Geometry(mesh)},
                            first_numbers(space, label, cells), allocate_row_offsets(space, cells));
    slopes_ = allocate<double>(space, label, mesh.face_count(), 2);
    loads_ = allocate<double>(space, label, cells);
    rhs_ = allocate<double>(space, label, cells);
    changes_ = allocate<double>(space, label, cells);
  });
  LinearOptions options;
  options.max_iterations = 200; // the callers iterate, so a rough solve costs them only a round
  engine_ = ranks.make_cell_engine(space, options, mesh);
}

Array<const double> TwoPointSystem::solve(const TwoPoint& model, const Array<const double>& scales,
                                          double enough, Report& report) {
  const Stopwatch stopwatch(space_, "anisoflux::solve", report.seconds.solve);
  const TwoPointRow rows{model, slopes_, scales, matrix_, loads_, rhs_};
  const Index cells = model.geometry.cell_count;
  ranks_->share_cells(loads_);
  for_each(space_, "anisoflux::solve::two_point_rows", cells, rows);
  if (is_set_up_) {
    engine_->update();
  } else {
    engine_->setup(matrix_, {});
  }
  const auto changes = changes_;
  fill(space_, changes, 0);
  const LinearOutcome outcome = engine_->solve_until(rhs_, changes, enough);
  residual_ = outcome.report.residual;
  report.iterations += outcome.report.iterations;
  constexpr int stale = 15; // iterations which say that the aggregates no longer suit the matrix
  is_set_up_ = outcome.report.iterations < stale;
  for_each(
      space_, "anisoflux::solve::two_point_changes", cells, KOKKOS_LAMBDA(Index cell) {
        changes(cell) =
            rows.model.is_free(cell) ? changes(cell) / rows.scale(cell) : rows.loads(cell);
      });
  return changes;
}

} // namespace anisoflux::detail
