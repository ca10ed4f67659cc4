#pragma once

/// @file
/// Diffusion tensors from a direction, or from principal values and angles. Each comes as its upper
/// triangle by rows, ready for `Problem::diffusion`.

#include <anisoflux/field.hpp>

#include <cmath>

namespace anisoflux {

/// The tensor along b bᵀ + across (I − b bᵀ), where b is `direction` scaled to unit length: that of
/// fibres, or of a magnetic field. Where the direction is zero, the tensor is `across` I.
///
/// `direction` has d components, and the others one. Each Field is uniform or has a row for each
/// cell. Unless all are uniform, one kernel fills a new table. Throws InputError for other sizes.
Field aligned_tensor(const Field& direction, const Field& along, const Field& across,
                     const ExecutionSpace& space = {});

/// The tensor with the given principal values, 2 or 3 of them, along axes that start as x, y and z
/// and are then turned by `angles`, in degrees. These are MODFLOW 6's ANGLE1, ANGLE2 and ANGLE3:
///
/// 1. about the third axis, which takes the first axis from x towards y;
/// 2. about the new second axis, which lifts the first axis towards z;
/// 3. about the new first axis, which lowers the second axis away from z.
///
/// A plane has one angle. In 3D, those left out are 0. The Fields are as for `aligned_tensor`.
Field rotated_tensor(const Field& values, const Field& angles, const ExecutionSpace& space = {});

/// `aligned_tensor` at one point, for your own kernels. Writes d(d+1)/2 numbers to `upper`.
KOKKOS_INLINE_FUNCTION void aligned_tensor_at(int dimension, const double* direction, double along,
                                              double across, double* upper) {
  // The direction is scaled first, as its squares could overflow or vanish.
  double scale = 0;
  for (int i = 0; i < dimension; ++i) {
    scale += std::fabs(direction[i]);
  }
  double b[max_dimension] = {};
  double square = scale == 0 ? 1 : 0;
  for (int i = 0; i < dimension && scale != 0; ++i) {
    b[i] = direction[i] / scale;
    square += b[i] * b[i];
  }
  for (int i = 0; i < dimension; ++i) {
    const double share = b[i] * b[i] / square;
    *upper++ = along * share + across * (1 - share);
    for (int j = i + 1; j < dimension; ++j) {
      *upper++ = (along - across) * (b[i] * b[j] / square);
    }
  }
}

/// `rotated_tensor` at one point, for your own kernels. Reads one angle in 2D and three in 3D, and
/// writes 3 or 6 numbers to `upper`.
KOKKOS_INLINE_FUNCTION void rotated_tensor_at(int dimension, const double* values,
                                              const double* angles, double* upper) {
  constexpr double degree = 3.14159265358979323846 / 180;
  double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  // Each angle turns the axis `from` towards the axis `to`.
  constexpr int from[3] = {0, 0, 2};
  constexpr int to[3] = {1, 2, 1};
  for (int turn = 0; turn < (dimension == 2 ? 1 : 3); ++turn) {
    const double cosine = std::cos(angles[turn] * degree);
    const double sine = std::sin(angles[turn] * degree);
    for (int i = 0; i < 3; ++i) {
      const double old = axes[from[turn]][i];
      axes[from[turn]][i] = cosine * old + sine * axes[to[turn]][i];
      axes[to[turn]][i] = cosine * axes[to[turn]][i] - sine * old;
    }
  }
  for (int i = 0; i < dimension; ++i) {
    for (int j = i; j < dimension; ++j) {
      double entry = 0;
      for (int k = 0; k < dimension; ++k) {
        entry += values[k] * axes[k][i] * axes[k][j];
      }
      *upper++ = entry;
    }
  }
}

} // namespace anisoflux
