#include "cli/sampling/coefficients.hpp"

#include "text/spelling.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/io.hpp>
#include <anisoflux/tensors.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace anisoflux::cli {
namespace {

Coefficient constant_coefficient(double value, Rank rank, const Placement& placement) {
  Coefficient constant;
  constant.expression.constant = value;
  if (rank == Rank::vector) {
    constant.size = placement.coordinates();
    constant.parts = std::vector(constant.size, constant);
    constant.form = Coefficient::Form::list;
  }
  return constant;
}

TableOptions with_columns(TableOptions options, std::vector<int> columns) {
  options.columns = std::move(columns);
  options.tensor_dimension.reset();
  return options;
}

void require_scalar(const Coefficient& coefficient, int columns) {
  if (columns != 1) {
    refuse(coefficient.place, fmt::format("expected one value a cell, found {}", columns));
  }
}

} // namespace

std::shared_ptr<const CellTable> CoefficientBuilder::load_table(const Coefficient& coefficient,
                                                                const TableOptions& wanted) const {
  if (coefficient.form == Coefficient::Form::field) {
    std::vector<std::string> known;
    for (const auto& [name, table] : domain_->fields) {
      if (name == coefficient.field) {
        return table;
      }
      known.push_back(name);
    }
    refuse(coefficient.place,
           fmt::format("the mesh has no cell field \"{}\"; {}", coefficient.field,
                       spelling::suggest(coefficient.field, known)));
  }
  TableOptions options = coefficient.table.options;
  options.rows = domain_->summary().cells;
  options.grid = domain_->grid;
  options.grid_cells = domain_->grid_cells;
  options.grid_axes = domain_->grid_axes;
  options.columns = wanted.columns;
  options.tensor_dimension = wanted.tensor_dimension;
  options.no_data = wanted.no_data;
  options.allows_nan = wanted.allows_nan;
  try {
    TableFile file = read_cell_table(coefficient.table.file, domain_->mesh, options);
    warnings_->insert(warnings_->end(), file.warnings.begin(), file.warnings.end());
    return std::make_shared<const CellTable>(std::move(file.table));
  } catch (const InputError& error) {
    refuse(coefficient.place, error.what());
  }
}

int CoefficientBuilder::add_numbers(const Coefficient& coefficient, const TableOptions& table,
                                    Piece& piece) const {
  if (coefficient.is_table()) {
    const auto rows = load_table(coefficient, table);
    piece.tables.push_back({rows, piece.expressions.size()});
    piece.expressions.resize(piece.expressions.size() + rows->columns);
    return rows->columns;
  }
  if (coefficient.form == Coefficient::Form::scalar) {
    piece.expressions.push_back(coefficient.expression);
  }
  for (const Coefficient& entry : coefficient.parts) {
    require_scalar(entry, add_numbers(entry, with_columns(table, {1}), piece));
  }
  return coefficient.size;
}

int CoefficientBuilder::add_tensor(const Coefficient& tensor, Piece& piece) const {
  const Placement& placement = domain_->placement;
  TableOptions table;
  table.no_data = 0; // which leaves the cell out
  table.columns = tensor_columns(placement);
  table.tensor_dimension = placement.tilted ? 3 : placement.dimension;
  const auto add_part = [&](std::size_t part, std::vector<int> columns) {
    return add_numbers(tensor.parts[part], with_columns(table, std::move(columns)), piece);
  };
  if (tensor.form == Coefficient::Form::aligned) {
    require_scalar(tensor.parts[0], add_part(0, {1}));
    require_scalar(tensor.parts[1], add_part(1, {1}));
    const int order = add_part(2, oriented_orders(placement));
    piece.to_components = [order](const double* given, double* upper) {
      aligned_tensor_at(order, given + 2, given[0], given[1], upper);
    };
    return order;
  }
  if (tensor.form == Coefficient::Form::rotated) {
    const int order = add_part(0, oriented_orders(placement));
    const int angles = add_part(1, order == 2 ? std::vector{1} : std::vector{1, 2, 3});
    if (angles > (order == 2 ? 1 : 3)) {
      refuse(tensor.parts[1].place,
             fmt::format("give one angle in a plane, or up to 3 in space, not {}", angles));
    }
    piece.expressions.resize(order + 3); // the angles left out are 0
    piece.to_components = [order](const double* given, double* upper) {
      rotated_tensor_at(order, given, given + order, upper);
    };
    return order;
  }
  return add_numbers(tensor, table, piece);
}

