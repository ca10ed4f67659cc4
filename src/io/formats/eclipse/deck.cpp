#include "io/formats/eclipse/deck.hpp"

#include "io/encoding.hpp"
#include "io/formats/eclipse/deck_words.hpp"
#include "io/input_file.hpp"
#include "io/linked_files.hpp"
#include "io/text.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace anisoflux::detail {
namespace {

constexpr int max_include_depth = 16;
constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// `list` has a space before and after each keyword.
bool is_among(std::string_view keyword, std::string_view list) {
  return list.find(' ' + std::string(keyword) + ' ') != std::string_view::npos;
}

/// Keywords that change the cells or their connections in ways that are not applied.
constexpr std::string_view unapplied_keywords =
    " AQUCON AQUNNC AQUNUM CARFIN COARSEN DUALPERM DUALPORO EDITNNC EDITNNCR HMMULTFT MINPORV MINPV"
    " MINPVV MULTREGT NNC NOPINCH PINCH PINCHOUT PINCHREG PINCHXY RADFIN RADFIN4 REFINE ";
/// Keywords without which the rest of the deck would be misread.
constexpr std::string_view refused_keywords =
    " ADDZCORN DEPTHZ EQLZCORN GDFILE IMPORT RADIAL SPIDER ";
/// Operators that are not applied, and so spoil the array that they name.
constexpr std::string_view unapplied_operators =
    " ADDREG COPYBOX COPYREG EQUALREG MULTIREG OPERATE OPERATER ";
/// Arrays that do not have a value for each cell.
constexpr std::string_view other_arrays = " COORD ZCORN DXV DYV DZV ";
/// Keywords with one record that says nothing about the cells' values.
constexpr std::string_view remarks = " COORDSYS GRIDFILE GRIDOPTS GRIDUNIT MAPAXES MAPUNITS ";

/// The position in Deck::multipliers of a face named like "X", "I+" or "Z-". −1 for another name.
int face_number(std::string_view name) {
  const auto letter =
      name.empty() ? std::string_view::npos : std::string_view("XYZIJK").find(name[0]);
  const auto sign = name.substr(name.empty() ? 0 : 1);
  if (letter == std::string_view::npos || !(sign.empty() || sign == "+" || sign == "-")) {
    return -1;
  }
  return static_cast<int>(letter % 3) * 2 + (sign == "-" ? 0 : 1);
}

int multiplied_face(std::string_view keyword) {
  return starts_with(keyword, "MULT") ? face_number(keyword.substr(4)) : -1;
}

/// From the first index up to, not including, the last, counted from 0.
struct IndexBox {
  GridShape first{};
  GridShape last{};

  std::int64_t extent(int axis) const { return last[axis] - first[axis]; }
  std::int64_t size() const { return extent(0) * extent(1) * extent(2); }
};

struct FaultSegment {
  IndexBox box;
  int face;
};

class DeckReader {
public:
  DeckReader(const std::filesystem::path& path, const DeckOptions& options, ExpansionBudget& budget)
      : files_(path), decimal_(options.decimal), budget_(budget), work_(budget) {
    deck_.cells = options.cells;
    deck_.shape = options.shape;
  }

  Deck read(std::string_view text) {
    read_text(text, "", 0);
    collect_multipliers();
    for (auto& [name, array] : deck_.arrays) {
      fill_downward(name, array);
      if (starts_with(name, "TRAN") && face_number(name.substr(4)) >= 0) {
        deck_.unapplied.insert(name);
      }
    }
    return std::move(deck_);
  }

private:
  void read_text(std::string_view text, const std::string& file, int depth) {
    DeckWords in(text, decimal_);
    // The records of a keyword that is not known, or of a section that is not read, are passed
    // over.
    bool is_passing = false;
    for (auto word = in.next(); !word.empty() && !has_ended_; word = in.next()) {
      const bool is_keyword = in.starts_line() && is_eclipse_keyword(word);
      const std::string keyword = is_keyword ? to_upper(word) : "";
      if (!resume_at_.empty()) {
        resume_at_ = is_among(keyword, resume_at_) ? "" : resume_at_;
        has_ended_ = is_among(keyword, " END SOLUTION SUMMARY SCHEDULE ");
        in.skip_line();
      } else if (keyword == "ENDINC") {
        return;
      } else if (keyword == "INCLUDE") {
        include(in, depth);
        is_passing = false;
      } else if (is_keyword) {
        place_ = message(file, "line ", in.line());
        is_passing = !read_keyword(in, keyword) && !read_array(in, keyword);
      } else if (!is_passing && word != "/") {
        in.fail("expected a keyword, found ", excerpt(word));
      }
    }
  }

