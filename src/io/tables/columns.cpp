#include "io/tables/columns.hpp"

#include "io/tables/names.hpp"
#include "io/text.hpp"
#include "support/message.hpp"
#include "text/spelling.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace anisoflux::detail {
namespace {

/// Components by their axes, as "xx" for both kx and kxx.
using Components = std::map<std::string, std::size_t>;

/// MODFLOW's first component is a bare "k", beside "k22" and "k33".
std::string with_first_component(const std::string& name, const std::set<std::string>& all) {
  const std::string plain = plain_name(name);
  const bool is_first = all.count(plain + "22") + all.count(plain + "33") != 0;
  return is_first && all.count(plain + "11") == 0 ? plain + "11" : name;
}

/// With `by_slope`, horizontal stands for x and vertical for z.
Components find_family(const std::vector<std::string>& names, bool by_slope) {
  std::set<std::string> plain;
  bool has_values = false;
  for (const auto& name : names) {
    plain.insert(plain_name(name));
    has_values = has_values || !coordinate_axis(name);
  }
  std::map<std::string, Components> families;
  std::map<std::string, std::size_t> repeated;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (has_values && coordinate_axis(names[i])) {
      continue;
    }
    for (auto [stem, axes] : readings_as_component(with_first_component(names[i], plain))) {
      if (axes == "h" || axes == "v") {
        if (!by_slope) {
          continue;
        }
        axes = axes == "h" ? "x" : "z";
      }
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

Components find_tensor(const std::vector<std::string>& names, const TableOptions& options) {
  Components family = find_family(names, false);
  if (family.empty()) {
    family = find_family(names, true);
  }
  if (options.tensor_dimension == 3 && family.size() == 2 && family.count("xx") != 0) {
    const auto readings = readings_as_component(names[family["xx"]]);
    if (std::any_of(readings.begin(), readings.end(), [](auto& one) { return one.axes == "h"; })) {
      family.emplace("yy", family["xx"]);
    }
  }
  return family;
}

std::size_t find_name(const std::vector<std::string>& names, const std::string& wanted) {
  const auto same_letters = [&](const auto& name) { return to_lower(name) == to_lower(wanted); };
  const auto same_plain = [&](const auto& name) { return plain_name(name) == plain_name(wanted); };
  auto found = std::find(names.begin(), names.end(), wanted);
  if (found == names.end()) {
    found = std::find_if(names.begin(), names.end(), same_letters);
  }
  if (found == names.end() && std::count_if(names.begin(), names.end(), same_plain) > 1) {
    throw InputError(message("several columns are named like ", excerpt(wanted),
                             "; select one by its whole name, with its unit"));
  }
  if (found == names.end()) {
    found = std::find_if(names.begin(), names.end(), same_plain);
  }
  if (found == names.end()) {
    std::vector<std::string> known;
    known.reserve(names.size());
    for (const auto& name : names) {
      known.push_back(name.substr(0, 80));
    }
    throw InputError(
        message("there is no ", excerpt(wanted), " to select; ", spelling::suggest(wanted, known)));
  }
  return static_cast<std::size_t>(found - names.begin());
}

/// Whether the names are different components of one quantity, and nothing else.
bool are_components(const std::vector<std::string>& names) {
  try {
    return !coordinate_axis(names[0]) && find_tensor(names, {}).size() == names.size();
  } catch (const InputError&) {
    return false; // as for kx, kx, kz, which are meant in that order
  }
}

} // namespace

std::vector<std::size_t> find_selected(const std::vector<std::string>& names,
                                       const TableOptions& options) {
  std::vector<std::size_t> places;
  std::vector<std::string> selected;
  for (const auto& wanted : options.select) {
    selected.push_back(names[places.emplace_back(find_name(names, wanted))]);
  }
  if (selected.empty() || !are_components(selected)) {
    return places;
  }
  auto ordered = find_components(selected, options);
  for (std::size_t& place : ordered) {
    place = places[place];
  }
  return ordered;
}

std::vector<std::size_t> find_components(const std::vector<std::string>& names,
                                         const TableOptions& options) {
  const Components family = find_tensor(names, options);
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
                             *options.tensor_dimension,
                             "; list one column for each component with `select`"));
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
