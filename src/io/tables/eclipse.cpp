// Cell properties in the keyword format of the Eclipse reservoir simulator.

#include "io/limits.hpp"
#include "io/tables/columns.hpp"
#include "io/tables/table.hpp"
#include "io/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace anisoflux::detail {
namespace {

std::string_view before_eclipse_comment(std::string_view line) {
  return trim(line.substr(0, line.find("--")));
}

/// Takes the first word off `line`.
std::string_view pop_eclipse_word(std::string_view& line) {
  line = trim(line);
  const auto length = std::find_if(line.begin(), line.end(), is_space) - line.begin();
  const auto word = line.substr(0, static_cast<std::size_t>(length));
  line.remove_prefix(word.size());
  return word;
}

bool is_eclipse_keyword(std::string_view word) {
  return word.size() > 1 && word.size() <= 16 && is_letter(word[0]) && !parse_real(word) &&
         std::all_of(word.begin(), word.end(),
                     [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-'; });
}

/// Whether the keyword changes other keywords, or where they apply.
bool is_eclipse_operator(std::string_view keyword) {
  constexpr std::array<std::string_view, 14> prefixes{
      "ADD",      "BOX",      "CARFIN", "COPY",    "EQUAL",  "IMPORT", "INCLUDE",
      "MAXVALUE", "MINVALUE", "MULT",   "OPERATE", "REFINE", "SKIP",   "TRAN"};
  return std::any_of(prefixes.begin(), prefixes.end(),
                     [&](std::string_view prefix) { return starts_with(keyword, prefix); });
}

struct EclipseRecord {
  std::string keyword;
  std::size_t line = 0;
  /// From after the keyword up to the slash.
  std::string_view data;
};

/// Leaves out the keywords that have no data, which the next keyword follows without a slash.
std::vector<EclipseRecord> find_eclipse_records(std::string_view text) {
  std::vector<EclipseRecord> records;
  std::optional<EclipseRecord> open;
  bool has_data = false;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const auto line = before_eclipse_comment(pop_line(text));
    const auto slash = line.find('/');
    auto rest = line.substr(0, slash);
    const auto word = pop_eclipse_word(rest);
    if (is_eclipse_keyword(word)) {
      if (has_data) {
        throw InputError(message("line ", number, ": found ", excerpt(word), " in the values of ",
                                 open->keyword, "; is a \"/\" missing?"));
      }
      open = {to_upper(word), number, line.substr(word.size())};
      if (is_eclipse_operator(open->keyword)) {
        throw InputError(message("line ", number, ": the keyword ", open->keyword,
                                 " is not applied; export the final values of each property"));
      }
      has_data = !trim(rest).empty();
    } else if (!word.empty()) {
      if (!open) {
        throw InputError(message("line ", number, ": expected a keyword, found ", excerpt(word)));
      }
      has_data = true;
    }
    if (slash != std::string_view::npos) {
      if (line.back() == '/' && starts_with(trim(line.substr(slash + 1)), "PERM")) {
        throw InputError(message("line ", number, ": each keyword must start a line"));
      }
      if (has_data) {
        const char* start = open->data.data();
        open->data = {start, static_cast<std::size_t>(line.data() + slash - start)};
        records.push_back(*open);
      }
      open.reset();
      has_data = false;
    }
  }
  if (has_data) {
    throw InputError(message("line ", open->line, ": ", open->keyword,
                             " has no closing \"/\": the file is truncated"));
  }
  if (records.empty() || records.size() > max_table_columns) {
    throw InputError(message("there are ", records.size(), " keywords with values; from 1 to ",
                             max_table_columns, " are read"));
  }
  return records;
}

/// Calls `visit(count, value)` for each "value" and "count*value".
template <class Visit>
void for_each_eclipse_run(const EclipseRecord& record, char decimal, const Visit& visit) {
  auto text = record.data;
  for (std::size_t number = record.line; !text.empty(); ++number) {
    auto line = before_eclipse_comment(pop_line(text));
    for (auto word = pop_eclipse_word(line); !word.empty(); word = pop_eclipse_word(line)) {
      const auto star = word.find('*');
      const bool repeats = star != std::string_view::npos;
      const std::int64_t count = repeats ? parse_integer(word.substr(0, star)).value_or(0) : 1;
      const auto value = parse_real(repeats ? word.substr(star + 1) : word, decimal);
      if (count < 1 || count > static_cast<std::int64_t>(max_file_bytes) || !value ||
          !std::isfinite(*value)) {
        throw InputError(message("line ", number, ": ", excerpt(word), " in ", record.keyword,
                                 word.back() == '*' ? " asks for defaults, and there are none"
                                                    : " is not a finite number or count*number"));
      }
      visit(count, *value);
    }
  }
}

std::vector<double> read_eclipse_values(const EclipseRecord& record,
                                        std::optional<std::int64_t> cells, char decimal,
                                        ExpansionBudget& budget) {
  std::vector<double> values;
  double total = 0; // cannot overflow
  for_each_eclipse_run(record, decimal, [&](std::int64_t count, double value) {
    total += static_cast<double>(count);
    if (!cells) {
      budget.spend(count, sizeof(double));
    }
    if (!cells || total <= static_cast<double>(*cells)) {
      values.insert(values.end(), count, value);
    }
  });
  if (cells && total != static_cast<double>(*cells)) {
    throw InputError(message("line ", record.line, ": ", record.keyword, " has ",
                             static_cast<std::int64_t>(std::min(total, 1e18)),
                             " values, but there are ", *cells, " cells"));
  }
  return values;
}

std::vector<std::size_t> choose_keywords(const std::vector<std::string>& names,
                                         const TableOptions& options) {
  if (!options.select.empty()) {
    return find_selected(names, options.select);
  }
  if (names.size() == 1) {
    return {0};
  }
  std::vector<std::string> permeabilities(names.size());
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (starts_with(names[i], "PERM")) {
      permeabilities[i] = names[i];
      places.push_back(i);
    }
  }
  if (places.size() > 1) {
    places = find_components(permeabilities, options);
  }
  if (places.empty() ||
      (!options.tensor_dimension && !allows_columns(options, 2) && !allows_columns(options, 3))) {
    throw InputError(message("there are several keywords, such as ", names[0], " and ", names[1],
                             "; choose with `select`"));
  }
  return places;
}

} // namespace