  void include(DeckWords& in, int depth) {
    const std::string name = in.path();
    if (depth == max_include_depth) {
      in.fail("INCLUDE is nested more than ", max_include_depth, " deep");
    }
    naming_place(message("line ", in.line()), [&] {
      const std::string text = decode_unicode(files_.read(name, budget_));
      work_.grant(text.size());
      naming_place(name, [&] { read_text(text, name + ": ", depth + 1); });
    });
  }

  /// Returns false if the keyword may be an array, or has records that are still to be passed over.
  bool read_keyword(DeckWords& in, const std::string& keyword) {
    if (is_among(keyword, refused_keywords)) {
      in.fail("the keyword ", keyword,
              " is not applied; export the grid as COORD and ZCORN, and "
              "the final values of each property");
    }
    if (keyword == "SPECGRID" || keyword == "DIMENS") {
      read_shape(in, keyword);
    } else if (keyword == "BOX") {
      box_ = read_box(in, in.record(keyword, 6), 0, current_box(in));
    } else if (keyword == "ENDBOX") {
      box_.reset();
    } else if (is_among(keyword, " EQUALS ADD MULTIPLY COPY MINVALUE MAXVALUE ")) {
      read_operations(in, keyword);
    } else if (is_among(keyword, unapplied_operators)) {
      while (in.peek() != "/") {
        const auto items = in.record(keyword, 2);
        array_for(in, items[keyword == "COPYREG" ? 1 : 0]).fault =
            message(place_, ": the keyword ", keyword,
                    " is not applied; export the final values of each property");
      }
    } else if (keyword == "FAULTS") {
      read_faults(in);
    } else if (keyword == "MULTFLT") {
      read_fault_multipliers(in);
    } else if (keyword == "GDORIENT") {
      deck_.z_is_up = in.record(keyword, 4)[3] == "UP";
    } else if (is_among(keyword, remarks)) {
      in.record(keyword, 0);
    } else if (keyword == "TITLE") {
      in.next();
      in.skip_line();
    } else {
      return read_section(keyword);
    }
    return true;
  }

  bool read_section(const std::string& keyword) {
    if (is_among(keyword, unapplied_keywords)) {
      deck_.unapplied.insert(keyword);
    }
    if (is_among(keyword, " END SOLUTION SUMMARY SCHEDULE ")) {
      has_ended_ = true;
    } else if (keyword == "PROPS") {
      resume_at_ = " REGIONS ";
      box_.reset();
    } else if (keyword == "SKIP" || keyword == "SKIP100") {
      resume_at_ = " ENDSKIP ";
    } else if (is_among(keyword, " CARFIN RADFIN RADFIN4 REFINE ")) {
      resume_at_ = " ENDFIN EDIT REGIONS ";
    } else if (keyword == "EDIT") { // its multipliers multiply those before it
      collect_multipliers();
      fault_factors_.clear();
      for (auto& [name, array] : deck_.arrays) {
        if (multiplied_face(name) >= 0) {
          std::fill(array.values.begin(), array.values.end(), 1);
        }
      }
      box_.reset();
    } else {
      return false;
    }
    return true;
  }

