#include "io/tables/header.hpp"

#include "io/limits.hpp"
#include "io/tables/columns.hpp"
#include "io/tables/grid_order.hpp"
#include "io/tables/names.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace anisoflux::detail {
namespace {

using Places = std::vector<std::size_t>;

bool holds_place(const Places& places, std::size_t place) {
  return std::count(places.begin(), places.end(), place) != 0;
}

std::vector<double> column_values(const CellTable& table, std::size_t column) {
  std::vector<double> values(table.rows());
  for (std::size_t row = 0; row < values.size(); ++row) {
    values[row] = table.values[row * table.columns + column];
  }
  return values;
}

CellTable take_columns(const CellTable& table, const Places& places) {
  CellTable taken{static_cast<int>(places.size()), {}};
  taken.values.reserve(table.rows() * places.size());
  for (std::size_t start = 0; start < table.values.size(); start += table.columns) {
    for (const auto place : places) {
      taken.values.push_back(table.values[start + place]);
    }
  }
  return taken;
}

bool are_whole(const std::vector<double>& values) {
  return std::all_of(values.begin(), values.end(), [](double v) { return v == std::trunc(v); });
}

bool are_consecutive(const std::vector<double>& values) {
  const auto breaks = [](double a, double b) { return b != a + 1; };
  return are_whole(values) &&
         std::adjacent_find(values.begin(), values.end(), breaks) == values.end();
}

/// Whether the first column runs 0, 1, 2, ... or 1, 2, 3, ..., for longer than chance would have
/// it.
bool first_column_counts(const CellTable& table) {
  return table.columns > 1 && table.rows() > 3 && (table.values[0] == 0 || table.values[0] == 1) &&
         are_consecutive(column_values(table, 0));
}

/// The columns that say where a row belongs, and those that are left.
struct Labels {
  /// By axis.
  std::map<int, std::size_t> coordinates;
  std::map<int, std::size_t> indices;
  std::optional<std::size_t> row_numbers;
  /// The other columns, less those of text.
  Places values;

  bool says_where() const { return !coordinates.empty() || !indices.empty() || row_numbers; }
};

/// i and j, or a row and a column. Alone, a "k" or a "layer" is more likely a value.
std::map<int, std::size_t> find_indices(const std::vector<std::string>& names,
                                        const TableRows& rows, const Places& taken,
                                        const TableOptions& options) {
  std::map<int, std::size_t> indices;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto index = grid_index(names[i]);
    const bool may_be_value = i + 1 == names.size() && taken.empty();
    if (index && !may_be_value && !holds_place(taken, i) &&
        (index->axis < 2 || options.grid.size() != 2 || plain_name(names[i]) != "k") &&
        are_whole(column_values(rows.table, i))) {
      indices.emplace(index->axis, i);
    }
  }
  return indices.count(0) != 0 && indices.count(1) != 0 ? indices : std::map<int, std::size_t>();
}

/// In a title, "cell" is only a word: row numbers are whole, and all differ.
bool are_row_numbers(std::vector<double> values) {
  if (!are_whole(values)) {
    return false;
  }
  std::sort(values.begin(), values.end());
  return std::adjacent_find(values.begin(), values.end()) == values.end();
}

/// `taken` are known to be the coefficient's columns.
Labels find_labels(const std::vector<std::string>& names, const TableRows& rows,
                   const Places& taken, const TableOptions& options) {
  Labels labels;
  labels.indices = find_indices(names, rows, taken, options);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto is_this = [i](const auto& entry) { return entry.second == i; };
    if (holds_place(taken, i) || !rows.columns[i].has_numbers ||
        std::any_of(labels.indices.begin(), labels.indices.end(), is_this)) {
      continue;
    }
    const auto axis = coordinate_axis(names[i]);
    if (axis && labels.coordinates.emplace(*axis, i).second) {
      continue;
    }
    if (names.size() > 1 && names_row_number(names[i]) &&
        are_row_numbers(column_values(rows.table, i))) {
      labels.row_numbers = labels.row_numbers.value_or(i);
    } else {
      labels.values.push_back(i);
    }
  }
  return labels;
}

/// The column u of a file that write_csv wrote, where one value a cell is wanted.
Places find_own_solution(const std::vector<std::string>& names, const TableOptions& options) {
  const auto volume = std::find(names.begin(), names.end(), "volume");
  if (options.columns != std::vector{1} || names.end() - volume < 2 || volume[1] != "u") {
    return {};
  }
  return {static_cast<std::size_t>(volume + 1 - names.begin())};
}

