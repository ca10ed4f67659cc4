#include "assembly/face_rows.hpp"

#include "assembly/apply_local.hpp"
#include "support/cpu_hints.hpp"
#include "support/select_where.hpp"

namespace anisoflux::detail {
namespace {

/// A face's row reaches the interior faces of its two cells. It has a term for each face of each.
struct FaceStencil {
  FaceProblem problem;

  KOKKOS_FUNCTION Index cell(Index row, int side) const {
    return problem.geometry.face_cells(problem.unknown_faces(row), side);
  }
  KOKKOS_FUNCTION Index most(Index row) const {
    return problem.geometry.faces_of(cell(row, 0)) + problem.geometry.faces_of(cell(row, 1));
  }
  template <class Set> KOKKOS_FORCEINLINE_FUNCTION void collect(Index row, Set& set) const {
    for (int side = 0; side < 2; ++side) {
      const Index end = problem.geometry.offsets(cell(row, side) + 1);
      read_ahead(problem.links.unknowns.data() + end);
      for (Index entry = problem.geometry.offsets(cell(row, side)); entry < end; ++entry) {
        if (const Index column = problem.links.unknowns(entry); column != no_cell) {
          set.insert(column);
        } else {
          set.skip();
        }
      }
    }
  }
};

} // namespace

void number_interior_faces(const ExecutionSpace& space, FaceProblem& problem) {
  const auto face_cells = problem.geometry.face_cells;
  problem.unknown_faces = select_where(
      space, "anisoflux::schemes::unknown_faces", problem.geometry.face_count,
      KOKKOS_LAMBDA(Index face) { return face_cells(face, 1) != no_cell; },
      &problem.unknown_of_face);
}

PlacedPattern face_pattern(const ExecutionSpace& space, const FaceProblem& problem) {
  const Index rows = problem.unknown_faces.extent_int(0);
  return build_placed_pattern(space, FaceStencil{problem},
                              first_numbers(space, "anisoflux::assembly::all_rows", rows),
                              problem.matrices.stride, allocate_row_offsets(space, rows));
}

void assemble_face_rows(const ExecutionSpace& space, const FaceProblem& problem,
                        const PlacedPattern& pattern) {
  for_each(
      space, "anisoflux::assembly::face_rows", pattern.matrix.rows(), KOKKOS_LAMBDA(Index unknown) {
        const Geometry& geometry = problem.geometry;
        const Index face = problem.unknown_faces(unknown);
        const Index later =
            problem.unknown_faces(item_ahead(unknown, problem.unknown_faces.extent_int(0), 8));
        for (int side = 0; side < 2 && runs_on_host; ++side) {
          const LocalMatrix local = problem.local(geometry.face_cells(later, side));
          read_ahead(&local(problem.links.positions(later, side), 0), 0);
          read_ahead(&local.at(0, LocalMatrix::row_sum), 0);
          read_ahead(&local.at(local.faces() - 1, LocalMatrix::column_sum), 0);
        }
        read_ahead(pattern.matrix.values.data() + pattern.matrix.offsets(unknown));
        PlacedRow row(pattern.matrix, unknown, pattern.places.of(unknown));
        for (int side = 0; side < 2; ++side) {
          const Index cell = geometry.face_cells(face, side);
          const LocalMatrix local = problem.local(cell);
          const Index* const columns = &problem.links.unknowns(geometry.offsets(cell));
          const int a = problem.links.positions(face, side);
          const double through_cell = local.at(a, LocalMatrix::row_sum) / problem.pivots(cell);
          const bool has_flow = problem.terms.has_flow();
          for (int b = 0; b < local.faces(); ++b) {
            double entry = local(a, b) - through_cell * local.at(b, LocalMatrix::column_sum);
            if (has_flow) {
              const double carried = problem.carried(geometry.half_face(cell, b)).beyond;
              entry = local(a, b) - (a == b ? carried : 0) -
                      through_cell * (local.at(b, LocalMatrix::column_sum) - carried);
            }
            row.add_unless_skipped(columns[b], entry);
          }
        }
      });
}

void face_residual(const ExecutionSpace& space, const FaceProblem& problem,
                   const Array<const double>& x, const Array<const double>& cell_values,
                   const Array<double>& residual) {
  for_each(
      space, "anisoflux::assembly::face_residual", residual.extent_int(0),
      KOKKOS_LAMBDA(Index unknown) {
        read_ahead_of_shares(problem,
                             problem.unknown_faces(item_ahead(unknown, residual.extent_int(0))));
        HalfFace half = problem.geometry.first_half(problem.unknown_faces(unknown));
        double arriving = 0;
        for (int side = 0; side < 2; ++side, half = problem.geometry.opposite(half)) {
          arriving +=
              problem.convective_outflow(half, cell_values(problem.geometry.cell_of(half)), x) -
              problem.at(half, LocalMatrix::share);
        }
        residual(unknown) = arriving;
      });
}

} // namespace anisoflux::detail