SampledField CoefficientBuilder::combine(const std::vector<const Coefficient*>& parts, Rank rank,
                                         Piece::LeftOut left_out, std::vector<int> owners,
                                         bool is_solution) const {
  const Placement& placement = domain_->placement;
  std::vector<Piece> pieces;
  std::vector<TensorLayout> layouts;
  Shape shape = Shape::scalar;
  for (const Coefficient* part : parts) {
    Piece piece{part->place, {}};
    TableOptions table =
        with_columns({}, rank == Rank::vector ? vector_columns(placement) : std::vector{1});
    table.no_data = NAN;
    table.allows_nan = is_solution;
    const int columns =
        rank == Rank::tensor ? add_tensor(*part, piece) : add_numbers(*part, table, piece);
    const bool of_solution = part->uses().solution;
    piece.left_out = of_solution && rank != Rank::tensor ? Piece::LeftOut::skip : left_out;
    piece.allows_gaps = rank != Rank::tensor && left_out == Piece::LeftOut::sample;
    piece.is_gap = std::isnan(part->expression.constant);
    if (rank == Rank::tensor) {
      // A zero would leave the cell out, with no u from which to take it back in.
      piece.refuses_zero = of_solution;
      layouts.push_back(find_layout(*part, columns, placement));
      shape = std::max(shape, shape_on_mesh(layouts.back(), placement));
    } else if (rank == Rank::vector) {
      piece.terms = vector_terms(columns, placement, part->place);
    } else {
      require_scalar(*part, columns);
    }
    pieces.push_back(std::move(piece));
  }
  for (std::size_t i = 0; i < layouts.size(); ++i) {
    pieces[i].terms = tensor_terms(layouts[i], shape, placement);
  }
  const int components =
      rank == Rank::vector ? placement.dimension : component_count(shape, placement.dimension);
  return {placement, components, std::move(pieces), std::move(owners)};
}

SampledField CoefficientBuilder::whole(const Coefficient& coefficient, Rank rank,
                                       Piece::LeftOut left_out) const {
  return combine({&coefficient}, rank, left_out, {}, true);
}

void CoefficientBuilder::check(const Coefficient& coefficient, Rank rank) const {
  combine({&coefficient}, rank, Piece::LeftOut::sample, {}, false);
}

SampledField CoefficientBuilder::piecewise(const Case& description,
                                           const std::vector<std::vector<bool>>& regions,
                                           const std::string& key, Rank rank,
                                           double fallback) const {
  const Coefficient constant = constant_coefficient(fallback, rank, domain_->placement);
  const auto general = description.equation.find(key);
  const bool has_general = general != description.equation.end();
  std::vector<const Coefficient*> parts{has_general ? &general->second : &constant};
  std::vector<std::string> names{""};
  std::vector<int> owners;
  for (std::size_t i = 0; i < regions.size(); ++i) {
    const RegionSpec& region = description.regions[i];
    const auto own = region.coefficients.find(key);
    if (own == region.coefficients.end()) {
      continue;
    }
    owners.resize(regions[i].size());
    for (Index cell = 0; cell < static_cast<Index>(owners.size()); ++cell) {
      if (regions[i][cell] && owners[cell] != 0) {
        refuse(own->second.place,
               fmt::format("{} is also in the region \"{}\", which sets {} too",
                           domain_->mesh.describe_cell(cell), names[owners[cell]], key));
      }
      owners[cell] = regions[i][cell] ? static_cast<int>(parts.size()) : owners[cell];
    }
    parts.push_back(&own->second);
    names.push_back(region.name);
  }
  double uncovered = 0;
  for (Index cell = 0; cell < static_cast<Index>(owners.size()); ++cell) {
    uncovered += owners[cell] == 0 && domain_->distribution->owns(cell) ? 1 : 0;
  }
  uncovered = domain_->distribution->sum(uncovered);
  if (rank == Rank::tensor && !has_general && uncovered > 0) {
    warnings_->push_back(
        fmt::format("{:.0f} cells get no {} from a region or from [equation]: it is {}", uncovered,
                    key, fallback));
  }
  return combine(parts, rank, Piece::LeftOut::sample, std::move(owners), std::isnan(fallback));
}

} // namespace anisoflux::cli
