#include "io/formats/vtk/vtk_grid.hpp"

#include "io/formats/vtk/vtk_cells.hpp"
#include "io/formats/vtk/vtk_lattice.hpp"
#include "io/image.hpp"
#include "io/tables/columns.hpp"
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

/// Empty if there is no such array.
const std::vector<double>& marks_in(const Fields& fields, const char* name) {
  static const std::vector<double> none;
  const auto field = fields.find(name);
  return field == fields.end() || field->second.columns != 1 ? none : field->second.values;
}

bool has_flag(const std::vector<double>& flags, std::size_t item, int mask) {
  return item < flags.size() && is_whole(flags[item]) &&
         (static_cast<int>(flags[item]) & mask) != 0;
}

/// The cells that a piece marks as no part of the mesh.
class VtkGhosts {
public:
  explicit VtkGhosts(const VtkPiece& piece)
      : piece_(piece), flags_(marks_in(piece.fields, vtk_ghost_flags)),
        levels_(marks_in(piece.fields, vtk_ghost_levels)),
        point_flags_(marks_in(piece.point_fields, vtk_ghost_flags)) {}

  /// Needs only the arrays, not the cells.
  bool any() const {
    for (std::size_t i = 0; i < std::max({flags_.size(), levels_.size(), point_flags_.size()});
         ++i) {
      if (is_marked(i) || has_flag(point_flags_, i, vtk_hidden_point)) {
        return true;
      }
    }
    return false;
  }

  bool contains(Index cell) const {
    const auto start = piece_.cells.items.begin();
    const auto is_hidden = [&](Index point) {
      return has_flag(point_flags_, point, vtk_hidden_point);
    };
    return is_marked(cell) || (piece_.types[cell] != vtk_cell::polyhedron &&
                               std::any_of(start + piece_.cells.offsets[cell],
                                           start + piece_.cells.offsets[cell + 1], is_hidden));
  }

private:
  bool is_marked(std::size_t cell) const {
    constexpr int duplicate = 1;
    constexpr int refined = 8;
    constexpr int hidden = 32;
    return has_flag(flags_, cell, duplicate + refined + hidden) ||
           (cell < levels_.size() && levels_[cell] > 0);
  }

  const VtkPiece& piece_;
  const std::vector<double>& flags_;
  const std::vector<double>& levels_;
  const std::vector<double>& point_flags_;
};

