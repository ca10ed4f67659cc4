#include "problem/tensors.hpp"

#include "problem/spectrum.hpp"

#include <cmath>

namespace anisoflux::detail {
namespace {

KOKKOS_FUNCTION bool is_oblique(const Tensors& tensors, Index row, int dim) {
  // Ignoring a cross term costs about the square of its correlation.
  constexpr double negligible = 0.03;
  bool found = false;
  for (int i = 0; i < dim && tensors.shape == TensorShape::full; ++i) {
    for (int j = i + 1; j < dim; ++j) {
      const double cross = tensors.entry(row, i, j, dim) / negligible;
      found =
          found || cross / tensors.diagonal(row, i, dim) * cross > tensors.diagonal(row, j, dim);
    }
  }
  return found;
}

/// Spares most mild tensors the search for their eigenvalues, which all lie within a known distance
/// of their mean (Wolkowicz and Styan).
KOKKOS_FUNCTION bool is_surely_mild(const Tensors& tensors, Index row, int dim, double limit) {
  double mean = 0;
  for (int i = 0; i < dim; ++i) {
    mean += tensors.diagonal(row, i, dim) / dim;
  }
  const double per_mean = 1 / mean;
  double squares = 0;
  for (int i = 0; i < dim; ++i) {
    for (int j = 0; j < dim; ++j) {
      const double deviation = tensors(row, i, j, dim) * per_mean - (i == j ? 1 : 0);
      squares += deviation * deviation;
    }
  }
  const double reach = math::sqrt(squares * (dim - 1) / dim);
  return 1 + reach <= limit * (1 - reach);
}

} // namespace

Anisotropy classify_anisotropy(const ExecutionSpace& space, const Tensors& tensors, int dimension,
                               double limit) {
  const int worst = reduce<Kokkos::Max<int>>(
      space, "anisoflux::problem::classify_anisotropy", tensors.values.extent_int(0),
      KOKKOS_LAMBDA(Index row, int& found) {
        const int kind = static_cast<int>(
            is_oblique(tensors, row, dimension) ? Anisotropy::oblique : Anisotropy::aligned);
        if (kind > found && !tensors.is_zero(row) &&
            !is_surely_mild(tensors, row, dimension, limit) &&
            spectrum_of(tensors, row, dimension).ratio() > limit) {
          found = kind;
        }
      });
  return static_cast<Anisotropy>(max(worst, 0));
}

std::pair<double, double> range_of_traces(const ExecutionSpace& space, const Tensors& tensors,
                                          int dimension) {
  using TraceRange = Kokkos::MinMax<double>;
  const auto range = reduce<TraceRange>(
      space, "anisoflux::problem::range_of_traces", tensors.values.extent_int(0),
      KOKKOS_LAMBDA(Index row, TraceRange::value_type & extremes) {
        const double trace = tensors.diffuses(row) ? tensors.trace(row, dimension) : 0;
        extremes.min_val = trace > 0 ? min(extremes.min_val, trace) : extremes.min_val;
        extremes.max_val = max(extremes.max_val, trace);
      });
  return {range.min_val, range.max_val};
}

double greatest_anisotropy(const ExecutionSpace& space, const Tensors& tensors, int dimension) {
  return reduce<Kokkos::Max<double>>(
      space, "anisoflux::problem::greatest_anisotropy", tensors.values.extent_int(0),
      KOKKOS_LAMBDA(Index row, double& greatest) {
        greatest = max(greatest, spectrum_of(tensors, row, dimension).ratio());
      });
}

double typical_anisotropy(const ExecutionSpace& space, const Tensors& tensors, int dimension) {
  const Index rows = tensors.values.extent_int(0);
  constexpr Index most_samples = 2048; // enough to tell mild from strong, at no cost
  const Index samples = min(rows, most_samples);
  const double logarithms = sum(
      space, "anisoflux::problem::typical_anisotropy", samples, KOKKOS_LAMBDA(Index k) {
        // A large prime stride does not fall in step with the layers of a box.
        const auto row = static_cast<Index>(k * std::int64_t{2654435761} % rows);
        return math::log(spectrum_of(tensors, row, dimension).ratio());
      });
  return std::exp(logarithms / samples);
}

} // namespace anisoflux::detail