/// Coordinates alone are a list of points, unless the last lies beyond the mesh, as in "x y z"
/// files of a map.
Places take_from_coordinates(Labels& labels, const TableOptions& options) {
  Places places;
  const int last = labels.coordinates.empty() ? 0 : labels.coordinates.rbegin()->first;
  if (options.rows && allows_columns(options, 1) && last >= options.tensor_dimension.value_or(1)) {
    places.push_back(labels.coordinates[last]);
    labels.coordinates.erase(last);
    return places;
  }
  for (const auto& [axis, place] : labels.coordinates) {
    places.push_back(place);
  }
  labels.coordinates.clear();
  return places;
}

/// What a header makes of the columns.
struct Reading {
  const HeaderLine* header = nullptr;
  Labels labels;
  /// Empty unless the names decide which columns are the coefficient, and in what order.
  Places places;
};

Reading read_header(const HeaderLine& header, const TableRows& rows, const TableOptions& options) {
  const auto& names = header.names;
  Places places =
      options.select.empty() ? find_own_solution(names, options) : find_selected(names, options);
  Labels labels = find_labels(names, rows, places, options);
  if (places.empty()) {
    places = labels.values.empty() ? take_from_coordinates(labels, options)
                                   : find_components(names, options);
  }
  return {&header, std::move(labels), std::move(places)};
}

/// Of the lines with a name for each column: the first that names the coefficient, else the first
/// that names any label, else the nearest.
Reading choose_header(const std::vector<HeaderLine>& lines, const TableRows& rows,
                      const TableOptions& options) {
  Reading best;
  std::string not_selected = "`select` needs a header with a name for each column";
  for (const HeaderLine& line : lines) {
    if (line.names.size() != rows.columns.size()) {
      continue;
    }
    try {
      Reading reading = read_header(line, rows, options);
      if (!reading.places.empty()) {
        return reading;
      }
      if (best.header == nullptr || (reading.labels.says_where() && !best.labels.says_where())) {
        best = std::move(reading);
      }
    } catch (const InputError& error) {
      if (options.select.empty()) {
        throw;
      }
      not_selected = message("line ", line.number, ": ", error.what());
    }
  }
  if (!options.select.empty()) {
    throw InputError(not_selected);
  }
  for (std::size_t i = 0; best.header == nullptr && i < rows.columns.size(); ++i) {
    if (rows.columns[i].has_numbers) {
      best.labels.values.push_back(i);
    }
  }
  return best;
}

std::string describe_order(std::size_t columns, const TableOptions& options) {
  const auto dimension = static_cast<std::size_t>(options.tensor_dimension.value_or(0));
  if (columns == dimension) {
    return "the diagonal of the tensor";
  }
  if (columns == dimension * (dimension + 1) / 2) {
    return "the upper triangle of the tensor by rows, as xx, xy, yy";
  }
  return "they come";
}

/// As in "angle1, angle2".
bool are_numbered_in_order(const std::vector<std::string>& names, const Places& places) {
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::string name = plain_name(names[places[i]]);
    if (name.empty() || static_cast<std::size_t>(name.back() - '1') != i) {
      return false;
    }
  }
  return true;
}

/// Takes the columns of numbers as they come, and says what that leaves in doubt.
Places take_unnamed(const Reading& reading, const std::vector<HeaderLine>& lines,
                    const TableRows& rows, const TableOptions& options,
                    std::vector<std::string>& warnings) {
  Places places = reading.labels.values;
  if (places.size() > 1 && places[0] == 0 && first_column_counts(rows.table)) {
    const bool is_passed = reading.header != nullptr || !allows_columns(options, places.size());
    places.erase(places.begin(), places.begin() + (is_passed ? 1 : 0));
    warnings.emplace_back(is_passed ? "the first column counts the rows, and is passed over"
                                    : "the first column counts the rows, but is read as a value; "
                                      "if it is none, name it \"id\" in a header");
  }
  for (std::size_t i = 0; i < rows.columns.size() && reading.header == nullptr; ++i) {
    if (!rows.columns[i].has_numbers) {
      warnings.push_back(message("column ", i + 1, " holds no numbers, and is passed over"));
    }
  }
  const auto title = std::find_if(lines.begin(), lines.end(),
                                  [](const HeaderLine& line) { return !line.is_comment; });
  const HeaderLine* doubted = reading.header != nullptr ? reading.header
                              : title != lines.end()    ? &*title
                                                        : nullptr;
  const bool is_in_order =
      reading.header != nullptr &&
      static_cast<int>(places.size()) <= options.tensor_dimension.value_or(max_table_columns) &&
      are_numbered_in_order(reading.header->names, places);
  if (doubted != nullptr && places.size() > 1 && !is_in_order) {
    warnings.push_back(message("the header in line ", doubted->number,
                               " is not understood, so the ", places.size(),
                               " columns are taken as ", describe_order(places.size(), options),
                               "; name them like kxx, kyy, kxy, or list them with `select`"));
  }
  return places;
}

