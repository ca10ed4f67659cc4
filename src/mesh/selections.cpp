#include "mesh/mesh_data.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <set>

namespace anisoflux {

Mesh Mesh::with_boundary(const std::string& name, const std::vector<bool>& selected,
                         const ExecutionSpace& space) const {
  const auto faces = detail::to_host(space, boundary_faces());
  if (selected.size() != faces.size()) {
    throw InputError(detail::message("the selection \"", name, "\" has ", selected.size(),
                                     " entries, where ", faces.size(), " are needed"));
  }
  auto tags = detail::to_host(space, boundary_tags(space));
  std::set<int> taken(tags.begin(), tags.end());
  for (const Group& group : boundaries()) {
    if (group.name == name) {
      throw InputError("the mesh has a boundary \"" + name + "\" already");
    }
    taken.insert(group.tags.begin(), group.tags.end());
  }
  int fresh = 1;
  while (taken.count(fresh) != 0) {
    ++fresh;
  }
  for (std::size_t i = 0; i < faces.size(); ++i) {
    int& tag = tags[i];
    tag = selected[i] && tag != cut_tag && tag != detail::wall_tag ? fresh : tag;
  }
  const auto data = std::make_shared<detail::MeshData>(*data_);
  if (data->implicit) {
    data->boundary_tags = detail::to_device(space, "anisoflux::mesh::boundary_tags", tags);
  } else {
    auto all = detail::to_host(space, arrays().face_tags);
    for (std::size_t i = 0; i < faces.size(); ++i) {
      all[faces[i]] = tags[i];
    }
    data->arrays.face_tags = detail::to_device(space, "anisoflux::mesh::face_tags", all);
  }
  data->arrays.boundaries.push_back({name, {fresh}});
  return Mesh(data);
}

} // namespace anisoflux
