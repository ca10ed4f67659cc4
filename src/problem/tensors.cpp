#include "problem/tensors.hpp"

#include "problem/spectrum.hpp"

#include <cmath>

namespace anisoflux::detail {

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
