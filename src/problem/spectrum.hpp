#pragma once

#include "problem/tensors.hpp"

namespace anisoflux::detail {

struct Spectrum {
  double least;
  double greatest;

  KOKKOS_FUNCTION double ratio() const { return least > 0 ? greatest / least : 1; }
};

/// Leaves the eigenvalues of a definite matrix on the diagonal of `a`. It uses Jacobi rotations,
/// which find the small ones to full accuracy, and calls `turn(p, q, cosine, tangent)` for each.
template <int Capacity, class Entry, class Turn>
KOKKOS_INLINE_FUNCTION void diagonalise(const Entry& entry, int dim,
                                        double (&a)[Capacity][Capacity], const Turn& turn) {
  for (int i = 0; i < dim; ++i) {
    for (int j = 0; j < dim; ++j) {
      a[i][j] = entry(i, j);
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
        turn(p, q, cosine, tangent);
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
}

/// Applies a function to the eigenvalues of a positive definite matrix. The result is packed.
template <int D, class Entry, class Function>
KOKKOS_INLINE_FUNCTION void matrix_function(const Entry& entry, const Function& function,
                                            double* result) {
  double a[D][D];
  double axes[D][D] = {};
  for (int i = 0; i < D; ++i) {
    axes[i][i] = 1;
  }
  diagonalise(entry, D, a, [&](int p, int q, double cosine, double tangent) {
    for (int k = 0; k < D; ++k) {
      const double old = axes[k][p];
      axes[k][p] = cosine * (old - tangent * axes[k][q]);
      axes[k][q] = cosine * (axes[k][q] + tangent * old);
    }
  });
  for (int k = 0; k < D; ++k) {
    a[k][k] = function(a[k][k]);
  }
  for (int i = 0; i < D; ++i) {
    for (int j = i; j < D; ++j) {
      result[packed(i, j, D)] = 0;
      for (int k = 0; k < D; ++k) {
        result[packed(i, j, D)] += axes[i][k] * a[k][k] * axes[j][k];
      }
    }
  }
}

template <int D>
KOKKOS_INLINE_FUNCTION void square_root(const Tensors& tensors, Index row, double* root) {
  matrix_function<D>([&](int i, int j) { return tensors(row, i, j, D); },
                     [](double value) { return math::sqrt(max(value, 0.0)); }, root);
}

template <int Capacity>
KOKKOS_INLINE_FUNCTION Spectrum spectrum_of(const Tensors& tensors, Index row, int dim) {
  double a[Capacity][Capacity] = {};
  diagonalise([&](int i, int j) { return tensors(row, i, j, dim); }, dim, a,
              [](int, int, double, double) {});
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
