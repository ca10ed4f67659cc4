#include "io/tables/columns.hpp"

#include "io/text.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace anisoflux::detail {
namespace {

/// "K_x (mD)" becomes "k_x".
std::string plain_name(std::string_view name) {
  return to_lower(trim(name.substr(0, name.find_first_of("([/", 1))));
}

bool is_axis(char c) { return c >= 'x' && c <= 'z'; }

/// "k_xy" and "k12" are both the component "xy" of a stem. A name of neither kind has none.
std::pair<std::string, std::string> split_component(std::string name) {
  const std::size_t size = name.size();
  const auto is_axis_number = [](char c) { return c >= '1' && c <= '3'; };
  if (size > 2 && is_axis_number(name[size - 1]) && is_axis_number(name[size - 2]) &&
      !is_digit(name[size - 3])) {
    for (const std::size_t i : {size - 2, size - 1}) {
      name[i] = static_cast<char>(name[i] - '1' + 'x');
    }
  }
  std::size_t stem = size;
  while (stem > 0 && stem + 2 > size && is_axis(name[stem - 1])) {
    --stem;
  }
  return {name.substr(0, stem), name.substr(stem)};
}

/// Components by their axes, as "xx" for both kx and kxx.
using Components = std::map<std::string, std::size_t>;

Components find_family(const std::vector<std::string>& names) {
  std::map<std::string, Components> families;
  std::map<std::string, std::size_t> repeated;
  for (std::size_t i = 0; i < names.size(); ++i) {
    auto [stem, axes] = split_component(plain_name(names[i]));
    const bool is_coordinate = stem.empty() && axes.size() == 1;
    if (!axes.empty() && (!is_coordinate || find_values(names).size() == names.size())) {
      axes.resize(2, axes[0]);
      if (!families[stem].emplace(axes, i).second) {
        repeated[stem] = i; // harmless in a row of units, as "darcy darcy"
      }
    }
  }
  Components found;
  for (const auto& [stem, family] : families) {
    if (family.size() > 1) {
      if (repeated.count(stem) != 0) {
        throw InputError(
            message("the component ", excerpt(names[repeated[stem]]), " is given twice"));
      }
      if (!found.empty()) {
        throw InputError(message("both ", excerpt(names[found.begin()->second]), " and ",
                                 excerpt(names[family.begin()->second]),
                                 " could be the coefficient; choose with `select`"));
      }
      found = family;
    }
  }
  return found;
}

} // namespace

std::vector<std::size_t> find_selected(const std::vector<std::string>& names,
                                       const std::vector<std::string>& selected) {
  std::vector<std::size_t> places;
  for (const auto& wanted : selected) {
    const auto matches = [&](const auto& name) { return plain_name(name) == plain_name(wanted); };
    auto found = std::find(names.begin(), names.end(), wanted);
    if (found == names.end()) {
      found = std::find_if(names.begin(), names.end(), matches);
    }
    if (found == names.end()) {
      std::vector<std::string> known;
      known.reserve(names.size());
      for (const auto& name : names) {
        known.push_back(name.substr(0, 80));
      }
      throw InputError(
          message("there is no ", excerpt(wanted), " to select; ", suggest(wanted, known)));
    }
    places.push_back(static_cast<std::size_t>(found - names.begin()));
  }
  return places;
}

std::vector<std::size_t> find_components(const std::vector<std::string>& names,
                                         const TableOptions& options) {
  const Components family = find_family(names);
  std::set<char> axes;
  for (const auto& [pair, place] : family) {
    axes.insert(pair.begin(), pair.end());
  }
  if (options.tensor_dimension == 2 && axes.size() == 3) {
    axes.erase('z');
  }
  if (options.tensor_dimension && !axes.empty() &&
      static_cast<int>(axes.size()) != *options.tensor_dimension) {
    throw InputError(message("the components named like ", excerpt(names[family.begin()->second]),
                             " span ", axes.size(), " axes, but the mesh has ",
                             *options.tensor_dimension, "; list the components with `select`"));
  }
  const bool is_diagonal = std::all_of(family.begin(), family.end(), [](const auto& entry) {
    return entry.first[0] == entry.first[1];
  });
  const bool is_full = family.count("xy") != 0 && family.count("yx") != 0;
  std::vector<std::size_t> places;
  for (const char row : axes) {
    for (const char column : axes) {
      if (is_diagonal ? row != column : !is_full && row > column) {
        continue;
      }
      auto entry = family.find({row, column});
      if (entry == family.end()) {
        entry = family.find({column, row});
      }
      if (entry == family.end()) {
        throw InputError(message("the component ", row, column, " is missing beside ",
                                 excerpt(names[family.begin()->second])));
      }
      places.push_back(entry->second);
    }
  }
  return places;
}

std::vector<std::size_t> find_values(const std::vector<std::string>& names) {
  static const std::set<std::string> labels{"",    "id", "index", "cell", "cell_id",
                                            "row", "x",  "y",     "z"};
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (labels.count(plain_name(names[i])) == 0) {
      places.push_back(i);
    }
  }
  if (places.empty()) { // a list of points
    places.resize(names.size());
    std::iota(places.begin(), places.end(), 0);
  }
  return places;
}

bool labels_fit(const std::vector<std::string>& names, const CellTable& table) {
  const auto values = find_values(names);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto name = plain_name(names[i]);
    if (std::count(values.begin(), values.end(), i) != 0 ||
        (name.size() == 1 && is_axis(name[0]))) {
      continue;
    }
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.values[row * names.size() + i] !=
          std::trunc(table.values[i]) + static_cast<double>(row)) {
        return false;
      }
    }
  }
  return true;
}

void warn_of_unused(const std::vector<std::string>& names, const std::vector<std::size_t>& taken,
                    std::vector<std::string>& warnings) {
  std::string used;
  std::string unused;
  for (std::size_t i = 0; i < names.size(); ++i) {
    auto& list = std::count(taken.begin(), taken.end(), i) != 0 ? used : unused;
    list += (list.empty() ? "" : ", ") + excerpt(names[i]);
  }
  if (!unused.empty()) {
    warnings.push_back(message("read ", used, " and not ", unused, "; `select` chooses"));
  }
}

} // namespace anisoflux::detail
