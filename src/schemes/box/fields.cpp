#include "schemes/box/fields.hpp"

#include "schemes/box/walk.hpp"

namespace anisoflux::detail {
namespace {

/// The data on a side reach the gradients of the first layer of cells, and the rows of two.
constexpr Index reach_of_data = 2;

struct FindBoxGradients {
  static constexpr bool takes_packs = true;

  BoxState state;
  BoxGradient kind;
  Table<double> gradients;
  Array<double> values;

  template <int D, class Number, bool Inner>
  KOKKOS_FORCEINLINE_FUNCTION Number operator()(const BoxCell<D, Number, Inner>& k) const {
    if (!k.has_values(state) && k.depth() > reach_of_data + lanes_of<Pack>) {
      return Number{};
    }
    const Number marks = k.conduction(k.cell, 0) == 0 ? not_a_number - Number{} : Number{};
    Number bare[axes_for<D>];
    bool is_natural = false;
    k.repeat([&](int i) ANISOFLUX_INLINE_BODY {
      const BoxFace<Number> lower = k.face(2 * i);
      const BoxFace<Number> upper = k.face(2 * i + 1);
      bare[i] = (slope(k, 2 * i + 1, upper) - slope(k, 2 * i, lower)) / 2;
      put(gradients(k.cell, i), bare[i] + marks);
      is_natural = is_natural || lower.yield + upper.yield != 0;
    });
    if constexpr (BoxCell<D, Number, Inner>::is_single) {
      if (is_natural && k.problem.is_full()) {
        const BoxFaces faces(k);
        for (int i = 0; i < k.dim(); ++i) {
          for (int j = 0; j < k.dim(); ++j) {
            gradients(k.cell, i) -= faces.yield(i) * faces(i, j) * bare[j];
          }
        }
      }
    }
    if (values.extent(0) != 0) {
      put(values(k.cell), k.value(state, k.cell) + marks);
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
      const Number upper =
          k.is_left_out() ? Number{} : k.outflow(state, 2 * i + 1, volume, gradients);
      for (int lane = 0; lane < lanes_of<Number>; ++lane) {
        fluxes((k.cell + lane) * k.dim() + i) = in_lane(upper, lane);
      }
      if (k.is_at_side(2 * i) && !box.periodic[i]) {
        put(fluxes(box.face(k.cell, i, 0, 0)),
            k.is_left_out() ? Number{} : k.outflow(state, 2 * i, volume, gradients));
      }
    });
    return Number{};
  }
};

struct FindBoxResidual {
  static constexpr bool takes_packs = true;

  BoxState state;
  Table<const double> gradients;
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
        outflow += k.outflow(state, 2 * i, volume, gradients) +
                   k.outflow(state, 2 * i + 1, volume, gradients);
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

} // namespace

void box_gradients(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                   BoxGradient kind, const Table<double>& gradients, const Array<double>& values) {
  walk_box(space, "anisoflux::schemes::box_gradients", problem,
           FindBoxGradients{state, kind, gradients, values}, reading(state));
}

void box_fluxes(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                const Table<const double>& gradients, const Array<double>& fluxes) {
  walk_box(space, "anisoflux::schemes::box_fluxes", problem,
           FindBoxFluxes{state, gradients, fluxes}, reading(state));
}

double box_residual(const ExecutionSpace& space, const BoxProblem& problem, const BoxState& state,
                    const Table<const double>& gradients, const Array<const double>& b,
                    const BoxResidual& result) {
  return sum_over_box(space, "anisoflux::schemes::box_residual", problem,
                      FindBoxResidual{state, gradients, b, result}, reading(state));
}

} // namespace anisoflux::detail
