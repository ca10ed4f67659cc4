#pragma once

#include "cli/case.hpp"
#include "cli/placement.hpp"
#include "cli/summary.hpp"

#include <anisoflux/mesh.hpp>

namespace anisoflux::cli {

struct CaseMesh {
  Mesh mesh;
  Placement placement;
  /// The cell data of the mesh file.
  std::map<std::string, std::shared_ptr<const CellTable>> fields;
  std::vector<std::string> warnings;

  MeshSummary summary() const { return {mesh.dimension(), mesh.cell_count(), mesh.volume()}; }
};

/// Reads or generates the mesh.
CaseMesh make_case_mesh(const MeshSpec& spec);

} // namespace anisoflux::cli
