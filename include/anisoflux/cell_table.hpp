#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace anisoflux {

/// Numbers on the host, a row for each cell: (cell, column) is at `cell * columns + column`.
struct CellTable {
  int columns = 1;
  std::vector<double> values;

  std::size_t rows() const { return values.size() / static_cast<std::size_t>(columns); }
};

/// What the caller knows of a coefficient file. The more is known, the fewer files are ambiguous.
struct TableOptions {
  /// Any other number of rows is refused.
  std::optional<std::int64_t> rows{};
  /// The numbers of columns that make sense. Any, if empty.
  std::vector<int> columns{};
  /// If the file holds a tensor, its dimension: that many of PERMX, PERMY and PERMZ are taken.
  std::optional<int> tensor_dimension{};
  /// The Eclipse keywords, or the columns of the header, to take. All, if empty.
  std::vector<std::string> select{};
  /// '.' or ','. Found from the file if not given.
  std::optional<char> decimal{};
};

struct TableFile {
  CellTable table;
  std::vector<std::string> warnings;
};

} // namespace anisoflux
