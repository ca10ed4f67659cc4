// Rows of numbers as people and spreadsheets save them. Each dialect is tried on the whole file.

#include "io/tables/columns.hpp"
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

Preamble find_preamble(std::string_view text) {
  constexpr std::size_t nearest = 4;
  Preamble preamble;
  for (; !text.empty(); ++preamble.body_line) {
    const auto from_here = text;
    const auto line = pop_line(text);
    const auto [numbers, words] = count_numbers_and_words(strip_comment(line));
    if (numbers > 0 && words == 0) {
      preamble.body = from_here;
      return preamble;
    }
    const bool is_comment = is_comment_line(trim(line));
    if (is_comment || words > 0) {
      const auto start =
          is_comment ? std::min(line.find_first_not_of("#%!-/` \t"), line.size()) : 0;
      preamble.lines.insert(preamble.lines.begin(),
                            {line.substr(start), preamble.body_line, is_comment});
      preamble.lines.resize(std::min(preamble.lines.size(), nearest));
    }
  }
  const auto last = std::find_if(preamble.lines.begin(), preamble.lines.end(),
                                 [](const auto& line) { return !line.is_comment; });
  throw InputError(last == preamble.lines.end()
                       ? "the file is empty"
                       : message("there is no row without text; line ", last->number, " is ",
                                 excerpt(last->text)));
}

/// Names may hold spaces where tabs divide them.
std::vector<std::string> split_names(std::string_view line, char separator) {
  const bool has_tabs = separator == ' ' && line.find('\t') != std::string_view::npos;
  std::vector<std::string_view> fields;
  split_fields(line, has_tabs ? '\t' : separator, fields);
  std::vector<std::string> names;
  for (const auto field : fields) {
    const bool is_unit = !names.empty() && (starts_with(field, "(") || starts_with(field, "["));
    if (separator != ' ' || has_tabs || !is_unit) {
      names.emplace_back(field);
    }
  }
  return names;
}

/// "1,5" may be one number or two. Only a header or the use of the table can tell.
bool commas_divide(const Preamble& preamble, const TableOptions& options) {
  for (const auto& line : preamble.lines) {
    const auto names = split_names(line.text, ',');
    if (names.size() == 2 && (!options.select.empty() || find_values(names).size() == 1 ||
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
    auto rows = read_rows(preamble.body, preamble.body_line, dialect);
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
      auto other = read_rows(preamble.body, preamble.body_line, {' ', ','});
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
  if (options.rows == count) {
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

/// Empty for all columns in their order.
std::vector<std::size_t> choose_columns(const TableRows& rows, const Preamble& preamble,
                                        const TableOptions& options,
                                        std::vector<std::string>& warnings) {
  const auto columns = static_cast<std::size_t>(rows.table.columns);
  std::vector<std::string> header;
  std::string not_selected = "`select` needs a header with a name for each column";
  for (const auto& line : preamble.lines) {
    auto names = split_names(line.text, rows.dialect.separator);
    if (names.size() != columns) {
      const bool is_nearest = &line == preamble.lines.data() && !line.is_comment;
      if (is_nearest && names.size() > columns && names.size() <= 9 && options.select.empty() &&
          find_components(names, {}).size() == names.size()) {
        throw InputError(message("line ", line.number, " names ", names.size(),
                                 " columns, but the rows have ", columns, " values"));
      }
    } else if (!options.select.empty()) {
      try {
        return find_selected(names, options.select);
      } catch (const InputError& error) {
        not_selected = message("line ", line.number, ": ", error.what());
      }
    } else if (auto places = find_components(names, options); !places.empty()) {
      warn_of_unused(names, places, warnings);
      return places;
    } else if (header.empty() && find_values(names).size() < columns &&
               labels_fit(names, rows.table)) {
      header = std::move(names);
    }
  }
  if (!options.select.empty()) {
    throw InputError(not_selected);
  }
  auto places = find_values(header);
  warn_of_unused(header, places, warnings);
  return places;
}

} // namespace

TableFile parse_delimited(std::string_view text, const TableOptions& options) {
  TableFile file;
  const auto preamble = find_preamble(text);
  auto rows = read_any_dialect(preamble, options, file.warnings);
  check_row_count(rows, preamble, options);
  const auto places = choose_columns(rows, preamble, options, file.warnings);
  if (places.empty()) {
    file.table = std::move(rows.table);
    return file;
  }
  file.table.columns = static_cast<int>(places.size());
  file.table.values.reserve(rows.table.rows() * places.size());
  for (std::size_t start = 0; start < rows.table.values.size(); start += rows.table.columns) {
    for (const auto place : places) {
      file.table.values.push_back(rows.table.values[start + place]);
    }
  }
  return file;
}

} // namespace anisoflux::detail