  void read_shape(DeckWords& in, const std::string& keyword) {
    const auto items = in.record(keyword, 5);
    GridShape shape{};
    std::int64_t cells = 1;
    for (int axis = 0; axis < 3; ++axis) {
      shape[axis] = items[axis].empty() ? 1 : parse_integer(items[axis]).value_or(0);
      if (shape[axis] < 1 || shape[axis] > (std::numeric_limits<Index>::max() - 1) / cells) {
        in.fail(keyword, " gives ", excerpt(items[axis]),
                ", which is not a count within the limits");
      }
      cells *= shape[axis];
    }
    if (starts_with(items[4], "T") || parse_integer(items[3]).value_or(1) > 1) {
      in.fail("radial grids, and grids of several reservoirs, are not read");
    }
    if (deck_.states_shape && shape != deck_.shape) {
      in.fail(keyword, " gives another size than the deck did before");
    }
    if (deck_.cells != 0 && cells != deck_.cells) {
      in.fail(keyword, " gives ", shape[0], " x ", shape[1], " x ", shape[2],
              " cells, but there are ", deck_.cells);
    }
    if (shape != deck_.shape && (deck_.uses_indices || box_ || !faults_.empty())) {
      in.fail(keyword, " must come before any keyword that picks cells by I, J and K");
    }
    deck_.shape = shape;
    deck_.cells = cells;
    deck_.states_shape = true;
  }

  /// A grid of unknown shape counts as one row of cells.
  GridShape shape() const { return deck_.shape.value_or(GridShape{deck_.cells, 1, 1}); }

  IndexBox current_box(const DeckWords& in) const {
    if (deck_.cells == 0) {
      in.fail("the size of the grid is not known here; put SPECGRID first");
    }
    return box_.value_or(IndexBox{{}, shape()});
  }

  /// From six items, of which those left out are as in `box`.
  IndexBox read_box(const DeckWords& in, const std::vector<std::string>& items, std::size_t start,
                    IndexBox box) {
    for (std::size_t i = 0; i < 6; ++i) {
      const std::string& item = items[start + i];
      if (item.empty()) {
        continue;
      }
      if (!deck_.shape) {
        in.fail("cells are picked by I, J and K, but the mesh is no box and there is no SPECGRID");
      }
      const std::int64_t index = parse_integer(item).value_or(0);
      if (index < 1 || index > shape()[i / 2]) {
        in.fail("IJK"[i / 2], " is ", excerpt(item), ", out of the range 1 to ", shape()[i / 2]);
      }
      (i % 2 == 0 ? box.first : box.last)[i / 2] = i % 2 == 0 ? index - 1 : index;
      deck_.uses_indices = true;
    }
    if (std::min({box.extent(0), box.extent(1), box.extent(2)}) < 1) {
      in.fail("a box ends before it starts");
    }
    return box;
  }

  template <class Visit> void for_each_cell(const IndexBox& box, const Visit& visit) {
    work_.spend(box.size(), 1);
    const GridShape whole = shape();
    for (std::int64_t k = box.first[2]; k < box.last[2]; ++k) {
      for (std::int64_t j = box.first[1]; j < box.last[1]; ++j) {
        for (std::int64_t i = box.first[0]; i < box.last[0]; ++i) {
          visit((k * whole[1] + j) * whole[0] + i);
        }
      }
    }
  }

  DeckArray& array_for(const DeckWords& in, const std::string& name) {
    const auto [entry, is_new] = deck_.arrays.try_emplace(name);
    if (is_new) {
      deck_.names.push_back(name);
    }
    if (deck_.names.size() > max_table_columns) {
      in.fail("there are more than the limit of ", max_table_columns, " keywords with values");
    }
    entry->second.place = place_;
    return entry->second;
  }

  /// An array with a value for each cell, which starts from its default.
  DeckArray& property(const DeckWords& in, const std::string& name) {
    DeckArray& array = array_for(in, name);
    const auto cells = static_cast<std::size_t>(deck_.cells);
    if (array.values.size() != cells) {
      if (!array.values.empty() && name != "TOPS" && array.fault.empty()) {
        array.fault = message(place_, ": ", name, " has ", array.values.size(),
                              " values, but there are ", cells, " cells");
      }
      budget_.spend(cells, sizeof(double));
      const bool is_one = is_among(name, " ACTNUM NTG MULTPV ") || multiplied_face(name) >= 0;
      array.values.resize(cells, is_one ? 1 : no_value);
    }
    return array;
  }

