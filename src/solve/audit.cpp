#include "solve/audit.hpp"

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

/// A sum, and the sum of its terms' magnitudes, as the two parts of one reduction.
using NetAndGross = Kokkos::complex<double>;

} // namespace

Interval Audit::range_of(const Array<const double>& values) const {
  const Ownership owns = ranks.ownership();
  const Tensors tensors = terms.tensors;
  return over_ranks(ranks, reduce<Extremes>(
                               space, "anisoflux::solve::range", mesh.cell_count(),
                               KOKKOS_LAMBDA(Index cell, Extremes::value_type & extremes) {
                                 if (owns(cell) && !tensors.is_zero(cell)) {
                                   include(extremes, values(cell));
                                 }
                               }));
}

Interval Audit::range_of_boundary_data() const {
  const BoundaryData boundary = terms.boundary;
  return over_ranks(ranks,
                    reduce<Extremes>(
                        space, "anisoflux::solve::boundary_range", boundary.kinds.extent_int(0),
                        KOKKOS_LAMBDA(Index slot, Extremes::value_type & extremes) {
                          if (has_value(boundary.kinds(slot))) {
                            include(extremes, boundary.values(slot));
                          }
                        }));
}

std::int64_t Audit::count_inactive() const {
  const Ownership owns = ranks.ownership();
  const Tensors tensors = terms.tensors;
  const double count = sum(
      space, "anisoflux::solve::count_inactive", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell) { return owns(cell) && tensors.is_zero(cell) ? 1.0 : 0.0; });
  return static_cast<std::int64_t>(ranks.fold(Ranks::Fold::sum, count));
}

bool Audit::flow_is_solenoidal() const {
  const Geometry geometry(mesh);
  const Ownership owns = ranks.ownership();
  const auto flow = terms.flow;
  const NetAndGross total = reduce<Kokkos::Sum<NetAndGross>>(
      space, "anisoflux::solve::flow_divergence", terms.has_flow() ? mesh.cell_count() : 0,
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

double Audit::balance(const std::vector<BoundaryPart>& parts, const Fields& fields,
                      Report& report) const {
  const Ownership owns = ranks.ownership();
  const Terms given = terms;
  NetAndGross total = reduce<Kokkos::Sum<NetAndGross>>(
      space, "anisoflux::solve::net_sink", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell, NetAndGross & partial) {
        if (owns(cell) && !given.tensors.is_zero(cell)) {
          const double sink = given.diagonal(cell) * fields.values(cell);
          partial +=
              NetAndGross(sink - given.load(cell), math::fabs(sink) + math::fabs(given.load(cell)));
        }
      });

  // What a mean gradient drives through the periodic sides leaves and comes back.
  const Geometry geometry(mesh);
  const double passing = sum(
      space, "anisoflux::solve::periodic_flux", geometry.is_periodic() ? mesh.face_count() : 0,
      KOKKOS_LAMBDA(Index face) {
        return owns(geometry.face_cells(face, 0)) && given.jump(geometry, face) != 0
                   ? math::fabs(fields.fluxes(face))
                   : 0;
      });
  total += NetAndGross(0, 2 * passing);
  const double defects = sum(
      space, "anisoflux::solve::cell_imbalances", mesh.cell_count(), KOKKOS_LAMBDA(Index cell) {
        return owns(cell) && !given.tensors.is_zero(cell)
                   ? math::fabs(given.lack(geometry, cell, fields.values(cell), fields.fluxes))
                   : 0;
      });

  report.boundary_flux.clear();
  for (const Group& group : mesh.arrays().boundaries) {
    report.boundary_flux[group.name] = 0;
  }
  const auto faces = mesh.boundary_faces();
  const auto face_cells = mesh.arrays().face_cells;
  bool has_unnamed = false;
  double unnamed = 0;
  for (const BoundaryPart& part : parts) {
    const auto slots = part.slots;
    const NetAndGross outflow = reduce<Kokkos::Sum<NetAndGross>>(
        space, "anisoflux::solve::boundary_outflow", slots.extent_int(0),
        KOKKOS_LAMBDA(Index k, NetAndGross & partial) {
          const Index face = faces(slots(k));
          if (owns(face_cells(face, 0))) {
            partial += NetAndGross(fields.fluxes(face), math::fabs(fields.fluxes(face)));
          }
        });
    total += outflow;
    for (const std::string& name : part.names) {
      report.boundary_flux[name] += outflow.real();
    }
    if (part.names.empty() && part.tag != cut_tag) {
      has_unnamed = true;
      unnamed += outflow.real();
    }
  }
  if (ranks.any(has_unnamed)) {
    report.boundary_flux["default"] += unnamed;
  }
  for (auto& [name, outflow] : report.boundary_flux) {
    outflow = ranks.fold(Ranks::Fold::sum, outflow);
  }
  const double net = ranks.fold(Ranks::Fold::sum, total.real());
  const double gross = ranks.fold(Ranks::Fold::sum, total.imag());
  report.imbalance = gross == 0 ? 0 : std::fabs(net) / gross;
  const double all_defects = ranks.fold(Ranks::Fold::sum, defects);
  return gross == 0 ? 0 : all_defects / gross;
}

} // namespace anisoflux::detail
