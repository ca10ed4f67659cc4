// The properties of an Eclipse deck, as a table for a mesh that comes from elsewhere.

#include "io/formats/eclipse/deck.hpp"
#include "io/formats/eclipse/deck_words.hpp"
#include "io/formats/eclipse/grid_axes.hpp"
#include "io/tables/columns.hpp"
#include "io/tables/grid_order.hpp"
#include "io/tables/table.hpp"
#include "io/text.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace anisoflux::detail {
namespace {

std::string_view before_eclipse_comment(std::string_view line) {
  return trim(line.substr(0, line.find("--")));
}

std::vector<std::size_t> choose_keywords(const std::vector<std::string>& names,
                                         const TableOptions& options) {
  if (!options.select.empty()) {
    return find_selected(names, options);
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

DeckOptions deck_options(const TableOptions& options) {
  DeckOptions known{options.rows.value_or(0), {}, options.decimal.value_or('.')};
  if (options.grid.empty() || options.grid.size() > 3) {
    return known;
  }
  GridShape shape{1, 1, 1};
  std::copy(options.grid.begin(), options.grid.end(), shape.begin());
  const double cells = std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<>());
  const auto is_inside = [&](std::int64_t cell) { return cell >= 0 && cell < cells; };
  const auto rows = options.grid_cells.empty() ? cells : options.grid_cells.size();
  if (*std::min_element(shape.begin(), shape.end()) < 1 || cells > max_file_bytes ||
      (options.rows && rows != *options.rows) ||
      !std::all_of(options.grid_cells.begin(), options.grid_cells.end(), is_inside)) {
    throw InputError(message("a grid of ", describe_shape(options.grid),
                             " cells does not fit the rows that are asked for"));
  }
  return {static_cast<std::int64_t>(cells), shape, known.decimal};
}

class EclipseTable {
public:
  EclipseTable(std::string_view text, const TableOptions& options,
               const std::filesystem::path& path)
      : options_(options), known_(deck_options(options)),
        budget_(text.size() + 2 * std::clamp<std::int64_t>(known_.cells, 0, max_file_bytes)),
        deck_(read_deck(text, path, known_, budget_)) {
    file_.warnings = std::move(deck_.warnings);
  }

  TableFile read() {
    if (deck_.names.empty()) {
      throw InputError("there are no keywords with values");
    }
    auto places = choose_keywords(deck_.names, options_);
    std::vector<std::string> columns;
    columns.reserve(places.size());
    for (const std::size_t place : places) {
      columns.push_back(deck_.names[place]);
    }
    if (deck_.cells == 0) {
      deck_.cells = std::max<std::int64_t>(deck_.arrays.at(columns[0]).values.size(), 1);
    }
    check_shape();
    fill(columns);
    if (options_.tensor_dimension) {
      check_connections();
      turn_to_space(columns);
    }
    order_layers(columns.back() == "PERMZ");
    if (options_.select.empty()) {
      warn_of_others(places);
    }
    return std::move(file_);
  }

private:
  bool is_corner_point() const { return known_.shape && !options_.grid_cells.empty(); }

  /// A section may leave out the axis along which it has one cell.
  void check_shape() const {
    const GridShape shape = deck_.shape.value_or(GridShape{});
    const std::vector<std::int64_t> stated(shape.begin(), shape.end());
    if (deck_.states_shape && !options_.grid.empty() &&
        thick_axes(stated) != thick_axes(options_.grid)) {
      throw InputError(message("SPECGRID or DIMENS gives ", describe_shape(stated),
                               " cells, but the mesh has ", describe_shape(options_.grid)));
    }
  }

  void fill(std::vector<std::string> columns) {
    const bool is_tensor = options_.tensor_dimension.has_value();
    const auto* active =
        is_tensor && deck_.has("ACTNUM") ? &deck_.array("ACTNUM", deck_.cells) : nullptr;
    const std::size_t count = is_corner_point() ? options_.grid_cells.size() : deck_.cells;
    budget_.spend(count, (std::max<std::size_t>(columns.size(), 3) + 2) * sizeof(double));
    std::vector<std::size_t> rows;
    std::vector<std::int64_t> cells;
    for (std::size_t row = 0; row < count; ++row) {
      const auto cell =
          is_corner_point() ? options_.grid_cells[row] : static_cast<std::int64_t>(row);
      if (active == nullptr || (*active)[cell] != 0) {
        rows.push_back(row);
        cells.push_back(cell);
      }
    }
    // The net-to-gross ratio scales the flow along the layers, and not that across them.
    std::vector<bool> is_along;
    is_along.reserve(columns.size());
    for (const auto& name : columns) {
      is_along.push_back(starts_with(name, "PERM") && name.find('Z') == std::string::npos);
    }
    const bool has_ratio = is_tensor && deck_.has("NTG") && starts_with(columns[0], "PERM");
    const auto ratios = has_ratio ? deck_.values_at("NTG", cells) : std::vector<double>();
    const bool is_section =
        options_.tensor_dimension == 2 && deck_.shape.value_or(GridShape{})[2] > 1;
    if (has_ratio && columns.size() == 1 && (is_section || options_.tensor_dimension == 3)) {
      columns.assign(is_section ? 2 : 3, std::string(columns[0]));
      is_along.assign(columns.size(), true);
      is_along.back() = false;
    }
    CellTable& table = file_.table;
    table.columns = static_cast<int>(columns.size());
    table.values.assign(count * columns.size(), 0);
    for (std::size_t column = 0; column < columns.size(); ++column) {
      const auto values = deck_.values_at(columns[column], cells);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        const double value = values[i] * (has_ratio && is_along[column] ? ratios[i] : 1);
        if (!std::isfinite(value)) {
          throw InputError(message(columns[column], " times NTG is not finite"));
        }
        table.values[rows[i] * columns.size() + column] = value;
      }
    }
  }

  void turn_to_space(const std::vector<std::string>& columns) {
    const auto is_permeability = [](const std::string& name) { return starts_with(name, "PERM"); };
    CellTable& table = file_.table;
    if (options_.grid_axes.empty() || options_.tensor_dimension != 3 ||
        (table.columns != 3 && table.columns != 6) ||
        !std::all_of(columns.begin(), columns.end(), is_permeability)) {
      return;
    }
    if (options_.grid_axes.size() != 9 * table.rows()) {
      throw InputError(message("grid_axes has ", options_.grid_axes.size(),
                               " numbers, but needs 9 for each of ", table.rows(), " rows"));
    }
    table = turn_from_grid_axes(table, options_.grid_axes);
  }

  /// A table holds values of cells, and so cannot carry what the deck says of faces.
  void check_connections() {
    auto of_faces = deck_.multiplying_keywords;
    if (!of_faces.empty() && !is_corner_point()) {
      throw InputError(message("the multipliers of ", list_keywords(of_faces),
                               " are not applied to a table; read the deck with its grid as the "
                               "mesh"));
    }
    of_faces.insert(deck_.unapplied.begin(), deck_.unapplied.end());
    // A deck with a grid is the mesh's own, whose reader has applied or named these.
    if (!of_faces.empty() && !(is_corner_point() && (deck_.has("ZCORN") || deck_.has("DZ")))) {
      file_.warnings.push_back(message("not applied to a table: ", list_keywords(of_faces)));
    }
  }

  /// Eclipse counts layers from the top, and a box from the bottom.
  void order_layers(bool takes_vertical) {
    const std::int64_t layers = deck_.shape.value_or(GridShape{})[2];
    // Without SPECGRID, only the caller's choices show that a plane box is an x-z section.
    const bool is_section = options_.grid.size() == 2 && !deck_.states_shape &&
                            (options_.top_first || (takes_vertical && !deck_.uses_indices));
    const std::int64_t count = is_section ? options_.grid[1] : layers;
    if (!known_.shape || is_corner_point() || count < 2) {
      return;
    }
    const bool is_placed = deck_.states_shape || deck_.uses_indices;
    const bool turns = options_.top_first.value_or(is_placed && !deck_.z_is_up);
    auto& values = file_.table.values;
    const auto size = static_cast<std::int64_t>(values.size()) / count;
    bool matters = false;
    for (std::int64_t layer = 0; layer < count / 2; ++layer) {
      const auto lower = values.begin() + layer * size;
      const auto upper = values.end() - (layer + 1) * size;
      matters = matters || !std::equal(lower, lower + size, upper);
      if (turns) {
        std::swap_ranges(lower, lower + size, upper);
      }
    }
    if (matters && !options_.top_first && !deck_.uses_indices) {
      file_.warnings.push_back(message("layer 1, which is Eclipse's top layer, is put at the ",
                                       turns ? "upper" : "lower",
                                       " end of the box; `top_first` = true puts it at the upper "
                                       "end, and false at the lower"));
    }
  }

  /// Of the keywords that could have been meant as well.
  void warn_of_others(const std::vector<std::size_t>& places) {
    std::vector<std::string> names;
    std::vector<std::size_t> taken;
    for (std::size_t i = 0; i < deck_.names.size(); ++i) {
      const bool is_taken = std::count(places.begin(), places.end(), i) != 0;
      if (is_taken) {
        taken.push_back(names.size());
      }
      if (is_taken || starts_with(deck_.names[i], "PERM")) {
        names.push_back(deck_.names[i]);
      }
    }
    warn_of_unused(names, taken, file_.warnings);
  }

  const TableOptions& options_;
  DeckOptions known_;
  ExpansionBudget budget_;
  Deck deck_;
  TableFile file_;
};

} // namespace

