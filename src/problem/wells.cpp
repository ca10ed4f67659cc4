#include "problem/wells.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <utility>

namespace anisoflux::detail {
namespace {

double draw_of(const Well& well) { return std::max(-well.flow, 0.0); }

} // namespace

double supply_of(const Well& well) {
  return well.rate + (well.flow > 0 ? well.flow * well.value : 0);
}

Flags Wells::flags_of(const Problem& problem) {
  Flags flags = 0;
  for (const Well& well : problem.wells) {
    flags |= sign_of_supply(supply_of(well)) | when(well.flow < 0, flag::anchor | flag::sink);
  }
  return flags;
}

bool Wells::draw_alike(const Problem& problem) const {
  for (std::size_t k = 0; k < std::max(wells_.size(), problem.wells.size()); ++k) {
    const double last = k < wells_.size() ? wells_[k].draw : 0;
    const double next = k < problem.wells.size() ? draw_of(problem.wells[k]) : 0;
    if (next != last || (next != 0 && wells_[k].site.position != problem.wells[k].position)) {
      return false;
    }
  }
  return true;
}

void Wells::add(const ExecutionSpace& space, Ranks& ranks, const Problem& problem,
                const Terms& terms) {
  ranks.require_same(static_cast<double>(problem.wells.size()), "the number of wells");
  wells_.resize(problem.wells.size());
  for (std::size_t k = 0; k < wells_.size(); ++k) {
    const Well& well = problem.wells[k];
    const auto refuse = [&](const std::string& fault) {
      throw InputError(message("the well at ", format_point(well.position), ' ', fault));
    };
    if (well.position.size() != static_cast<std::size_t>(problem.mesh.dimension()) ||
        !std::all_of(well.position.begin(), well.position.end(), is_finite) ||
        !is_finite(supply_of(well)) || !is_finite(well.flow)) {
      refuse(message("needs ", problem.mesh.dimension(),
                     " finite coordinates and a finite rate, flow and value"));
    }
    ranks.require_same(supply_of(well), "the rate of a well");
    ranks.require_same(well.flow, "the flow of a well");
    for (const double coordinate : well.position) {
      ranks.require_same(coordinate, "the position of a well");
    }
    Placed& placed = wells_[k];
    if (placed.site.position != well.position) {
      Site site = locate(space, ranks, problem.mesh, terms.tensors, well.position);
      if (site.cell_count == 0) {
        refuse("lies outside the mesh, or in a cell whose tensor is zero");
      }
      placed.diagonals =
          allocate<double>(space, "anisoflux::problem::well_diagonals", site.cells.size());
      placed.site = std::move(site);
    }
    placed.draw = draw_of(well);
    placed.is_in = placed.draw != 0;
    const auto cells = placed.site.cells;
    const auto saved = placed.diagonals;
    const auto load = terms.load;
    const auto diagonal = terms.diagonal;
    const double supply = supply_of(well) / placed.site.cell_count;
    const double draw = placed.draw / placed.site.cell_count;
    for_each(
        space, "anisoflux::problem::add_well", cells.extent_int(0), KOKKOS_LAMBDA(Index i) {
          load(cells(i)) += supply;
          saved(i) = diagonal(cells(i));
          diagonal(cells(i)) += draw;
        });
  }
}

void Wells::release(const ExecutionSpace& space, const Terms& terms) {
  const auto diagonal = terms.diagonal;
  // Backwards, as two wells may share a cell.
  for (auto well = wells_.rbegin(); well != wells_.rend(); ++well) {
    if (std::exchange(well->is_in, false)) {
      const auto cells = well->site.cells;
      const auto saved = well->diagonals;
      for_each(
          space, "anisoflux::problem::release_well", cells.extent_int(0),
          KOKKOS_LAMBDA(Index i) { diagonal(cells(i)) = saved(i); });
    }
  }
}

double Wells::drawn(const ExecutionSpace& space, const Ownership& owns,
                    const Array<const double>& values) const {
  double total = 0;
  for (const Placed& well : wells_) {
    if (well.draw != 0) {
      const auto cells = well.site.cells;
      total += well.draw / well.site.cell_count *
               sum(
                   space, "anisoflux::problem::drawn_by_well", cells.extent_int(0),
                   KOKKOS_LAMBDA(Index i) { return owns(cells(i)) ? values(cells(i)) : 0; });
    }
  }
  return total;
}

double Wells::drawing_cells() const {
  double count = 0;
  for (const Placed& well : wells_) {
    count += well.draw != 0 ? well.site.cell_count : 0;
  }
  return count;
}

} // namespace anisoflux::detail
