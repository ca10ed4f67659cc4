#include "diagnostics/audit.hpp"

#include "mesh/lean_geometry.hpp"

namespace anisoflux::detail {
namespace {

using Extremes = Kokkos::MinMax<double>;

KOKKOS_FUNCTION void include(Extremes::value_type& extremes, double value) {
  extremes.min_val = min(extremes.min_val, value);
  extremes.max_val = max(extremes.max_val, value);
}

Interval over_ranks(Ranks& ranks, const Extremes::value_type& extremes) {
  return {ranks.fold(Ranks::Fold::min, extremes.min_val),
          ranks.fold(Ranks::Fold::max, extremes.max_val)};
}

/// Sums over the boundary faces.
struct Inlets {
  /// The first three are of the flux faces that the flow enters by. An anchor holds u, and does not
  /// lie downstream.
  enum Sum { area, inflow, conduction, anchors, count };

  LeanGeometry geometry;
  Terms terms;
  Ownership owns;
  Array<const Index> faces;

  KOKKOS_FUNCTION void operator()(Index slot, double* totals) const {
    const Index face = faces(slot);
    const Index cell = geometry.face_cells(face, 0);
    const FaceKind kind = terms.boundary.kinds(slot);
    const double flow = terms.flow(face);
    if (!owns(cell)) {
      return;
    }
    if (kind == FaceKind::flux && flow < 0) {
      totals[area] += geometry.areas(face);
      totals[inflow] -= flow;
      totals[conduction] += geometry.areas(face) *
                            terms.tensors.along(cell, geometry.normals(), face, geometry.dimension);
    } else if (has_value(kind) ? flow <= 0 : kind != FaceKind::flux && flow < 0) {
      totals[anchors] += 1;
    }
  }
};

} // namespace

Interval range_over_ranks(const ExecutionSpace& space, Ranks& ranks,
                          const Array<const double>& values) {
  return over_ranks(ranks, reduce<Extremes>(
                               space, "anisoflux::diagnostics::range", values.extent_int(0),
                               KOKKOS_LAMBDA(Index i, Extremes::value_type & extremes) {
                                 include(extremes, values(i));
                               }));
}

Interval Audit::range_of(const Array<const double>& values,
                         const Array<const bool>& skipped) const {
  const Ownership owns = ranks.ownership();
  const Tensors tensors = terms.tensors;
  return over_ranks(ranks, reduce<Extremes>(
                               space, "anisoflux::diagnostics::range", mesh.cell_count(),
                               KOKKOS_LAMBDA(Index cell, Extremes::value_type & extremes) {
                                 if (owns(cell) && !tensors.is_zero(cell) &&
                                     (skipped.extent(0) == 0 || !skipped(cell))) {
                                   include(extremes, values(cell));
                                 }
                               }));
}

Interval Audit::range_of_boundary_data() const {
  const BoundaryData boundary = terms.boundary;
  const Array<const double> fixed = terms.fixed;
  const Index slots = boundary.kinds.extent_int(0);
  return over_ranks(
      ranks, reduce<Extremes>(
                 space, "anisoflux::diagnostics::boundary_range", slots + fixed.extent_int(0),
                 KOKKOS_LAMBDA(Index k, Extremes::value_type & extremes) {
                   if (k < slots ? has_value(boundary.kinds(k)) : is_finite(fixed(k - slots))) {
                     include(extremes, k < slots ? boundary.values(k) : fixed(k - slots));
                   }
                 }));
}

double Audit::distance(const Array<const double>& values, const Array<const double>& others) const {
  const Ownership owns = ranks.ownership();
  const Tensors tensors = terms.tensors;
  const auto volumes = mesh.cell_measures();
  const double level = range_of(values).low; // keeps an offset out of the squares
  auto totals = sums<4>(
      space, "anisoflux::diagnostics::distance", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell, double* integrals) {
        if (owns(cell) && !tensors.is_zero(cell)) {
          integrals[0] += volumes(cell);
          integrals[1] += volumes(cell) * (values(cell) - level);
          integrals[2] += volumes(cell) * (values(cell) - level) * (values(cell) - level);
          integrals[3] +=
              volumes(cell) * (values(cell) - others(cell)) * (values(cell) - others(cell));
        }
      });
  sum_over_ranks(ranks, totals);
  return std::sqrt(totals[3] / (totals[2] - totals[1] * totals[1] / totals[0]));
}

