#pragma once

#include "io/cursor.hpp"
#include "io/elements.hpp"
#include "io/limits.hpp"

namespace anisoflux::detail {

/// One $ElementData section.
struct GmshField {
  std::string name;
  std::int64_t step = 0;
  std::vector<std::int64_t> elements;
  CellTable table;
};

/// The rest of the line, less its quotes.
std::string read_gmsh_name(Cursor& in);

GmshField read_gmsh_field(Cursor& in);

/// Puts the values in the order of the cells, with NaN for a cell that has none.
void add_gmsh_fields(const std::vector<GmshField>& fields, const ElementLayer& cells,
                     ExpansionBudget budget, MeshSource& source);

} // namespace anisoflux::detail
