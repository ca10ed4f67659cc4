#pragma once

#include <anisoflux/cell_table.hpp>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

/// A table, and what its file says of where the rows belong.
struct ParsedTable : TableFile {
  /// A point for each row, or none. Its columns are the coordinates along `axes`, which ascend.
  CellTable points{};
  std::vector<int> axes{};
  /// Whether the rows were put in the order of the grid's cells.
  bool is_placed = false;

  /// Row i becomes what row `rows[i]` was.
  void pick_rows(const std::vector<std::int64_t>& rows);
};

/// Tells the format by content. Messages give the line, but no path.
ParsedTable parse_table(std::string bytes, const TableOptions& options,
                        const std::filesystem::path& path = {});

/// What all formats end with: checks the numbers of rows and columns, and puts the rows in the
/// order of the cells as far as the grid tells it.
void fit_to_cells(ParsedTable& file, const TableOptions& options);

// The formats of text take it decoded. Those that return an optional give none for another format.
ParsedTable parse_delimited(std::string_view text, const TableOptions& options);
std::optional<ParsedTable> parse_text_array(std::string_view text, const TableOptions& options);
std::optional<ParsedTable> parse_esri_grid(std::string_view text, const TableOptions& options);
std::optional<ParsedTable> parse_gslib(std::string_view text, const TableOptions& options);
std::optional<ParsedTable> parse_npy_table(std::string_view bytes, const TableOptions& options);
std::optional<ParsedTable> parse_modflow_binary(std::string_view bytes,
                                                const TableOptions& options);
bool looks_like_eclipse(std::string_view text);
TableFile parse_eclipse(std::string_view text, const TableOptions& options,
                        const std::filesystem::path& path);

/// Takes the first line off `text`.
inline std::string_view pop_line(std::string_view& text) {
  const auto line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

bool allows_columns(const TableOptions& options, std::size_t columns);
/// A table may list the mesh's cells, or all those of its corner-point grid.
bool allows_rows(const TableOptions& options, std::size_t rows);

/// For the formats without names.
void refuse_select(const TableOptions& options, const char* format);
/// Refuses a value that is infinite, or NaN unless that is allowed.
void require_finite(const CellTable& table, const TableOptions& options);
/// Gives `options.no_data` to each row with a value that is marked as missing.
void fill_no_data(ParsedTable& file, const std::vector<bool>& is_marked,
                  const TableOptions& options);
/// Turns over an array whose file starts at the top, unless the options say that it does not.
/// Returns whether the order matters.
bool turn_from_top(ParsedTable& file, const TableOptions& options);

} // namespace anisoflux::detail
