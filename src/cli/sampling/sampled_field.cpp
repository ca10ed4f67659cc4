#include "cli/sampling/sampled_field.hpp"

#include "cli/case/setting.hpp"
#include "cli/sampling/host_copies.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace anisoflux::cli {
namespace {

using HostThreads = Kokkos::DefaultHostExecutionSpace;

/// Rows `begin` up to `begin + count` of a View, column after column.
template <class View>
void fetch_rows(const View& view, Index begin, Index count, std::vector<double>& host) {
  const std::size_t columns = view.extent(0) == 0 ? 0 : view.size() / view.extent(0);
  host.resize(columns * count);
  for (std::size_t column = 0; column < columns; ++column) {
    download(view.data() + column * view.stride(1) + begin, &host[column * count], count);
  }
}

} // namespace

/// Consecutive sites on the host. Each array holds column after column, and is empty if unread.
struct SampledField::Block {
  const SampleState* state = nullptr;
  Index begin = 0;
  Index count = 1;
  std::vector<double> points{};
  std::vector<double> solution{};
  std::vector<double> velocity{};
  std::vector<double> values{};

  std::size_t at(Index site, int column) const {
    return static_cast<std::size_t>(column) * count + (site - begin);
  }

  void load(Index site, const Placement& placement, bool with_velocity, Variables& into) const {
    into.time = state->time;
    if (!solution.empty()) {
      into.solution = solution[at(site, 0)];
    }
    if (!points.empty()) {
      for (int axis = 0; axis < placement.dimension; ++axis) {
        into.position[axis] = points[at(site, axis)];
      }
      placement.lift_point(into.position);
    }
    if (with_velocity) {
      double square = 0;
      for (int axis = 0; axis < placement.dimension; ++axis) {
        into.velocity[axis] =
            velocity.empty() ? state->uniform_velocity[axis] : velocity[at(site, axis)];
        square += into.velocity[axis] * into.velocity[axis];
      }
      into.speed = std::sqrt(square);
      placement.lift_vector(into.velocity);
    }
  }
};

Sites cell_sites(const Mesh& mesh, const Table<const double>& points) {
  return {points, [mesh](Index cell) { return mesh.describe_cell(cell); }};
}

Sites face_sites(const Mesh& mesh) {
  return {mesh.arrays().face_centroids, [mesh](Index face) { return mesh.describe_face(face); }};
}

Sites boundary_sites(const Mesh& mesh, const Table<const double>& points) {
  return {points,
          [mesh](Index row) { return mesh.describe_face(download(mesh.boundary_faces())[row]); }};
}

SampledField::SampledField(const Placement& placement, int components, std::vector<Piece> pieces,
                           std::vector<int> owners)
    : placement_(placement), components_(components), pieces_(std::move(pieces)),
      owners_(std::move(owners)), evaluators_(HostThreads().concurrency()) {
  for (const Piece& piece : pieces_) {
    for (const Expression& expression : piece.expressions) {
      if (expression.uses.axes > placement.coordinates()) {
        refuse(expression.place,
               fmt::format("the expression names axis {}, but the mesh has only {}",
                           expression.uses.axes, placement.coordinates()));
      }
      uses_ |= expression.uses;
    }
    for (auto& own : evaluators_) {
      own.emplace_back(piece.expressions);
    }
  }
}

Index SampledField::evaluate(int thread, Block& block, Index begin, Index end) {
  std::array<double, std::size_t{max_dimension} * max_dimension> results{};
  for (Index site = begin; site < end; ++site) {
    const int number = owner(site);
    if (number == no_piece) {
      continue;
    }
    const Piece& piece = pieces_[number];
    if (piece.left_out == Piece::LeftOut::skip && std::isnan(block.solution[block.at(site, 0)])) {
      continue;
    }
    const double* given = results.data();
    if (piece.table) {
      given = &piece.table->values[static_cast<std::size_t>(site) * piece.table->columns];
    } else {
      Evaluator& evaluator = evaluators_[thread][number];
      block.load(site, placement_, uses_.velocity, evaluator.variables());
      evaluator.evaluate(results.data());
    }
    bool finite = true;
    bool zero = true;
    for (const Term& term : piece.terms) {
      block.values[block.at(site, term.to)] += term.weight * given[term.from];
      finite = finite && std::isfinite(given[term.from]);
      zero = zero && given[term.from] == 0;
    }
    if (!finite || (zero && piece.refuses_zero)) {
      return site;
    }
  }
  return -1;
}

