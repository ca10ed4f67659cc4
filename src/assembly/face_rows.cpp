#include "assembly/face_rows.hpp"

#include "assembly/rows.hpp"

namespace anisoflux::detail {

void assemble_face_rows(const ExecutionSpace& space, const DiscreteProblem& problem,
                        const SparseMatrix& matrix) {
  for_each(
      space, "anisoflux::assembly::face_rows", matrix.rows(), KOKKOS_LAMBDA(Index unknown) {
        const Geometry& geometry = problem.geometry;
        const Index face = problem.unknown_faces(unknown);
        const MatrixRow row(matrix, unknown);
        row.clear();
        for (int side = 0; side < 2; ++side) {
          const Index cell = geometry.face_cells(face, side);
          const Form form = problem.form(cell);
          const int a = geometry.local_number(cell, face);
          const double through_cell = form.at(a, Form::row_sum) / problem.pivots(cell);
          for (int b = 0; b < form.faces(); ++b) {
            const HalfFace half = geometry.half_face(cell, b);
            if (!half.on_boundary()) {
              const double carried = problem.carried(half).beyond;
              row.add(problem.unknown(half),
                      form(a, b) - (a == b ? carried : 0) -
                          through_cell * (form.at(b, Form::column_sum) - carried));
            }
          }
        }
      });
}

void face_residual(const ExecutionSpace& space, const DiscreteProblem& problem,
                   const Array<const double>& x, const Array<const double>& cell_values,
                   const Array<double>& residual) {
  for_each(
      space, "anisoflux::assembly::face_residual", residual.extent_int(0),
      KOKKOS_LAMBDA(Index unknown) {
        HalfFace half = problem.geometry.first_half(problem.unknown_faces(unknown));
        double arriving = 0;
        for (int side = 0; side < 2; ++side, half = problem.geometry.opposite(half)) {
          arriving +=
              problem.convective_outflow(half, cell_values(problem.geometry.cell_of(half)), x) -
              problem.at(half, Form::share);
        }
        residual(unknown) = arriving;
      });
}

} // namespace anisoflux::detail
