#include "solve/bounds.hpp"

#include "mesh/lean_geometry.hpp"
#include "solve/two_point.hpp"
#include "support/field_values.hpp"

namespace anisoflux::detail {
namespace {

/// A constant u = c would leave a cell with `supply` − `removal` c to store.
struct ConstantBalance {
  FaceRoles<LeanGeometry> model;
  Ownership owns;
  FieldValues storage;
  TimeTerm time;
  Array<const double> sinks;
  bool may_vary;

  struct Rates {
    double supply = 0;
    double removal = 0;
    /// A reaction that makes u grow, under which nothing bounds it.
    bool grows = false;
  };

  KOKKOS_FUNCTION static double beyond(double noise, double value) {
    return math::fabs(value) > noise ? value : 0;
  }

  KOKKOS_FUNCTION Rates rates(Index cell) const {
    const Terms& terms = model.terms;
    const double volume = model.geometry.volumes(cell) * terms.cell_girth(cell);
    const double capacity = time.rate == 0 ? 0 : volume * storage(cell);
    const double history = time.rate == 0 ? 0 : capacity * time.history(cell);
    const double sink = sinks.extent(0) == 0 ? 0 : volume * sinks(cell);
    constexpr double rounding = 64 * epsilon;
    Rates found{
        beyond(rounding * (math::fabs(history) + math::fabs(sink)),
               terms.load(cell) - history - sink),
        beyond(rounding * capacity * time.rate, terms.diagonal(cell) - capacity * time.rate)};
    found.grows = found.removal < 0;
    double net = 0;
    double gross = 0;
    for (int a = 0; a < model.geometry.faces_of(cell); ++a) {
      const HalfFace half = model.geometry.half_face(cell, a);
      const FaceKind kind = model.kind(half);
      net += model.flow(half);
      gross += math::fabs(model.flow(half));
      if (kind == FaceKind::flux || kind == FaceKind::total_flux) {
        found.supply -= model.geometry.areas(half.face) * terms.boundary.value(half.face);
      }
    }
    constexpr double solenoidal =
        1e-5; // a computed flow balances only as well as it was solved for
    if (math::fabs(net) > solenoidal * gross) {
      // A well that draws the flow off cancels its divergence.
      found.removal = beyond(solenoidal * gross, found.removal + net);
    }
    return found;
  }

  /// Widens the bounds to what this cell needs, unless it collects what a flow brings.
  KOKKOS_FUNCTION void operator()(Index cell, Kokkos::MinMaxScalar<double>& bounds) const {
    const auto include = [&](double value) {
      bounds.min_val = min(bounds.min_val, value);
      bounds.max_val = max(bounds.max_val, value);
    };
    if (!owns(cell) || model.terms.tensors.is_zero(cell)) {
      return;
    }
    if (model.terms.is_fixed(cell)) {
      include(model.terms.fixed(cell));
      return;
    }
    for (int a = 0; a < model.geometry.faces_of(cell); ++a) {
      const HalfFace half = model.geometry.half_face(cell, a);
      if (half.on_boundary() && has_value(model.kind(half))) {
        include(model.terms.boundary.value(half.face));
      }
    }
    const Rates found = rates(cell);
    if (found.grows) {
      include(-infinity);
      include(infinity);
    } else if (found.removal > 0) {
      include(may_vary ? 0 : found.supply / found.removal);
    }
    if (found.supply != 0 && (may_vary || found.removal <= 0)) {
      include(found.supply * infinity);
    }
    if (sinks.extent(0) != 0 && sinks(cell) != 0) {
      include(0);
    }
  }
};

} // namespace

Interval finite_range(const ExecutionSpace& space, Ranks& ranks,
                      const Array<const double>& values) {
  const auto found = reduce<Kokkos::MinMax<double>>(
      space, "anisoflux::solve::finite_range", values.extent_int(0),
      KOKKOS_LAMBDA(Index i, Kokkos::MinMaxScalar<double> & range) {
        if (is_finite(values(i))) {
          range.min_val = min(range.min_val, values(i));
          range.max_val = max(range.max_val, values(i));
        }
      });
  const Interval range{ranks.fold(Ranks::Fold::min, found.min_val),
                       ranks.fold(Ranks::Fold::max, found.max_val)};
  return range.low <= range.high ? range : Interval{};
}

void clamp_values(const ExecutionSpace& space, const Array<const double>& from,
                  const Interval& bounds, const Array<double>& to,
                  const Array<const bool>& skipped) {
  for_each(
      space, "anisoflux::solve::clamp", to.extent_int(0), KOKKOS_LAMBDA(Index i) {
        const bool stays = !is_finite(from(i)) || (skipped.extent(0) != 0 && skipped(i));
        to(i) = stays ? from(i) : clamp_to(bounds, from(i));
      });
}

Interval bounds_of_data(const Audit& audit, const Problem& problem, const TimeTerm& time,
                        const Interval& start, const Array<const double>& sinks) {
  if (audit.ranks.any(!problem.mean_gradient.empty())) {
    return unbounded;
  }
  const Index cells = audit.mesh.cell_count();
  FieldValues storage;
  if (time.rate != 0) {
    storage = field_values(problem.storage, "the storage", cells, "cell");
  }
  const ConstantBalance balance{{LeanGeometry(audit.mesh), audit.terms},
                                audit.ranks.ownership(),
                                storage,
                                time,
                                sinks,
                                sinks.is_allocated()};
  const char* const label = "anisoflux::solve::bounds_of_data";
  const auto found = reduce<Kokkos::MinMax<double>>(audit.space, label, cells, balance);
  Interval bounds = hull(start, {audit.ranks.fold(Ranks::Fold::min, found.min_val),
                                 audit.ranks.fold(Ranks::Fold::max, found.max_val)});
  // Where a flow converges, u piles up: it only keeps its sign.
  if (audit.has(flag::flow) &&
      audit.ranks.any(find_first(
                          audit.space, label, cells, KOKKOS_LAMBDA(Index cell) {
                            return balance.owns(cell) && balance.model.is_free(cell) &&
                                   balance.rates(cell).removal < 0;
                          }) >= 0)) {
    bounds = {bounds.low < 0 ? -infinity : 0, bounds.high > 0 ? infinity : 0};
  }
  // Without a value to start from, the sources set no level.
  constexpr double none = std::numeric_limits<double>::max();
  return bounds.low < none && bounds.high > -none ? bounds : unbounded;
}

} // namespace anisoflux::detail
