// In two and three dimensions the loops over the axes are unrolled, and a cell's values stay in
// registers. That is quicker than going by runs, as the other dimensions do.

#include "schemes/box/fields.hpp"

#include "schemes/box/fields_by_runs.hpp"
#include "schemes/box/walk.hpp"

namespace anisoflux::detail {
namespace {

/// The data on a side reach the gradients of the first layer of cells, and the rows of two.
constexpr Index reach_of_data = 2;

struct FindBoxGradients {
  static constexpr bool takes_packs = true;

  BoxState state;
  BoxGradient kind;
  BoxGradients result;

  template <int D, class Number, bool Inner>
  KOKKOS_FORCEINLINE_FUNCTION Number operator()(const BoxCell<D, Number, Inner>& k) const {
    if (!k.has_values(state) && k.depth() > reach_of_data + lanes_of<Pack>) {
      return Number{};
    }
    const Number marks = k.conduction(k.cell, 0) == 0 ? not_a_number - Number{} : Number{};
    Number bare[axes_for<D>];
    Number gradient[axes_for<D>];
    bool is_natural = false;
    k.repeat([&](int i) ANISOFLUX_INLINE_BODY {
      const BoxFace<Number> lower = k.face(2 * i);
      const BoxFace<Number> upper = k.face(2 * i + 1);
      bare[i] = (slope(k, 2 * i + 1, upper) - slope(k, 2 * i, lower)) / 2;
      gradient[i] = bare[i];
      is_natural = is_natural || lower.yield + upper.yield != 0;
    });
    if constexpr (BoxCell<D, Number, Inner>::is_single) {
      if (is_natural && k.problem.is_full()) {
        const BoxFaces faces(k);
        for (int i = 0; i < k.dim(); ++i) {
          for (int j = 0; j < k.dim(); ++j) {
            gradient[i] -= faces.yield(i) * faces(i, j) * bare[j];
          }
        }
      }
    }
    k.repeat([&](int i) ANISOFLUX_INLINE_BODY {
      Number entry = result.are_drives ? marks : gradient[i] + marks;
      k.repeat([&](int j) ANISOFLUX_INLINE_BODY {
        if (j != i && result.are_drives) {
          entry += k.cross(k.cell, i, j) * gradient[j];
        }
      });
      put(result.table(k.cell, i), entry);
    });
    if (result.values.extent(0) != 0) {
      put(result.values(k.cell), k.value(state, k.cell) + marks);
    }
    return Number{};
  }

  template <int D, class Number, bool Inner>
  KOKKOS_FORCEINLINE_FUNCTION Number slope(const BoxCell<D, Number, Inner>& k, int a,
                                           BoxFace<Number> side) const {
    if (kind == BoxGradient::plain && side.is_interior()) {
      const Number plain = 2 / (k.width(a / 2, k.at[a / 2]) + k.width(a / 2, k.position_beyond(a)));
      side.weight = side.weight == 0 ? Number{} : plain;
    }
    return k.bare_slope(state, a, side);
  }
};

/// `drive(cell)` is along the face's axis.
template <int D, class Number, bool Inner, class Drive>
KOKKOS_FORCEINLINE_FUNCTION Number outflow_of(const BoxCell<D, Number, Inner>& k,
                                              const BoxState& state, int a, const Number& volume,
                                              const Drive& drive) {
  const BoxFace<Number> side = k.face(a);
  const bool is_full = k.problem.is_full();
  return k.outflow(state, a, side, volume * k.per_width(a / 2), is_full ? drive(k.cell) : Number{},
                   is_full && side.is_interior() ? drive(side.neighbour) : Number{});
}

/// A cell looks after its upper faces, and its lower ones on the boundary.
struct FindBoxFluxes {
  static constexpr bool takes_packs = true;

  BoxState state;
  Table<const double> gradients;
  Array<double> fluxes;

