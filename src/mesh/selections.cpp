#include "mesh/selections.hpp"

#include "mesh/mesh_data.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace anisoflux::detail {
namespace {

/// An item has one tag, so the selected ones get fresh tags, one for each old tag among them, and
/// every group that held the old tag takes the fresh one too.
void add_group(const std::string& name, const std::vector<Index>& items,
               const std::vector<bool>& selected, std::vector<int>& tags,
               std::vector<Group>& groups) {
  if (selected.size() != items.size()) {
    throw InputError(message("the selection \"", name, "\" has ", selected.size(),
                             " entries, where ", items.size(), " are needed"));
  }
  groups.erase(std::remove_if(groups.begin(), groups.end(),
                              [&](const Group& group) { return group.name == name; }),
               groups.end());
  std::set<int> taken;
  for (const Index item : items) {
    taken.insert(tags[item]);
  }
  for (const Group& group : groups) {
    taken.insert(group.tags.begin(), group.tags.end());
  }
  Group added{name, {}};
  std::map<int, int> fresh_tags;
  int fresh = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (!selected[i]) {
      continue;
    }
    const auto [entry, is_new] = fresh_tags.try_emplace(tags[items[i]]);
    if (is_new) {
      ++fresh;
      while (taken.count(fresh) != 0) {
        ++fresh;
      }
      entry->second = fresh;
      added.tags.push_back(fresh);
    }
    tags[items[i]] = entry->second;
  }
  for (Group& group : groups) {
    for (const int tag : std::vector<int>(group.tags)) {
      if (const auto entry = fresh_tags.find(tag); entry != fresh_tags.end()) {
        group.tags.push_back(entry->second);
      }
    }
  }
  groups.push_back(std::move(added));
}

} // namespace

Mesh with_boundary(const ExecutionSpace& space, const Mesh& mesh, const std::string& name,
                   const std::vector<bool>& selected) {
  auto data = std::make_shared<MeshData>(data_of(mesh));
  auto tags = to_host(space, data->arrays.face_tags);
  add_group(name, to_host(space, data->boundary_faces), selected, tags, data->arrays.boundaries);
  data->arrays.face_tags = to_device(space, "anisoflux::mesh::face_tags", tags);
  return mesh_of(std::move(data));
}

} // namespace anisoflux::detail
