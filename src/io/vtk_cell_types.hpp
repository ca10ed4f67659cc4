#pragma once

#include <cstdint>

namespace anisoflux::detail::vtk_cell {

inline constexpr std::uint8_t empty = 0;
inline constexpr std::uint8_t vertex = 1;
inline constexpr std::uint8_t poly_vertex = 2;
inline constexpr std::uint8_t line = 3;
inline constexpr std::uint8_t poly_line = 4;
inline constexpr std::uint8_t triangle = 5;
inline constexpr std::uint8_t triangle_strip = 6;
inline constexpr std::uint8_t polygon = 7;
inline constexpr std::uint8_t pixel = 8;
inline constexpr std::uint8_t quad = 9;
inline constexpr std::uint8_t tetra = 10;
inline constexpr std::uint8_t voxel = 11;
inline constexpr std::uint8_t hexahedron = 12;
inline constexpr std::uint8_t wedge = 13;
inline constexpr std::uint8_t pyramid = 14;
inline constexpr std::uint8_t pentagonal_prism = 15;
inline constexpr std::uint8_t hexagonal_prism = 16;
inline constexpr std::uint8_t quadratic_polygon = 36;
inline constexpr std::uint8_t polyhedron = 42;

} // namespace anisoflux::detail::vtk_cell
