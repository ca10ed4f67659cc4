#pragma once

// Files. Link to anisoflux::io. A file that cannot be read or opened for writing throws InputError;
// a failure while writing throws Error, and leaves any older file of that name whole.

#include <anisoflux/cell_table.hpp>
#include <anisoflux/field.hpp>
#include <anisoflux/mesh.hpp>
#include <anisoflux/sparse_matrix.hpp>
#include <anisoflux/voronoi.hpp>

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace anisoflux {

namespace detail {
class SeriesIndex;
}

struct MeshFile {
  Mesh mesh;
  /// The file's cell data, by name.
  std::map<std::string, CellTable> fields;
  /// The reader's doubts. `Mesh::warnings` holds those about the geometry.
  std::vector<std::string> warnings;
};

/// Reads Gmsh, VTU, legacy VTK, FVCA5 or FVCA6, gzipped or not, whatever the file's name.
MeshFile read_mesh(const std::filesystem::path& path, const ExecutionSpace& space = {});

/// Reads a table of coefficients or a file of Eclipse keywords, gzipped or not.
TableFile read_table(const std::filesystem::path& path, const TableOptions& options = {});

/// Copies a table to the device.
Field make_field(const CellTable& table, const ExecutionSpace& space = {});

/// What to write for each cell. A NaN value marks a cell that was left out.
struct CellResults {
  Array<const double> values;
  /// Optional.
  Table<const double> gradients{};
  /// Where the values live, as in `Solution::points`. The mesh's cell points if left out.
  Table<const double> points{};
  /// Further fields.
  std::map<std::string, CellTable> fields{};
};

void write_vtu(const std::filesystem::path& path, const Mesh& mesh, const CellResults& results,
               const ExecutionSpace& space = {});

void write_csv(const std::filesystem::path& path, const Mesh& mesh, const CellResults& results,
               const ExecutionSpace& space = {});

/// A picture of a plane mesh, or of the middle slice of a box, with a colour bar.
void write_png(const std::filesystem::path& path, const Mesh& mesh, const CellResults& results,
               const ExecutionSpace& space = {});

void write_matrix_market(const std::filesystem::path& path, const SparseMatrix& matrix,
                         const ExecutionSpace& space = {});
void write_matrix_market(const std::filesystem::path& path, const Array<const double>& vector,
                         const ExecutionSpace& space = {});

/// A time series for ParaView: "u.pvd", and beside it "u_0000.vtu", "u_0001.vtu" and so on.
class TimeSeries {
public:
  explicit TimeSeries(std::filesystem::path pvd);
  TimeSeries(TimeSeries&& other) noexcept;
  TimeSeries& operator=(TimeSeries&& other) noexcept;
  ~TimeSeries();

  /// Writes the next step's file and lists it. The .pvd file is whole after every step.
  void write(double time, const Mesh& mesh, const CellResults& results,
             const ExecutionSpace& space = {});

private:
  std::unique_ptr<detail::SeriesIndex> index_;
};

} // namespace anisoflux
