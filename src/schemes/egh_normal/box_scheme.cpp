#include "schemes/egh_normal/box_scheme.hpp"

#include "schemes/egh_normal/box_walk.hpp"
#include "support/select_where.hpp"
#include "support/transfer.hpp"
#include "support/unroll.hpp"

#include <algorithm>
#include <vector>

namespace anisoflux::detail {
namespace {

Array<Index> find_natural_faces(const ExecutionSpace& space, const Mesh& mesh,
                                const BoundaryData& boundary) {
  const char* const label = "anisoflux::schemes::natural_faces";
  const auto faces = mesh.boundary_faces();
  const auto natural = select_where(
      space, label, faces.extent_int(0),
      KOKKOS_LAMBDA(Index slot) { return boundary.kinds(slot) != FaceKind::dirichlet; });
  for_each(
      space, label, natural.extent_int(0),
      KOKKOS_LAMBDA(Index k) { natural(k) = faces(natural(k)); });
  return natural;
}

/// `natural_matrices` says whether there are flux or Robin faces without a closed form.
Array<BoxRole> assign_roles(const ExecutionSpace& space, const BoundaryData& boundary,
                            const BoxIndexing& indexing, bool natural_matrices) {
  const Index cells = indexing.cell_count;
  const auto roles = allocate<BoxRole>(space, "anisoflux::schemes::box_roles", cells);
  const auto periodic_end = indexing.periodic.data() + indexing.dimension;
  if (!natural_matrices &&
      std::find(indexing.periodic.data(), periodic_end, true) == periodic_end) {
    for_each(
        space, "anisoflux::schemes::box_roles", cells,
        KOKKOS_LAMBDA(Index cell) { roles(cell) = BoxRole::closed_form; });
    return roles;
  }

  // The distance, in cells, to the nearest cell without a closed form; 3 stands for more.
  auto near = allocate<std::uint8_t>(space, "anisoflux::schemes::box_distances", cells);
  auto nearer = allocate<std::uint8_t>(space, "anisoflux::schemes::box_distances", cells);
  for_each(
      space, "anisoflux::schemes::mark_natural_cells", cells, KOKKOS_LAMBDA(Index cell) {
        near(cell) = 3;
        for (int axis = 0; axis < indexing.dimension; ++axis) {
          const Index at = indexing.position(cell, axis);
          for (int side = 0; side < 2; ++side) {
            if (at == side * (indexing.extents[axis] - 1) &&
                (indexing.periodic[axis] ||
                 (natural_matrices && boundary.kinds(boundary.slots(indexing.face(
                                          cell, axis, side, at))) != FaceKind::dirichlet))) {
              near(cell) = 0;
            }
          }
        }
      });
  for (int pass = 0; pass < 2; ++pass) {
    for_each(
        space, "anisoflux::schemes::box_roles", cells, KOKKOS_LAMBDA(Index cell) {
          int distance = near(cell);
          for (int axis = 0; axis < indexing.dimension; ++axis) {
            const Index at = indexing.position(cell, axis);
            for (int side = 0; side < 2; ++side) {
              const Index neighbour = indexing.neighbour(cell, axis, side, at);
              distance = neighbour == no_cell ? distance : min(distance, near(neighbour) + 1);
            }
          }
          nearer(cell) = static_cast<std::uint8_t>(distance);
          roles(cell) = static_cast<BoxRole>(min(3 - distance, 2));
        });
    std::swap(near, nearer);
  }
  return roles;
}

/// As if every boundary face had a Dirichlet condition.
template <int D> struct WeighCell {
  BoxScheme box;
  Tensors tensors;

  template <class Number>
  KOKKOS_FORCEINLINE_FUNCTION void visit(Index cell, const Index* position) const {
    const bool varies = tensors.step != 0;
    ANISOFLUX_UNROLL
    for (int axis = 0; axis < D; ++axis) {
      const auto own = load<Number>(tensors.diagonal(cell, axis, D), varies);
      for (int side = 0; side < 2; ++side) {
        Number weight = 2 * load<Number>(box.inverse_widths(position[axis], axis), axis == 0);
        if (box.has_neighbour(position, axis, side)) {
          const DistancesOf<Number> distances{
              load<Number>(box.half_widths(position[axis], axis), axis == 0),
              load<Number>(box.half_widths(position[axis] + 2 * side - 1, axis), axis == 0)};
          weight = distances.harmonic_weight(
              own, load<Number>(tensors.diagonal(cell + box.step(axis, side), axis, D), varies));
        }
        put(box.weights(cell, 2 * axis + side), weight);
      }
    }
  }
};

/// A Robin face is a film in series with half the cell. No difference drives a given flux.
void weigh_natural_faces(const ExecutionSpace& space, const BoxScheme& box, const Terms& terms) {
  for_each(
      space, "anisoflux::schemes::natural_weights", box.natural_faces.extent_int(0),
      KOKKOS_LAMBDA(Index k) {
        const Index face = box.natural_faces(k);
        const BoxIndexing::Place place = box.indexing.place(face);
        double& weight = box.weights(place.cell, 2 * place.axis + place.side);
        const double conduction =
            terms.tensors.diagonal(place.cell, place.axis, box.indexing.dimension);
        weight = box.has_given_flux(terms.boundary, face)
                     ? 0
                     : 1 / (1 / weight + conduction / terms.boundary.coefficient(face));
      });
}

/// Outward and per unit area, through a face of a cell; 0 unless that face's flux is given.
KOKKOS_FORCEINLINE_FUNCTION double given_flux(const BoxScheme& box, const BoundaryData& boundary,
                                              Index cell, const Index* position, int axis,
                                              int side) {
  if (box.has_neighbour(position, axis, side)) {
    return 0;
  }
  const Index face = box.indexing.face(cell, axis, side, position[axis]);
  return box.has_given_flux(boundary, face) ? boundary.value(face) : 0;
}

KOKKOS_FORCEINLINE_FUNCTION double box_difference(const BoxScheme& box,
                                                  const BoundaryData& boundary,
                                                  const Array<const double>& x, Index cell,
                                                  const Index* position, int axis, int side) {
  return (box.has_neighbour(position, axis, side)
              ? x(cell + box.step(axis, side))
              : boundary.value(box.indexing.face(cell, axis, side, position[axis]))) -
         x(cell);
}

template <int D>
void box_gradients_in(const ExecutionSpace& space, const BoxScheme& box, const Terms& terms,
                      const Array<const double>& x, const Table<double>& gradients) {
  for_each(
      space, "anisoflux::schemes::box_gradients", box.indexing.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        if (box.roles(cell) != BoxRole::closed_form) {
          return;
        }
        Index position[D];
        box.locate(cell, position, D);
        ANISOFLUX_UNROLL
        for (int axis = 0; axis < D; ++axis) {
          double slopes[2];
          for (int side = 0; side < 2; ++side) {
            const double weight =
                box.gradient == BoxGradient::harmonic || !box.has_neighbour(position, axis, side)
                    ? box.weight(cell, axis, side)
                    : 1 / (box.half_widths(position[axis], axis) +
                           box.half_widths(position[axis] + 2 * side - 1, axis));
            slopes[side] =
                weight * box_difference(box, terms.boundary, x, cell, position, axis, side);
            if (const double flux = given_flux(box, terms.boundary, cell, position, axis, side);
                flux != 0) {
              slopes[side] = -flux / terms.tensors.diagonal(cell, axis, D);
            }
          }
          gradients(cell, axis) = (slopes[1] - slopes[0]) / 2;
        }
      });
}

/// A cell's share of the flux along `axis` that its gradient along the other axes drives.
template <int D>
KOKKOS_FORCEINLINE_FUNCTION double cross_flux(const BoxScheme& box, const DiscreteProblem& problem,
                                              const Table<const double>& gradients, Index cell,
                                              int axis, int side) {
  double driven = 0;
  for (int j = 0; j < D && problem.terms.tensors.shape == TensorShape::full; ++j) {
    driven += j == axis ? 0 : problem.terms.tensors.entry(cell, axis, j, D) * gradients(cell, j);
  }
  return -box.weight(cell, axis, side) / 2 * problem.geometry.volumes(cell) * driven;
}

template <int D>
void box_fluxes_in(const ExecutionSpace& space, const BoxScheme& box,
                   const DiscreteProblem& problem, const Array<const double>& x,
                   const Table<const double>& gradients, const Array<double>& fluxes) {
  for_each(
      space, "anisoflux::schemes::box_fluxes", box.indexing.cell_count, KOKKOS_LAMBDA(Index cell) {
        Index position[D];
        box.locate(cell, position, D);
        const bool has_matrix = box.roles(cell) != BoxRole::closed_form;
        ANISOFLUX_UNROLL
        for (int axis = 0; axis < D; ++axis) {
          // A cell looks after its upper faces, and its lower ones on the boundary.
          for (int side = box.has_neighbour(position, axis, 0) ? 1 : 0; side < 2; ++side) {
            const bool interior = box.has_neighbour(position, axis, side);
            const Index other = interior ? cell + box.step(axis, side) : cell;
            if (has_matrix && box.roles(other) != BoxRole::closed_form) {
              continue;
            }
            const double cross =
                cross_flux<D>(box, problem, gradients, cell, axis, side) +
                (interior ? cross_flux<D>(box, problem, gradients, other, axis, 0) : 0);
            const Index face = box.indexing.face(cell, axis, side, position[axis]);
            if (!interior && box.has_given_flux(problem.terms.boundary, face)) {
              fluxes(face) = problem.geometry.areas(face) * problem.terms.boundary.value(face);
              continue;
            }
            fluxes(face) =
                (side == 0 ? -cross : cross) -
                box.conductance(problem, cell, position, axis, side, D) *
                    box_difference(box, problem.terms.boundary, x, cell, position, axis, side);
          }
        }
      });
}

} // namespace

