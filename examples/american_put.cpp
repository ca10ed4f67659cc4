// An American put, which may be exercised at any time and so is never worth less than its payoff g.
// In the logarithm x of the price and the time τ to expiry, a penalty ρ enforces that:
//   ∂V/∂τ − div(σ²/2 ∇V) + div((σ²/2 − r) V) + r V = ρ max(g − V, 0).
// There is no closed form, so a binomial tree gives the price to compare with.

#include "study.hpp"

#include <algorithm>

namespace example::american {

constexpr double volatility = 0.2;
constexpr double rate = 0.05;
constexpr double spot = 100;
constexpr double strike = 100;
constexpr double expiry = 1;
/// V falls below g by about rate × strike / penalty.
constexpr double penalty = 1e6;

struct Payoff {
  KOKKOS_FUNCTION double operator()(const Point& x) const {
    const double gain = strike - spot * std::exp(x[0]);
    return gain > 0 ? gain : 0;
  }
};

/// The tree of Cox, Ross and Rubinstein.
double tree_price(int steps) {
  const double dt = expiry / steps;
  const double move = volatility * std::sqrt(dt);
  const double up = (std::exp(rate * dt) - std::exp(-move)) / (2 * std::sinh(move));
  const double discount = std::exp(-rate * dt);
  std::vector<double> payoffs; // after `steps` moves down, and then each move up from there
  for (int level = -steps; level <= steps; ++level) {
    payoffs.push_back(Payoff{}({level * move}));
  }
  std::vector<double> values(steps + 2);
  for (int step = steps; step >= 0; --step) {
    for (int ups = 0; ups <= step; ++ups) {
      const double held = discount * (up * values[ups + 1] + (1 - up) * values[ups]);
      values[ups] = std::max(held, payoffs[steps - step + 2 * ups]);
    }
  }
  return values[0];
}

void penalise(const Array<const double>& payoffs, const Array<const double>& values,
              const Array<double>& source) {
  Kokkos::parallel_for(
      "example::penalty", values.extent(0), KOKKOS_LAMBDA(Index cell) {
        source(cell) = values(cell) < payoffs(cell) ? penalty * (payoffs(cell) - values(cell)) : 0;
      });
}

double error_at(Index n) {
  const double reach = 4 * volatility * std::sqrt(expiry);
  anisoflux::Problem problem(anisoflux::make_box({{n}, {-reach}, {reach}}));
  problem.diffusion = volatility * volatility / 2;
  problem.velocity = volatility * volatility / 2 - rate;
  problem.reaction = rate;
  const Array<double> source("example::source", n);
  problem.source = source;
  const anisoflux::SchemeChoice at = anisoflux::choose_scheme(problem);
  problem.boundary["default"] = anisoflux::dirichlet(sample(at.boundary_points, Payoff{}));
  const Array<const double> payoffs = sample(at.cell_points, Payoff{});

  anisoflux::Solver solver;
  solver.start(problem.mesh, payoffs);
  const auto update = [&](const Array<const double>& values, anisoflux::Problem&) {
    penalise(payoffs, values, source);
  };
  // The price at which to exercise moves like √τ, so the steps are equal in that.
  const auto time = [n](int step) { return expiry * step * step / n / n; };
  Array<const double> values;
  for (int step = 1; step <= n; ++step) {
    values = solver.step(problem, time(step) - time(step - 1), update).values;
  }

  // Today's price is at the origin: average the cells that touch it.
  const double width = 2 * reach / n;
  const auto touches = sample(
      at.cell_points,
      KOKKOS_LAMBDA(const Point& x) { return std::fabs(x[0]) < 0.75 * width ? 1.0 : 0.0; });
  const double price = inner(problem.mesh, values, touches) / inner(problem.mesh, touches, touches);
  // Trees of an even and an odd number of steps err to opposite sides.
  static const double tree = (tree_price(5000) + tree_price(5001)) / 2;
  std::printf("price %.4f, by the tree %.4f; ", price, tree);
  return std::abs(price / tree - 1);
}

} // namespace example::american

int main(int argc, char** argv) {
  return example::study(argc, argv, {40, 160}, example::american::error_at, 1.7);
}
