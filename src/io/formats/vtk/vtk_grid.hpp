#pragma once

// What the XML and the legacy format of VTK share: a piece of a grid as flat arrays.

#include "io/lattice.hpp"
#include "io/limits.hpp"
#include "io/mesh_source.hpp"
#include "io/vtk_cell_types.hpp"

#include <optional>

namespace anisoflux::detail {

/// Point (i, j, k) of an image is at origin + direction · ((first + (i, j, k)) × spacing).
struct VtkImage {
  std::array<double, 3> origin{};
  std::array<double, 3> spacing{1, 1, 1};
  /// By rows.
  std::array<double, 9> direction{1, 0, 0, 0, 1, 0, 0, 0, 1};
  std::array<double, 3> first{};
};

struct VtkPiece {
  /// Where the cells are in the file, for messages.
  std::string place;
  std::vector<double> coordinates;
  std::vector<Index> types;
  /// A polyhedron has its number of faces, then each face as a length and its points.
  IndexLists cells;
  std::map<std::string, CellTable> fields;
  /// Only those that hide points, and those that could be the voxels of an image.
  std::map<std::string, CellTable> point_fields;
  std::vector<std::string> warnings;

  /// A structured piece has this in place of its cells.
  std::optional<Lattice> lattice;
  /// An image or a rectilinear grid has one of these in place of its points.
  std::optional<VtkImage> image;
  std::optional<std::array<std::vector<double>, 3>> axes;
};

/// The arrays that mark ghosts and hidden points or cells: today's flags, and the older levels.
inline constexpr const char* vtk_ghost_flags = "vtkGhostType";
inline constexpr const char* vtk_ghost_levels = "vtkGhostLevels";
/// The flag of a hidden point.
inline constexpr int vtk_hidden_point = 2;

/// Refuses what is not a whole number from 0 to the greatest Index.
std::vector<Index> to_indices(const std::vector<double>& numbers, const std::string& place);

/// `ends` holds where each list ends in `items`.
IndexLists to_lists(const std::vector<Index>& ends, std::vector<Index> items,
                    const std::string& place);

/// Adds a cell field, with the components of a tensor in the order of a coefficient. Their names
/// decide, if they have any; else a field of six that the file calls a tensor has VTK's order.
void add_vtk_field(const std::string& name, CellTable table, std::vector<std::string> components,
                   bool is_tensor, VtkPiece& piece);

/// Joins the pieces at their common points. A single piece that is a box stays one.
MeshSource join_vtk_pieces(std::vector<VtkPiece> pieces, ExpansionBudget& budget);

} // namespace anisoflux::detail