  void read_operations(DeckWords& in, const std::string& keyword) {
    IndexBox box = current_box(in);
    while (in.peek() != "/") {
      const auto items = in.record(keyword, 8);
      // A record without a box keeps that of the one before.
      if (std::any_of(items.begin() + 2, items.end(), [](const auto& i) { return !i.empty(); })) {
        box = read_box(in, items, 2, current_box(in));
      }
      if (!is_eclipse_keyword(items[0]) || is_among(items[0], other_arrays) ||
          (keyword == "COPY" ? !is_eclipse_keyword(items[1]) : !in.number(items[1]))) {
        in.fail(keyword, " needs a property and ", keyword == "COPY" ? "another" : "a number",
                ", not ", excerpt(items[0]), " and ", excerpt(items[1]), "; is a \"/\" missing?");
      }
      DeckArray& array = property(in, items[0]);
      if (keyword != "EQUALS") {
        fill_downward(items[0], array, box);
      }
      if (keyword == "COPY") {
        DeckArray& copy = property(in, items[1]);
        copy.fault = array.fault.empty() ? copy.fault : array.fault;
        for_each_cell(box, [&](std::int64_t cell) { copy.values[cell] = array.values[cell]; });
      } else {
        operate(keyword, in.number(items[1]).value_or(0), box, array.values);
      }
    }
  }

  void operate(std::string_view keyword, double number, const IndexBox& box,
               std::vector<double>& values) {
    const bool sets = keyword == "EQUALS";
    const double factor = keyword == "MULTIPLY" ? number : 1;
    const double term = keyword == "ADD" ? number : 0;
    const double least = keyword == "MINVALUE" ? number : -HUGE_VAL;
    const double most = keyword == "MAXVALUE" ? number : HUGE_VAL;
    for_each_cell(box, [&](std::int64_t cell) {
      values[cell] = sets ? number : std::clamp(values[cell] * factor + term, least, most);
    });
  }

  /// Eclipse gives a cell without a size, a porosity or a permeability that of the cell above it.
  void fill_downward(const std::string& name, DeckArray& array, std::optional<IndexBox> box = {}) {
    if (!is_among(name, " DX DY DZ PORO PERMX PERMY PERMZ ") ||
        array.values.size() != static_cast<std::size_t>(deck_.cells)) {
      return;
    }
    const std::int64_t layer = shape()[0] * shape()[1];
    for_each_cell(box.value_or(IndexBox{{}, shape()}), [&](std::int64_t cell) {
      if (cell >= layer && std::isnan(array.values[cell])) {
        array.values[cell] = array.values[cell - layer];
      }
    });
  }

  /// The values of a record, NaN for defaults; no more than `most`, but `count` counts them all.
  /// Stops short at a word that is no number, and returns it.
  std::string_view read_values(DeckWords& in, const std::string& keyword, std::int64_t most,
                               std::vector<double>& values, double& count) {
    while (const auto run = in.run(keyword)) {
      const auto value = run->value.empty() ? no_value : in.number(run->value);
      if (!value) {
        if (in.starts_line() && is_eclipse_keyword(run->value) && count > 0) {
          in.fail("found ", excerpt(run->value), " in the values of ", keyword,
                  "; is a \"/\" missing?");
        }
        return run->value;
      }
      count += static_cast<double>(run->count);
      if (count <= static_cast<double>(most)) {
        (most == deck_.cells ? work_ : budget_)
            .spend(run->count, most == deck_.cells ? 1 : sizeof(double));
        values.insert(values.end(), run->count, *value);
      }
    }
    return {};
  }