double Audit::greatest_anisotropy() const {
  return ranks.fold(Ranks::Fold::max,
                    detail::greatest_anisotropy(space, terms.tensors, mesh.dimension()));
}

std::int64_t Audit::count_inactive() const {
  const Ownership owns = ranks.ownership();
  const Tensors tensors = terms.tensors;
  const double count = sum(
      space, "anisoflux::diagnostics::count_inactive", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell) { return owns(cell) && tensors.is_zero(cell) ? 1.0 : 0.0; });
  return static_cast<std::int64_t>(ranks.fold(Ranks::Fold::sum, count));
}

bool Audit::reaches_a_cell(const std::string& boundary) const {
  const auto kinds = terms.boundary.kinds;
  bool found = false;
  for (const BoundaryPart& part : parts) {
    const auto slots = part.slots;
    const bool belongs = std::count(part.names.begin(), part.names.end(), boundary) != 0;
    found = found ||
            find_first(
                space, "anisoflux::diagnostics::find_open_face", belongs ? slots.extent_int(0) : 0,
                KOKKOS_LAMBDA(Index k) { return kinds(slots(k)) != FaceKind::wall; }) >= 0;
  }
  return ranks.any(found);
}

bool Audit::flow_is_solenoidal() const {
  const LeanGeometry geometry(mesh);
  const Ownership owns = ranks.ownership();
  const auto flow = terms.flow;
  const NetAndGross total = reduce<Kokkos::Sum<NetAndGross>>(
      space, "anisoflux::diagnostics::flow_divergence", terms.has_flow() ? mesh.cell_count() : 0,
      KOKKOS_LAMBDA(Index cell, NetAndGross & partial) {
        NetAndGross through(0, 0);
        for (int a = 0; a < geometry.faces_of(cell) && owns(cell); ++a) {
          const HalfFace half = geometry.half_face(cell, a);
          through += NetAndGross(half.sign() * flow(half.face), math::fabs(flow(half.face)));
        }
        partial += NetAndGross(math::fabs(through.real()), through.imag());
      });
  return ranks.fold(Ranks::Fold::sum, total.real() - 1e-7 * total.imag()) <= 0;
}

double Audit::unanchored_peclet() const {
  const LeanGeometry geometry(mesh);
  const Ownership owns = ranks.ownership();
  const Terms given = terms;
  const auto faces = mesh.boundary_faces();
  const auto everywhere = [&](double part) { return ranks.fold(Ranks::Fold::sum, part); };
  const char* const label = "anisoflux::diagnostics::inlets";
  const Index slots = terms.has_flow() ? faces.extent_int(0) : 0;
  const double sinks = sum(
      space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        return given.diagonal(cell) > 0 || given.is_fixed(cell) ? 1.0 : 0.0;
      });
  const auto inlets =
      sums<Inlets::count>(space, label, slots, Inlets{geometry, given, owns, faces});
  const double volume = sum(
      space, label, geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        return owns(cell) && !given.tensors.is_zero(cell) ? geometry.volumes(cell) : 0;
      });
  const double area = everywhere(inlets[Inlets::area]);
  if (everywhere(sinks + inlets[Inlets::anchors]) > 0 || area == 0) {
    return 0;
  }
  return everywhere(inlets[Inlets::inflow]) / everywhere(inlets[Inlets::conduction]) *
         everywhere(volume) / area;
}

} // namespace anisoflux::detail