BoxScheme make_box_scheme(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms,
                          BoxGradient gradient) {
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access)
  const BoxGrid& grid = data_of(mesh).box.value();
  const BoxIndexing indexing(grid);
  const int dim = indexing.dimension;
  const std::size_t longest =
      *std::max_element(indexing.extents.data(), indexing.extents.data() + dim);
  std::vector<double> half_widths(longest * dim);
  std::vector<double> inverse_widths(longest * dim);
  Kokkos::Array<double, max_dimension> inverse_strides{};
  for (int axis = 0; axis < dim; ++axis) {
    inverse_strides[axis] = 1.0 / indexing.strides[axis];
    for (Index at = 0; at < indexing.extents[axis]; ++at) {
      const double width = grid.coordinates[axis][at + 1] - grid.coordinates[axis][at];
      half_widths[axis * longest + at] = width / 2;
      inverse_widths[axis * longest + at] = 1 / width;
    }
  }
  const Array<Index> natural = find_natural_faces(space, mesh, terms.boundary);
  const bool natural_matrices =
      natural.extent(0) != 0 && (terms.tensors.shape == TensorShape::full || terms.has_flow());
  return {indexing,
          gradient,
          inverse_strides,
          to_device(space, "anisoflux::schemes::box_half_widths", half_widths, dim),
          to_device(space, "anisoflux::schemes::box_inverse_widths", inverse_widths, dim),
          allocate<double>(space, "anisoflux::schemes::box_weights", mesh.cell_count(), 2 * dim),
          assign_roles(space, terms.boundary, indexing, natural_matrices),
          natural_matrices ? Array<Index>() : natural};
}

