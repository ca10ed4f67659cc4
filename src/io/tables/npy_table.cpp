// A NumPy array as a table. Its first axes run over the cells, and any others over the components.

#include "io/limits.hpp"
#include "io/npy.hpp"
#include "io/tables/grid_order.hpp"
#include "io/tables/table.hpp"

#include <algorithm>

namespace anisoflux::detail {
namespace {

/// For each cell, its row in an array that has x slowest.
std::vector<std::int64_t> transposed_order(const std::vector<std::int64_t>& extents) {
  std::vector<std::int64_t> rows(grid_size(extents));
  for (std::size_t cell = 0; cell < rows.size(); ++cell) {
    auto rest = static_cast<std::int64_t>(cell);
    for (const std::int64_t extent : extents) {
      rows[cell] = rows[cell] * extent + rest % extent;
      rest /= extent;
    }
  }
  return rows;
}

} // namespace

std::optional<ParsedTable> parse_npy_table(std::string_view bytes, const TableOptions& options) {
  if (!is_npy(bytes)) {
    return std::nullopt;
  }
  refuse_select(options, "a NumPy array");
  NpyArray array = parse_npy(bytes);
  const auto& shape = array.shape;
  std::vector<std::int64_t> leading;
  std::size_t rows = 1;
  while (!array.values.empty() && leading.size() < shape.size() &&
         (leading.empty() || !allows_rows(options, rows))) {
    rows *= leading.emplace_back(shape[leading.size()]);
  }
  if (array.values.empty() || !allows_rows(options, rows) ||
      array.values.size() / rows > max_table_columns) {
    throw InputError(message("the array has the shape ", describe_shape(shape),
                             "; its first axes must run over the ",
                             options.rows ? message(*options.rows, " ") : "",
                             "cells, and any others over the components"));
  }
  ParsedTable file;
  file.table = {static_cast<int>(array.values.size() / rows), std::move(array.values)};
  require_finite(file.table, options);

  leading = thick_axes(leading);
  const auto extents = thick_axes(options.grid);
  if (leading.size() < 2 ||
      std::equal(leading.rbegin(), leading.rend(), extents.begin(), extents.end())) {
    return file;
  }
  if (options.grid.empty()) {
    file.warnings.emplace_back("the mesh is no box, so its cells take the array's values in turn, "
                               "with the last axis fastest");
  } else if (leading == extents) {
    file.pick_rows(transposed_order(extents));
    file.warnings.push_back(message("the array has the shape ", describe_shape(shape),
                                    ", so its first index is taken along x, and not its last"));
  } else {
    throw InputError(message("the array has the shape ", describe_shape(shape),
                             ", but the grid needs ",
                             describe_shape({extents.rbegin(), extents.rend()}), ", with x last"));
  }
  return file;
}

} // namespace anisoflux::detail
