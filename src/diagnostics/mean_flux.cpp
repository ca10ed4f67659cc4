#include "diagnostics/mean_flux.hpp"

#include "mesh/lean_geometry.hpp"

#include <cmath>

namespace anisoflux::detail {
namespace {

using Coordinates = Kokkos::Array<double, max_dimension>;

/// The length of a face's shift across the periods that are known; infinite if it lies among them.
struct ShiftAcross {
  LeanGeometry geometry;
  int known = 0;
  /// Orthonormal, and spanning those periods.
  Coordinates axes[max_dimension]{};

  KOKKOS_FUNCTION Coordinates rest_of(const double* shift) const {
    Coordinates rest{};
    for (int i = 0; i < geometry.dimension; ++i) {
      rest[i] = shift[i];
    }
    for (int k = 0; k < known; ++k) {
      double along = 0;
      for (int i = 0; i < geometry.dimension; ++i) {
        along += axes[k][i] * rest[i];
      }
      for (int i = 0; i < geometry.dimension; ++i) {
        rest[i] -= along * axes[k][i];
      }
    }
    return rest;
  }

  KOKKOS_FUNCTION double operator()(Index face) const {
    Coordinates shift{};
    double whole = 0;
    for (int i = 0; i < geometry.dimension; ++i) {
      shift[i] = geometry.shifts(face, i);
      whole += shift[i] * shift[i];
    }
    const Coordinates rest = whole == 0 ? shift : rest_of(shift.data());
    double square = 0;
    for (int i = 0; i < geometry.dimension; ++i) {
      square += rest[i] * rest[i];
    }
    constexpr double rounding = 1e-4; // of an angle: files match their periodic sides no better
    return square > rounding * rounding * whole ? math::sqrt(square) : infinity;
  }
};

/// The shift that reaches least far across the known periods, or nothing if none leaves them.
/// Taking the least makes the periods span one cell of the lattice, and not several.
std::vector<double> next_period(const ExecutionSpace& space, Ranks& ranks,
                                const ShiftAcross& across) {
  const char* const label = "anisoflux::diagnostics::periods";
  const LeanGeometry geometry = across.geometry;
  // The upper faces of a box's last cell have all its shifts.
  const Index first = geometry.is_box() ? (geometry.cell_count - 1) * geometry.dimension : 0;
  const Index count = !geometry.is_periodic() ? 0
                      : geometry.is_box()     ? geometry.dimension
                                              : geometry.face_count;
  const double least =
      ranks.fold(Ranks::Fold::min, reduce<Kokkos::Min<double>>(
                                       space, label, count, KOKKOS_LAMBDA(Index k, double& found) {
                                         found = min(found, across(first + k));
                                       }));
  if (least >= std::numeric_limits<double>::max()) {
    return {};
  }
  const Index face = first + find_first(
                                 space, label, count, KOKKOS_LAMBDA(Index k) {
                                   return across(first + k) <= least * (1 + 1e-12);
                                 });
  // Of the ranks that have such a face, all take the shift that is greatest as a word.
  bool is_candidate = face >= first;
  std::vector<double> period;
  for (int i = 0; i < geometry.dimension; ++i) {
    const double own =
        !is_candidate
            ? -infinity
            : sum(
                  space, label, 1, KOKKOS_LAMBDA(Index) { return geometry.shifts(face, i); });
    is_candidate = period.emplace_back(ranks.fold(Ranks::Fold::max, own)) == own;
  }
  return period;
}

Coordinates centre_of(const Outline& outline) {
  Coordinates centre{};
  for (std::size_t i = 0; i < outline.low.size(); ++i) {
    centre[i] = (outline.low[i] + outline.high[i]) / 2;
  }
  return centre;
}

std::vector<double> vector_over_ranks(const Audit& audit,
                                      const std::array<double, max_dimension>& own) {
  std::vector<double> totals(audit.mesh.dimension());
  for (std::size_t i = 0; i < totals.size(); ++i) {
    totals[i] = audit.ranks.fold(Ranks::Fold::sum, own.at(i));
  }
  return totals;
}

} // namespace

Outline find_outline(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh) {
  const char* const label = "anisoflux::diagnostics::outline";
  const LeanGeometry geometry(mesh, Points::centroids);
  const auto faces = mesh.boundary_faces();
  const int dim = geometry.dimension;
  Outline outline;
  for (int i = 0; i < dim; ++i) {
    using Reach = Kokkos::MinMax<double>;
    const auto extremes = reduce<Reach>(
        space, label, faces.extent_int(0) + 1, KOKKOS_LAMBDA(Index k, Reach::value_type & found) {
          const double x =
              k == 0 ? geometry.points(0, i) : geometry.face_centroids(faces(k - 1), i);
          found.min_val = min(found.min_val, x);
          found.max_val = max(found.max_val, x);
        });
    outline.low.push_back(ranks.fold(Ranks::Fold::min, extremes.min_val));
    outline.high.push_back(ranks.fold(Ranks::Fold::max, extremes.max_val));
  }

  outline.volume = 1;
  for (ShiftAcross across{geometry}; across.known < dim; ++across.known) {
    const std::vector<double> period = next_period(space, ranks, across);
    if (period.empty()) {
      const Ownership owns = ranks.ownership();
      outline.volume = ranks.fold(Ranks::Fold::sum,
                                  sum(
                                      space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
                                        return owns(cell) ? geometry.volumes(cell) : 0;
                                      }));
      break;
    }
    const Coordinates rest = across.rest_of(period.data());
    double height = 0;
    for (int i = 0; i < dim; ++i) {
      height = std::hypot(height, rest[i]);
    }
    for (int i = 0; i < dim; ++i) {
      across.axes[across.known][i] = rest[i] / height;
    }
    outline.volume *= height;
    outline.periods.push_back(period);
  }
  return outline;
}

