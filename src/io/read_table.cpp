// The public functions for tables: all that needs a mesh.

#include "io/input_file.hpp"
#include "io/tables/columns.hpp"
#include "io/tables/match_cells.hpp"
#include "io/tables/table.hpp"
#include "io/text.hpp"
#include "mesh/mesh_data.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/io.hpp>

#include <cmath>
#include <numeric>

namespace anisoflux {
namespace detail {
namespace {

/// Points of the mesh, along the given axes of its file's space. An axis that the mesh lacks is 0.
CellTable points_along(const ExecutionSpace& space, const Mesh& mesh,
                       const Table<const double>& local, const std::vector<int>& axes) {
  const Frame& frame = mesh.frame();
  const auto host = to_host(space, local);
  const std::size_t count = local.extent(0);
  CellTable points{static_cast<int>(axes.size()), std::vector<double>(count * axes.size())};
  for (std::size_t column = 0; column < axes.size(); ++column) {
    const int axis = axes[column];
    for (std::size_t row = 0; row < count; ++row) {
      double x = axis < 3 ? frame.origin.at(axis) : 0;
      for (int own = 0; own < mesh.dimension(); ++own) {
        const double weight = own < 3 && axis < 3 ? frame.axes.at(own).at(axis)
                              : own == axis       ? 1
                                                  : 0;
        x += weight * host[own * count + row];
      }
      points.values[row * axes.size() + column] = x;
    }
  }
  return points;
}

CellSites find_cell_sites(const ExecutionSpace& space, const Mesh& mesh,
                          const std::vector<int>& axes) {
  const MeshArrays& arrays = mesh.arrays();
  const auto cells = static_cast<std::size_t>(mesh.cell_count());
  const auto faces = static_cast<std::size_t>(mesh.face_count());
  CellSites sites{points_along(space, mesh, arrays.cell_centroids, axes),
                  points_along(space, mesh, arrays.cell_points, axes),
                  std::vector<double>(cells, infinity), std::vector<double>(cells),
                  static_cast<int>(axes.size()) >= mesh.dimension()};
  const auto centroids = to_host(space, arrays.cell_centroids);
  const auto face_centroids = to_host(space, arrays.face_centroids);
  const auto shifts = to_host(space, arrays.face_shifts);
  const auto face_cells = to_host(space, arrays.face_cells);
  for (std::size_t side = 0; side < 2 * faces; ++side) {
    const Index cell = face_cells[side];
    double square = 0;
    for (int axis = 0; axis < mesh.dimension() && cell != no_cell; ++axis) {
      const std::size_t at = axis * faces + side % faces;
      const double shift = side >= faces && !shifts.empty() ? shifts[at] : 0;
      const double step = face_centroids[at] - shift - centroids[axis * cells + cell];
      square += step * step;
    }
    if (cell != no_cell) {
      sites.inner[cell] = std::min(sites.inner[cell], std::sqrt(square));
      sites.outer[cell] = std::max(sites.outer[cell], std::sqrt(square));
    }
  }
  return sites;
}

/// Says which of the mesh's axes the table's coordinates are. A section's x and z are the axes of a
/// plane, and a coordinate beyond those of a flat mesh tells nothing.
void fit_axes_to_mesh(ParsedTable& file, const Mesh& mesh) {
  const auto dimension = static_cast<std::size_t>(mesh.dimension());
  if (mesh.frame().tilted || file.axes.size() < dimension) {
    return;
  }
  CellTable& points = file.points;
  std::vector<double> values;
  values.reserve(points.rows() * dimension);
  for (auto row = points.values.begin(); row != points.values.end(); row += points.columns) {
    values.insert(values.end(), row, row + dimension);
  }
  points = {mesh.dimension(), std::move(values)};
  file.axes.resize(dimension);
  std::iota(file.axes.begin(), file.axes.end(), 0);
}

/// Gives each cell of the mesh its row: by the table's coordinates if it has any, else by number.
void place_on_mesh(const ExecutionSpace& space, ParsedTable& file, const Mesh& mesh) {
  const auto& numbers = data_of(mesh).cell_numbers;
  if (file.axes.empty() && !numbers) {
    return;
  }
  std::vector<std::int64_t> rows(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    rows[cell] = cell_number(mesh, cell);
    if (rows[cell] < 0 || rows[cell] >= static_cast<std::int64_t>(file.table.rows())) {
      throw InputError(
          message("the table has ", file.table.rows(), " rows, and none for cell ", rows[cell]));
    }
  }
  if (!file.axes.empty()) {
    fit_axes_to_mesh(file, mesh);
    const CellSites sites = find_cell_sites(space, mesh, file.axes);
    auto matched = file.is_placed ? rows : match_cells(file.points, rows, sites);
    const std::int64_t stray = find_stray_row(file.points, rows, sites);
    const auto example = [&] {
      const auto cell = static_cast<Index>(std::max<std::int64_t>(stray, 0));
      const auto point = file.points.values.begin() + rows[cell] * file.points.columns;
      return message(
          "the coordinates are not those of the cells: ", mesh.describe_cell(cell, space),
          " gets the row at ", format_point({point, point + file.points.columns}));
    };
    if (file.is_placed && stray >= 0) {
      file.warnings.push_back(example() + ", by the order of the points along each axis");
    } else if (matched.empty() && numbers) {
      // Other ranks may have found their rows, and would not fall back on the file's order.
      throw InputError(example() + "; on several ranks, mend them or leave their columns out");
    } else if (matched.empty()) {
      file.warnings.push_back(example() + ", as the rows are taken in the order of the file");
    } else {
      rows = std::move(matched);
    }
  }
  file.pick_rows(rows);
}

bool is_mesh_with_fields(std::string_view bytes) {
  const auto start = bytes.substr(0, 1000);
  return starts_with(start, "# vtk DataFile") || starts_with(start, "$MeshFormat") ||
         start.find("<VTKFile") != std::string_view::npos;
}

/// The selected cell fields of a mesh file; by default its only one, or the solution u.
ParsedTable take_fields(const ExecutionSpace& space, const MeshFile& source, TableOptions options) {
  std::vector<std::string> names;
  for (const auto& [name, table] : source.fields) {
    names.push_back(name);
  }
  if (options.select.empty()) {
    options.select = {names.size() == 1 ? names[0] : "u"};
  }
  std::vector<const CellTable*> fields;
  ParsedTable file;
  file.table.columns = 0;
  for (const std::size_t place : find_selected(names, options)) {
    file.table.columns += fields.emplace_back(&source.fields.at(names[place]))->columns;
  }
  for (Index cell = 0; cell < source.mesh.cell_count(); ++cell) {
    for (const CellTable* field : fields) {
      const auto row = field->values.begin() + std::int64_t{cell} * field->columns;
      file.table.values.insert(file.table.values.end(), row, row + field->columns);
    }
  }
  require_finite(file.table, options);
  file.axes = {0, 1, 2};
  file.points = points_along(space, source.mesh, source.mesh.cell_centroids(), file.axes);
  fit_to_cells(file, options);
  return file;
}

ParsedTable load_table_or_fields(const ExecutionSpace& space, const std::filesystem::path& path,
                                 const TableOptions& options) {
  auto bytes = read_file(path);
  if (is_mesh_with_fields(bytes)) {
    bytes = std::string();
    const MeshFile source = read_mesh(path, space);
    return naming_place(path, [&] { return take_fields(space, source, options); });
  }
  return naming_place(path, [&] { return parse_table(std::move(bytes), options, path); });
}

TableFile with_path_in_warnings(const std::filesystem::path& path, ParsedTable& file) {
  for (auto& warning : file.warnings) {
    warning = message(path.string(), ": ", warning);
  }
  return {std::move(file.table), std::move(file.warnings)};
}

} // namespace
} // namespace detail

TableFile read_table(const std::filesystem::path& path, const TableOptions& options) {
  auto bytes = detail::read_file(path);
  auto file = detail::naming_place(
      path, [&] { return detail::parse_table(std::move(bytes), options, path); });
  if (!file.axes.empty() && !file.is_placed && options.select.empty()) {
    file.warnings.emplace_back(
        "the coordinates were passed over; read_cell_table places the rows by them");
  }
  return detail::with_path_in_warnings(path, file);
}

TableFile read_cell_table(const std::filesystem::path& path, const Mesh& mesh, TableOptions options,
                          const ExecutionSpace& space) {
  const detail::MeshData& data = detail::data_of(mesh);
  if (!data.cell_numbers) {
    options.rows = mesh.cell_count();
    for (int axis = static_cast<int>(options.grid.size()); data.box && axis < mesh.dimension();
         ++axis) {
      options.grid.push_back(static_cast<std::int64_t>(data.box->coordinates[axis].size()) - 1);
    }
  }
  auto file = detail::load_table_or_fields(space, path, options);
  detail::naming_place(path, [&] { detail::place_on_mesh(space, file, mesh); });
  return detail::with_path_in_warnings(path, file);
}

} // namespace anisoflux
