#pragma once

// NumPy's .npy files, versions 1 to 3, of booleans, integers or floats.

#include <cstdint>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

struct NpyArray {
  std::vector<std::int64_t> shape;
  /// With the last axis fastest, whatever the order in the file.
  std::vector<double> values;
};

bool is_npy(std::string_view bytes);
NpyArray parse_npy(std::string_view bytes);

} // namespace anisoflux::detail