  template <int D, class Number, bool Inner>
  KOKKOS_FORCEINLINE_FUNCTION Number operator()(const BoxCell<D, Number, Inner>& k) const {
    const BoxLayout& box = k.problem.box;
    const Number volume = k.volume();
    k.repeat([&](int i) ANISOFLUX_INLINE_BODY {
      const auto drive = [&](Index cell)
                             ANISOFLUX_INLINE_BODY { return k.drive(cell, i, gradients); };
      const Number upper =
          k.is_left_out() ? Number{} : outflow_of(k, state, 2 * i + 1, volume, drive);
      for (int lane = 0; lane < lanes_of<Number>; ++lane) {
        fluxes((k.cell + lane) * k.dim() + i) = in_lane(upper, lane);
      }
      if (k.is_at_side(2 * i) && !box.periodic[i]) {
        put(fluxes(box.face(k.cell, i, 0, 0)),
            k.is_left_out() ? Number{} : outflow_of(k, state, 2 * i, volume, drive));
      }
    });
    return Number{};
  }
};

struct FindBoxResidual {
  static constexpr bool takes_packs = true;

  BoxState state;
  Table<const double> drives;
  Array<const double> b;
  BoxResidual result;

  template <int D, class Number, bool Inner>
  KOKKOS_FORCEINLINE_FUNCTION Number operator()(const BoxCell<D, Number, Inner>& k) const {
    auto rest = load<Number>(b(k.cell));
    if (!k.is_left_out() &&
        (k.has_values(state) || (state.has_data && k.depth() < reach_of_data))) {
      const Number volume = k.volume();
      Number outflow = load<Number>(k.problem.terms.diagonal(k.cell)) * k.value(state, k.cell);
      k.repeat([&](int i) ANISOFLUX_INLINE_BODY {
        const auto drive = [&](Index cell)
                               ANISOFLUX_INLINE_BODY { return load<Number>(drives(cell, i)); };
        outflow += outflow_of(k, state, 2 * i, volume, drive) +
                   outflow_of(k, state, 2 * i + 1, volume, drive);
      });
      rest -= outflow;
    }
    rest *= result.factor;
    if (result.exact.extent(0) != 0) {
      put(result.exact(k.cell), rest);
    } else {
      put_rounded(result.single(k.cell), rest);
    }
    return rest * rest;
  }
};

PackRules reading(const BoxState& state) { return {1, state.x.extent(0) != 0}; }

void find_box_gradients(const ExecutionSpace& space, const char* label, const BoxProblem& problem,
                        const BoxState& state, BoxGradient kind, const BoxGradients& result) {
  if (!has_unrolled_walk(problem)) {
    gradients_by_runs(space, label, problem, state, kind, result);
    return;
  }
  with_unrolled_walk(problem, FindBoxGradients{state, kind, result}, reading(state),
                     [&](const auto& walk) { for_each(space, label, walk.items(), walk); });
}

} // namespace

void box_gradients(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                   BoxGradient kind, const Table<double>& gradients, const Array<double>& values) {
  find_box_gradients(space, "anisoflux::schemes::box_gradients", problem, state, kind,
                     {gradients, false, values});
}

void box_drives(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                const Table<double>& drives) {
  find_box_gradients(space, "anisoflux::schemes::box_drives", problem, state, BoxGradient::harmonic,
                     {drives, true, {}});
}

void box_fluxes(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                const Table<const double>& gradients, const Array<double>& fluxes) {
  const char* const label = "anisoflux::schemes::box_fluxes";
  if (!has_unrolled_walk(problem)) {
    fluxes_by_runs(space, label, problem, state, gradients, fluxes);
    return;
  }
  with_unrolled_walk(problem, FindBoxFluxes{state, gradients, fluxes}, reading(state),
                     [&](const auto& walk) { for_each(space, label, walk.items(), walk); });
}

double box_residual(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                    const Table<const double>& drives, const Array<const double>& b,
                    const BoxResidual& result) {
  const char* const label = "anisoflux::schemes::box_residual";
  if (!has_unrolled_walk(problem)) {
    return residual_by_runs(space, label, problem, state, drives, b, result);
  }
  return with_unrolled_walk(problem, FindBoxResidual{state, drives, b, result}, reading(state),
                            [&](const auto& walk) {
                              return reduce<Kokkos::Sum<double>>(space, label, walk.items(), walk);
                            });
}

} // namespace anisoflux::detail
