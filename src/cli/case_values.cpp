#include "cli/case_values.hpp"

#include <fmt/core.h>

#include <limits>

namespace anisoflux::cli {
namespace {

const std::vector<Setting>& read_axes(const Setting& setting) {
  if (setting.as_list().size() > max_dimension) {
    setting.fail_expecting(fmt::format("at most {} entries, one for each axis", max_dimension));
  }
  return setting.items;
}

void read_matrix(const Setting& setting, Scope scope, Coefficient& matrix) {
  const std::size_t order = setting.items.size();
  std::vector<Expression> all;
  for (const Setting& row : setting.items) {
    if (row.kind != Setting::Kind::list || row.items.size() != order) {
      row.fail_expecting(fmt::format("a row of {} entries, as the matrix is square", order));
    }
    for (const Setting& entry : row.items) {
      all.push_back(read_expression(entry, scope));
    }
  }
  bool symmetric = true;
  std::vector<Expression> upper;
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = i; j < order; ++j) {
      const Expression& above = upper.emplace_back(all[i * order + j]);
      const Expression& below = all[j * order + i];
      symmetric = symmetric && above.formula == below.formula && above.constant == below.constant;
    }
  }
  matrix.form = symmetric ? Coefficient::Form::upper_triangle : Coefficient::Form::matrix;
  matrix.entries = symmetric ? upper : all;
}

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

std::filesystem::path CaseFolder::input(const Setting& setting) const {
  return inputs_->emplace_back(output(setting));
}

std::filesystem::path CaseFolder::output(const Setting& setting) const {
  return folder_ / setting.as_text();
}

std::vector<Index> BoxSpec::extents() const {
  std::vector<Index> result = cells;
  for (const auto& axis : coordinates) {
    result.push_back(static_cast<Index>(axis.size()) - 1);
  }
  return result;
}

Uses Coefficient::uses() const {
  Uses all;
  for (const Expression& entry : entries) {
    all |= entry.uses;
  }
  return all;
}

Expression read_expression(const Setting& setting, Scope scope) {
  if (setting.kind == Setting::Kind::number) {
    return constant_expression(setting.number, setting.place());
  }
  if (setting.kind != Setting::Kind::text) {
    setting.fail_expecting("a number or an expression in quotes");
  }
  Expression expression = parse_expression(setting.text, setting.place());
  const Uses& uses = expression.uses;
  if (uses.velocity && scope < Scope::coefficient) {
    setting.fail("only diffusion, source, reaction and storage can depend on the velocity q");
  }
  if (uses.solution && scope < Scope::velocity) {
    setting.fail("only the coefficients of the equation can depend on u");
  }
  if (uses.position && scope < Scope::space_and_time) {
    setting.fail("this value cannot depend on the position");
  }
  if (uses.time && scope < Scope::time) {
    setting.fail("this value cannot depend on t");
  }
  return expression;
}

double read_number(const Setting& setting) {
  return read_expression(setting, Scope::constant).constant;
}

double read_positive(const Setting& setting) {
  const double value = read_number(setting);
  if (value <= 0) {
    setting.fail_expecting("a number above 0");
  }
  return value;
}

std::vector<double> read_numbers(const Setting& setting) {
  std::vector<double> numbers;
  for (const Setting& item : setting.as_list()) {
    numbers.push_back(read_number(item));
  }
  return numbers;
}

int read_count(const Setting& setting, int least) {
  return static_cast<int>(setting.as_integer(least, std::numeric_limits<int>::max()));
}

TableSpec read_table_spec(const Setting& setting, const CaseFolder& folder) {
  setting.allow_only({"file", "select", "decimal"});
  TableSpec table{folder.input(setting.require("file")), {}};
  if (const Setting* select = setting.find("select")) {
    const bool several = select->kind == Setting::Kind::list;
    for (const Setting& name : several ? select->as_list() : std::vector{*select}) {
      table.options.select.push_back(name.as_text());
    }
  }
  if (const Setting* decimal = setting.find("decimal")) {
    if (decimal->text != "." && decimal->text != ",") {
      decimal->fail_expecting(R"("." or ",")");
    }
    table.options.decimal = decimal->text[0];
  }
  return table;
}

Coefficient read_coefficient(const Setting& setting, Rank rank, Scope scope,
                             const CaseFolder& folder) {
  Coefficient coefficient;
  coefficient.place = setting.place();
  if (setting.kind == Setting::Kind::table) {
    setting.allow_only({"file", "field", "select", "decimal"});
    const Setting& source = setting.one_of({"file", "field"});
    if (source.name == "file") {
      coefficient.form = Coefficient::Form::file;
      coefficient.table = read_table_spec(setting, folder);
    } else if (setting.items.size() > 1) {
      setting.fail("select and decimal go with file, not with field");
    } else {
      coefficient.form = Coefficient::Form::field;
      coefficient.field = source.as_text();
    }
  } else if (rank == Rank::vector ||
             (rank == Rank::tensor && setting.kind == Setting::Kind::list)) {
    const auto& items = read_axes(setting);
    coefficient.size = static_cast<int>(items.size());
    if (rank == Rank::tensor && items.front().kind == Setting::Kind::list) {
      read_matrix(setting, scope, coefficient);
    } else {
      coefficient.form = Coefficient::Form::list;
      for (const Setting& item : items) {
        coefficient.entries.push_back(read_expression(item, scope));
      }
    }
  } else {
    coefficient.entries.push_back(read_expression(setting, scope));
  }
  return coefficient;
}

MeshSpec read_mesh_spec(const Setting& section, const CaseFolder& folder) {
  section.allow_only({"file", "box", "voronoi"});
  const Setting& source = section.one_of({"file", "box", "voronoi"});
  if (source.name == "box") {
    return {source.place(), read_box(source)};
  }
  if (source.name == "voronoi") {
    return {source.place(), read_voronoi(source, folder)};
  }
  return {source.place(), folder.input(source)};
}

} // namespace anisoflux::cli
