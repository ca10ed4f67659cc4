// Reads the [mesh] section of a case file.

#include "cli/case/case_values.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace anisoflux::cli {
namespace {

BoxSpec read_box(const Setting& setting) {
  setting.allow_only({"cells", "min", "max", "coordinates", "periodic"});
  BoxSpec box;
  const Setting& axes = setting.one_of({"cells", "coordinates"});
  for (const Setting& axis : read_axes(axes)) {
    if (axes.name == "cells") {
      box.cells.push_back(read_count(axis));
    } else {
      box.coordinates.push_back(read_numbers(axis));
    }
  }
  if (const Setting* min = setting.find("min")) {
    box.min = read_numbers(*min);
  }
  if (const Setting* max = setting.find("max")) {
    box.max = read_numbers(*max);
  }
  if (const Setting* periodic = setting.find("periodic")) {
    if (periodic->kind == Setting::Kind::boolean) {
      box.periodic.assign(axes.items.size(), periodic->as_boolean());
    } else {
      for (const Setting& axis : periodic->as_list()) {
        box.periodic.push_back(axis.as_boolean());
      }
    }
  }
  return box;
}

CellTable read_points(const Setting& setting) {
  CellTable points;
  points.columns = static_cast<int>(read_axes(setting.as_list().front()).size());
  for (const Setting& point : setting.items) {
    if (point.as_list().size() != static_cast<std::size_t>(points.columns)) {
      point.fail_expecting(fmt::format("{} coordinates, as the first point has", points.columns));
    }
    const auto coordinates = read_numbers(point);
    points.values.insert(points.values.end(), coordinates.begin(), coordinates.end());
  }
  return points;
}

VoronoiSpec read_voronoi(const Setting& setting, const CaseFolder& folder) {
  setting.allow_only({"cells", "points", "min", "max", "seed", "lloyd"});
  VoronoiSpec voronoi;
  const Setting& sites = setting.one_of({"cells", "points"});
  if (sites.name == "cells") {
    voronoi.cells = read_count(sites);
  } else if (sites.kind == Setting::Kind::table) {
    voronoi.points_file = read_table_spec(sites, folder);
  } else if (sites.kind == Setting::Kind::text) {
    voronoi.points_file = TableSpec{folder.input(sites), {}};
  } else {
    voronoi.points = read_points(sites);
  }
  if (const Setting* min = setting.find("min")) {
    voronoi.min = read_numbers(*min);
  }
  if (const Setting* max = setting.find("max")) {
    voronoi.max = read_numbers(*max);
  }
  if (const Setting* seed = setting.find("seed")) {
    constexpr std::int64_t largest_exact = (std::int64_t{1} << 53) - 1;
    voronoi.seed = static_cast<std::uint64_t>(seed->as_integer(0, largest_exact));
  }
  if (const Setting* lloyd = setting.find("lloyd")) {
    voronoi.lloyd = read_count(*lloyd, 0);
  }
  return voronoi;
}

} // namespace

std::vector<Index> BoxSpec::extents() const {
  std::vector<Index> result = cells;
  for (const auto& axis : coordinates) {
    result.push_back(static_cast<Index>(axis.size()) - 1);
  }
  return result;
}

std::vector<std::string> mesh_kinds() { return {"file", "box", "voronoi"}; }

MeshSpec read_mesh_spec(const Setting& section, const CaseFolder& folder) {
  const std::vector<std::string> file_keys{"join", "periodic", "scale"};
  std::vector<std::string> keys = mesh_kinds();
  keys.insert(keys.end(), file_keys.begin(), file_keys.end());
  keys.emplace_back("axisymmetric");
  section.allow_only(keys);
  const Setting& source = section.one_of(mesh_kinds());
  for (const std::string& key : file_keys) {
    if (const Setting* setting = section.find(key); setting != nullptr && source.name != "file") {
      refuse(setting->place(),
             fmt::format("{} goes with a mesh file, not with {}", key, source.name));
    }
  }
  MeshSpec spec{source.place(), {}};
  if (source.name == "box") {
    spec.source = read_box(source);
  } else if (source.name == "voronoi") {
    spec.source = read_voronoi(source, folder);
  } else {
    spec.source = folder.input(source);
  }
  if (const Setting* axisymmetric = section.find("axisymmetric")) {
    spec.axisymmetric = axisymmetric->as_boolean();
  }
  if (const Setting* join = section.find("join")) {
    spec.join = join->as_boolean();
  }
  if (const Setting* periodic = section.find("periodic")) {
    const bool by_axis = periodic->kind == Setting::Kind::list;
    for (const Setting& axis : by_axis ? periodic->as_list() : std::vector{*periodic}) {
      spec.wrap.push_back(axis.as_boolean());
    }
    spec.periodic = std::count(spec.wrap.begin(), spec.wrap.end(), true) != 0;
  }
  if (const Setting* scale = section.find("scale")) {
    spec.scale = scale->kind == Setting::Kind::list ? read_numbers(*scale)
                                                    : std::vector{read_number(*scale)};
  }
  return spec;
}

} // namespace anisoflux::cli
