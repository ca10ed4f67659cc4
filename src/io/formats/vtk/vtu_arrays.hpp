#pragma once

#include "io/binary_numbers.hpp"
#include "io/compression.hpp"
#include "io/limits.hpp"

#include <string_view>
#include <vector>

namespace anisoflux::detail {

/// How a VTU file stores its binary arrays.
struct VtuEncoding {
  bool swap = false;
  bool wide_header = false;
  Compression compression = Compression::none;
};

// Both throw an InputError that does not yet say which array it was.
std::vector<double> decode_ascii_array(std::string_view text);
/// `data` starts at the array's header, and may go on beyond its end.
std::vector<double> decode_binary_array(std::string_view data, bool base64, const NumberType& type,
                                        const VtuEncoding& encoding, ExpansionBudget& budget);

} // namespace anisoflux::detail