Array<Index> cells_with_role(const ExecutionSpace& space, const BoxScheme& box, BoxRole least) {
  const auto roles = box.roles;
  return select_where(
      space, "anisoflux::schemes::cells_with_role", roles.extent_int(0),
      KOKKOS_LAMBDA(Index cell) { return roles(cell) >= least; });
}

void weigh_box(const ExecutionSpace& space, const BoxScheme& box, const DiscreteProblem& problem) {
  with_dimension(box.indexing.dimension, [&](auto dim) {
    constexpr int d = decltype(dim)::value;
    walk_box<d>(space, "anisoflux::schemes::box_weights", WeighCell<d>{box, problem.terms.tensors});
  });
  weigh_natural_faces(space, box, problem.terms);
}

void box_gradients(const ExecutionSpace& space, const BoxScheme& box,
                   const DiscreteProblem& problem, const Array<const double>& x,
                   const Table<double>& gradients) {
  with_dimension(box.indexing.dimension, [&](auto dim) {
    box_gradients_in<decltype(dim)::value>(space, box, problem.terms, x, gradients);
  });
}

void box_fluxes(const ExecutionSpace& space, const BoxScheme& box, const DiscreteProblem& problem,
                const Array<const double>& x, const Table<const double>& gradients,
                const Array<double>& fluxes) {
  with_dimension(box.indexing.dimension, [&](auto dim) {
    box_fluxes_in<decltype(dim)::value>(space, box, problem, x, gradients, fluxes);
  });
}

} // namespace anisoflux::detail
