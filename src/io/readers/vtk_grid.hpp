#pragma once

// What the XML and the legacy format of VTK share: an unstructured grid as flat arrays.

#include "io/mesh_source.hpp"
#include "io/vtk_cell_types.hpp"

namespace anisoflux::detail {

struct VtkPiece {
  /// Where the cells are in the file, for messages.
  std::string place;
  std::vector<double> coordinates;
  std::vector<Index> types;
  /// A polyhedron has its number of faces, then each face as a length and its points.
  IndexLists cells;
  std::map<std::string, CellTable> fields;
};

/// Refuses what is not a whole number from 0 to the greatest Index.
std::vector<Index> to_indices(const std::vector<double>& numbers, const std::string& place);

/// `ends` holds where each list ends in `items`.
IndexLists to_lists(const std::vector<Index>& ends, std::vector<Index> items,
                    const std::string& place);

/// From VTK's xx yy zz xy yz xz to the upper triangle by rows.
void reorder_symmetric_tensors(CellTable& table);

/// Joins the pieces at their common points.
MeshSource join_vtk_pieces(const std::vector<VtkPiece>& pieces);

} // namespace anisoflux::detail