  /// Returns false if the keyword has records that are no array.
  bool read_array(DeckWords& in, const std::string& keyword) {
    DeckWords ahead(in);
    const std::string_view first = ahead.next();
    if (first.empty() || first == "/" || (is_eclipse_keyword(first) && ahead.starts_line())) {
      return true; // no data
    }
    if (is_among(keyword, unapplied_keywords) || is_letter(first[0]) || first[0] == '\'') {
      return false;
    }
    const bool is_property = deck_.cells > 0 && !is_among(keyword, other_arrays);
    if (is_property) {
      ExpansionBudget(budget_).spend(deck_.cells, sizeof(double));
    }
    std::vector<double> values;
    double count = 0;
    const auto stray = read_values(
        in, keyword, is_property ? deck_.cells : std::int64_t{max_file_bytes}, values, count);
    const std::int64_t wanted = is_property ? current_box(in).size() : 0;
    const bool is_top_layer = is_property && !box_ && is_among(keyword, " DX DY DZ TOPS ") &&
                              count == static_cast<double>(shape()[0] * shape()[1]);
    if (!stray.empty()) {
      array_for(in, keyword).fault = message("line ", in.line(), ": ", excerpt(stray), " in ",
                                             keyword, " is not a finite number or count*number");
    } else if (!is_property) {
      if (in.split_digits() && deck_.cells == 0) {
        in.fail("a comma may part two values or mark decimals; `decimal` or SPECGRID settles it");
      }
      note_repeat(keyword);
      array_for(in, keyword).values = std::move(values);
    } else if (count != static_cast<double>(wanted) && !is_top_layer) {
      array_for(in, keyword).fault =
          message(place_, ": ", keyword, " has ", static_cast<std::int64_t>(std::min(count, 1e18)),
                  " values, but there are ", wanted, " cells", box_ ? " in the box" : "");
    } else {
      note_repeat(keyword);
      store(values, current_box(in), property(in, keyword));
      return true;
    }
    return stray.empty() && !is_property;
  }

  void note_repeat(const std::string& keyword) {
    if (!box_ && !given_whole_.insert(keyword).second && multiplied_face(keyword) < 0) {
      deck_.warnings.push_back(message(place_, ": ", keyword, " is given twice; the later holds"));
    }
  }

  void store(const std::vector<double>& values, const IndexBox& box, DeckArray& array) {
    std::size_t next = 0;
    for_each_cell(box, [&](std::int64_t cell) {
      if (next < values.size() && !std::isnan(values[next])) {
        array.values[cell] = values[next];
      }
      ++next;
    });
  }

  void read_faults(DeckWords& in) {
    while (in.peek() != "/") {
      const auto items = in.record("FAULTS", 8);
      const int face = face_number(items[7]);
      if (face < 0) {
        in.fail("the face of a fault is ", excerpt(items[7]), ", and not X, Y, Z, X-, Y- or Z-");
      }
      // Without MULTFLT a fault changes nothing, so it may stand where the shape is not known.
      if (deck_.shape) {
        const bool used_indices = deck_.uses_indices;
        faults_[items[0]].push_back({read_box(in, items, 1, {{}, shape()}), face});
        deck_.uses_indices = used_indices;
      }
    }
  }

  void read_fault_multipliers(DeckWords& in) {
    while (in.peek() != "/") {
      const auto items = in.record("MULTFLT", 2);
      const auto factor = items[1].empty() ? 1 : in.number(items[1]);
      if (!factor || *factor < 0) {
        in.fail("MULTFLT needs a fault and a factor, not ", excerpt(items[1]));
      }
      const std::string& name = items[0];
      const bool is_pattern = !name.empty() && name.back() == '*';
      bool found = false;
      work_.spend(faults_.size(), 1);
      for (const auto& [fault, segments] : faults_) {
        if (is_pattern ? starts_with(fault, name.substr(0, name.size() - 1)) : fault == name) {
          fault_factors_[fault] = *factor; // the last one holds
          found = true;
        }
      }
      if (!found && *factor != 1) {
        deck_.unapplied.insert("MULTFLT");
      }
    }
  }