/// Only columns of numbers are worth a word.
void warn_of_other_values(const Reading& reading, std::vector<std::string>& warnings) {
  std::vector<std::string> names;
  Places taken;
  for (std::size_t i = 0; i < reading.header->names.size(); ++i) {
    if (holds_place(reading.places, i)) {
      taken.push_back(names.size());
    }
    if (holds_place(reading.places, i) || holds_place(reading.labels.values, i)) {
      names.push_back(reading.header->names[i]);
    }
  }
  warn_of_unused(names, taken, warnings);
}

void order_by_row_numbers(const std::vector<double>& numbers, ParsedTable& file) {
  if (std::is_sorted(numbers.begin(), numbers.end())) {
    return;
  }
  const auto [least, greatest] = std::minmax_element(numbers.begin(), numbers.end());
  if (*greatest - *least + 1 != static_cast<double>(numbers.size())) {
    file.warnings.emplace_back(
        "the row numbers have gaps and do not increase, so they cannot place "
        "the rows, which are taken in the order of the file");
    return;
  }
  std::vector<std::int64_t> rows(numbers.size());
  for (std::size_t row = 0; row < numbers.size(); ++row) {
    rows[static_cast<std::size_t>(numbers[row] - *least)] = static_cast<std::int64_t>(row);
  }
  file.pick_rows(rows);
  file.warnings.emplace_back("the rows were put in the order of their numbers");
}

/// A corner-point grid counts as its file does, and a box from the bottom.
void order_by_indices(const Reading& reading, const TableRows& rows, const TableOptions& options,
                      ParsedTable& file) {
  Places places;
  for (const auto& [axis, place] : reading.labels.indices) {
    places.push_back(place);
  }
  CellTable indices = take_columns(rows.table, places);
  for (std::size_t i = 0; i < places.size() && options.grid_cells.empty(); ++i) {
    const GridIndex index = grid_index(reading.header->names[places[i]]).value_or(GridIndex{});
    const bool from_top = index.axis > 0 && options.top_first.value_or(index.from_top);
    for (std::size_t at = i; from_top && at < indices.values.size(); at += places.size()) {
      indices.values[at] *= -1;
    }
  }
  if (const auto order = lattice_order(indices, options.grid); !order.empty()) {
    file.pick_rows(order);
    file.is_placed = true;
  } else {
    file.warnings.emplace_back("the columns of grid indices do not list each cell of the mesh's "
                               "grid once, so the rows are taken in the order of the file");
  }
}

} // namespace

ParsedTable apply_header(TableRows rows, const std::vector<HeaderLine>& lines,
                         const TableOptions& options) {
  ParsedTable file;
  Reading reading = choose_header(lines, rows, options);
  if (reading.places.empty()) {
    reading.places = take_unnamed(reading, lines, rows, options, file.warnings);
  } else if (options.select.empty() && find_own_solution(reading.header->names, options).empty()) {
    warn_of_other_values(reading, file.warnings);
  }
  if (reading.places.empty()) {
    throw InputError("no column holds values");
  }
  const Labels& labels = reading.labels;
  Places of_points;
  for (const auto& [axis, place] : labels.coordinates) {
    file.axes.push_back(axis);
    of_points.push_back(place);
  }
  for (std::size_t i = 0; i < rows.columns.size(); ++i) {
    const bool is_needed = holds_place(reading.places, i) || holds_place(of_points, i);
    if (is_needed && !rows.columns[i].fault.empty()) {
      throw InputError(rows.columns[i].fault);
    }
  }
  const auto& places = reading.places;
  if (places.size() == rows.columns.size() && std::is_sorted(places.begin(), places.end()) &&
      std::adjacent_find(places.begin(), places.end()) == places.end() && !labels.says_where()) {
    file.table = std::move(rows.table);
    return file;
  }
  file.table = take_columns(rows.table, places);
  if (!of_points.empty()) {
    file.points = take_columns(rows.table, of_points);
    if (std::any_of(file.points.values.begin(), file.points.values.end(),
                    [](double x) { return std::isnan(x); })) {
      throw InputError("a coordinate is missing, or is not a number");
    }
  } else if (!labels.indices.empty()) {
    order_by_indices(reading, rows, options, file);
  } else if (labels.row_numbers) {
    order_by_row_numbers(column_values(rows.table, *labels.row_numbers), file);
  }
  return file;
}

} // namespace anisoflux::detail
