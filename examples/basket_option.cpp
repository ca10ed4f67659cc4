// A European call on the geometric mean of five correlated assets. In the logarithms x of the
// prices and the time τ to expiry, with covariance C, the Black-Scholes equation is
//   ∂V/∂τ − div(C/2 ∇V) + div((σ²/2 − r) V) + r V = 0.
// The mean is itself log-normal, which gives the exact price.

#include "study.hpp"

#include <chrono>
#include <sys/resource.h>

namespace example::basket {

constexpr int assets = 5;
constexpr double volatilities[assets] = {0.2, 0.225, 0.25, 0.275, 0.3};
constexpr double correlation = 0.4;
constexpr double rate = 0.05;
constexpr double spot = 100;
constexpr double strike = 100;
constexpr double expiry = 1;

/// The discounted payoff on the forward: exact at expiry, and far from the strike.
struct Intrinsic {
  double time;
  /// Of the mean's forward price.
  double growth;

  KOKKOS_FUNCTION double operator()(const Point& x) const {
    const double forward =
        spot * std::exp((x[0] + x[1] + x[2] + x[3] + x[4]) / assets + growth * time);
    return forward > strike ? std::exp(-rate * time) * (forward - strike) : 0;
  }
};

double exact_price(double growth, double variance) {
  const auto normal = [](double x) { return std::erfc(-x / std::sqrt(2.0)) / 2; };
  const double forward = spot * std::exp(growth * expiry);
  const double spread = std::sqrt(variance * expiry);
  const double d = std::log(forward / strike) / spread + spread / 2;
  return std::exp(-rate * expiry) * (forward * normal(d) - strike * normal(d - spread));
}

double error_at(Index n) {
  const auto start = std::chrono::steady_clock::now();
  anisoflux::Box box{std::vector<Index>(assets, n)};
  std::vector<double> diffusion;
  std::vector<double> velocity;
  double variance = 0;
  double drift = 0;
  Point width{};
  for (int i = 0; i < assets; ++i) {
    box.max.push_back(3.5 * volatilities[i] * std::sqrt(expiry));
    box.min.push_back(-box.max.back());
    width[i] = 2 * box.max.back() / n;
    velocity.push_back(volatilities[i] * volatilities[i] / 2 - rate);
    drift -= velocity.back() / assets;
    for (int j = 0; j < assets; ++j) {
      diffusion.push_back((i == j ? 1 : correlation) * volatilities[i] * volatilities[j] / 2);
      variance += 2 * diffusion.back() / (assets * assets);
    }
  }
  const double growth = drift + variance / 2;

  anisoflux::Problem problem(anisoflux::make_box(box));
  problem.diffusion = diffusion;
  problem.velocity = velocity;
  problem.reaction = rate;
  const anisoflux::SchemeChoice at = anisoflux::choose_scheme(problem);
  anisoflux::Solver solver;
  solver.start(problem.mesh, sample(at.cell_points, Intrinsic{0, growth}));
  Array<const double> values;
  for (int step = 1; step <= n; ++step) {
    const Intrinsic far_field{expiry * step / n, growth};
    problem.boundary["default"] = anisoflux::dirichlet(sample(at.boundary_points, far_field));
    values = solver.step(problem, expiry / n).values;
  }

  // Today's prices are at the origin: average the cells that touch it.
  const auto touches = sample(
      at.cell_points, KOKKOS_LAMBDA(const Point& x) {
        bool near = true;
        for (int i = 0; i < assets; ++i) {
          near = near && std::fabs(x[i]) < 0.75 * width[i];
        }
        return near ? 1.0 : 0.0;
      });
  const double price = inner(problem.mesh, values, touches) / inner(problem.mesh, touches, touches);
  const double exact = exact_price(growth, variance);

  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("price %.4f, exactly %.4f, in %.1f s and %ld MiB; ", price, exact,
              std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
              usage.ru_maxrss / 1024);
  return std::abs(price / exact - 1);
}

} // namespace example::basket

int main(int argc, char** argv) {
  return example::study(argc, argv, {6, 8}, example::basket::error_at, 1.7);
}
