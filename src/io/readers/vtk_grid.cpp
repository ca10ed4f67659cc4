#include "io/readers/vtk_grid.hpp"

#include "io/readers/vtk_cells.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace anisoflux::detail {
namespace {

using Fields = std::map<std::string, CellTable>;

constexpr const char* ghost_field = "vtkGhostType";

bool is_whole(double number) {
  return std::abs(number) < std::numeric_limits<Index>::max() && number == std::trunc(number);
}

/// Points of one piece stay apart even where they coincide, as the file has them.
std::vector<Index> add_piece_points(const VtkPiece& piece,
                                    const std::map<std::array<double, 3>, Index>& earlier,
                                    std::vector<std::array<double, 3>>& vertices) {
  std::vector<Index> numbers(piece.coordinates.size() / 3);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    std::array<double, 3> point{};
    std::copy_n(&piece.coordinates[3 * i], 3, point.begin());
    if (!std::all_of(point.begin(), point.end(), [](double x) { return std::isfinite(x); })) {
      throw InputError(message(piece.place, ": point ", i, " of these cells is not finite"));
    }
    const auto shared = earlier.find(point);
    numbers[i] = shared != earlier.end() ? shared->second : static_cast<Index>(vertices.size());
    if (shared == earlier.end()) {
      vertices.push_back(point);
    }
  }
  return numbers;
}

/// Whether the cell is a copy of another piece's (bit 1), refined (8) or hidden (32).
bool is_ghost(double flags) { return is_whole(flags) && (static_cast<int>(flags) & 41) != 0; }

void add_piece_cells(const VtkPiece& piece, const std::vector<Index>& vertices,
                     std::int64_t first_number, Elements& elements) {
  const auto ghosts = piece.fields.find(ghost_field);
  Index cell = 0;
  try {
    for (; cell < piece.cells.size(); ++cell) {
      if (ghosts == piece.fields.end() || !is_ghost(ghosts->second.values[cell])) {
        const Index start = piece.cells.offsets[cell];
        add_vtk_cell({piece.types[cell], piece.cells.items.data() + start,
                      piece.cells.offsets[cell + 1] - start, vertices},
                     first_number + cell, elements);
      }
    }
  } catch (const InputError& error) {
    throw InputError(message(piece.place, ": cell ", cell, ": ", error.what()));
  }
}

void check_piece_sizes(const VtkPiece& piece) {
  const auto cells = static_cast<std::size_t>(piece.cells.size());
  if (piece.types.size() != cells) {
    throw InputError(message(piece.place, ": there are ", cells, " cells but ", piece.types.size(),
                             " cell types"));
  }
  for (const auto& [name, table] : piece.fields) {
    if (table.rows() != cells) {
      throw InputError(message(piece.place, ": there are ", cells, " cells but the field ",
                               excerpt(name), " has ", table.rows(), " rows"));
    }
  }
}

/// The fields that every piece with cells has.
Fields join_fields(const std::vector<VtkPiece>& pieces) {
  Fields joined;
  bool is_first = true;
  for (const auto& piece : pieces) {
    if (piece.types.empty()) {
      continue;
    }
    if (std::exchange(is_first, false)) {
      joined = piece.fields;
      continue;
    }
    for (auto field = joined.begin(); field != joined.end();) {
      const auto more = piece.fields.find(field->first);
      if (more == piece.fields.end() || more->second.columns != field->second.columns) {
        field = joined.erase(field);
      } else {
        auto& values = (field++)->second.values;
        values.insert(values.end(), more->second.values.begin(), more->second.values.end());
      }
    }
  }
  joined.erase(ghost_field);
  return joined;
}

bool holds_group_numbers(const std::string& name, const CellTable& table) {
  constexpr std::array<std::string_view, 15> known{
      "material",  "materials", "materialid", "materialids",  "matid",
      "region",    "regions",   "regionid",   "regionids",    "attribute",
      "subdomain", "celltags",  "meditref",   "gmshphysical", "cellentityids"};
  std::string letters = to_lower(name);
  letters.erase(std::remove_if(letters.begin(), letters.end(),
                               [](char c) { return !is_letter(c) && !is_digit(c); }),
                letters.end());
  return std::find(known.begin(), known.end(), letters) != known.end() && table.columns == 1 &&
         std::all_of(table.values.begin(), table.values.end(), is_whole);
}