void add_piece_cells(const VtkPiece& piece, const std::vector<Index>& vertices,
                     std::int64_t first_number, Elements& elements) {
  const VtkGhosts ghosts(piece);
  Index cell = 0;
  try {
    for (; cell < piece.cells.size(); ++cell) {
      if (!ghosts.contains(cell)) {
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
  const std::size_t cells = piece.lattice ? lattice_cell_count(*piece.lattice) : piece.cells.size();
  if (!piece.lattice && piece.types.size() != cells) {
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
Fields join_fields(std::vector<VtkPiece>& pieces) {
  Fields joined;
  bool is_first = true;
  for (auto& piece : pieces) {
    if (piece.types.empty() && !piece.lattice) {
      continue;
    }
    if (std::exchange(is_first, false)) {
      joined = std::move(piece.fields);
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
  joined.erase(vtk_ghost_flags);
  joined.erase(vtk_ghost_levels);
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
  return std::find(known.begin(), known.end(), letters) != known.end() &&
         holds_whole_numbers(table);
}

/// Null if no field numbers the regions. The only field of an image may have any name.
const CellTable* find_region_field(const Fields& fields, bool is_image,
                                   std::vector<std::string>& warnings) {
  const CellTable* chosen = nullptr;
  for (const auto& [name, table] : fields) {
    if (holds_group_numbers(name, table)) {
      if (chosen != nullptr && chosen->values != table.values) {
        warnings.push_back(message("several fields could number the regions, ", excerpt(name),
                                   " among them, so none does"));
        return nullptr;
      }
      chosen = &table;
    }
  }
  const bool is_segmented = is_image && fields.size() == 1 && holds_labels(fields.begin()->second);
  return is_segmented ? &fields.begin()->second : chosen;
}

/// Cells may be in group 0, but a face with 0 is in none, as Gmsh's converters write it.
void tag_by_field(const CellTable* chosen, Elements& elements) {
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

void add_vtk_field(const std::string& name, CellTable table, std::vector<std::string> components,
                   bool is_tensor, VtkPiece& piece) {
  const auto columns = static_cast<std::size_t>(table.columns);
  std::vector<std::size_t> places;
  if (components.size() == columns && std::count(components.begin(), components.end(), "") == 0) {
    for (auto& component : components) {
      component.insert(0, is_digit(component[0]) ? "k" : ""); // "12" as "k12"
    }
    std::string cause;
    try {
      places = find_components(components, {});
    } catch (const InputError& error) {
      cause = message(" (", error.what(), ")");
    }
    if (places.size() != columns && (!cause.empty() || (columns == 6 && !is_tensor))) {
      piece.warnings.push_back(message("the names of the components of ", excerpt(name),
                                       " are not those of a tensor", cause,
                                       ", so they do not decide their order"));
    }
  }
  if (places.size() != columns && is_tensor && columns == 6) {
    places = {0, 3, 5, 1, 4, 2}; // from xx, yy, zz, xy, yz, xz
  }
  std::vector<double> row(columns);
  for (std::size_t start = 0; places.size() == columns && start < table.values.size();
       start += columns) {
    std::copy_n(&table.values[start], columns, row.begin());
    for (std::size_t i = 0; i < columns; ++i) {
      table.values[start + i] = row[places[i]];
    }
  }
  piece.fields.try_emplace(name, std::move(table));
}

MeshSource join_vtk_pieces(std::vector<VtkPiece> pieces, ExpansionBudget& budget) {
  MeshSource source;
  const bool is_image = !pieces.empty() && pieces[0].image;
  if (pieces.size() == 1 && is_image) {
    take_points_as_voxels(pieces[0]);
  }
  for (auto& piece : pieces) {
    check_lattice(piece, budget);
    check_piece_sizes(piece);
    for (const auto& warning : piece.warnings) {
      if (std::count(source.warnings.begin(), source.warnings.end(), warning) == 0) {
        source.warnings.push_back(warning);
      }
    }
  }
  if (pieces.size() == 1 && !VtkGhosts(pieces[0]).any()) {
    source.box = lattice_as_box(pieces[0]);
  }
  if (!source.box.empty()) {
    source.fields = join_fields(pieces);
    if (const auto* labels = find_region_field(source.fields, is_image, source.warnings)) {
      number_regions(*labels, source.connectivity);
    }
    return source;
  }

  Elements elements;
  std::map<std::array<double, 3>, Index> earlier;
  std::int64_t count = 0;
  for (auto& piece : pieces) {
    list_lattice(piece, budget);
    const auto vertices = add_piece_points(piece, earlier, elements.vertices);
    add_piece_cells(piece, vertices, count, elements);
    count += piece.cells.size();
    if (&piece != &pieces.back()) {
      for (const Index vertex : vertices) {
        earlier.try_emplace(elements.vertices[vertex], vertex);
      }
    }
  }

  const auto fields = join_fields(pieces);
  tag_by_field(find_region_field(fields, is_image, source.warnings), elements);
  const int dimension = elements.dimension();
  elements.move_into(source);
  const auto& rows = elements.layers[dimension].numbers;
  const bool was_split = std::adjacent_find(rows.begin(), rows.end()) != rows.end();
  if (was_split) {
    source.warnings.emplace_back("strips and polylines were split, which renumbers the cells");
  } else if (static_cast<std::int64_t>(rows.size()) != count &&
             source.connectivity.boundaries.empty()) {
    source.warnings.push_back(
        message("only ", rows.size(), " of the ", count,
                " cells are read: ", "the others are ghosts, are hidden or have fewer dimensions"));
  }
  for (const auto& [name, table] : fields) {
    source.fields[name] = select_rows(table, rows);
  }
  return source;
}

} // namespace anisoflux::detail
