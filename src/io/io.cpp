// The public functions: all that passes between the device and the formats.

#include "io/assemble/assemble_mesh.hpp"
#include "io/input_file.hpp"
#include "io/mesh_source.hpp"
#include "io/parallel_vtu.hpp"
#include "io/series_index.hpp"
#include "io/text.hpp"
#include "io/writers/host_results.hpp"
#include "io/writers/matrix_market.hpp"
#include "mesh/geometry.hpp"
#include "mesh/mesh_data.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux {
namespace detail {
namespace {

void check_result_shapes(const Mesh& mesh, const CellResults& results) {
  const auto require = [](const std::string& what, std::size_t found, std::size_t expected) {
    if (found != expected) {
      throw InputError(
          message("the output has ", found, ' ', what, ", but the mesh needs ", expected));
    }
  };
  require("values", results.values.size(), mesh.cell_count());
  for (const auto* table : {&results.gradients, &results.points}) {
    if (table->size() != 0) {
      const std::string name = table == &results.points ? "points" : "gradients";
      require(name, table->extent(0), mesh.cell_count());
      require("columns of " + name, table->extent(1), mesh.dimension());
    }
  }
  for (const auto& [name, table] : results.fields) {
    if (name.empty() || name == "u" || name == "gradient" || name == "active" ||
        table.columns < 1) {
      throw InputError(message("the field ", excerpt(name), " has a reserved name or no columns"));
    }
    require("numbers in the field " + excerpt(name), table.values.size(),
            static_cast<std::size_t>(mesh.cell_count()) * table.columns);
  }
}

HostResults fetch_values(const ExecutionSpace& space, const Mesh& mesh,
                         const CellResults& results) {
  check_result_shapes(mesh, results);
  const auto& data = data_of(mesh);
  HostResults host;
  host.box = data.box ? &data.box->coordinates : nullptr;
  host.connectivity = data.box ? nullptr : data.connectivity.get();
  host.plane = {data.frame.axes[0], data.frame.axes[1]};
  host.values = to_host(space, results.values);
  host.fields = &results.fields;
  host.marks_active =
      std::any_of(host.values.begin(), host.values.end(), [](double u) { return std::isnan(u); });
  return host;
}

/// Points or vectors in the space of the vertices: with three columns if the mesh is tilted.
std::vector<double> fetch_in_space(const ExecutionSpace& space, const Mesh& mesh,
                                   const Table<const double>& table, bool are_points) {
  auto local = to_host(space, table);
  const auto& frame = data_of(mesh).frame;
  const auto origin = are_points ? frame.origin : std::array<double, 3>{};
  if (local.empty() || (!frame.tilted && origin == std::array<double, 3>{})) {
    return local;
  }
  const std::size_t rows = table.extent(0);
  std::vector<double> placed(frame.tilted ? 3 * rows : local.size());
  for (std::size_t axis = 0; axis * rows < placed.size(); ++axis) {
    for (std::size_t row = 0; row < rows; ++row) {
      double sum = 0;
      for (std::size_t i = 0; i < table.extent(1); ++i) {
        sum += local[i * rows + row] * frame.axes[i][axis];
      }
      placed[axis * rows + row] = origin[axis] + sum;
    }
  }
  return placed;
}

void fetch_points(const ExecutionSpace& space, const Mesh& mesh, const CellResults& results,
                  HostResults& host) {
  const auto& points =
      results.points.size() != 0 ? results.points : points_of(mesh, Points::cell_points);
  host.points = fetch_in_space(space, mesh, points, true);
}

/// The number of the first region that holds each cell, or -1.
std::vector<int> fetch_regions(const ExecutionSpace& space, const Mesh& mesh) {
  std::map<int, int> numbers;
  int position = 0;
  for (const auto& region : mesh.regions()) {
    ++position;
    for (const int tag : region.tags) {
      numbers.try_emplace(tag, region.number >= 0 ? region.number : position);
    }
  }
  auto regions = to_host(space, mesh.cell_tags());
  for (int& region : regions) {
    region = numbers.try_emplace(region, -1).first->second;
  }
  return regions;
}

bool marks_regions(const Mesh& mesh, const CellResults& results) {
  return !mesh.regions().empty() && results.fields.count("region") == 0;
}

HostResults fetch_for_vtu(const ExecutionSpace& space, const Mesh& mesh,
                          const CellResults& results) {
  check_vtu(mesh);
  auto host = fetch_values(space, mesh, results);
  host.gradients = fetch_in_space(space, mesh, results.gradients, false);
  host.has_gradients = results.gradients.extent(1) != 0;
  if (host.box == nullptr && host.connectivity == nullptr) {
    fetch_points(space, mesh, results, host);
  }
  if (marks_regions(mesh, results)) {
    host.regions = fetch_regions(space, mesh);
  }
  return host;
}

} // namespace

void write_vtu_piece(const std::filesystem::path& path, const Mesh& mesh,
                     const CellResults& results, const ExecutionSpace& space) {
  auto host = fetch_for_vtu(space, mesh, results);
  host.marks_active = true;
  write_vtu_file(path, host);
}

void write_pvtu(const std::filesystem::path& path, const std::vector<std::filesystem::path>& pieces,
                const Mesh& mesh, const CellResults& results) {
  HostResults host;
  host.regions.resize(marks_regions(mesh, results) ? 1 : 0);
  host.fields = &results.fields;
  host.has_gradients = results.gradients.extent(1) != 0;
  host.marks_active = true;
  write_pvtu_file(path, pieces, host);
}

} // namespace detail

