#pragma once

// On a box, with alpha = 1, `egh-normal` has a closed form. With the slopes s = w δ on the two
// sides of a cell and g = (s₊ − s₋)/2 along each axis, a cell's energy is
//
//     volume (Σ Λ(i, i) (s₊² + s₋²)/2 + Σ Λ(i, j) g(i) g(j), j ≠ i).
//
// For a scalar this is also `egh`, but for the gradient that is reported. Only the weights w need
// storing. Under a scalar or diagonal tensor and no flow, a flux or Robin face only changes its own
// weight. Otherwise cells with such a face keep a local matrix instead, as do those with a periodic
// face and those near either.

#include "assembly/discrete_problem.hpp"
#include "mesh/box_indexing.hpp"
#include "support/packs.hpp"

#include <cstdint>

namespace anisoflux::detail {

enum class BoxRole : std::uint8_t {
  closed_form,
  /// Its own row is in closed form, but a neighbour's row reads its local matrix.
  lends_matrix,
  general_row
};

/// Whether the gradient that is reported takes harmonic weights, or plain difference quotients.
enum class BoxGradient { harmonic, plain };

struct BoxScheme {
  BoxIndexing indexing;
  BoxGradient gradient;
  Kokkos::Array<double, max_dimension> inverse_strides;
  /// Indexed (position, axis).
  Table<const double> half_widths;
  Table<const double> inverse_widths;
  /// Indexed (cell, 2 axis + side).
  Table<double> weights;
  Array<const BoxRole> roles;
  /// The flux and Robin faces that have a closed form.
  Array<const Index> natural_faces;

  /// Multiplies by reciprocals: integer divisions would take a third of a row's time.
  KOKKOS_FORCEINLINE_FUNCTION void locate(Index cell, Index* position, int dim) const {
    for (int axis = dim - 1; axis > 0; --axis) {
      // NOLINTNEXTLINE(bugprone-incorrect-roundings): the half keeps the product off the integers
      position[axis] = static_cast<Index>((cell + 0.5) * inverse_strides[axis]);
      cell -= position[axis] * indexing.strides[axis];
    }
    position[0] = cell;
  }

  KOKKOS_FORCEINLINE_FUNCTION bool has_neighbour(const Index* position, int axis, int side) const {
    return position[axis] != (side == 0 ? 0 : indexing.extents[axis] - 1);
  }

  KOKKOS_FORCEINLINE_FUNCTION Index step(int axis, int side) const {
    return side == 0 ? -indexing.strides[axis] : indexing.strides[axis];
  }

  template <class Number = double>
  KOKKOS_FORCEINLINE_FUNCTION Number weight(Index cell, int axis, int side) const {
    return load<Number>(weights(cell, 2 * axis + side));
  }

  /// The two-point conductance of a face.
  template <class Number = double>
  KOKKOS_FORCEINLINE_FUNCTION Number conductance(const DiscreteProblem& problem, Index cell,
                                                 const Index* position, int axis, int side,
                                                 int dim) const {
    const Tensors& tensors = problem.terms.tensors;
    return load<Number>(problem.geometry.volumes(cell)) *
           load<Number>(inverse_widths(position[axis], axis), axis == 0) *
           load<Number>(tensors.diagonal(cell, axis, dim), tensors.step != 0) *
           weight<Number>(cell, axis, side);
  }

  /// Of a boundary face.
  KOKKOS_FORCEINLINE_FUNCTION bool has_given_flux(const BoundaryData& boundary, Index face) const {
    return natural_faces.extent(0) != 0 && !has_value(boundary.kinds(boundary.slots(face)));
  }
};

BoxScheme make_box_scheme(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms,
                          BoxGradient gradient);

/// The cells whose role is `least` or a later one.
Array<Index> cells_with_role(const ExecutionSpace& space, const BoxScheme& box, BoxRole least);

void weigh_box(const ExecutionSpace& space, const BoxScheme& box, const DiscreteProblem& problem);

/// For the cells without a local matrix.
void box_gradients(const ExecutionSpace& space, const BoxScheme& box,
                   const DiscreteProblem& problem, const Array<const double>& x,
                   const Table<double>& gradients);

/// The diffusive fluxes through the faces of the cells without a local matrix.
void box_fluxes(const ExecutionSpace& space, const BoxScheme& box, const DiscreteProblem& problem,
                const Array<const double>& x, const Table<const double>& gradients,
                const Array<double>& fluxes);

} // namespace anisoflux::detail
