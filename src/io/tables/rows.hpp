#pragma once

#include <anisoflux/cell_table.hpp>

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

/// One way of writing rows of numbers.
struct Dialect {
  /// A space stands for any run of spaces and tabs.
  char separator;
  char decimal;
};

/// Whether a trimmed line is a comment, and what a line holds before any comment.
bool is_comment_line(std::string_view line);
std::string_view strip_comment(std::string_view line);

/// Trimmed and unquoted, less the empty ones at the end.
void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields);

/// What came of reading rows in one dialect.
struct TableRows {
  /// What a column holds besides numbers.
  struct Column {
    /// Names the first field that is not a value; empty if there is none.
    std::string fault;
    /// Even if they are written wrongly.
    bool has_numbers = false;
  };

  Dialect dialect{};
  /// NaN where a field is not a number.
  CellTable table;
  std::vector<Column> columns;
  /// Empty if all rows were read.
  std::string error;
  /// How far the reading came, as a line, a column, and the number of fields found in that line.
  std::array<std::size_t, 3> reached{};
};

/// `text` starts at line `first_line` of its file, with a row. Stops at the first field that is not
/// a value, unless the `width` is given: then such fields are only noted, and rows may end early.
TableRows read_rows(std::string_view text, std::size_t first_line, Dialect dialect, bool allows_nan,
                    std::size_t width = 0);

} // namespace anisoflux::detail
