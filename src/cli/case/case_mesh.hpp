#pragma once

#include "cli/case/case.hpp"
#include "cli/case/placement.hpp"
#include "cli/distribution.hpp"

#include <anisoflux/mesh.hpp>

namespace anisoflux::cli {

struct CaseMesh {
  std::shared_ptr<const Distribution> distribution;
  /// This process's part.
  Mesh mesh;
  /// Of the whole.
  bool is_box = false;
  Placement placement;
  /// The cell data of the mesh file.
  std::map<std::string, std::shared_ptr<const CellTable>> fields;
  std::vector<std::string> warnings;
  /// Of the whole, as in TableOptions.
  std::vector<std::int64_t> grid;
  std::vector<std::int64_t> grid_cells;
  std::vector<double> grid_axes;
  bool axisymmetric = false;
  /// The mesh file's, for each face of this process's part. Empty if it has none.
  std::vector<double> face_multipliers{};

  MeshSummary summary() const { return distribution->whole(); }
  /// From a table with a row for each cell of the whole, the rows of this process's part.
  std::shared_ptr<const CellTable> own_rows(CellTable table) const;
};

enum class Extent { whole, own_part };

/// Reads or generates the mesh. Refuses a file whose mesh is too large for the solve.
CaseMesh make_case_mesh(const Case& description, Extent extent);

} // namespace anisoflux::cli
