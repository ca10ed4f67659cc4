#pragma once

#include "problem/tensors.hpp"

namespace anisoflux::detail {

struct Spectrum {
  double least;
  double greatest;

  KOKKOS_FUNCTION double ratio() const { return least > 0 ? greatest / least : 1; }
};

/// By Jacobi rotations, which find the small eigenvalues of a definite matrix to full accuracy.
template <int Capacity>
KOKKOS_INLINE_FUNCTION Spectrum spectrum_of(const Tensors& tensors, Index row, int dim) {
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

KOKKOS_INLINE_FUNCTION Spectrum spectrum_of(const Tensors& tensors, Index row, int dim) {
  return dim <= 3 ? spectrum_of<3>(tensors, row, dim)
                  : spectrum_of<max_dimension>(tensors, row, dim);
}

} // namespace anisoflux::detail
