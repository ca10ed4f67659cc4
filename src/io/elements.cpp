#include "io/elements.hpp"

#include "io/hash.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <set>

namespace anisoflux::detail {
namespace {

/// Equal elements come out together, the first in the file first.
std::vector<std::pair<std::uint64_t, Index>> sort_by_vertex_set(const IndexLists& lists) {
  std::vector<std::pair<std::uint64_t, Index>> order(lists.size());
  for (Index list = 0; list < lists.size(); ++list) {
    order[list].second = list;
    for (Index i = lists.offsets[list]; i < lists.offsets[list + 1]; ++i) {
      order[list].first += scramble_bits(lists.items[i] + 1U);
    }
  }
  std::sort(order.begin(), order.end());
  return order;
}

bool have_same_vertices(const IndexLists& lists, Index a, Index b) {
  const auto start = [&](Index list) { return lists.items.begin() + lists.offsets[list]; };
  return std::is_permutation(start(a), start(a + 1), start(b), start(b + 1));
}

/// Drops each element whose `original` is not itself.
void drop_repeats(ElementLayer& layer, std::vector<Index> original) {
  ElementLayer kept;
  kept.high_order = layer.high_order;
  const auto start = [&](Index i) { return layer.items.items.begin() + layer.items.offsets[i]; };
  for (Index i = 0; i < layer.items.size(); ++i) {
    if (original[i] == i) {
      original[i] = kept.items.size(); // from here on, its new place
      kept.items.items.insert(kept.items.items.end(), start(i), start(i + 1));
      kept.close(layer.types[i], layer.tags[i], layer.numbers[i]);
    } else {
      kept.aliases.emplace_back(layer.numbers[i], original[original[i]]);
    }
  }
  layer = std::move(kept);
}

} // namespace

int Elements::tag_for(std::vector<int> groups) {
  std::sort(groups.begin(), groups.end());
  groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
  const auto [entry, is_new] = tags_.try_emplace(groups, static_cast<int>(group_sets_.size()));
  if (is_new) {
    group_sets_.push_back(std::move(groups));
  }
  return entry->second;
}

int Elements::dimension() const {
  for (int dimension = 3; dimension > 0; --dimension) {
    if (!layers[dimension].types.empty()) {
      return dimension;
    }
  }
  throw InputError("the file holds no cells");
}

void Elements::merge_repeats(int dimension) {
  auto& layer = layers[dimension];
  const auto listing = [&](Index i) { return std::pair(layer.tags[i], copy_of(layer.numbers[i])); };
  bool differ = false;
  for (Index i = 1; i < layer.items.size() && !differ; ++i) {
    differ = listing(i) != listing(0);
  }
  if (!differ) {
    return;
  }
  const auto order = sort_by_vertex_set(layer.items);
  std::vector<Index> original(order.size());
  bool repeated = false;
  for (std::size_t next = 0; next < order.size();) {
    const auto [hash, first] = order[next++];
    original[first] = first;
    std::set<std::pair<int, std::uint64_t>> merged;
    for (; next < order.size() && order[next].first == hash; ++next) {
      const Index other = order[next].second;
      merged.insert(listing(first));
      // A repeat within one group is a fault, and is left for the mesh to refuse.
      const bool merges =
          have_same_vertices(layer.items, first, other) && merged.insert(listing(other)).second;
      original[other] = merges ? first : other;
    }
    if (merged.size() > 1) {
      std::vector<int> groups;
      for (const auto& [tag, copy] : merged) {
        groups.insert(groups.end(), group_sets_[tag].begin(), group_sets_[tag].end());
      }
      layer.tags[first] = tag_for(std::move(groups));
      repeated = true;
    }
  }
  if (repeated) {
    drop_repeats(layer, std::move(original));
  }
}

std::vector<Group> Elements::groups_of(int dimension, std::vector<std::string>& warnings) const {
  std::vector<bool> used(group_sets_.size());
  for (const int tag : layers[dimension].tags) {
    used[tag] = true;
  }
  std::map<std::int64_t, std::vector<int>> tags_by_number;
  for (std::size_t tag = 0; tag < used.size(); ++tag) {
    for (std::size_t i = 0; used[tag] && i < group_sets_[tag].size(); ++i) {
      tags_by_number[group_sets_[tag][i]].push_back(static_cast<int>(tag));
    }
  }
  std::vector<Group> groups;
  std::map<std::string, std::size_t> by_name;
  for (const auto& [key, tags] : tags_by_number) {
    const auto number = static_cast<int>(key);
    const auto named = group_names.find({dimension, number});
    const bool has_name = named != group_names.end() && !named->second.empty();
    auto name = has_name ? named->second : std::to_string(number);
    // A case file could not tell such a name from all other faces, or from that other group.
    const auto as_number = parse_integer(name);
    if ((name == "default" && dimension < this->dimension()) ||
        (as_number && *as_number != number && tags_by_number.count(*as_number) != 0)) {
      warnings.push_back(message("the name ", excerpt(name), " of group ", number,
                                 " means something else, so the group goes by its number"));
      name = std::to_string(number);
    }
    const auto [entry, is_new] = by_name.try_emplace(name, groups.size());
    if (is_new) {
      groups.push_back({name, {}, number});
    } else if (groups[entry->second].number >= 0) {
      warnings.push_back(message("groups ", groups[entry->second].number, " and ", number,
                                 " are both called ", excerpt(name),
                                 ": they are joined, and go by that name only"));
      groups[entry->second].number = -1;
    }
    auto& members = groups[entry->second].tags;
    members.insert(members.end(), tags.begin(), tags.end());
  }
  for (auto& group : groups) {
    std::sort(group.tags.begin(), group.tags.end());
    group.tags.erase(std::unique(group.tags.begin(), group.tags.end()), group.tags.end());
  }
  return groups;
}

void Elements::move_into(MeshSource& source) {
  const int top = dimension();
  merge_repeats(top - 1);
  auto& mesh = source.connectivity;
  mesh.regions = groups_of(top, source.warnings);
  mesh.boundaries = groups_of(top - 1, source.warnings);

  const auto& faces = layers[top - 1];
  const auto start = [&](Index i) { return faces.items.items.begin() + faces.items.offsets[i]; };
  for (Index face = 0; face < faces.items.size(); ++face) {
    if (faces.tags[face] != 0) {
      mesh.tagged_faces.items.insert(mesh.tagged_faces.items.end(), start(face), start(face + 1));
      mesh.tagged_faces.close_list();
      mesh.face_tags.push_back(faces.tags[face]);
    }
  }

  auto& cells = layers[top];
  if (cells.high_order > 0) {
    source.warnings.push_back(message(cells.high_order, " high-order (second order or above) "
                                                        "elements were read by their corners"));
  }
  if (!group_names.empty() && group_sets_.size() == 1) {
    source.warnings.emplace_back("the file names physical groups, but no element is in one; "
                                 "Mesh.SaveAll = 1 does that to version 2");
  }
  mesh.vertices = std::move(vertices);
  mesh.cell_types = std::move(cells.types);
  mesh.cells = std::move(cells.items);
  mesh.polyhedron_faces = std::move(polyhedron_faces);
  if (!mesh.regions.empty()) {
    mesh.cell_tags = std::move(cells.tags);
  }
}

} // namespace anisoflux::detail
