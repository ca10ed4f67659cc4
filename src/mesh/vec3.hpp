#pragma once

#include "support/kernels.hpp"

#include <array>

namespace anisoflux::detail {

/// A point or vector of a mesh with vertices. Components past the mesh's dimension are 0.
struct Vec3 {
  double x = 0;
  double y = 0;
  double z = 0;

  KOKKOS_FUNCTION double operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  KOKKOS_FUNCTION Vec3 operator+(const Vec3& b) const { return {x + b.x, y + b.y, z + b.z}; }
  KOKKOS_FUNCTION Vec3 operator-(const Vec3& b) const { return {x - b.x, y - b.y, z - b.z}; }
  KOKKOS_FUNCTION Vec3 operator*(double s) const { return {x * s, y * s, z * s}; }
  KOKKOS_FUNCTION Vec3 operator/(double s) const { return {x / s, y / s, z / s}; }
  KOKKOS_FUNCTION Vec3& operator+=(const Vec3& b) { return *this = *this + b; }
};

KOKKOS_INLINE_FUNCTION double dot(const Vec3& a, const Vec3& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

KOKKOS_INLINE_FUNCTION Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

KOKKOS_INLINE_FUNCTION double length(const Vec3& a) { return math::sqrt(dot(a, a)); }

KOKKOS_INLINE_FUNCTION double largest_component(const Vec3& a) {
  return max(math::fabs(a.x), max(math::fabs(a.y), math::fabs(a.z)));
}

KOKKOS_INLINE_FUNCTION Vec3 axis_vector(int axis) {
  return {axis == 0 ? 1.0 : 0.0, axis == 1 ? 1.0 : 0.0, axis == 2 ? 1.0 : 0.0};
}

/// Writes as many components as the table has columns.
KOKKOS_INLINE_FUNCTION void store_row(const Table<double>& table, Index row, const Vec3& value) {
  for (int axis = 0; axis < table.extent_int(1); ++axis) {
    table(row, axis) = value[axis];
  }
}

inline Vec3 to_vec3(const std::array<double, 3>& a) { return {a[0], a[1], a[2]}; }
inline std::array<double, 3> to_array(const Vec3& a) { return {a.x, a.y, a.z}; }

} // namespace anisoflux::detail
