#pragma once

/// @file
/// Tables of numbers with a row for each cell, as files hold them.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace anisoflux {

/// Numbers on the host, a row for each cell: (cell, column) is at `cell * columns + column`.
struct CellTable {
  /// The length of a row.
  int columns = 1;
  /// The numbers, row after row.
  std::vector<double> values;

  /// The number of rows.
  std::size_t rows() const { return values.size() / static_cast<std::size_t>(columns); }
};

/// What the caller knows of a coefficient file. The more is known, the fewer files are ambiguous.
struct TableOptions {
  /// The number of rows expected. A file with any other number is refused.
  std::optional<std::int64_t> rows{};
  /// The numbers of columns that make sense. Any, if empty.
  std::vector<int> columns{};
  /// If the file holds a tensor, its dimension: that many of PERMX, PERMY and PERMZ are taken.
  std::optional<int> tensor_dimension{};
  /// The Eclipse keywords, or the columns of the header, to take. All, if empty.
  std::vector<std::string> select{};
  /// The decimal mark, '.' or ','. Found from the file if not given.
  std::optional<char> decimal{};
  /// The cells along each axis, if the mesh is a box or a corner-point grid.
  std::vector<std::int64_t> grid{};
  /// For a corner-point grid, `MeshFile::grid_cells`: the rows of an Eclipse file to take.
  std::vector<std::int64_t> grid_cells{};
  /// Whether the file's first layer is the top one of a box, at the upper end of its last axis.
  /// Found from the file if not given.
  std::optional<bool> top_first{};
  /// The value for the cells that a file marks as without data, as an ESRI grid can. If it is not
  /// given, such a file is refused.
  std::optional<double> no_data{};
  /// Whether a value may be NaN, as a solution is in the cells that were left out.
  bool allows_nan = false;
  /// For a corner-point grid, `MeshFile::grid_axes`: an Eclipse file's permeabilities lie along
  /// these, and are turned to x, y and z.
  std::vector<double> grid_axes{};
};

/// What read_table found in a file.
struct TableFile {
  /// The file's numbers.
  CellTable table;
  /// Reasons to doubt that the file was understood. Show them to the user.
  std::vector<std::string> warnings;
};

} // namespace anisoflux