void SampledField::refuse_site(const Block& block, Index site, const std::string& where) const {
  std::string fault = "zero";
  std::string advice = "; a diffusion that depends on u must stay positive";
  for (int column = 0; column < components_; ++column) {
    if (const double value = block.values[block.at(site, column)]; !std::isfinite(value)) {
      fault = std::isnan(value) ? "not a number (NaN)" : "infinite";
      advice.clear();
    }
  }
  const std::string when = uses_.time ? fmt::format(", at t = {:.7g}", block.state->time) : "";
  const std::string given =
      uses_.solution ? fmt::format(", where u = {:.7g}", block.solution[block.at(site, 0)]) : "";
  refuse(pieces_[owner(site)].place,
         fmt::format("the value is {} {}{}{}{}", fault, where, when, given, advice));
}

Field SampledField::sample(const Sites& sites, const SampleState& state) {
  const bool uniform = owners_.empty() && !pieces_.front().table && !uses_.position &&
                       !uses_.solution && (!uses_.velocity || state.velocity.extent(0) == 0);
  if (!uniform) {
    return tabulate(sites, state);
  }
  Block block{&state};
  block.values.resize(components_);
  if (evaluate(0, block, 0, 1) >= 0) {
    refuse_site(block, 0, "everywhere");
  }
  return block.values;
}

Table<const double> SampledField::tabulate(const Sites& sites, const SampleState& state) {
  const Index total = sites.points.extent_int(0);
  if (values_.extent(1) == 0) {
    values_ = Table<double>(uninitialised("anisoflux::cli::samples"), total, components_);
  }
  const auto threads = static_cast<int>(evaluators_.size());
  const Index block_size = 16384 * threads;
  const bool reads_solution = std::any_of(pieces_.begin(), pieces_.end(), [](const Piece& piece) {
    return piece.left_out == Piece::LeftOut::skip;
  });
  std::vector<Index> faults(threads);
  for (Block block{&state}; block.begin < total; block.begin += block.count) {
    block.count = std::min(block_size, total - block.begin);
    if (uses_.position) {
      fetch_rows(sites.points, block.begin, block.count, block.points);
    }
    if (uses_.solution || reads_solution) {
      fetch_rows(state.solution, block.begin, block.count, block.solution);
    }
    if (uses_.velocity) {
      fetch_rows(state.velocity, block.begin, block.count, block.velocity);
    }
    block.values.assign(static_cast<std::size_t>(block.count) * components_, 0);

    const auto start_of = [&](int thread) {
      return block.begin + static_cast<Index>(std::int64_t{block.count} * thread / threads);
    };
    Kokkos::parallel_for(
        "anisoflux::cli::sample",
        Kokkos::RangePolicy<HostThreads>(0, threads, Kokkos::ChunkSize(1)), [&](int thread) {
          faults[thread] = evaluate(thread, block, start_of(thread), start_of(thread + 1));
        });
    HostThreads().fence();
    for (const Index site : faults) {
      if (site >= 0) {
        refuse_site(block, site, "in " + sites.describe(site));
      }
    }
    for (int column = 0; column < components_; ++column) {
      Kokkos::deep_copy(
          Array<double>(values_.data() + column * values_.stride(1) + block.begin, block.count),
          HostSpan<const double>(&block.values[block.at(block.begin, column)], block.count));
    }
  }
  return values_;
}

} // namespace anisoflux::cli
