#include "io/tables/rows.hpp"

#include "io/limits.hpp"
#include "io/tables/table.hpp"
#include "io/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace anisoflux::detail {
namespace {

bool starts_comment(std::string_view text) {
  switch (text[0]) {
  case '#': {
    constexpr std::array<std::string_view, 7> spreadsheet_errors{
        "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
    return std::none_of(spreadsheet_errors.begin(), spreadsheet_errors.end(),
                        [&](std::string_view error) { return starts_with(text, error); });
  }
  case '%':
  case '!':
    return true;
  case '-':
  case '/':
  case '`':
    return text.size() > 1 && text[1] == text[0];
  default:
    return false;
  }
}

std::string_view unquote(std::string_view field) {
  field = trim(field);
  const bool quoted = field.size() > 1 && field.front() == '"' && field.back() == '"';
  return quoted ? trim(field.substr(1, field.size() - 2)) : field;
}

/// Digits with the wrong marks between them, as in "1.234,5". Such a field is a mistake, not text.
bool is_garbled_number(std::string_view field) {
  return std::any_of(field.begin(), field.end(), is_digit) &&
         field.find_first_not_of("0123456789eE+-.,;*' \t\xc2\xa0") == std::string::npos &&
         field.find_first_of(".,;*' \t\xc2") != std::string::npos;
}

std::string why_no_number(std::string_view field, bool is_number) {
  if (field.empty()) {
    return "the value is missing";
  }
  if (is_number) {
    return excerpt(field) + " is not finite";
  }
  const bool only_digits =
      field.find_first_not_of("0123456789eE+-.,' \xc2\xa0") == std::string::npos;
  return excerpt(field) + " is not a number" +
         (only_digits ? "; use one decimal mark throughout, and no thousands separators" : "");
}

/// Appends a line that is `width` finite numbers and nothing else, as nearly all lines are, in one
/// pass. Returns false, and changes nothing, for any other.
bool append_plain_row(std::string_view line, char separator, std::size_t width,
                      std::vector<double>& values) {
  const char* next = line.data();
  const char* const end = next + line.size();
  const auto skip_blanks = [&] {
    const char* const start = next;
    while (next != end && (*next == ' ' || (*next == '\t' && separator != '\t'))) {
      ++next;
    }
    return next != start;
  };
  const std::size_t before = values.size();
  for (bool is_parted = true; is_parted && values.size() < before + width;) {
    skip_blanks();
    double value = 0;
    const auto [stop, error] = std::from_chars(next, end, value);
    if (error != std::errc{} || !std::isfinite(value)) {
      break;
    }
    values.push_back(value);
    next = stop;
    const bool has_blanks = skip_blanks();
    is_parted = separator == ' ' ? has_blanks : next != end && *next == separator;
    next += is_parted && separator != ' ' ? 1 : 0;
  }
  const bool is_plain = next == end && values.size() == before + width;
  values.resize(is_plain ? before + width : before);
  return is_plain;
}

} // namespace

bool is_comment_line(std::string_view line) { return !line.empty() && starts_comment(line); }

std::string_view strip_comment(std::string_view line) {
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (!is_digit(line[i]) && (i == 0 || is_space(line[i - 1]) || line[i] == '#') &&
        starts_comment(line.substr(i))) {
      return line.substr(0, i);
    }
  }
  return line;
}

void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields) {
  fields.clear();
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') {
      quoted = !quoted;
    } else if (i == line.size() ||
               (!quoted && (separator == ' ' ? is_space(line[i]) : line[i] == separator))) {
      if (separator != ' ' || i > start) {
        fields.push_back(unquote(line.substr(start, i - start)));
      }
      start = i + 1;
    }
  }
  while (!fields.empty() && fields.back().empty()) {
    fields.pop_back();
  }
}

TableRows read_rows(std::string_view text, std::size_t first_line, Dialect dialect, bool allows_nan,
                    std::size_t width) {
  TableRows rows;
  rows.dialect = dialect;
  const bool is_lenient = width != 0;
  auto& [line, column, found] = rows.reached;
  std::vector<std::string_view> fields;
  for (line = first_line; !text.empty(); ++line) {
    const std::string_view row = pop_line(text);
    if (line != first_line && dialect.decimal == '.' &&
        append_plain_row(row, dialect.separator, rows.columns.size(), rows.table.values)) {
      column = found = rows.columns.size();
      for (TableRows::Column& each : rows.columns) {
        each.has_numbers = true;
      }
      continue;
    }
    split_fields(strip_comment(row), dialect.separator, fields);
    found = fields.size();
    if (line == first_line) {
      rows.columns.resize(
          std::clamp<std::size_t>(is_lenient ? width : found, 1, max_table_columns));
      rows.table.columns = static_cast<int>(rows.columns.size());
      // Room for rows of half this one's length, which costs nothing until it is written.
      const std::size_t likely = 2 * (text.size() / (row.size() + 1) + 1) * rows.columns.size();
      rows.table.values.reserve(std::min(likely, text.size() / 4));
    }
    // Without separators, nothing tells which field of a short row is missing.
    if (is_lenient && found != 0 && dialect.separator != ' ') {
      fields.resize(std::max(found, rows.columns.size()));
    }
    for (column = 0; column < std::min(fields.size(), rows.columns.size()); ++column) {
      const auto number = parse_real(fields[column], dialect.decimal);
      const double value = number.value_or(NAN);
      auto& [fault, has_numbers] = rows.columns[column];
      const bool is_gap = allows_nan && std::isnan(value) && (number || fields[column].empty());
      if (!std::isfinite(value) && !is_gap && fault.empty()) {
        fault = message("line ", line, ", column ", column + 1, ": ",
                        why_no_number(fields[column], number.has_value()));
        if (!is_lenient) {
          rows.error = fault;
          return rows;
        }
      }
      has_numbers = has_numbers || number || is_garbled_number(fields[column]);
      rows.table.values.push_back(value);
    }
    if (!fields.empty() && fields.size() != rows.columns.size()) {
      rows.error =
          message("line ", line, " has ", found, " values, but ",
                  line == first_line ? "the limit is " : message("line ", first_line, " has "),
                  rows.table.columns, "; a table has one row for each cell");
      return rows;
    }
  }
  return rows;
}

} // namespace anisoflux::detail