/// Cells may be in group 0, but a face with 0 is in none, as Gmsh's converters write it.
void tag_by_field(const Fields& fields, Elements& elements, std::vector<std::string>& warnings) {
  const CellTable* chosen = nullptr;
  for (const auto& [name, table] : fields) {
    if (holds_group_numbers(name, table)) {
      if (chosen != nullptr && chosen->values != table.values) {
        warnings.push_back(message("several fields could number the regions, ", excerpt(name),
                                   " among them, so none does"));
        return;
      }
      chosen = &table;
    }
  }
  const int top = elements.dimension();
  std::map<int, int> tags;
  for (int dimension = top - 1; chosen != nullptr && dimension <= top; ++dimension) {
    auto& layer = elements.layers[dimension];
    for (std::size_t i = 0; i < layer.tags.size(); ++i) {
      const auto group = static_cast<int>(chosen->values[layer.numbers[i]]);
      if (group >= (dimension == top ? 0 : 1)) {
        const auto [entry, is_new] = tags.try_emplace(group);
        if (is_new) {
          entry->second = elements.tag_for({group});
        }
        layer.tags[i] = entry->second;
      }
    }
  }
}

CellTable select_rows(const CellTable& table, const std::vector<std::int64_t>& rows) {
  CellTable selection{table.columns, {}};
  selection.values.reserve(rows.size() * table.columns);
  for (const auto row : rows) {
    const auto start = table.values.begin() + row * table.columns;
    selection.values.insert(selection.values.end(), start, start + table.columns);
  }
  return selection;
}

} // namespace

std::vector<Index> to_indices(const std::vector<double>& numbers, const std::string& place) {
  if (numbers.size() >= std::numeric_limits<Index>::max()) {
    throw InputError(message(place, ": ", numbers.size(), " entries are beyond the limit"));
  }
  std::vector<Index> indices(numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (numbers[i] < 0 || !is_whole(numbers[i])) {
      throw InputError(
          message(place, ": entry ", i, " is ", numbers[i], ", which is out of range"));
    }
    indices[i] = static_cast<Index>(numbers[i]);
  }
  return indices;
}

IndexLists to_lists(const std::vector<Index>& ends, std::vector<Index> items,
                    const std::string& place) {
  IndexLists lists;
  lists.offsets.insert(lists.offsets.end(), ends.begin(), ends.end());
  if (!std::is_sorted(ends.begin(), ends.end()) ||
      static_cast<std::size_t>(lists.offsets.back()) != items.size()) {
    throw InputError(message(place, ": the offsets do not rise to ", items.size(),
                             ", the length of the list that they divide"));
  }
  lists.items = std::move(items);
  return lists;
}

void reorder_symmetric_tensors(CellTable& table) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    double* t = &table.values[6 * row];
    const std::array<double, 6> by_rows{t[0], t[3], t[5], t[1], t[4], t[2]};
    std::copy(by_rows.begin(), by_rows.end(), t);
  }
}

MeshSource join_vtk_pieces(const std::vector<VtkPiece>& pieces) {
  Elements elements;
  std::map<std::array<double, 3>, Index> earlier;
  std::int64_t count = 0;
  for (const auto& piece : pieces) {
    check_piece_sizes(piece);
    const auto vertices = add_piece_points(piece, earlier, elements.vertices);
    add_piece_cells(piece, vertices, count, elements);
    count += piece.cells.size();
    if (&piece != &pieces.back()) {
      for (const Index vertex : vertices) {
        earlier.try_emplace(elements.vertices[vertex], vertex);
      }
    }
  }

  MeshSource source;
  const auto fields = join_fields(pieces);
  tag_by_field(fields, elements, source.warnings);
  const int dimension = elements.dimension();
  elements.move_into(source);
  const auto& rows = elements.layers[dimension].numbers;
  const bool was_split = std::adjacent_find(rows.begin(), rows.end()) != rows.end();
  if (was_split) {
    source.warnings.emplace_back("strips and polylines were split, which renumbers the cells");
  } else if (static_cast<std::int64_t>(rows.size()) != count &&
             source.connectivity.boundaries.empty()) {
    source.warnings.push_back(message("only ", rows.size(), " of the ", count, " cells are read: ",
                                      "the others are ghosts or have fewer dimensions"));
  }
  for (const auto& [name, table] : fields) {
    source.fields[name] = select_rows(table, rows);
  }
  return source;
}

} // namespace anisoflux::detail
