#include "scheme/tensors.hpp"

#include "support/transfer.hpp"

#include <cmath>
#include <vector>

namespace anisoflux::detail {
namespace {

struct Spectrum {
  double least;
  double greatest;

  KOKKOS_FUNCTION double ratio() const { return least > 0 ? greatest / least : 1; }
};

/// By Jacobi rotations, which find the small eigenvalues of a definite matrix to full accuracy.
template <int Capacity>
KOKKOS_FUNCTION Spectrum spectrum_of(const Tensors& tensors, Index row, int dim) {
  double a[Capacity][Capacity] = {};
  for (int i = 0; i < dim; ++i) {
    for (int j = 0; j < dim; ++j) {
      a[i][j] = tensors(row, i, j, dim);
    }
  }
  constexpr int most_sweeps = 30;
  bool rotated = true;
  for (int sweep = 0; sweep < most_sweeps && rotated; ++sweep) {
    rotated = false;
    for (int p = 0; p < dim; ++p) {
      for (int q = p + 1; q < dim; ++q) {
        const double coupling = a[p][q];
        if (math::fabs(coupling) <= epsilon * min(a[p][p], a[q][q])) {
          continue;
        }
        rotated = true;
        const double cotangent = (a[q][q] - a[p][p]) / (2 * coupling);
        const double tangent = (cotangent < 0 ? -1 : 1) /
                               (math::fabs(cotangent) + math::sqrt(cotangent * cotangent + 1));
        const double cosine = 1 / math::sqrt(tangent * tangent + 1);
        a[p][p] -= tangent * coupling;
        a[q][q] += tangent * coupling;
        a[p][q] = a[q][p] = 0;
        for (int k = 0; k < dim; ++k) {
          if (k != p && k != q) {
            const double old = a[k][p];
            a[k][p] = a[p][k] = cosine * (old - tangent * a[k][q]);
            a[k][q] = a[q][k] = cosine * (a[k][q] + tangent * old);
          }
        }
      }
    }
  }
  Spectrum spectrum{a[0][0], a[0][0]};
  for (int i = 1; i < dim; ++i) {
    spectrum = {min(spectrum.least, a[i][i]), max(spectrum.greatest, a[i][i])};
  }
  return spectrum;
}

KOKKOS_FUNCTION Spectrum spectrum_of(const Tensors& tensors, Index row, int dim) {
  return dim <= 3 ? spectrum_of<3>(tensors, row, dim)
                  : spectrum_of<max_dimension>(tensors, row, dim);
}

} // namespace

void least_eigenvalues(const ExecutionSpace& space, const Tensors& tensors, int dimension,
                       const Array<double>& least) {
  for_each(
      space, "anisoflux::scheme::least_eigenvalues", tensors.values.extent_int(0),
      KOKKOS_LAMBDA(Index row) {
        least(row) = tensors.shape == TensorShape::scalar
                         ? tensors.values(row, 0)
                         : spectrum_of(tensors, row, dimension).least;
      });
}

double greatest_anisotropy(const ExecutionSpace& space, const Tensors& tensors, int dimension) {
  return reduce<Kokkos::Max<double>>(
      space, "anisoflux::scheme::greatest_anisotropy", tensors.values.extent_int(0),
      KOKKOS_LAMBDA(Index row, double& greatest) {
        greatest = max(greatest, spectrum_of(tensors, row, dimension).ratio());
      });
}

double typical_anisotropy(const ExecutionSpace& space, const Tensors& tensors, int dimension) {
  const Index rows = tensors.values.extent_int(0);
  const Index samples = min(rows, 2048);
  const double logarithms = sum(
      space, "anisoflux::scheme::typical_anisotropy", samples, KOKKOS_LAMBDA(Index k) {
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
  return {to_device(space, "anisoflux::scheme::generic_tensor", row, static_cast<int>(row.size())),
          shape, 0};
}

} // namespace anisoflux::detail
