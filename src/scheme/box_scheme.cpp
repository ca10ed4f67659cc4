#include "scheme/box_scheme.hpp"

#include "support/select_where.hpp"
#include "support/transfer.hpp"
#include "support/unroll.hpp"

#include <algorithm>
#include <vector>

namespace anisoflux::detail {
namespace {

Array<BoxRole> assign_roles(const ExecutionSpace& space, const Mesh& mesh,
                            const BoundaryData& boundary, const BoxIndexing& indexing) {
  const Index cells = mesh.cell_count();
  const auto roles = allocate<BoxRole>(space, "anisoflux::scheme::box_roles", cells);
  const auto periodic_end = indexing.periodic.data() + indexing.dimension;
  const bool all_dirichlet =
      std::find(indexing.periodic.data(), periodic_end, true) == periodic_end &&
      find_first(
          space, "anisoflux::scheme::find_natural_face", boundary.kinds.extent_int(0),
          KOKKOS_LAMBDA(Index slot) { return boundary.kinds(slot) != FaceKind::dirichlet; }) < 0;
  if (all_dirichlet) {
    for_each(
        space, "anisoflux::scheme::box_roles", cells,
        KOKKOS_LAMBDA(Index cell) { roles(cell) = BoxRole::closed_form; });
    return roles;
  }

  // The distance, in cells, to the nearest cell without a closed form; 3 stands for more.
  auto near = allocate<std::uint8_t>(space, "anisoflux::scheme::box_distances", cells);
  auto nearer = allocate<std::uint8_t>(space, "anisoflux::scheme::box_distances", cells);
  for_each(
      space, "anisoflux::scheme::mark_natural_cells", cells, KOKKOS_LAMBDA(Index cell) {
        near(cell) = 3;
        for (int axis = 0; axis < indexing.dimension; ++axis) {
          const Index at = indexing.position(cell, axis);
          for (int side = 0; side < 2; ++side) {
            if (at == side * (indexing.extents[axis] - 1) &&
                (indexing.periodic[axis] || boundary.kinds(boundary.slots(indexing.face(
                                                cell, axis, side, at))) != FaceKind::dirichlet)) {
              near(cell) = 0;
            }
          }
        }
      });
  for (int pass = 0; pass < 2; ++pass) {
    for_each(
        space, "anisoflux::scheme::box_roles", cells, KOKKOS_LAMBDA(Index cell) {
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

template <int D>
void weigh_box_in(const ExecutionSpace& space, const BoxScheme& box, const Tensors& tensors) {
  for_each(
      space, "anisoflux::scheme::box_weights", box.indexing.cell_count, KOKKOS_LAMBDA(Index cell) {
        Index position[D];
        box.locate(cell, position, D);
        ANISOFLUX_UNROLL
        for (int axis = 0; axis < D; ++axis) {
          const double own = tensors.diagonal(cell, axis, D);
          for (int side = 0; side < 2; ++side) {
            double weight = 2 * box.inverse_widths(position[axis], axis);
            if (box.has_neighbour(position, axis, side)) {
              const Distances distances{box.half_widths(position[axis], axis),
                                        box.half_widths(position[axis] + 2 * side - 1, axis)};
              weight = distances.harmonic_weight(
                  own, tensors.diagonal(cell + box.step(axis, side), axis, D));
            }
            box.weights(cell, 2 * axis + side) = weight;
          }
        }
      });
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
void box_gradients_in(const ExecutionSpace& space, const BoxScheme& box,
                      const BoundaryData& boundary, bool harmonic, const Array<const double>& x,
                      const Table<double>& gradients) {
  for_each(
      space, "anisoflux::scheme::box_gradients", box.indexing.cell_count,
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
            const double weight = harmonic || !box.has_neighbour(position, axis, side)
                                      ? box.weight(cell, axis, side)
                                      : 1 / (box.half_widths(position[axis], axis) +
                                             box.half_widths(position[axis] + 2 * side - 1, axis));
            slopes[side] = weight * box_difference(box, boundary, x, cell, position, axis, side);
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
      space, "anisoflux::scheme::box_fluxes", box.indexing.cell_count, KOKKOS_LAMBDA(Index cell) {
        Index position[D];
        box.locate(cell, position, D);
        const bool has_form = box.roles(cell) != BoxRole::closed_form;
        ANISOFLUX_UNROLL
        for (int axis = 0; axis < D; ++axis) {
          // A cell looks after its upper faces, and its lower ones on the boundary.
          for (int side = box.has_neighbour(position, axis, 0) ? 1 : 0; side < 2; ++side) {
            const bool interior = box.has_neighbour(position, axis, side);
            const Index other = interior ? cell + box.step(axis, side) : cell;
            if (has_form && box.roles(other) != BoxRole::closed_form) {
              continue;
            }
            const double cross =
                cross_flux<D>(box, problem, gradients, cell, axis, side) +
                (interior ? cross_flux<D>(box, problem, gradients, other, axis, 0) : 0);
            fluxes(box.indexing.face(cell, axis, side, position[axis])) =
                (side == 0 ? -cross : cross) -
                box.conductance(problem, cell, position, axis, side, D) *
                    box_difference(box, problem.terms.boundary, x, cell, position, axis, side);
          }
        }
      });
}

} // namespace

bool has_closed_form(const Mesh& mesh, const SchemeOptions& options, TensorShape shape) {
  return data_of(mesh).box && options.alpha == 1 &&
         (options.name == Scheme::egh_normal ||
          (options.name == Scheme::egh && shape == TensorShape::scalar));
}

BoxScheme make_box_scheme(const ExecutionSpace& space, const Mesh& mesh,
                          const BoundaryData& boundary) {
  const BoxGrid& grid = data_of(mesh).box.value(); // NOLINT(bugprone-unchecked-optional-access)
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
  return {indexing,
          inverse_strides,
          to_device(space, "anisoflux::scheme::box_half_widths", half_widths, dim),
          to_device(space, "anisoflux::scheme::box_inverse_widths", inverse_widths, dim),
          allocate<double>(space, "anisoflux::scheme::box_weights", mesh.cell_count(), 2 * dim),
          assign_roles(space, mesh, boundary, indexing)};
}

Array<Index> cells_with_role(const ExecutionSpace& space, const BoxScheme& box, BoxRole least) {
  const auto roles = box.roles;
  return select_where(
      space, "anisoflux::scheme::cells_with_role", roles.extent_int(0),
      KOKKOS_LAMBDA(Index cell) { return roles(cell) >= least; });
}

void weigh_box(const ExecutionSpace& space, const BoxScheme& box, const DiscreteProblem& problem) {
  with_dimension(box.indexing.dimension, [&](auto dim) {
    weigh_box_in<decltype(dim)::value>(space, box, problem.terms.tensors);
  });
}

void box_gradients(const ExecutionSpace& space, const BoxScheme& box,
                   const DiscreteProblem& problem, const Array<const double>& x,
                   const Table<double>& gradients) {
  with_dimension(box.indexing.dimension, [&](auto dim) {
    box_gradients_in<decltype(dim)::value>(space, box, problem.terms.boundary,
                                           problem.options.name == Scheme::egh_normal, x,
                                           gradients);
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
