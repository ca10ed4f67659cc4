#include "solve/nonlinear/enthalpy.hpp"

#include "support/field_values.hpp"

namespace anisoflux::detail {
namespace {

/// The part of a cell's balance that depends on its own value, as a function of that value.
class OwnBalance {
public:
  KOKKOS_FUNCTION OwnBalance(const NaturalStep& step, Index cell)
      : step_(step), cell_(cell), from_(step.iterate.values(cell)) {
    const TwoPoint& model = step.model;
    linear_ = model.terms.diagonal(cell);
    if (step.storage.exists()) {
      by_storage_ = step.rate * model.geometry.volumes(cell) * model.terms.cell_girth(cell);
      linear_ -= by_storage_ * step.storage.value(cell, 0, from_);
    }
    linear_ = max(linear_, 0.0);
    const bool has_means = step.diffusion.exists() && step.smoothed_means(cell) > 0;
    for (int a = 0; a < model.geometry.faces_of(cell); ++a) {
      const HalfFace half = model.geometry.half_face(cell, a);
      linear_ += max(model.flow(half), 0.0) + (has_means ? 0 : model.across(half));
    }
    if (has_means) {
      by_diffusion_ = step.stiffnesses(cell) / conduction(from_, from_);
    }
  }

  /// The mean slope between two values.
  KOKKOS_FUNCTION double slope(double a, double b) const {
    return linear_ + (by_storage_ > 0 ? by_storage_ * step_.storage.mean(cell_, 0, a, b) : 0) +
           (by_diffusion_ > 0 ? by_diffusion_ * conduction(a, b) : 0);
  }

  /// By Newton's method within a bracket.
  KOKKOS_FUNCTION double after(double change, const Interval& limits) const {
    const double wanted = slope(from_, from_) * change;
    double low = change > 0 ? from_ : min(limits.low, from_);
    double high = change > 0 ? max(limits.high, from_) : from_;
    double u = min(max(from_ + change, low), high);
    constexpr int most_rounds = 80;
    for (int round = 0; round < most_rounds && u != from_; ++round) {
      const double excess = slope(from_, u) * (u - from_) - wanted;
      (excess > 0 ? high : low) = u;
      const double next = u - excess / slope(u, u);
      if (math::fabs(excess) <= 1e-8 * math::fabs(wanted) || next == u || !(low < high)) {
        break;
      }
      u = next > low && next < high && (round < 4 || round % 2 != 0) ? next : (low + high) / 2;
    }
    return u;
  }

private:
  /// Beyond the bounds of the data, only the linear problem's diffusion acts.
  KOKKOS_FUNCTION double conduction(double a, double b) const {
    const double c = clamp_to(step_.iterate.bounds, a);
    const double d = clamp_to(step_.iterate.bounds, b);
    const double inside = a == b ? (a == c ? 1 : 0) : (d - c) / (b - a);
    return inside * step_.diffusion.mean_of_all(cell_, c, d) +
           (1 - inside) * step_.smoothed_means(cell_);
  }

  const NaturalStep& step_;
  Index cell_;
  double from_;
  double linear_ = 0;
  double by_storage_ = 0;
  double by_diffusion_ = 0;
};

} // namespace

Flags step_enthalpy(const ExecutionSpace& space, const TwoPoint& model, const Problem& problem,
                    const TimeTerm& time, const LawTable& storage, const Iterate& iterate) {
  const Index cells = model.geometry.cell_count;
  const FieldValues sampled = field_values(problem.storage, "the storage", cells, "cell");
  for_each(
      space, "anisoflux::solve::enthalpy", cells, KOKKOS_LAMBDA(Index cell) {
        if (model.terms.tensors.is_zero(cell)) {
          return;
        }
        const double u = iterate.values(cell);
        const double before = time.earlier(cell);
        double gain = time.rate * storage.mean(cell, 0, before, u) * (u - before);
        if (time.earliest.extent(0) != 0) {
          // What BDF2 carries over from the last step.
          gain -= storage.mean(cell, 0, time.earliest(cell), before) *
                  (time.history(cell) - time.rate * before);
        }
        const double slope = time.rate * storage.value(cell, 0, u);
        const double volume = model.geometry.volumes(cell) * model.terms.cell_girth(cell);
        model.terms.diagonal(cell) += volume * (slope - time.rate * sampled(cell));
        model.terms.load(cell) += volume * (slope * u - gain - sampled(cell) * time.history(cell));
      });
  return flag::new_values;
}

void take_natural_steps(const ExecutionSpace& space, const NaturalStep& step,
                        const Array<const double>& steps, const Interval& limits,
                        const Array<double>& results) {
  const bool has_laws = step.storage.exists() || step.diffusion.exists();
  for_each(
      space, "anisoflux::solve::natural_steps", results.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        const double straight = step.iterate.values(cell) + steps(cell);
        if (!step.model.is_free(cell)) {
          results(cell) = step.model.terms.tensors.is_zero(cell) ? not_a_number : straight;
        } else {
          results(cell) = has_laws ? OwnBalance(step, cell).after(steps(cell), limits)
                                   : clamp_to(limits, straight);
        }
      });
}

} // namespace anisoflux::detail
