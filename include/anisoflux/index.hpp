#pragma once

/// @file
/// The integer type that numbers the items of a mesh.

#include <cstdint>

namespace anisoflux {

/// Numbers cells, faces, vertices and matrix entries within one process, from 0.
using Index = std::int32_t;

/// Stands for the missing second cell of a boundary face.
inline constexpr Index no_cell = -1;

/// The highest dimension that a mesh may have.
inline constexpr int max_dimension = 8;

} // namespace anisoflux
