// A grid's values as plain text, a row of the grid to a line: MODFLOW's external arrays, and the
// cells of a spreadsheet.

#include "io/tables/columns.hpp"
#include "io/tables/grid_order.hpp"
#include "io/tables/rows.hpp"
#include "io/tables/table.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

struct ArrayLines {
  std::vector<double> values;
  /// How many each line holds.
  std::vector<std::size_t> widths;
  /// The last line of text above them, if any.
  std::string_view title;
};

/// Appends a number; Fortran's "3*1.5"; or numbers of fixed width that touch, as in "1.5-2.5".
bool append_array_field(std::string_view field, char decimal, std::size_t most,
                        std::vector<double>& values) {
  std::int64_t repeats = 1;
  if (const auto star = field.find('*'); star != std::string_view::npos) {
    repeats = parse_integer(field.substr(0, star)).value_or(0);
    field.remove_prefix(star + 1);
  }
  if (const auto number = parse_real(field, decimal)) {
    const bool fits = repeats > 0 && static_cast<std::size_t>(repeats) + values.size() <= most;
    values.insert(values.end(), fits ? repeats : 0, *number);
    return fits;
  }
  std::size_t start = 0;
  for (std::size_t end = 1; end <= field.size() && repeats == 1; ++end) {
    if (end == field.size() || (field[end] == '-' && is_digit(field[end - 1]))) {
      const auto piece = field.substr(start, end - start);
      const auto number = parse_real(piece, decimal);
      // Without a decimal mark it is more likely a date.
      if (!number || piece.find(decimal) == std::string_view::npos) {
        return false;
      }
      values.push_back(*number);
      start = end;
    }
  }
  return start != 0;
}

std::optional<ArrayLines> read_array_lines(std::string_view text, Dialect dialect,
                                           std::size_t most) {
  ArrayLines lines;
  std::vector<std::string_view> fields;
  while (!text.empty()) {
    const auto line = strip_comment(pop_line(text));
    split_fields(line, dialect.separator, fields);
    const std::size_t before = lines.values.size();
    // The corner above the labels of the rows is blank.
    const bool has_corner = before == 0 && fields.size() > 1 && fields[0].empty();
    if (has_corner) {
      lines.values.push_back(NAN);
    }
    const bool is_read =
        std::all_of(fields.begin() + (has_corner ? 1 : 0), fields.end(), [&](auto field) {
          return append_array_field(field, dialect.decimal, most, lines.values);
        });
    if (!is_read && before != 0) {
      return std::nullopt;
    }
    if (!is_read) {
      lines.values.clear();
      lines.title = trim(line);
    } else if (!fields.empty()) {
      lines.widths.push_back(lines.values.size() - before);
    }
  }
  return lines;
}

bool has_one_width(const ArrayLines& lines) {
  const auto& widths = lines.widths;
  return widths.size() > 1 && std::equal(widths.begin() + 1, widths.end(), widths.begin());
}

/// Drops a first line that numbers the columns, and a first column that numbers the lines, as
/// pandas writes them.
void drop_array_labels(ArrayLines& lines, std::size_t row_length, std::size_t cells) {
  if (!has_one_width(lines) || lines.values.size() == cells) {
    return;
  }
  const std::size_t width = lines.widths[0];
  const std::size_t left = width - row_length;
  const std::size_t above = lines.widths.size() - cells / row_length;
  if (left > 1 || above > 1) {
    return;
  }
  const auto counts = [&](std::size_t first, std::size_t step, std::size_t count) {
    bool holds = lines.values[first] == 0 || lines.values[first] == 1;
    for (std::size_t i = 0; i < count; ++i) {
      holds =
          holds && lines.values[first + i * step] == lines.values[first] + static_cast<double>(i);
    }
    return holds;
  };
  if ((above == 1 && !counts(left, 1, row_length)) ||
      (left == 1 && !counts(above * width, width, cells / row_length))) {
    return;
  }
  std::vector<double> inner;
  for (std::size_t start = above * width; start < lines.values.size(); start += width) {
    inner.insert(inner.end(), lines.values.begin() + start + left,
                 lines.values.begin() + start + width);
  }
  lines.values = std::move(inner);
  lines.widths.assign(cells / row_length, row_length);
}

/// Whether lines of another length than the grid's rows can be long rows that were wrapped. They
/// could also be the array's transpose, or a table that has lost rows.
bool may_be_wrapped(const ArrayLines& lines, const TableOptions& options) {
  const auto extents = thick_axes(options.grid);
  const std::size_t width = lines.widths[0];
  if (!has_one_width(lines) || width % extents[0] == 0) {
    return true;
  }
  const auto count = static_cast<std::int64_t>(lines.widths.size());
  if (extents.size() == 2 && count == extents[0]) {
    throw InputError(message("the array has ", count, " rows of ", width,
                             " values, but the grid has ", extents[1], " rows of ", extents[0],
                             " cells along x: transpose it"));
  }
  constexpr std::size_t shortest_wrapped_line = 5;
  return width >= shortest_wrapped_line && !allows_columns(options, width);
}

/// False if the title shows that the file is a table after all.
bool accepts_title(std::string_view title, char separator) {
  const std::string first = to_upper(title.substr(0, title.find_first_of(" \t")));
  if (first == "INTERNAL" || first == "EXTERNAL" || first == "OPEN/CLOSE" || first == "CONSTANT") {
    throw InputError(message("MODFLOW's control line ", excerpt(title),
                             " is not applied; give a file that holds only the values"));
  }
  std::vector<std::string_view> fields;
  split_fields(title, separator, fields);
  return fields.size() > 9 || find_components({fields.begin(), fields.end()}, {}).empty();
}

} // namespace

std::optional<ParsedTable> parse_text_array(std::string_view text, const TableOptions& options) {
  const auto cells = static_cast<std::size_t>(grid_size(options.grid));
  if (cells < 2 || !options.select.empty() || !allows_columns(options, 1)) {
    return std::nullopt;
  }
  const auto row_length = static_cast<std::size_t>(thick_axes(options.grid)[0]);
  for (const Dialect dialect :
       {Dialect{' ', '.'}, {',', '.'}, {';', '.'}, {';', ','}, {' ', ','}}) {
    if (options.decimal.value_or(dialect.decimal) != dialect.decimal) {
      continue;
    }
    // Labels add less than a row and a column.
    auto lines = read_array_lines(text, dialect, 3 * cells);
    if (lines) {
      drop_array_labels(*lines, row_length, cells);
    }
    if (!lines || lines->values.size() != cells ||
        !accepts_title(lines->title, dialect.separator) || !may_be_wrapped(*lines, options)) {
      continue;
    }
    ParsedTable file;
    file.table.values = std::move(lines->values);
    require_finite(file.table, options);
    if (dialect.decimal == ',' && dialect.separator == ' ' && !options.decimal) {
      file.warnings.emplace_back(
          R"(the commas were read as decimal marks; decimal = "," confirms it)");
    }
    if (!lines->title.empty()) {
      file.warnings.push_back(
          message("the line ", excerpt(lines->title),
                  " above the array is passed over; start it with # if it is a title"));
    }
    if (turn_from_top(file, options) && !options.top_first) {
      file.warnings.emplace_back(
          "the array's first row is put at the top of the box, as in MODFLOW "
          "and on a map; top_first = true confirms it, and top_first = false "
          "puts it at the bottom");
    }
    return file;
  }
  return std::nullopt;
}

} // namespace anisoflux::detail