std::vector<double> flux_integral(const Audit& audit, const Outline& outline,
                                  const Fields& fields) {
  const LeanGeometry geometry(audit.mesh);
  const Ownership owns = audit.ranks.ownership();
  const Coordinates centre = centre_of(outline);
  const Array<const double> fluxes = fields.fluxes;
  return vector_over_ranks(
      audit, sums<max_dimension>(
                 audit.space, "anisoflux::diagnostics::flux_integral", geometry.face_count,
                 KOKKOS_LAMBDA(Index face, double* totals) {
                   const HalfFace half = geometry.first_half(face);
                   for (int i = 0; i < geometry.dimension && owns(geometry.cell_of(half)); ++i) {
                     if (half.on_boundary()) {
                       totals[i] += fluxes(face) * (geometry.face_centroids(face, i) - centre[i]);
                     } else if (geometry.is_periodic()) {
                       totals[i] += fluxes(face) * geometry.shifts(face, i);
                     }
                   }
                 }));
}

std::vector<double> mean_flux(const Audit& audit, const Outline& outline, const Fields& fields) {
  const LeanGeometry geometry(audit.mesh, Points::centroids);
  const Ownership owns = audit.ranks.ownership();
  const Coordinates centre = centre_of(outline);
  const Terms terms = audit.terms;
  const Array<const double> values = fields.values;
  const char* const label = "anisoflux::diagnostics::mean_flux";
  const std::vector<double> supplied = vector_over_ranks(
      audit,
      sums<max_dimension>(
          audit.space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell, double* totals) {
            if (owns(cell) && !terms.tensors.is_zero(cell)) {
              const double supply = terms.load(cell) - terms.diagonal(cell) * values(cell);
              for (int i = 0; i < geometry.dimension; ++i) {
                totals[i] += supply * (geometry.points(cell, i) - centre[i]);
              }
            }
          }));
  double volume = outline.volume;
  if (terms.cell_girths.extent(0) != 0) {
    volume = audit.ranks.fold(
        Ranks::Fold::sum, sum(
                              audit.space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
                                return owns(cell) ? terms.cell_girth(cell) * geometry.volumes(cell)
                                                  : 0;
                              }));
  }
  std::vector<double> mean = flux_integral(audit, outline, fields);
  for (std::size_t i = 0; i < mean.size(); ++i) {
    mean[i] = (mean[i] - supplied[i]) / volume;
  }
  return mean;
}

} // namespace anisoflux::detail
