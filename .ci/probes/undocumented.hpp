#pragma once

/// @file
/// Public names without comments, which the reference lane must refuse.

namespace anisoflux {

/// Its value has no comment.
enum class Planted { planted_value };

struct PlantedStruct {
  int planted_member;
};

void planted_function();

} // namespace anisoflux