MeshFile read_mesh(const std::filesystem::path& path, const ExecutionSpace& space) {
  return read_mesh(path, space, {});
}

MeshFile read_mesh(const std::filesystem::path& path, const ExecutionSpace& space,
                   const MeshOptions& options) {
  auto source = detail::read_mesh_source(path);
  const std::size_t named = source.warnings.size();
  try {
    Mesh mesh = detail::assemble_mesh(space, source, options);
    for (std::size_t i = named; i < source.warnings.size(); ++i) {
      source.warnings[i].insert(0, path.string() + ": ");
    }
    for (const auto& faces : source.box) {
      source.grid.push_back(static_cast<std::int64_t>(faces.size()) - 1);
    }
    Field multiplier = detail::find_face_multipliers(space, mesh, source);
    return {std::move(mesh),
            std::move(source.fields),
            source.warnings,
            std::move(source.grid),
            std::move(source.grid_cells),
            std::move(multiplier),
            std::move(source.grid_axes)};
  } catch (const InputError& error) {
    std::string text = path.string() + ": " + error.what();
    for (const auto& warning : source.warnings) { // one of them may be the cause
      text += "\n" + warning;
    }
    throw InputError(text);
  }
}

Field make_field(const CellTable& table, const ExecutionSpace& space) {
  if (table.columns < 1 || table.values.size() % table.columns != 0) {
    throw InputError(detail::message("a table of ", table.values.size(), " numbers cannot have ",
                                     table.columns, " columns"));
  }
  const std::size_t rows = table.rows();
  std::vector<double> columns;
  columns.reserve(table.values.size());
  for (int column = 0; column < table.columns; ++column) {
    for (std::size_t row = 0; row < rows; ++row) {
      columns.push_back(table.values[row * table.columns + column]);
    }
  }
  return detail::to_device(space, "anisoflux::io::field", columns, table.columns);
}

void check_vtu(const Mesh& mesh) {
  if (mesh.dimension() > 3) {
    throw InputError(detail::message("a vtu file holds at most 3 dimensions, and the mesh has ",
                                     mesh.dimension(), "; write a csv file, or a png of a slice"));
  }
}

void check_png(const Mesh& mesh) {
  if (!detail::data_of(mesh).box &&
      (mesh.dimension() != 2 || !detail::data_of(mesh).connectivity)) {
    throw InputError("a png shows only a box, or a plane mesh with vertices; write a vtu file");
  }
}

void write_vtu(const std::filesystem::path& path, const Mesh& mesh, const CellResults& results,
               const ExecutionSpace& space) {
  detail::write_vtu_file(path, detail::fetch_for_vtu(space, mesh, results));
}

void write_csv(const std::filesystem::path& path, const Mesh& mesh, const CellResults& results,
               const ExecutionSpace& space) {
  auto host = detail::fetch_values(space, mesh, results);
  detail::fetch_points(space, mesh, results, host);
  host.gradients = detail::fetch_in_space(space, mesh, results.gradients, false);
  host.measures = detail::to_host(space, mesh.cell_measures());
  detail::write_csv_file(path, host);
}

void write_png(const std::filesystem::path& path, const Mesh& mesh, const CellResults& results,
               const ExecutionSpace& space) {
  check_png(mesh);
  detail::write_png_file(path, detail::fetch_values(space, mesh, results));
}

void write_matrix_market(const std::filesystem::path& path, const SparseMatrix& matrix,
                         const ExecutionSpace& space) {
  IndexLists rows;
  if (matrix.rows() > 0) {
    rows = {detail::to_host(space, matrix.offsets), detail::to_host(space, matrix.columns)};
  }
  detail::write_matrix_market_file(path, rows, detail::to_host(space, matrix.values));
}

void write_matrix_market(const std::filesystem::path& path, const Array<const double>& vector,
                         const ExecutionSpace& space) {
  detail::write_matrix_market_file(path, detail::to_host(space, vector));
}

TimeSeries::TimeSeries(std::filesystem::path pvd)
    : index_(std::make_unique<detail::SeriesIndex>(std::move(pvd))) {}

TimeSeries::TimeSeries(TimeSeries&& other) noexcept = default;
TimeSeries& TimeSeries::operator=(TimeSeries&& other) noexcept = default;
TimeSeries::~TimeSeries() = default;

std::filesystem::path TimeSeries::step_path(std::size_t step) const {
  return index_->step_path(step);
}

void TimeSeries::add(double time, const std::filesystem::path& file) { index_->add(time, file); }

void TimeSeries::write(double time, const Mesh& mesh, const CellResults& results,
                       const ExecutionSpace& space) {
  const auto path = index_->step_path(index_->steps());
  write_vtu(path, mesh, results, space);
  index_->add(time, path);
}

} // namespace anisoflux
