#include "solve/nonlinear/anderson.hpp"

#include "diagnostics/audit.hpp"

namespace anisoflux::detail {
namespace {

constexpr int anderson_depth = Anderson::depth;
/// The normal equations, each row followed by its right-hand side.
constexpr int anderson_sums = anderson_depth * (anderson_depth + 1);

/// Eliminates in order, and leaves out a direction that the earlier ones nearly span.
Kokkos::Array<double, anderson_depth> least_squares(std::array<double, anderson_sums> sums) {
  constexpr int n = anderson_depth;
  const auto a = [&](int i, int j) -> double& { return sums[i * (n + 1) + j]; };
  std::array<double, n> least{};
  for (int i = 0; i < n; ++i) {
    least[i] = 1e-10 * a(i, i);
  }
  for (int i = 0; i < n; ++i) {
    for (int j = i + 1; j < n && a(i, i) > least[i]; ++j) {
      const double factor = a(j, i) / a(i, i);
      for (int k = i; k <= n; ++k) {
        a(j, k) -= factor * a(i, k);
      }
    }
  }
  Kokkos::Array<double, n> weights{};
  for (int i = n - 1; i >= 0; --i) {
    for (int j = i + 1; j < n; ++j) {
      a(i, n) -= a(i, j) * weights[j];
    }
    weights[i] = a(i, i) > least[i] ? a(i, n) / a(i, i) : 0;
  }
  return weights;
}

} // namespace

void Anderson::advance(const Array<const double>& g, double share, const Array<double>& x) {
  const char* const label = "anisoflux::solve::anderson";
  const Index cells = x.extent_int(0);
  if (!iterates_.is_allocated()) {
    iterates_ = allocate<double>(space_, label, cells, depth);
    residuals_ = allocate<double>(space_, label, cells, depth);
  }
  const auto iterates = iterates_;
  const auto residuals = residuals_;
  const int count = count_++;
  const int known = min(count, anderson_depth);
  const Ownership owns = ranks_->ownership();
  Kokkos::Array<double, depth> weights{};
  if (known > 0) {
    auto products = sums<anderson_sums>(
        space_, label, cells, KOKKOS_LAMBDA(Index cell, double* totals) {
          double d[anderson_depth + 1] = {};
          d[anderson_depth] = g(cell) - x(cell);
          for (int i = 0; i < known; ++i) {
            d[i] = d[anderson_depth] - residuals(cell, (count - 1 - i) % anderson_depth);
          }
          for (int i = 0; i < known && owns(cell); ++i) {
            for (int j = 0; j <= anderson_depth; ++j) {
              totals[i * (anderson_depth + 1) + j] += d[i] * d[j];
            }
          }
        });
    sum_over_ranks(*ranks_, products);
    weights = least_squares(products);
  }
  for_each(
      space_, label, cells, KOKKOS_LAMBDA(Index cell) {
        const double present = x(cell);
        const double residual = g(cell) - present;
        double step = share * residual;
        for (int i = 0; i < known; ++i) {
          const int column = (count - 1 - i) % anderson_depth;
          step -= weights[i] *
                  (present - iterates(cell, column) + share * (residual - residuals(cell, column)));
        }
        iterates(cell, count % anderson_depth) = present;
        residuals(cell, count % anderson_depth) = residual;
        x(cell) = present + step;
      });
}

} // namespace anisoflux::detail
