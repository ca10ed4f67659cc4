#pragma once

#include <anisoflux/cell_table.hpp>

#include <string>
#include <vector>

namespace anisoflux::detail {

/// The places of the selected names, ignoring case and units. Refuses a name that is not there.
std::vector<std::size_t> find_selected(const std::vector<std::string>& names,
                                       const std::vector<std::string>& selected);

/// The places of names like kx, ky or kxx, kyy, kxy, in the order in which a coefficient lists
/// its components. Empty if there are no such names. Refuses those that would be misread.
std::vector<std::size_t> find_components(const std::vector<std::string>& names,
                                         const TableOptions& options);

/// The places of all but the row numbers and coordinates that exports put beside a coefficient.
std::vector<std::size_t> find_values(const std::vector<std::string>& names);

/// Whether the columns named as row numbers do count the rows. In a title, "cell" is only a word.
bool labels_fit(const std::vector<std::string>& names, const CellTable& table);

/// The warning about the names that were not taken, if any.
void warn_of_unused(const std::vector<std::string>& names, const std::vector<std::size_t>& taken,
                    std::vector<std::string>& warnings);

} // namespace anisoflux::detail
