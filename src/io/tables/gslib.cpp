// GSLIB's simplified Geo-EAS format: a title, the number of variables, a line to name each, and
// then a row for each cell, with x fastest and each axis ascending.

#include "io/limits.hpp"
#include "io/tables/grid_order.hpp"
#include "io/tables/header.hpp"
#include "io/text.hpp"

#include <cmath>

namespace anisoflux::detail {
namespace {

/// GSLIB's own programs put the grid's three extents after the number of variables.
void check_gslib_grid(const std::vector<std::string_view>& fields, const TableOptions& options) {
  std::vector<std::int64_t> stated;
  for (std::size_t i = 1; i < std::min<std::size_t>(fields.size(), 4); ++i) {
    stated.push_back(parse_integer(fields[i]).value_or(0));
  }
  if (stated.size() == 3 && *std::min_element(stated.begin(), stated.end()) > 0 &&
      !options.grid.empty() && thick_axes(stated) != thick_axes(options.grid)) {
    throw InputError(message("line 2 gives a grid of ", describe_shape(stated),
                             " cells, but the mesh has ", describe_shape(options.grid)));
  }
}

} // namespace

std::optional<ParsedTable> parse_gslib(std::string_view text, const TableOptions& options) {
  const auto title = trim(pop_line(text));
  std::vector<std::string_view> counts;
  split_fields(pop_line(text), ' ', counts);
  const std::int64_t variables = counts.empty() ? 0 : parse_integer(counts[0]).value_or(0);
  if (variables < 1 || variables > max_table_columns || parse_real(title)) {
    return std::nullopt;
  }
  HeaderLine header{{}, 3};
  std::vector<std::string_view> fields;
  while (static_cast<std::int64_t>(header.names.size()) < variables) {
    const auto line = trim(pop_line(text));
    split_fields(line, ' ', fields);
    if (fields.empty() || !is_letter(line[0]) || parse_real(fields[0])) {
      return std::nullopt;
    }
    header.names.emplace_back(line.substr(0, line.find("  "))); // a description may follow
  }
  TableRows rows = read_rows(text, header.number + variables, {' ', '.'}, options.allows_nan);
  if (rows.table.values.empty() || rows.table.columns != variables) {
    return std::nullopt;
  }
  if (!rows.error.empty()) {
    throw InputError(rows.error);
  }
  check_gslib_grid(counts, options);

  ParsedTable file = apply_header(std::move(rows), {header}, options);
  const auto& values = file.table.values;
  constexpr double least_mark = 1e21;
  std::vector<bool> is_marked(values.size());
  std::transform(values.begin(), values.end(), is_marked.begin(),
                 [](double value) { return std::abs(value) >= least_mark; });
  fill_no_data(file, is_marked, options);
  if (std::count(values.begin(), values.end(), -999) != 0) {
    file.warnings.emplace_back("-999 is read as a value, though it may mark cells without data");
  }
  return file;
}

} // namespace anisoflux::detail
