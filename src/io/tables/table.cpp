#include "io/tables/table.hpp"

#include "io/encoding.hpp"
#include "io/tables/grid_order.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <cmath>
#include <set>

namespace anisoflux::detail {
namespace {

bool is_for_box(const TableOptions& options) {
  return !options.grid.empty() && options.grid_cells.empty();
}

void check_columns(const CellTable& table, const TableOptions& options) {
  if (!allows_columns(options, table.columns)) {
    std::string allowed;
    for (const int columns : std::set<int>(options.columns.begin(), options.columns.end())) {
      allowed += message(allowed.empty() ? "" : " or ", columns);
    }
    throw InputError(message("the table has ", table.columns, " columns, but ", allowed,
                             " are needed; `select` takes columns by name"));
  }
}

} // namespace

void ParsedTable::pick_rows(const std::vector<std::int64_t>& rows) {
  const auto count = static_cast<std::int64_t>(table.rows());
  if (std::any_of(rows.begin(), rows.end(), [=](auto row) { return row < 0 || row >= count; })) {
    throw InputError(message("the table has ", count, " rows, which is too few for the cells"));
  }
  for (CellTable* part : {&table, &points}) {
    std::vector<double> picked;
    picked.reserve(part->values.empty() ? 0 : rows.size() * part->columns);
    for (std::size_t i = 0; i < rows.size() && !part->values.empty(); ++i) {
      const auto first = part->values.begin() + rows[i] * part->columns;
      picked.insert(picked.end(), first, first + part->columns);
    }
    part->values = std::move(picked);
  }
}

bool allows_columns(const TableOptions& options, std::size_t columns) {
  return options.columns.empty() ||
         std::count(options.columns.begin(), options.columns.end(), static_cast<int>(columns)) != 0;
}

bool allows_rows(const TableOptions& options, std::size_t rows) {
  const auto count = static_cast<std::int64_t>(rows);
  return options.rows.value_or(count) == count ||
         (!options.grid_cells.empty() && grid_size(options.grid) == count);
}

void refuse_select(const TableOptions& options, const char* format) {
  if (!options.select.empty()) {
    throw InputError(message("`select` needs named columns, and ", format, " has none"));
  }
}

void require_finite(const CellTable& table, const TableOptions& options) {
  const auto bad = std::find_if(table.values.begin(), table.values.end(), [&](double value) {
    return std::isinf(value) || (std::isnan(value) && !options.allows_nan);
  });
  if (bad != table.values.end()) {
    throw InputError(message("value ", bad - table.values.begin() + 1, " of the array is ",
                             std::isnan(*bad) ? "NaN" : "infinite", ", and must be finite"));
  }
}

void fill_no_data(ParsedTable& file, const std::vector<bool>& is_marked,
                  const TableOptions& options) {
  const auto columns = static_cast<std::size_t>(file.table.columns);
  std::size_t count = 0;
  for (std::size_t start = 0; start < is_marked.size(); start += columns) {
    const auto row = is_marked.begin() + start;
    if (std::count(row, row + columns, true) == 0) {
      continue;
    }
    if (!options.no_data) {
      throw InputError(
          message("the file marks its cell ", start / columns + 1, " as without data"));
    }
    std::fill_n(&file.table.values[start], columns, *options.no_data);
    ++count;
  }
  if (count != 0 && !std::isnan(options.no_data.value_or(0))) {
    file.warnings.push_back(message("the file marks ", count, " cells as without data; they get ",
                                    options.no_data.value_or(0)));
  }
}

bool turn_from_top(ParsedTable& file, const TableOptions& options) {
  file.is_placed = true;
  if (!is_for_box(options) || !options.top_first.value_or(true)) {
    return false;
  }
  const std::vector<double> before = file.table.values;
  file.pick_rows(top_first_order(options.grid));
  return !std::equal(before.begin(), before.end(), file.table.values.begin(),
                     file.table.values.end(),
                     [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); });
}

void fit_to_cells(ParsedTable& file, const TableOptions& options) {
  const std::size_t rows = file.table.rows();
  if (!allows_rows(options, rows)) {
    throw InputError(message("the table has ", rows, " rows, but there are ",
                             options.rows.value_or(0), " cells"));
  }
  check_columns(file.table, options);
  if (!file.axes.empty()) {
    const auto order = lattice_order(
        file.points, is_for_box(options) ? options.grid : std::vector<std::int64_t>());
    if (!order.empty()) {
      file.pick_rows(order);
    }
    file.is_placed = !order.empty();
  } else if (!file.is_placed && options.top_first.value_or(false)) {
    if (options.grid.empty()) {
      throw InputError("`top_first` needs a mesh that is a box");
    }
    turn_from_top(file, options);
  }
  if (!options.grid_cells.empty() && grid_size(options.grid) == static_cast<std::int64_t>(rows)) {
    file.pick_rows(options.grid_cells);
  }
}

ParsedTable parse_table(std::string bytes, const TableOptions& options,
                        const std::filesystem::path& path) {
  if (options.decimal && *options.decimal != '.' && *options.decimal != ',') {
    throw InputError(R"(decimal must be "." or ",")");
  }
  if (starts_with(bytes, "\x89HDF")) {
    throw InputError("this is an HDF5 file; only plain and gzipped files are read");
  }
  std::optional<ParsedTable> file = parse_npy_table(bytes, options);
  if (!file) {
    file = parse_modflow_binary(bytes, options);
  }
  if (!file) {
    const std::string text = decode_text(std::move(bytes));
    file = parse_esri_grid(text, options);
    if (!file) {
      file = parse_gslib(text, options);
    }
    if (!file && looks_like_eclipse(text)) {
      ParsedTable deck{parse_eclipse(text, options, path)};
      check_columns(deck.table, options);
      return deck;
    }
    if (!file) {
      file = parse_delimited(text, options);
    }
  }
  fit_to_cells(*file, options);
  return std::move(*file);
}

} // namespace anisoflux::detail
