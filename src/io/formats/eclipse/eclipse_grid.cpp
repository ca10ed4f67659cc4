// An Eclipse deck as a mesh, with its properties as fields.

#include "io/formats/eclipse/corner_points.hpp"
#include "io/formats/eclipse/deck_words.hpp"
#include "io/formats/eclipse/grid_axes.hpp"
#include "io/image.hpp"
#include "io/text.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

bool is_permeability(const std::string& name) { return starts_with(name, "PERM"); }

void add_properties(const Deck& deck, MeshSource& source) {
  const std::set<std::string> geometry{"ACTNUM", "COORD", "ZCORN", "DXV", "DYV", "DZV"};
  for (const std::string& name : deck.names) {
    try {
      if (geometry.count(name) == 0) {
        auto values = deck.values_at(name, source.grid_cells);
        source.fields[name].values = std::move(values);
      }
    } catch (const InputError& error) {
      // Any other keyword with numbers need not be a property at all.
      if (is_permeability(name) || name == "NTG" || name == "PORO") {
        throw InputError(error.what());
      }
    }
  }
  for (const char* name : {"FIPNUM", "SATNUM"}) {
    const auto field = source.fields.find(name);
    if (field != source.fields.end() && holds_whole_numbers(field->second)) {
      number_regions(field->second, source.connectivity);
      break;
    }
  }
}

/// Makes the field PERM, the whole tensor, and scales the components along the layers by NTG.
void add_permeability(MeshSource& source) {
  auto& fields = source.fields;
  const auto find = [&](std::initializer_list<const char*> names) -> const std::vector<double>* {
    for (const char* name : names) {
      if (fields.count(name) != 0) {
        return &fields[name].values;
      }
    }
    return nullptr;
  };
  // xx, xy, xz, yy, yz, zz. A missing diagonal entry is that of x.
  const std::array<const std::vector<double>*, 6> parts{
      find({"PERMX", "PERMXX"}),  find({"PERMXY", "PERMYX"}),
      find({"PERMXZ", "PERMZX"}), find({"PERMY", "PERMYY", "PERMX", "PERMXX"}),
      find({"PERMYZ", "PERMZY"}), find({"PERMZ", "PERMZZ", "PERMX", "PERMXX"})};
  if (parts[0] == nullptr) {
    return;
  }
  const std::vector<double>* ratios = find({"NTG"});
  const bool is_full = parts[1] != nullptr || parts[2] != nullptr || parts[4] != nullptr;
  CellTable tensor{is_full ? 6 : 3, {}};
  for (std::size_t cell = 0; cell < parts[0]->size(); ++cell) {
    const double along = ratios != nullptr ? (*ratios)[cell] : 1;
    const double mixed = std::sqrt(std::abs(along));
    const std::array<double, 6> factors{along, along, mixed, along, mixed, 1};
    for (std::size_t i = 0; i < 6; ++i) {
      if (is_full || parts[i] != nullptr) {
        tensor.values.push_back(parts[i] != nullptr ? factors[i] * (*parts[i])[cell] : 0);
      }
    }
  }
  for (const char* name : {"PERMX", "PERMY"}) {
    for (std::size_t cell = 0;
         ratios != nullptr && fields.count(name) != 0 && cell < ratios->size(); ++cell) {
      fields[name].values[cell] *= (*ratios)[cell];
    }
  }
  fields["PERM"] = turn_from_grid_axes(tensor, source.grid_axes);
}

} // namespace

bool is_eclipse_grid(std::string_view bytes) {
  // A grid starts with a keyword, and states its size or includes a file.
  DeckWords in(bytes, '.');
  if (!is_eclipse_keyword(in.peek())) {
    return false;
  }
  for (auto word = in.next(); !word.empty(); in.skip_line(), word = in.next()) {
    const std::string keyword = is_letter(word[0]) ? to_upper(word) : "";
    if (keyword == "SPECGRID" || keyword == "DIMENS" || word == "INCLUDE" || word == "COORD") {
      return true;
    }
  }
  return false;
}

MeshSource parse_eclipse_grid(const MeshInput& input) {
  ExpansionBudget budget(input.bytes.size());
  Deck deck = read_deck(input.bytes, input.path, {}, budget);
  if (!deck.states_shape ||
      !(deck.has("ZCORN") || deck.has("COORD") || deck.has("DX") || deck.has("DXV"))) {
    throw InputError("this Eclipse file has no grid: it needs SPECGRID or DIMENS, and either COORD "
                     "and ZCORN or DX, DY and DZ");
  }
  MeshSource source;
  source.warnings = std::move(deck.warnings);
  CornerPoints grid = find_corner_points(deck, budget, source.warnings);
  source.grid_axes = find_grid_axes(grid);
  connect_corner_points(std::move(grid), deck, budget, source);
  add_properties(deck, source);
  add_permeability(source);
  if (!deck.unapplied.empty()) {
    source.warnings.push_back(
        message("not applied, though it may change the answer: ", list_keywords(deck.unapplied)));
  }
  return source;
}

} // namespace anisoflux::detail
