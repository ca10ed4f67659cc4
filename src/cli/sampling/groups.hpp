#pragma once

// Which cells and faces the sections of a case file refer to.

#include "cli/case/case_mesh.hpp"

namespace anisoflux::cli {

/// For each tag, whether it belongs to the group.
std::vector<bool> group_members(const Group& group, const std::vector<int>& tags);

/// For each [region] section, whether it holds each cell.
std::vector<std::vector<bool>> find_regions(const Case& description, const CaseMesh& domain);

/// Whether the section selects each face. `regions` is from find_regions.
std::vector<bool> find_contact_faces(const ContactSpec& contact, const Case& description,
                                     const CaseMesh& domain,
                                     const std::vector<std::vector<bool>>& regions);

struct Boundaries {
  /// With a boundary for each section that has a `where`. Its faces leave their other names.
  Mesh mesh;
  /// For each [boundary] section, the mesh's name for it.
  std::vector<std::string> names;
  /// For each of `Mesh::boundary_faces()`, its section, or -1.
  std::vector<int> sections;
};

Boundaries find_boundaries(const Case& description, const CaseMesh& domain);

} // namespace anisoflux::cli
