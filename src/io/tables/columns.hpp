#pragma once

// Which of a file's named columns hold a coefficient, and in what order.

#include <anisoflux/cell_table.hpp>

#include <string>
#include <vector>

namespace anisoflux::detail {

/// The places of `options.select`, ignoring case and units. If those names are the components of a
/// tensor or vector, they decide the order. Refuses a name that is not there.
std::vector<std::size_t> find_selected(const std::vector<std::string>& names,
                                       const TableOptions& options);

/// The places of names like kx, ky or kxx, kyy, kxy or kh, kv, in the order in which a coefficient
/// lists its components. Empty if there are no such names. Refuses those that would be misread.
std::vector<std::size_t> find_components(const std::vector<std::string>& names,
                                         const TableOptions& options);

/// The warning about the names that were not taken, if any.
void warn_of_unused(const std::vector<std::string>& names, const std::vector<std::size_t>& taken,
                    std::vector<std::string>& warnings);

} // namespace anisoflux::detail
