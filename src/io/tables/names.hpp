#pragma once

// What the name of a column says: a component of a tensor, a coordinate or a number of the row.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

/// In lower case and without its unit: "K_x (mD)" and "K_x_mD" both become "k_x".
std::string plain_name(std::string_view name);

/// One way to read a name as a component: "perm_xy_mD" and "perm12" are both "xy" of "perm". The
/// axes may also be "h" or "v", for horizontal and vertical.
struct Component {
  std::string stem;
  std::string axes;
};

/// Most names have a false reading, as "y" of "densit". Only a stem that several share is real.
std::vector<Component> readings_as_component(std::string_view name);

/// The axis, from 0, of a name like "x", "x4", "Y (m)", "centroid_z" or "easting".
std::optional<int> coordinate_axis(std::string_view name);

/// A column that counts cells along an axis of a grid.
struct GridIndex {
  int axis = 0;
  /// MODFLOW's rows and layers count from the top.
  bool from_top = false;
};

std::optional<GridIndex> grid_index(std::string_view name);

/// Whether the name is like "id", "No." or "cell", or is empty.
bool names_row_number(std::string_view name);

} // namespace anisoflux::detail
