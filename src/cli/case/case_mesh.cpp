#include "cli/case/case_mesh.hpp"

#include "cli/case/problem_size.hpp"
#include "cli/case/setting.hpp"
#include "cli/sampling/host_copies.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/io.hpp>
#include <anisoflux/voronoi.hpp>

#include <algorithm>

namespace anisoflux::cli {
namespace {

MeshFile generate_voronoi(VoronoiSpec spec) {
  std::vector<std::string> warnings;
  if (spec.points_file) {
    spec.points_file->options.columns = {2, 3};
    TableFile file = read_table(spec.points_file->file, spec.points_file->options);
    spec.points = std::move(file.table);
    warnings = std::move(file.warnings);
  }
  const int dimension = voronoi_dimension(spec);
  if (dimension != 2 && dimension != 3) {
    throw InputError("a Voronoi mesh has 2 or 3 dimensions, not " + std::to_string(dimension));
  }
  Voronoi voronoi{spec.cells, spec.min, spec.max, spec.seed, spec.lloyd};
  if (voronoi.min.empty()) {
    voronoi.min.assign(dimension, 0);
  }
  if (voronoi.max.empty()) {
    voronoi.max.assign(dimension, 1);
  }
  if (voronoi.min.size() != voronoi.max.size() ||
      voronoi.min.size() != static_cast<std::size_t>(dimension)) {
    throw InputError("min, max and the points must have the same number of coordinates");
  }
  for (std::size_t row = 0; row < spec.points.rows(); ++row) {
    std::copy_n(&spec.points.values[row * dimension], dimension,
                voronoi.points.emplace_back().begin());
  }
  return {make_voronoi(voronoi), {}, std::move(warnings)};
}

/// A box is built piecewise. Any other mesh is whole in every process at first.
MeshFile generate_mesh(const MeshSpec& spec, Extent extent,
                       std::shared_ptr<const Distribution>& distribution) {
  try {
    const auto* given = std::get_if<BoxSpec>(&spec.source);
    if (given == nullptr) {
      return generate_voronoi(std::get<VoronoiSpec>(spec.source));
    }
    const Box box{given->cells, given->min, given->max, given->coordinates, given->periodic};
    const auto extents = given->extents();
    if (extent == Extent::whole) {
      return {make_box(box), {}, {}, {extents.begin(), extents.end()}};
    }
    distribution = distribute(box);
    return {distribution->mesh(), {}, {}, {extents.begin(), extents.end()}};
  } catch (const InputError& error) {
    refuse(spec.place, error.what());
  }
}

MeshFile read_mesh_file(const std::filesystem::path& path, const Case& description) {
  MeshOptions options{description.mesh.join,
                      description.mesh.periodic.value_or(true),
                      {},
                      description.mesh.scale,
                      description.mesh.wrap};
  for (const BoundarySpec& boundary : description.boundaries) {
    options.boundaries.push_back(boundary.name);
  }
  MeshFile file = read_mesh(path, {}, options);
  require_room(description, file);
  // A case may have meant its default value for the periodic sides as well.
  const bool has_default_value = std::any_of(
      description.boundaries.begin(), description.boundaries.end(), [](const BoundarySpec& spec) {
        return spec.name == "default" && spec.condition.kind != Condition::Kind::flux;
      });
  if (has_default_value && !description.mesh.periodic && file.grid.empty() &&
      file.mesh.arrays().face_shifts.size() > 0) {
    file.warnings.push_back(
        path.string() +
        ": the periodic sides are joined, so the default condition does not reach them; "
        "mesh.periodic = false keeps them as boundaries, and true confirms this");
  }
  return file;
}

} // namespace

std::shared_ptr<const CellTable> CaseMesh::own_rows(CellTable table) const {
  const auto* numbers = distribution->numbers();
  if (numbers == nullptr) {
    return std::make_shared<CellTable>(std::move(table));
  }
  auto rows = std::make_shared<CellTable>(CellTable{table.columns, {}});
  rows->values.reserve(numbers->size() * table.columns);
  for (const std::int64_t number : *numbers) {
    const auto row = table.values.begin() + number * table.columns;
    rows->values.insert(rows->values.end(), row, row + table.columns);
  }
  return rows;
}

CaseMesh make_case_mesh(const Case& description, Extent extent) {
  const MeshSpec& spec = description.mesh;
  const auto* path = std::get_if<std::filesystem::path>(&spec.source);
  std::shared_ptr<const Distribution> distribution;
  MeshFile file = path != nullptr ? read_mesh_file(*path, description)
                                  : generate_mesh(spec, extent, distribution);
  if (!distribution) {
    distribution =
        extent == Extent::whole ? std::make_shared<Distribution>(file.mesh) : distribute(file.mesh);
  }
  const Mesh::Frame& frame = file.mesh.frame();
  const int dimension = file.mesh.dimension();
  const bool in_3d = path != nullptr && dimension < 3;
  CaseMesh result{distribution,
                  distribution->mesh(),
                  std::holds_alternative<BoxSpec>(spec.source),
                  {dimension, in_3d, frame.tilted, frame.origin, frame.axes},
                  {},
                  std::move(file.warnings),
                  std::move(file.grid),
                  std::move(file.grid_cells),
                  std::move(file.grid_axes),
                  spec.axisymmetric};
  if (!file.face_multiplier.empty()) {
    result.face_multipliers = distribution->own_faces(download(file.face_multiplier.rows()));
  }
  for (auto& [name, table] : file.fields) {
    result.fields[name] = result.own_rows(std::move(table));
  }
  const auto& doubts = file.mesh.warnings();
  result.warnings.insert(result.warnings.end(), doubts.begin(), doubts.end());
  return result;
}

} // namespace anisoflux::cli
