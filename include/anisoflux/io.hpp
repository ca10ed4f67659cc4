#pragma once

/// @file
/// Reading and writing files. Link to `anisoflux::io`. A file that cannot be read or opened for
/// writing throws InputError; a failure while writing throws Error, and leaves any older file of
/// that name whole.

#include <anisoflux/cell_table.hpp>
#include <anisoflux/field.hpp>
#include <anisoflux/files.hpp>
#include <anisoflux/mesh.hpp>
#include <anisoflux/sparse_matrix.hpp>
#include <anisoflux/voronoi.hpp>

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace anisoflux {

namespace detail {
class SeriesIndex;
}

/// What read_mesh found in a file.
struct MeshFile {
  /// The mesh, with the file's regions and boundaries.
  Mesh mesh;
  /// The file's cell data, by name.
  std::map<std::string, CellTable> fields;
  /// Reasons to doubt that the file was understood. `Mesh::warnings` holds those about the
  /// geometry.
  std::vector<std::string> warnings;
  /// Of a corner-point grid or a box, the cells along each axis. Otherwise empty.
  std::vector<std::int64_t> grid{};
  /// Of a corner-point grid, each cell's number among all those of `grid`, from 0 with I fastest.
  /// Inactive cells and those without volume are not in the mesh.
  std::vector<std::int64_t> grid_cells{};
  /// For `Problem::face_multiplier`: the file's factors on the flow through the faces. Empty if it
  /// has none but 0 and 1, as a face with 0 is a wall of the mesh.
  Field face_multiplier{};
  /// Of a corner-point grid, nine numbers for each cell: the orthonormal directions that stand for
  /// I, J and K in it.
  std::vector<double> grid_axes{};
};

/// How read_mesh treats what a file holds.
struct MeshOptions {
  /// Whether to join parts that touch without sharing their faces, at coincident or hanging nodes.
  /// Otherwise there is a wall between them, and a warning.
  bool join = false;
  /// Whether to join the sides that the file calls periodic.
  bool periodic = true;
  /// Boundaries that stay boundaries even so, such as those that have a condition.
  std::vector<std::string> boundaries{};
  /// Factors on the coordinates, such as the size of a voxel: one for all axes, or one for each.
  std::vector<double> scale{};
  /// For each axis, whether to join the two sides of the bounding box, as for a periodic sample.
  /// One entry stands for all axes. It has no effect on a file that has periodic sides of its own.
  std::vector<bool> wrap{};
};

/// Reads a mesh (Gmsh, VTK, Exodus II, Eclipse, FVCA) or a voxel image (NumPy, TIFF, VTK), gzipped
/// or not, whatever the file's name.
MeshFile read_mesh(const std::filesystem::path& path, const ExecutionSpace& space = {});

/// The same, with options.
MeshFile read_mesh(const std::filesystem::path& path, const ExecutionSpace& space,
                   const MeshOptions& options);

/// Reads a table of coefficients or a file of Eclipse keywords, gzipped or not.
TableFile read_table(const std::filesystem::path& path, const TableOptions& options = {});

/// Reads a table for a mesh, or cell fields of a mesh file, and returns a row for each cell. It
/// takes `rows` and a box's `grid` from the mesh, and places the rows by their coordinates if the
/// file has any. For an MPI rank's part, give those two options for the whole mesh.
TableFile read_cell_table(const std::filesystem::path& path, const Mesh& mesh,
                          TableOptions options = {}, const ExecutionSpace& space = {});

/// Copies a table to the device.
Field make_field(const CellTable& table, const ExecutionSpace& space = {});

/// What to write for each cell. A NaN value marks a cell that was left out.
struct CellResults {
  /// The value of u in each cell.
  Array<const double> values;
  /// The gradient of u in each cell. Optional.
  Table<const double> gradients{};
  /// Where the values live, as in `Solution::points`. The mesh's cell points if left out.
  Table<const double> points{};
  /// Further fields.
  std::map<std::string, CellTable> fields{};
};

/// Throws the InputError that `write_vtu` would for this mesh, before there are results to write.
void check_vtu(const Mesh& mesh);
/// The same for `write_png`.
void check_png(const Mesh& mesh);

/// Writes the mesh and the results as a VTK unstructured grid, for ParaView.
void write_vtu(const std::filesystem::path& path, const Mesh& mesh, const CellResults& results,
               const ExecutionSpace& space = {});

/// Writes the results as comma-separated text, a row for each cell.
void write_csv(const std::filesystem::path& path, const Mesh& mesh, const CellResults& results,
               const ExecutionSpace& space = {});

/// Draws the values on a plane mesh, or on the middle slice of a box, with a colour bar.
void write_png(const std::filesystem::path& path, const Mesh& mesh, const CellResults& results,
               const ExecutionSpace& space = {});

/// Writes a matrix in Matrix Market format.
void write_matrix_market(const std::filesystem::path& path, const SparseMatrix& matrix,
                         const ExecutionSpace& space = {});
/// Writes a vector in Matrix Market format.
void write_matrix_market(const std::filesystem::path& path, const Array<const double>& vector,
                         const ExecutionSpace& space = {});

/// A time series for ParaView: "u.pvd", and beside it "u_0000.vtu", "u_0001.vtu" and so on.
class TimeSeries {
public:
  /// Starts a series that is listed in the file `pvd`.
  explicit TimeSeries(std::filesystem::path pvd);
  /// Takes over the other's series.
  TimeSeries(TimeSeries&& other) noexcept;
  /// Takes over the other's series.
  TimeSeries& operator=(TimeSeries&& other) noexcept;
  ~TimeSeries();

  /// Writes the next step's file and lists it. The .pvd file is whole after every step.
  void write(double time, const Mesh& mesh, const CellResults& results,
             const ExecutionSpace& space = {});

  /// The file of a step, from 0: "u_0007.vtu", beside "u.pvd".
  std::filesystem::path step_path(std::size_t step) const;
  /// Lists a file that the caller has written beside the .pvd file, such as a .pvtu file.
  void add(double time, const std::filesystem::path& file);

private:
  std::unique_ptr<detail::SeriesIndex> index_;
};

} // namespace anisoflux