  void multiply(const std::string& keyword, int face, std::int64_t cell, double factor) {
    if (factor == 1) {
      return;
    }
    auto& factors = deck_.multipliers[face];
    if (factors.empty()) {
      budget_.spend(deck_.cells, sizeof(double));
      factors.assign(deck_.cells, 1);
    }
    factors[cell] *= factor;
    deck_.multiplying_keywords.insert(keyword);
    if (!(factor >= 0 && std::isfinite(factors[cell]))) {
      throw InputError(message(keyword, " is ", factor, " in cell ", deck_.describe_cell(cell),
                               "; a multiplier must be finite and not negative"));
    }
  }

  void collect_multipliers() {
    for (const auto& [name, array] : deck_.arrays) {
      const int face = multiplied_face(name);
      if (face < 0) {
        continue;
      }
      if (deck_.cells == 0 || !array.fault.empty() ||
          array.values.size() != static_cast<std::size_t>(deck_.cells)) {
        deck_.unapplied.insert(name);
        continue;
      }
      work_.spend(deck_.cells, 1);
      for (std::int64_t cell = 0; cell < deck_.cells; ++cell) {
        multiply(name, face, cell, array.values[cell]);
      }
    }
    for (const auto& entry : fault_factors_) {
      for (const FaultSegment& segment : faults_[entry.first]) {
        for_each_cell(segment.box, [&](std::int64_t cell) {
          multiply("MULTFLT", segment.face, cell, entry.second);
        });
      }
    }
  }

  LinkedFiles files_;
  char decimal_;
  ExpansionBudget& budget_;
  /// Bounds the time: it is charged 1 for each cell that a keyword visits.
  ExpansionBudget work_;
  Deck deck_;
  std::string place_;
  std::optional<IndexBox> box_;
  /// While a section is passed over, the keywords that end it.
  std::string_view resume_at_;
  bool has_ended_ = false;
  std::set<std::string> given_whole_;
  std::map<std::string, std::vector<FaultSegment>> faults_;
  std::map<std::string, double> fault_factors_;
};

} // namespace

const std::vector<double>& Deck::array(const std::string& name, std::int64_t size) const {
  if (!has(name)) {
    throw InputError(message("the keyword ", name, " is missing"));
  }
  const DeckArray& found = arrays.at(name);
  if (!found.fault.empty()) {
    throw InputError(found.fault);
  }
  if (found.values.size() != static_cast<std::size_t>(size)) {
    throw InputError(message(found.place, ": ", name, " has ", found.values.size(), " values, but ",
                             size, " are needed"));
  }
  return found.values;
}

std::vector<double> Deck::values_at(const std::string& name,
                                    const std::vector<std::int64_t>& rows) const {
  const auto& all = array(name, cells);
  std::vector<double> values;
  values.reserve(rows.size());
  for (const std::int64_t cell : rows) {
    if (!std::isfinite(all[cell])) {
      throw InputError(message(arrays.at(name).place, ": ", name, " leaves cell ",
                               describe_cell(cell),
                               " without a finite value, and there are no defaults"));
    }
    values.push_back(all[cell]);
  }
  return values;
}

std::string Deck::describe_cell(std::int64_t cell) const {
  if (!shape) {
    return message(cell);
  }
  const auto [nx, ny, nz] = *shape;
  return message('(', cell % nx + 1, ", ", cell / nx % ny + 1, ", ", cell / nx / ny + 1, ')');
}

Deck read_deck(std::string_view text, const std::filesystem::path& path, const DeckOptions& options,
               ExpansionBudget& budget) {
  return DeckReader(path, options, budget).read(text);
}

std::string list_keywords(const std::set<std::string>& keywords) {
  std::string list;
  std::size_t left = keywords.size();
  for (const auto& keyword : keywords) {
    --left;
    list += keyword + (left > 1 ? ", " : left == 1 ? " and " : "");
  }
  return list;
}

} // namespace anisoflux::detail
