// Rows of numbers as people and spreadsheets save them. Each dialect is tried on the whole file.

#include "io/tables/columns.hpp"
#include "io/tables/header.hpp"
#include "io/tables/names.hpp"
#include "io/tables/rows.hpp"
#include "io/tables/table.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <array>

namespace anisoflux::detail {
namespace {

/// The titles, headers and comments above the first row of numbers.
struct Preamble {
  struct Line {
    std::string_view text;
    std::size_t number;
    bool is_comment;
  };
  /// The nearest few, nearest first.
  std::vector<Line> lines;
  std::string_view body;
  std::size_t body_line = 1;
};

/// Counts the numbers and the other words of a line, in whichever dialect it is.
std::pair<int, int> count_numbers_and_words(std::string_view line) {
  std::pair<int, int> counts{};
  while (!line.empty()) {
    const auto word = line.substr(0, line.find_first_of(" \t,;\""));
    line.remove_prefix(std::min(line.size(), word.size() + 1));
    if (!word.empty()) {
      ++(parse_real(word) ? counts.first : counts.second);
    }
  }
  return counts;
}

/// Keeps a line that is no row, unless it is blank.
void add_to_preamble(std::string_view line, std::size_t number, Preamble& preamble) {
  constexpr std::size_t nearest = 4;
  const bool is_comment = is_comment_line(trim(line));
  if (starts_with(line, "sep=") && trim(line).size() <= 5) {
    return; // Excel's hint at the separator
  }
  if (is_comment || count_numbers_and_words(strip_comment(line)).second > 0) {
    const auto start = is_comment ? std::min(line.find_first_not_of("#%!-/` \t"), line.size()) : 0;
    preamble.lines.insert(preamble.lines.begin(), {line.substr(start), number, is_comment});
    preamble.lines.resize(std::min(preamble.lines.size(), nearest));
  }
}

Preamble find_preamble(std::string_view text) {
  Preamble preamble;
  for (; !text.empty(); ++preamble.body_line) {
    const auto from_here = text;
    const auto line = pop_line(text);
    const auto [numbers, words] = count_numbers_and_words(strip_comment(line));
    if (numbers > 0 && words == 0) {
      preamble.body = from_here;
      return preamble;
    }
    add_to_preamble(line, preamble.body_line, preamble);
  }
  const auto last = std::find_if(preamble.lines.begin(), preamble.lines.end(),
                                 [](const auto& line) { return !line.is_comment; });
  throw InputError(last == preamble.lines.end()
                       ? "the file is empty"
                       : message("there is no row without text; line ", last->number, " is ",
                                 excerpt(last->text)));
}

/// Names may hold spaces where tabs divide them, and a unit in brackets is no name.
std::vector<std::string> split_names(std::string_view line, char separator) {
  const bool has_tabs = separator == ' ' && line.find('\t') != std::string_view::npos;
  std::vector<std::string_view> fields;
  split_fields(line, has_tabs ? '\t' : separator, fields);
  std::vector<std::string> names;
  bool in_unit = false;
  for (const auto field : fields) {
    if (separator != ' ' || has_tabs) {
      names.emplace_back(field);
      continue;
    }
    if (!in_unit && (names.empty() || field.find_first_of("([") != 0)) {
      names.emplace_back(field);
    }
    if (const auto bracket = field.find_last_of("([])"); bracket != std::string_view::npos) {
      in_unit = field[bracket] == '(' || field[bracket] == '[';
    }
  }
  return names;
}

/// Where spaces divide the columns, a name of several words ends at a wider gap, or else after as
/// many words as each of the others has.
std::vector<std::string> split_long_names(std::string_view line, std::size_t columns) {
  std::vector<std::string> names;
  for (auto rest = trim(line); !rest.empty() && names.size() <= columns;) {
    rest = trim(rest.substr(names.emplace_back(rest.substr(0, rest.find("  "))).size()));
  }
  if (names.size() == columns) {
    return names;
  }
  const auto words = split_names(line, ' ');
  names.assign(words.size() % columns == 0 ? columns : 0, "");
  for (std::size_t i = 0; i < words.size() && !names.empty(); ++i) {
    std::string& name = names[i / (words.size() / columns)];
    name.append(name.empty() ? "" : " ").append(words[i]);
  }
  // Any sentence can be cut up in this way.
  const bool is_header = !names.empty() && !find_components(names, {}).empty();
  return is_header ? names : std::vector<std::string>();
}

std::vector<HeaderLine> header_lines(const Preamble& preamble, const TableRows& rows) {
  const std::size_t columns = rows.columns.size();
  std::vector<HeaderLine> lines;
  for (const auto& line : preamble.lines) {
    auto names = split_names(line.text, rows.dialect.separator);
    if (names.size() > columns && columns > 1 && rows.dialect.separator == ' ') {
      if (auto joined = split_long_names(line.text, columns); !joined.empty()) {
        names = std::move(joined);
      }
    } else if (names.size() + 1 == columns && starts_with(preamble.body, "\"")) {
      names.emplace(names.begin()); // R gives its quoted row names no heading
    }
    lines.push_back({std::move(names), line.number, line.is_comment});
  }
  return lines;
}

/// "1,5" may be one number or two. Only a header or the use of the table can tell.
bool commas_divide(const Preamble& preamble, const TableOptions& options) {
  for (const auto& line : preamble.lines) {
    const auto names = split_names(line.text, ',');
    const auto is_label = [](const auto& name) {
      return names_row_number(name) || coordinate_axis(name);
    };
    if (names.size() == 2 && (!options.select.empty() || is_label(names[0]) != is_label(names[1]) ||
                              !find_components(names, {}).empty())) {
      return true;
    }
  }
  if (!options.select.empty() || !allows_columns(options, 2)) {
    return false;
  }
  if (!allows_columns(options, 1)) {
    return true;
  }
  auto body = preamble.body;
  throw InputError(message("line ", preamble.body_line, ": ", excerpt(pop_line(body)),
                           " is either two numbers or one with a decimal comma; set decimal = "
                           R"("." or decimal = ",")"));
}

/// Whether every comma within a number sits as the one in "12,500" does.
bool may_be_thousands(std::string_view text, char separator) {
  std::vector<std::string_view> fields;
  while (!text.empty()) {
    split_fields(strip_comment(pop_line(text)), separator, fields);
    for (const auto field : fields) {
      const auto comma = field.find(',');
      const auto start = field.find_first_not_of("+-");
      if (comma != std::string_view::npos &&
          (comma + 4 != field.size() || comma > start + 3 || field[start] == '0')) {
        return false;
      }
    }
  }
  return true;
}

/// Only semicolons between the numbers make sure of decimal commas.
void doubt_decimal_commas(const TableRows& rows, std::string_view text,
                          std::vector<std::string>& warnings) {
  const bool is_column = rows.table.columns == 1;
  if ((is_column || rows.dialect.separator != ';') &&
      may_be_thousands(text, rows.dialect.separator)) {
    throw InputError("the commas in the numbers may mark decimals or thousands; set "
                     R"(decimal = ",", or save the numbers without separators)");
  }
  if (is_column) {
    warnings.emplace_back(R"(the commas were read as decimal marks; decimal = "," confirms it)");
  }
}

TableRows read_any_dialect(const Preamble& preamble, const TableOptions& options,
                           std::vector<std::string>& warnings) {
  constexpr std::array<Dialect, 6> dialects{
      {{' ', '.'}, {',', '.'}, {';', '.'}, {';', ','}, {' ', ','}, {',', ','}}};
  TableRows furthest;
  for (const auto dialect : dialects) {
    const bool needs_quotes = dialect.separator == dialect.decimal;
    if (options.decimal.value_or(dialect.decimal) != dialect.decimal ||
        (needs_quotes && preamble.body.find('"') == std::string_view::npos)) {
      continue;
    }
    auto rows = read_rows(preamble.body, preamble.body_line, dialect, options.allows_nan);
    if (!rows.error.empty()) {
      if (rows.reached > furthest.reached) {
        furthest = std::move(rows);
      }
      continue;
    }
    if (options.decimal) {
      return rows;
    }
    if (dialect.separator == ',' && dialect.decimal == '.' && rows.table.columns == 2) {
      auto other = read_rows(preamble.body, preamble.body_line, {' ', ','}, options.allows_nan);
      if (other.error.empty() && !commas_divide(preamble, options)) {
        rows = std::move(other);
      }
    }
    if (rows.dialect.decimal == ',') {
      doubt_decimal_commas(rows, preamble.body, warnings);
    }
    return rows;
  }
  throw InputError(furthest.error);
}

/// A first row with a bad value looks like a header. Only the right count of rows clears it.
void check_row_count(const TableRows& rows, const Preamble& preamble, const TableOptions& options) {
  const auto count = static_cast<std::int64_t>(rows.table.rows());
  if (options.rows && allows_rows(options, rows.table.rows())) {
    return;
  }
  std::string doubt;
  for (const auto& line : preamble.lines) {
    const auto fields = split_names(line.text, rows.dialect.separator);
    const bool fits = static_cast<int>(fields.size()) == rows.table.columns;
    if (!line.is_comment && doubt.empty() &&
        (options.rows || (fits && count_numbers_and_words(line.text).first > 0))) {
      doubt = message("line ", line.number, ", ", excerpt(line.text), ", is not all numbers");
    }
  }
  if (options.rows) {
    throw InputError(message("the table has ", count, " rows, but there are ", *options.rows,
                             " cells", doubt.empty() ? "" : " (" + doubt + ", so it is no row)"));
  }
  if (!doubt.empty()) {
    throw InputError(doubt + "; if it is a title, start it with #");
  }
}

/// A header of components that is wider than the rows shows that values are missing.
void check_header_width(const std::vector<HeaderLine>& lines, const TableRows& rows,
                        const TableOptions& options) {
  if (lines.empty() || lines[0].is_comment || !options.select.empty()) {
    return;
  }
  const auto& names = lines[0].names;
  if (names.size() > rows.columns.size() && names.size() <= 9 &&
      find_components(names, {}).size() == names.size()) {
    throw InputError(message("line ", lines[0].number, " names ", names.size(),
                             " columns, but the rows have ", rows.columns.size(), " values"));
  }
}

struct DelimitedFile {
  Preamble preamble;
  TableRows rows;
  std::vector<std::string> warnings;
};

/// The rows start at the first line with a number in some field, unless that is a title such as
/// "Layer 85": one of the first few lines, with a header below it and none above.
Preamble find_rows_with_text(std::string_view text, char separator) {
  constexpr std::size_t most_title_lines = 3;
  Preamble preamble;
  std::vector<std::string_view> fields;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const auto from_here = text;
    const auto line = pop_line(text);
    split_fields(strip_comment(line), separator, fields);
    const bool has_number = std::any_of(fields.begin(), fields.end(), [](std::string_view field) {
      return parse_real(field) || parse_real(field, ',');
    });
    if (preamble.body.empty() && has_number) {
      preamble.body = from_here;
      preamble.body_line = number;
      if (!preamble.lines.empty() && !preamble.lines[0].is_comment && fields.size() > 1 &&
          split_names(preamble.lines[0].text, separator).size() == fields.size()) {
        break;
      }
    } else if (preamble.body.empty()) {
      add_to_preamble(line, number, preamble);
    } else if (number > preamble.body_line + most_title_lines) {
      break;
    } else if (!has_number && count_numbers_and_words(strip_comment(line)).second > 0) {
      for (std::size_t title = preamble.body_line; title <= number; ++title) {
        add_to_preamble(pop_line(preamble.body), title, preamble);
      }
      preamble.body = {};
    }
  }
  return preamble;
}

/// Reads with the decimal mark that makes numbers of more columns.
TableRows read_leniently(const Preamble& preamble, char separator, std::size_t width,
                         const TableOptions& options) {
  const auto read = [&](char decimal) {
    return read_rows(preamble.body, preamble.body_line, {separator, decimal}, options.allows_nan,
                     width);
  };
  const auto faults = [](const TableRows& rows) {
    return std::count_if(rows.columns.begin(), rows.columns.end(),
                         [](const auto& column) { return !column.fault.empty(); });
  };
  TableRows rows = read(options.decimal.value_or('.'));
  if (!options.decimal && preamble.body.find(',') != std::string_view::npos) {
    if (TableRows other = read(','); faults(other) < faults(rows)) {
      return other;
    }
  }
  return rows;
}

/// A table in which some columns hold text, or gaps. None if the file is no such table.
std::optional<DelimitedFile> read_with_text(std::string_view text, const TableOptions& options) {
  std::vector<std::string_view> fields;
  for (const bool has_header : {true, false}) {
    for (const char separator : {'\t', ';', ',', ' '}) {
      DelimitedFile file{find_rows_with_text(text, separator), {}, {}};
      auto body = file.preamble.body;
      const auto first_row = strip_comment(pop_line(body));
      split_fields(first_row, separator, fields);
      std::size_t width = has_header ? 0 : fields.size();
      for (const auto& line : file.preamble.lines) {
        const std::size_t names = split_names(line.text, separator).size();
        if (width == 0 && names >= std::max<std::size_t>(fields.size(), 2)) {
          width = separator == ' ' ? fields.size() : names;
        }
      }
      // With no header, "sand 1,5" could as well be "sand 1" and 5.
      const bool is_unclear = !has_header && separator == ',' && !fields.empty() &&
                              fields[0].find(' ') != std::string_view::npos;
      if (fields.empty() || width < 2 || is_unclear) {
        continue;
      }
      file.rows = read_leniently(file.preamble, separator, width, options);
      const auto& columns = file.rows.columns;
      const auto is_text = [](const auto& column) { return !column.has_numbers; };
      if (file.rows.error.empty() &&
          (has_header || std::any_of(columns.begin(), columns.end(), is_text))) {
        if (file.rows.dialect.decimal == ',' && !options.decimal) {
          doubt_decimal_commas(file.rows, file.preamble.body, file.warnings);
        }
        check_row_count(file.rows, file.preamble, options);
        return file;
      }
    }
  }
  return std::nullopt;
}

} // namespace

ParsedTable parse_delimited(std::string_view text, const TableOptions& options) {
  DelimitedFile file;
  try {
    file.preamble = find_preamble(text);
    file.rows = read_any_dialect(file.preamble, options, file.warnings);
    check_row_count(file.rows, file.preamble, options);
  } catch (const InputError&) {
    // It is no table of numbers with a row for each cell, but may be one of two other things.
    if (auto array = parse_text_array(text, options)) {
      return std::move(*array);
    }
    auto with_text = read_with_text(text, options);
    if (!with_text) {
      throw;
    }
    file = std::move(*with_text);
  }
  const auto lines = header_lines(file.preamble, file.rows);
  check_header_width(lines, file.rows, options);
  ParsedTable table = apply_header(std::move(file.rows), lines, options);
  table.warnings.insert(table.warnings.begin(), file.warnings.begin(), file.warnings.end());
  return table;
}

} // namespace anisoflux::detail