bool looks_like_eclipse(std::string_view text) {
  std::string_view first;
  while (first.empty() && !text.empty()) {
    first = before_eclipse_comment(pop_line(text));
  }
  auto rest = first;
  const auto keyword = pop_eclipse_word(rest);
  rest = trim(rest);
  if (!is_eclipse_keyword(keyword) || (!rest.empty() && is_letter(rest[0]))) {
    return false;
  }
  // A header also starts with a word, but no rows of numbers hold a slash or a star.
  const auto has_syntax = [](std::string_view line) {
    const auto mark = line.find_first_of("/*");
    const auto data = trim(line.substr(0, mark));
    return mark != std::string_view::npos && !starts_with(line.substr(mark), "//") &&
           data.find_first_not_of("0123456789+-.eEdD \t") == std::string_view::npos &&
           (line[mark] == '*' || mark + 1 == line.size() || is_space(line[mark + 1]));
  };
  if (text.find('/') == std::string_view::npos && text.find('*') == std::string_view::npos) {
    text = {};
  }
  bool found = keyword == to_upper(keyword) && has_syntax(rest);
  while (!found && !text.empty()) {
    found = has_syntax(before_eclipse_comment(pop_line(text)));
  }
  return found;
}

TableFile parse_eclipse(std::string_view text, const TableOptions& options) {
  const auto records = find_eclipse_records(text);
  std::vector<std::string> names;
  for (const auto& record : records) {
    if (std::count(names.begin(), names.end(), record.keyword) != 0) {
      throw InputError(message("line ", record.line, ": ", record.keyword, " is given twice"));
    }
    names.push_back(record.keyword);
  }

  TableFile file;
  auto& table = file.table;
  auto places = choose_keywords(names, options);
  auto cells = options.rows;
  ExpansionBudget budget(text.size());
  const char decimal = options.decimal.value_or('.');
  table.columns = static_cast<int>(places.size());
  for (std::size_t column = 0; column < places.size(); ++column) {
    const auto values = read_eclipse_values(records[places[column]], cells, decimal, budget);
    cells = static_cast<std::int64_t>(values.size());
    table.values.resize(values.size() * places.size());
    for (std::size_t row = 0; row < values.size(); ++row) {
      table.values[row * places.size() + column] = values[row];
    }
  }

  const auto mask = std::find(names.begin(), names.end(), "ACTNUM");
  if (options.tensor_dimension && mask != names.end()) {
    places.push_back(static_cast<std::size_t>(mask - names.begin()));
    const auto active = read_eclipse_values(records[places.back()], cells, decimal, budget);
    for (std::size_t row = 0; row < active.size(); ++row) {
      if (active[row] == 0) {
        std::fill_n(&table.values[row * table.columns], table.columns, 0.0);
      }
    }
  }
  if (options.select.empty()) {
    warn_of_unused(names, places, file.warnings);
  }
  return file;
}

} // namespace anisoflux::detail
