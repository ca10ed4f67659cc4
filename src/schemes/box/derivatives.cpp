#include "schemes/box/derivatives.hpp"

namespace anisoflux::detail {
namespace {

KOKKOS_FUNCTION int opposite_face(int a) { return a + 1 - 2 * (a % 2); }

/// The flux density out of a face, less what the gradients alone would give, times the share of a
/// change in it that the face's condition lets through.
KOKKOS_FUNCTION double stabilising_density(const AnyBoxCell& k, int a, const BoxState& state,
                                           const Table<const double>& gradients) {
  const int i = a / 2;
  const BoxFace<double> side = k.face(a);
  const double share = side.weight * k.width(i, k.at[i]) / 2;
  const double own = k.conduction(k.cell, i) * gradients(k.cell, i);
  if (side.is_interior()) { // the drives cancel
    const double other = k.conduction(side.neighbour, i) * gradients(side.neighbour, i);
    return k.diffusion(state, a, side, 0, 0) +
           AnyBoxCell::sign(a) * (other + share * (own - other));
  }
  const double drive = k.drive(k.cell, i, gradients);
  return share * (k.diffusion(state, a, side, drive, 0) + AnyBoxCell::sign(a) * (own + drive));
}

/// What a face's slopes add to the cell's a(u, v), and how that grows with a factor on both.
struct FaceEnergy {
  double value;
  double growth;
};

KOKKOS_FUNCTION FaceEnergy face_energy(const AnyBoxCell& k, int a, const BoxSolution& u,
                                       const BoxSolution& v) {
  const BoxFace<double> side = k.face(a);
  const double u_drive = k.drive(k.cell, a / 2, u.gradients);
  const double v_drive = k.drive(k.cell, a / 2, v.gradients);
  const double u_slope = k.slope(u.state, a, side, u_drive);
  const double v_slope = k.slope(v.state, a, side, v_drive);
  const double along = k.conduction(k.cell, a / 2) * u_slope * v_slope;
  const double across = AnyBoxCell::sign(a) * (u_slope * v_drive + v_slope * u_drive) / 2;
  return {k.volume() * (along + across) / 2, k.volume() * (along + across)};
}

} // namespace

double box_magnitude(const ExecutionSpace& space, const BoxProblem& problem,
                     const Array<const double>& x, double factor) {
  return sum(
      space, "anisoflux::schemes::box_rounding_level", problem.box.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const AnyBoxCell k = box_cell(problem, cell);
        const double own = math::fabs(x(cell));
        double magnitude = math::fabs(problem.terms.diagonal(cell)) * own;
        for (int a = 0; a < 2 * k.dim() && !k.is_left_out(); ++a) {
          const BoxFace<double> side = k.face(a);
          const double other = !side.is_interior() ? 0 : math::fabs(x(side.neighbour));
          magnitude += k.volume() * k.per_width(a / 2) * k.conduction(cell, a / 2) * side.weight *
                       (own + other);
          if (problem.terms.has_flow()) {
            magnitude +=
                math::fabs(k.carried(a, side, 0)) * own + math::fabs(k.carried(a, side, 1)) * other;
          }
        }
        return (factor * magnitude) * (factor * magnitude);
      });
}

void box_stabilisation(const ExecutionSpace& space, const BoxProblem& problem,
                       const BoxState& state, const Table<const double>& gradients,
                       const Array<const double>& load, const Array<double>& result) {
  for_each(
      space, "anisoflux::schemes::box_stabilisation", problem.box.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const AnyBoxCell k = box_cell(problem, cell);
        const double volume = k.volume();
        double total = load(cell);
        for (int a = 0; a < 2 * k.dim(); ++a) {
          total += volume * k.per_width(a / 2) * stabilising_density(k, a, state, gradients);
        }
        result(cell) = total;
      });
}

void box_tensor_derivatives(const ExecutionSpace& space, const BoxProblem& problem,
                            const BoxSolution& u, const BoxSolution& v,
                            const Array<double>& result) {
  for_each(
      space, "anisoflux::schemes::box_tensor_derivatives", problem.box.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const AnyBoxCell k = box_cell(problem, cell);
        double total = 0;
        for (int a = 0; a < 2 * k.dim() && !k.is_left_out(); ++a) {
          const BoxFace<double> side = k.face(a);
          const FaceEnergy own = face_energy(k, a, u, v);
          total += own.value;
          // The factor also moves the harmonic weights on both sides of an interior face.
          if (side.is_interior()) {
            const double share = side.weight * k.width(a / 2, k.at[a / 2]) / 2;
            total +=
                (share - 1) * own.growth +
                share * face_energy(k.beyond(a, side.neighbour), opposite_face(a), u, v).growth;
          }
        }
        result(cell) = -total;
      });
}

} // namespace anisoflux::detail
