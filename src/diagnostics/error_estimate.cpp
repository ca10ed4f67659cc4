#include "diagnostics/error_estimate.hpp"

#include "diagnostics/audit.hpp"

namespace anisoflux::detail {
namespace {

/// A volume goes with its first cell.
struct VolumeOwnership {
  Ownership owns;
  Array<const Index> offsets;
  Array<const Index> members;

  KOKKOS_FUNCTION bool operator()(Index volume) const {
    return owns(members.extent(0) == 0 ? volume : members(offsets(volume)));
  }
};

/// Whether two cells are of different materials. The gradient then has a kink between them, which
/// is no sign of an error. A tensor that turns smoothly changes by much less.
KOKKOS_FUNCTION bool is_interface(const Tensors& tensors, Index cell, Index other, int dim) {
  double change = 0;
  double size = 0;
  for (int k = 0; k < stored_components(tensors.shape, dim) && tensors.step != 0; ++k) {
    change = max(change, math::fabs(tensors.values(cell, k) - tensors.values(other, k)));
    size = max(size, max(tensors.values(cell, k), tensors.values(other, k)));
  }
  return change > size / 2;
}

/// The integral of the squared jump over one of the two cones on an interior face.
KOKKOS_FUNCTION double squared_jump(const DiscreteProblem& problem, const Fields& fields,
                                    const HalfFace& half) {
  const Geometry& geometry = problem.geometry;
  const int dim = geometry.dimension;
  const Index cell = geometry.cell_of(half);
  if (problem.terms.contacts.at(half.face) ||
      is_interface(problem.terms.tensors, cell, half.neighbour, dim)) {
    return 0;
  }
  const HalfFace other = geometry.opposite(half);
  double at_centroid = fields.values(cell) - fields.values(half.neighbour) -
                       half.sign() * problem.terms.jump(geometry, half.face);
  double across = 0;
  double slopes = 0;
  for (int i = 0; i < dim; ++i) {
    const double own = fields.gradients(cell, i);
    const double beyond = fields.gradients(half.neighbour, i);
    at_centroid += own * geometry.reach(half, i) - beyond * geometry.reach(other, i);
    across += (own - beyond) * geometry.normal(half, i);
    slopes += (own - beyond) * (own - beyond);
  }
  // The face counts as a cube, along which the jump varies by the difference of the gradients.
  const double area = geometry.areas(half.face);
  const double along = (slopes - across * across) * math::pow(area, 2.0 / (dim - 1)) / 12;
  const double height =
      math::fabs(geometry.signed_distance(half, dim) + geometry.signed_distance(other, dim)) / 2;
  return area * height / dim * (at_centroid * at_centroid + max(along, 0.0));
}

} // namespace

ErrorIndicators measure_error(const ExecutionSpace& space, Ranks& ranks,
                              const ControlVolumes& volumes, const DiscreteProblem& problem,
                              const Fields& fields, const Array<const double>& shift,
                              bool has_level, double resolution) {
  const VolumeOwnership owns{ranks.ownership(), volumes.member_offsets, volumes.members};
  const Index cells = problem.geometry.cell_count;
  auto integrals = sums<3>(
      space, "anisoflux::diagnostics::means", cells, KOKKOS_LAMBDA(Index cell, double* totals) {
        const double volume = owns(cell) ? problem.geometry.volumes(cell) : 0;
        totals[0] += volume;
        totals[1] += volume * fields.values(cell);
        totals[2] += volume * shift(cell);
      });
  sum_over_ranks(ranks, integrals);
  const double mean = integrals[1] / integrals[0];
  const double level = has_level ? 0 : integrals[2] / integrals[0];
  auto squares = sums<2>(
      space, "anisoflux::diagnostics::error_indicators", cells,
      KOKKOS_LAMBDA(Index cell, double* totals) {
        if (!owns(cell)) {
          return;
        }
        const double volume = problem.geometry.volumes(cell);
        totals[0] += volume * (fields.values(cell) - mean) * (fields.values(cell) - mean);
        totals[1] += volume * (shift(cell) - level) * (shift(cell) - level);
      });
  sum_over_ranks(ranks, squares);
  const double jumps =
      ranks.fold(Ranks::Fold::sum,
                 sum(
                     space, "anisoflux::diagnostics::jumps", problem.geometry.face_count,
                     KOKKOS_LAMBDA(Index face) {
                       const HalfFace half = problem.geometry.first_half(face);
                       const int cones = half.on_boundary()
                                             ? 0
                                             : (owns(problem.geometry.cell_of(half)) ? 1 : 0) +
                                                   (owns(half.neighbour) ? 1 : 0);
                       return cones == 0 ? 0 : cones * squared_jump(problem, fields, half);
                     }));
  const double scale = squares[0] + integrals[0] * (resolution * mean) * (resolution * mean);
  return scale == 0 ? ErrorIndicators{0, 0}
                    : ErrorIndicators{std::sqrt(jumps / scale), std::sqrt(squares[1] / scale)};
}

} // namespace anisoflux::detail
