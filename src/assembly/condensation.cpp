#include "assembly/face_rows.hpp"
#include "assembly/prefetch.hpp"

namespace anisoflux::detail {
namespace {

/// Whether nothing but diffusion between unknowns enters a cell's balance through its faces.
KOKKOS_FORCEINLINE_FUNCTION bool only_diffuses(const FaceProblem& problem, Index cell) {
  return problem.links.is_inner(cell) && !problem.terms.has_flow();
}

} // namespace

void condense_cells(const ExecutionSpace& space, const FaceProblem& problem) {
  for_each(
      space, "anisoflux::assembly::condense_cells", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        read_ahead_of_local(problem.matrices, cell, 4096);
        const LocalMatrix local = problem.local(cell);
        if (only_diffuses(problem, cell)) {
          double pivot = problem.terms.diagonal(cell);
          for (int a = 0; a < local.faces(); ++a) {
            double total = 0;
            for (int b = 0; b < local.faces(); ++b) {
              total += local(a, b);
            }
            local.at(a, LocalMatrix::row_sum) = local.at(a, LocalMatrix::column_sum) = total;
            pivot += total;
          }
          problem.pivots(cell) = pivot;
          return;
        }
        // The sums skip the faces whose flux is given; `difference` holds the mask meanwhile.
        for (int a = 0; a < local.faces(); ++a) {
          const bool counts = has_value(problem.kind(problem.geometry.half_face(cell, a)));
          local.at(a, LocalMatrix::difference) = counts ? 1 : 0;
        }
        double pivot = problem.terms.diagonal(cell);
        for (int a = 0; a < local.faces(); ++a) {
          double row = 0;
          double column = 0;
          for (int b = 0; b < local.faces(); ++b) {
            row += local(a, b) * local.at(b, LocalMatrix::difference);
            column += local(b, a) * local.at(b, LocalMatrix::difference);
          }
          const Carried carried = problem.carried(problem.geometry.half_face(cell, a));
          local.at(a, LocalMatrix::row_sum) =
              row * local.at(a, LocalMatrix::difference) + carried.own;
          const double drift = problem.terms.has_flow() ? problem.drift_by_input(cell, a) : 0;
          local.at(a, LocalMatrix::column_sum) = column - drift;
          pivot += local.at(a, LocalMatrix::row_sum) - drift * local.at(a, LocalMatrix::difference);
        }
        problem.pivots(cell) = pivot;
      });
}

void balance_cells(const ExecutionSpace& space, const FaceProblem& problem,
                   const Array<const double>& x, const Array<double>& cell_values) {
  for_each(
      space, "anisoflux::assembly::balance_cells", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const LocalMatrix local = problem.local(cell);
        const LocalMatrix later = problem.local(item_ahead(cell, problem.geometry.cell_count));
        read_ahead(&later.at(0, LocalMatrix::column_sum), 0);
        read_ahead(&later.at(later.faces() - 1, LocalMatrix::column_sum), 0);
        // Correcting a nearby value keeps small differences accurate under a large offset.
        double guess = 0;
        const bool is_plain = only_diffuses(problem, cell);
        const Index first = problem.geometry.offsets(cell);
        for (int a = 0; a < local.faces(); ++a) {
          if (problem.links.unknowns(first + a) != no_cell) {
            guess = is_plain ? problem.inner_beyond(first + a, x)
                             : problem.beyond(problem.geometry.half_face(cell, a), x);
            break;
          }
        }
        double excess = problem.terms.load(cell) - problem.terms.diagonal(cell) * guess;
        for (int a = 0; a < local.faces(); ++a) {
          if (is_plain) {
            excess +=
                local.at(a, LocalMatrix::column_sum) * (problem.inner_beyond(first + a, x) - guess);
            continue;
          }
          const HalfFace half = problem.geometry.half_face(cell, a);
          const double weight =
              local.at(a, LocalMatrix::column_sum) + (has_value(problem.kind(half)) ? 0 : 1);
          excess +=
              weight * problem.input(half, guess, x) - problem.convective_outflow(half, guess, x);
        }
        cell_values(cell) = guess + excess / problem.pivots(cell);
      });
}

void add_cell_imbalances(const ExecutionSpace& space, const FaceProblem& problem,
                         const Array<const double>& x, const Array<const double>& cell_values,
                         const Array<double>& imbalances, const Array<double>& residual) {
  for_each(
      space, "anisoflux::assembly::cell_imbalances", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        double rest = problem.terms.load(cell) - problem.terms.diagonal(cell) * cell_values(cell);
        for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          rest += problem.local(cell).at(a, LocalMatrix::share) -
                  problem.convective_outflow(half, cell_values(cell), x) - problem.drifted(half);
        }
        imbalances(cell) = rest / problem.pivots(cell);
      });
  for_each(
      space, "anisoflux::assembly::pass_on_imbalances", residual.extent_int(0),
      KOKKOS_LAMBDA(Index row) {
        HalfFace half = problem.geometry.first_half(problem.unknown_faces(row));
        for (int side = 0; side < 2; ++side, half = problem.geometry.opposite(half)) {
          residual(row) +=
              problem.at(half, LocalMatrix::row_sum) * imbalances(problem.geometry.cell_of(half));
        }
      });
}

void condense_functional(const ExecutionSpace& space, const FaceProblem& problem,
                         const Array<const double>& weights, const Array<double>& rhs) {
  for_each(
      space, "anisoflux::assembly::condense_functional", rhs.extent_int(0),
      KOKKOS_LAMBDA(Index row) {
        HalfFace half = problem.geometry.first_half(problem.unknown_faces(row));
        rhs(row) = 0;
        for (int side = 0; side < 2; ++side, half = problem.geometry.opposite(half)) {
          const Index cell = problem.geometry.cell_of(half);
          rhs(row) += (problem.at(half, LocalMatrix::column_sum) - problem.carried(half).beyond) *
                      weights(cell) / problem.pivots(cell);
        }
      });
}

void adjoint_cell_values(const ExecutionSpace& space, const FaceProblem& problem,
                         const Array<const double>& weights, const Array<const double>& adjoint,
                         const Array<double>& cell_values) {
  for_each(
      space, "anisoflux::assembly::adjoint_cell_values", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const LocalMatrix local = problem.local(cell);
        double total = weights(cell);
        for (int a = 0; a < local.faces(); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          total += half.on_boundary()
                       ? 0
                       : local.at(a, LocalMatrix::row_sum) * adjoint(problem.unknown(half));
        }
        cell_values(cell) = total / problem.pivots(cell);
      });
}

} // namespace anisoflux::detail
