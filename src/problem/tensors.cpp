#include "problem/tensors.hpp"

#include "problem/spectrum.hpp"
#include "support/transfer.hpp"

#include <cmath>
#include <vector>

namespace anisoflux::detail {

void least_eigenvalues(const ExecutionSpace& space, const Tensors& tensors, int dimension,
                       const Array<double>& least) {
  for_each(
      space, "anisoflux::problem::least_eigenvalues", tensors.values.extent_int(0),
      KOKKOS_LAMBDA(Index row) {
        least(row) = tensors.shape == TensorShape::scalar
                         ? tensors.values(row, 0)
                         : spectrum_of(tensors, row, dimension).least;
      });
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
  const Index samples = min(rows, 2048);
  const double logarithms = sum(
      space, "anisoflux::problem::typical_anisotropy", samples, KOKKOS_LAMBDA(Index k) {
        // A large prime stride does not fall in step with the layers of a box.
        const auto row = static_cast<Index>(k * std::int64_t{2654435761} % rows);
        return math::log(spectrum_of(tensors, row, dimension).ratio());
      });
  return std::exp(logarithms / samples);
}

Tensors generic_tensor(const ExecutionSpace& space, TensorShape shape, int dimension) {
  std::vector<double> row(stored_components(shape, dimension));
  for (std::size_t k = 0; k < row.size(); ++k) {
    row[k] = 0.6 + 0.4 * std::sin(static_cast<double>((k + 1) * (k + 2)));
  }
  const int diagonal_entries = shape == TensorShape::scalar ? 1 : dimension;
  for (int i = 0; i < diagonal_entries; ++i) {
    row[shape == TensorShape::full ? packed(i, i, dimension) : i] += dimension;
  }
  return {to_device(space, "anisoflux::problem::generic_tensor", row, static_cast<int>(row.size())),
          shape, 0};
}

} // namespace anisoflux::detail