bool looks_like_eclipse(std::string_view text) {
  std::string_view first;
  while (first.empty() && !text.empty()) {
    first = before_eclipse_comment(pop_line(text));
  }
  const auto keyword =
      first.substr(0, std::find_if(first.begin(), first.end(), is_space) - first.begin());
  const auto rest = trim(first.substr(keyword.size()));
  if (!is_eclipse_keyword(keyword) || (!rest.empty() && is_letter(rest[0]))) {
    return false;
  }
  // A header also starts with a word, but no rows of numbers hold a slash or a star.
  const auto has_syntax = [](std::string_view line) {
    const auto mark = line.find_first_of("/*");
    const auto data = trim(line.substr(0, mark));
    return line == "INCLUDE" ||
           (mark != std::string_view::npos && !starts_with(line.substr(mark), "//") &&
            data.find_first_not_of("0123456789+-.,eEdD \t") == std::string_view::npos &&
            (line[mark] == '*' || mark + 1 == line.size() || is_space(line[mark + 1])));
  };
  if (text.find('/') == std::string_view::npos && text.find('*') == std::string_view::npos) {
    text = {};
  }
  bool found = keyword == "INCLUDE" || (keyword == to_upper(keyword) && has_syntax(rest));
  while (!found && !text.empty()) {
    found = has_syntax(before_eclipse_comment(pop_line(text)));
  }
  return found;
}

TableFile parse_eclipse(std::string_view text, const TableOptions& options,
                        const std::filesystem::path& path) {
  return EclipseTable(text, options, path).read();
}

} // namespace anisoflux::detail
