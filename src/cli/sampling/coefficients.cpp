#include "cli/sampling/coefficients.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/io.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace anisoflux::cli {
namespace {

Coefficient constant_coefficient(double value, Rank rank, const Placement& placement) {
  Coefficient constant;
  if (rank == Rank::vector) {
    constant.form = Coefficient::Form::list;
    constant.size = placement.coordinates();
  }
  constant.entries.assign(constant.size, constant_expression(value, ""));
  return constant;
}

} // namespace

std::shared_ptr<const CellTable> CoefficientBuilder::load_table(const Coefficient& coefficient,
                                                                Rank rank) const {
  if (coefficient.form == Coefficient::Form::field) {
    std::vector<std::string> known;
    for (const auto& [name, table] : domain_->fields) {
      if (name == coefficient.field) {
        return table;
      }
      known.push_back(name);
    }
    refuse(coefficient.place, fmt::format("the mesh has no cell field \"{}\"; {}",
                                          coefficient.field, suggest(coefficient.field, known)));
  }
  const Placement& placement = domain_->placement;
  TableOptions options = coefficient.table.options;
  options.rows = domain_->summary().cells;
  options.columns = {1};
  if (rank == Rank::vector) {
    options.columns = vector_columns(placement);
  } else if (rank == Rank::tensor) {
    options.columns = tensor_columns(placement);
    options.tensor_dimension = placement.tilted ? 3 : placement.dimension;
  }
  try {
    TableFile file = read_table(coefficient.table.file, options);
    warnings_->insert(warnings_->end(), file.warnings.begin(), file.warnings.end());
    return domain_->own_rows(std::move(file.table));
  } catch (const InputError& error) {
    refuse(coefficient.place, error.what());
  }
}

SampledField CoefficientBuilder::combine(const std::vector<const Coefficient*>& parts, Rank rank,
                                         Piece::LeftOut left_out, std::vector<int> owners) const {
  const Placement& placement = domain_->placement;
  std::vector<Piece> pieces;
  std::vector<TensorLayout> layouts;
  Shape shape = Shape::scalar;
  for (const Coefficient* part : parts) {
    Piece piece{part->place, part->entries, part->is_table() ? load_table(*part, rank) : nullptr};
    const int columns = piece.table ? piece.table->columns : part->size;
    const bool of_solution = part->uses().solution;
    piece.left_out = of_solution ? Piece::LeftOut::skip : left_out;
    if (rank == Rank::tensor) {
      // A zero would leave the cell out, with no u from which to take it back in.
      piece.refuses_zero = of_solution;
      layouts.push_back(find_layout(*part, columns, placement));
      shape = std::max(shape, shape_on_mesh(layouts.back(), placement));
    } else if (rank == Rank::vector) {
      piece.terms = vector_terms(columns, placement, part->place);
    } else if (columns != 1) {
      refuse(part->place, fmt::format("expected one value a cell, found {}", columns));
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
  return combine({&coefficient}, rank, left_out, {});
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
  return combine(parts, rank, Piece::LeftOut::sample, std::move(owners));
}

} // namespace anisoflux::cli
