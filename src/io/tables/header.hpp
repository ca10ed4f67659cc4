#pragma once

#include "io/tables/rows.hpp"
#include "io/tables/table.hpp"

#include <string>
#include <vector>

namespace anisoflux::detail {

/// A line above the rows, as the names of columns. It may prove to be a title or a comment.
struct HeaderLine {
  std::vector<std::string> names;
  std::size_t number = 0;
  bool is_comment = false;
};

/// Takes the coefficient and any coordinates out of the rows, as the header's names say. `lines`
/// are the nearest first. Refuses a fault in a column only if that column is needed.
ParsedTable apply_header(TableRows rows, const std::vector<HeaderLine>& lines,
                         const TableOptions& options);

} // namespace anisoflux::detail
