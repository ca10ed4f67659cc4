#include "solve/probes.hpp"

#include "diagnostics/audit.hpp"
#include "mesh/lean_geometry.hpp"
#include "support/message.hpp"

#include <algorithm>

namespace anisoflux::detail {
namespace {

/// The mean over the site's cells that have a value.
double value_at_site(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                     const Probes::State& state, const Site& site) {
  const LeanGeometry geometry(mesh, state.points);
  const Ownership owns = ranks.ownership();
  const Fields fields = state.fields;
  const Tensors tensors = state.tensors;
  const auto cells = site.cells;
  Kokkos::Array<double, max_dimension> point{};
  std::copy(site.position.begin(), site.position.end(), point.data());
  auto totals = sums<2>(
      space, "anisoflux::solve::probe", cells.extent_int(0),
      KOKKOS_LAMBDA(Index k, double* partial) {
        const Index cell = cells(k);
        double value = fields.values(cell);
        // Without diffusion u may jump between cells, and the gradient says little.
        const bool has_slope = tensors.values.extent(0) != 0 && tensors.diffuses(cell);
        for (int i = 0; i < geometry.dimension && has_slope; ++i) {
          value += fields.gradients(cell, i) * (point[i] - geometry.points(cell, i));
        }
        if (owns(cell) && is_finite(value)) {
          partial[0] += value;
          partial[1] += 1;
        }
      });
  sum_over_ranks(ranks, totals);
  return totals[1] > 0 ? totals[0] / totals[1] : not_a_number;
}

} // namespace

std::vector<double> Probes::read(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                                 const State& state,
                                 const std::vector<std::vector<double>>& positions) {
  ranks.require_same(static_cast<double>(positions.size()), "the number of probes");
  sites_.resize(positions.size());
  std::vector<double> values;
  for (std::size_t k = 0; k < sites_.size(); ++k) {
    const std::vector<double>& position = positions[k];
    if (position.size() != static_cast<std::size_t>(mesh.dimension()) ||
        !std::all_of(position.begin(), position.end(), is_finite)) {
      throw InputError(message("the probe at ", format_point(position), " needs ", mesh.dimension(),
                               " finite coordinates"));
    }
    if (ranks.any(sites_[k].position != position)) {
      for (const double coordinate : position) {
        ranks.require_same(coordinate, "the position of a probe");
      }
      sites_[k] = locate(space, ranks, mesh, {}, position);
    }
    if (sites_[k].cell_count == 0) {
      throw InputError(message("the probe at ", format_point(position), " lies outside the mesh"));
    }
    values.push_back(value_at_site(space, ranks, mesh, state, sites_[k]));
  }
  return values;
}

} // namespace anisoflux::detail
