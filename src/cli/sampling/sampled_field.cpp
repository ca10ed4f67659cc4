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

bool has_gap(const CellTable& table, std::size_t row) {
  const auto first = table.values.begin() + row * table.columns;
  return std::any_of(first, first + table.columns, [](double value) { return std::isnan(value); });
}

} // namespace

/// Consecutive sites on the host. Each array holds column after column, and is empty if unread.
struct SampledField::Block {
  const SampleState* state = nullptr;
  Index begin = 0;
  Index count = 1;
  std::vector<double> points{};
  std::vector<double> values{};
  std::vector<Index> cells{};
  /// These two hold the rows from `first_row` on.
  std::vector<double> solution{};
  std::vector<double> velocity{};
  Index first_row = 0;
  Index rows = 1;

  std::size_t at(Index site, int column) const {
    return static_cast<std::size_t>(column) * count + (site - begin);
  }
  Index row(Index site) const { return cells.empty() ? site : cells[site - begin]; }
  double solution_at(Index site) const { return solution[row(site) - first_row]; }

  void fetch(const Sites& sites, bool with_points, bool with_solution, bool with_velocity) {
    first_row = begin;
    rows = count;
    if (sites.cells.extent(0) != 0) {
      cells.resize(count);
      download(sites.cells.data() + begin, cells.data(), cells.size());
      const auto [least, greatest] = std::minmax_element(cells.begin(), cells.end());
      first_row = *least;
      rows = *greatest - *least + 1;
    }
    if (with_points) {
      fetch_rows(sites.points, begin, count, points);
    }
    if (with_solution) {
      fetch_rows(state->solution, first_row, rows, solution);
    }
    if (with_velocity) {
      fetch_rows(state->velocity, first_row, rows, velocity);
    }
  }

  /// Sets the variables that are used, for a batch of sites.
  void load(const std::vector<Index>& sites, const Placement& placement, const Uses& uses,
            Variables& into) const {
    const auto store = [&](const auto& vector, auto& batches, std::size_t i) {
      for (int axis = 0; axis < placement.coordinates(); ++axis) {
        batches[axis][i] = vector[axis];
      }
    };
    std::array<double, max_dimension> vector{};
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const Index site = sites[i];
      into.time[i] = state->time;
      if (uses.solution) {
        into.solution[i] = solution_at(site);
      }
      if (uses.position) {
        for (int axis = 0; axis < placement.dimension; ++axis) {
          vector[axis] = points[at(site, axis)];
        }
        placement.lift_point(vector);
        store(vector, into.position, i);
      }
      if (uses.velocity) {
        double square = 0;
        for (int axis = 0; axis < placement.dimension; ++axis) {
          const std::size_t entry = static_cast<std::size_t>(axis) * rows + (row(site) - first_row);
          vector[axis] = velocity.empty() ? state->uniform_velocity[axis] : velocity[entry];
          square += vector[axis] * vector[axis];
        }
        into.speed[i] = std::sqrt(square);
        placement.lift_vector(vector);
        store(vector, into.velocity, i);
      }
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
  std::vector<std::vector<Index>> batches(pieces_.size());
  Index first_fault = -1;
  const auto flush = [&](int number) {
    const Index fault = evaluate_batch(thread, number, block, batches[number]);
    first_fault = fault >= 0 && (first_fault < 0 || fault < first_fault) ? fault : first_fault;
    batches[number].clear();
  };
  for (Index site = begin; site < end && first_fault < 0; ++site) {
    const int number = owner(block.row(site));
    if (number == no_piece ||
        (pieces_[number].left_out == Piece::LeftOut::skip && std::isnan(block.solution_at(site)))) {
      continue;
    }
    batches[number].push_back(site);
    if (batches[number].size() == batch_size) {
      flush(number);
    }
  }
  for (int number = 0; number < static_cast<int>(pieces_.size()); ++number) {
    if (!batches[number].empty()) {
      flush(number);
    }
  }
  return first_fault;
}

Index SampledField::evaluate_batch(int thread, int number, Block& block,
                                   const std::vector<Index>& sites) {
  const Piece& piece = pieces_[number];
  Evaluator& evaluator = evaluators_[thread][number];
  block.load(sites, placement_, uses_, evaluator.variables());
  evaluator.evaluate(static_cast<int>(sites.size()), block.state->window);

  constexpr std::size_t most = std::size_t{max_dimension} * max_dimension;
  const std::size_t count = piece.expressions.size();
  std::array<const Batch*, most> results{};
  for (std::size_t k = 0; k < count; ++k) {
    results.at(k) = &evaluator.result(k);
  }
  std::array<double, most> given{};
  std::array<double, most> turned{};
  const auto& components = piece.to_components ? turned : given;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    for (std::size_t k = 0; k < count; ++k) {
      given[k] = (*results[k])[i];
    }
    bool is_gap = piece.is_gap;
    for (const auto& [table, first] : piece.tables) {
      const auto row = static_cast<std::size_t>(block.row(sites[i]));
      std::copy_n(&table->values[row * table->columns], table->columns, &given[first]);
      is_gap = is_gap || (piece.allows_gaps && has_gap(*table, row));
    }
    if (piece.to_components) {
      piece.to_components(given.data(), turned.data());
    }
    bool finite = true;
    bool zero = true;
    for (const Term& term : piece.terms) {
      block.values[block.at(sites[i], term.to)] += term.weight * components[term.from];
      finite = finite && std::isfinite(components[term.from]);
      zero = zero && components[term.from] == 0;
    }
    if ((!finite && !is_gap) || (zero && piece.refuses_zero && !block.state->may_vanish)) {
      return sites[i];
    }
  }
  return -1;
}

void SampledField::refuse_site(const Block& block, Index site, const std::string& where) const {
  std::string fault = "zero";
  std::string advice = "; a diffusion that depends on u must stay positive at the first guess of a "
                       "steady case, or without picard.probe";
  for (int column = 0; column < components_; ++column) {
    if (const double value = block.values[block.at(site, column)]; !std::isfinite(value)) {
      fault = std::isnan(value) ? "not a number (NaN)" : "infinite";
      advice.clear();
    }
  }
  const std::string when = uses_.time ? fmt::format(", at t = {:.7g}", block.state->time) : "";
  const std::string given =
      uses_.solution ? fmt::format(", where u = {:.7g}", block.solution_at(site)) : "";
  refuse(pieces_[owner(block.row(site))].place,
         fmt::format("the value is {} {}{}{}{}", fault, where, when, given, advice));
}

void SampledField::refuse_gaps(const Mesh& mesh,
                               const std::function<bool(Index)>& is_left_out) const {
  for (int number = 0; number < static_cast<int>(pieces_.size()); ++number) {
    for (const Piece::Columns& columns : pieces_[number].tables) {
      for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
        if (owner(cell) == number && has_gap(*columns.table, cell) && !is_left_out(cell)) {
          refuse(
              pieces_[number].place,
              fmt::format("the value is missing or not a number (NaN) in {}, which is not left out",
                          mesh.describe_cell(cell)));
        }
      }
    }
  }
}

void SampledField::warn_of_fast_supplies(std::vector<std::string>& warnings) const {
  for (std::size_t number = 0; number < pieces_.size(); ++number) {
    if (std::any_of(evaluators_.begin(), evaluators_.end(),
                    [&](const auto& own) { return !own[number].has_resolved_time(); })) {
      warnings.push_back(pieces_[number].place +
                         ": the value varies too fast within a step for its integral to be found, "
                         "so the amount delivered may be off: take more steps");
    }
  }
}

Field SampledField::sample(const Sites& sites, const SampleState& state) {
  const bool uniform = owners_.empty() && pieces_.front().tables.empty() && !uses_.position &&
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
  if (values_.extent(1) == 0 || values_.extent_int(0) != total) {
    values_ = Table<double>(uninitialised("anisoflux::cli::samples"), total, components_);
  }
  fill(sites, state, values_);
  return values_;
}

void SampledField::fill(const Sites& sites, const SampleState& state, const Table<double>& values) {
  const Index total = sites.points.extent_int(0);
  const auto threads = static_cast<int>(evaluators_.size());
  const Index block_size = 16384 * threads;
  const bool reads_solution = std::any_of(pieces_.begin(), pieces_.end(), [](const Piece& piece) {
    return piece.left_out == Piece::LeftOut::skip;
  });
  std::vector<Index> faults(threads);
  for (Block block{&state}; block.begin < total; block.begin += block.count) {
    block.count = std::min(block_size, total - block.begin);
    block.fetch(sites, uses_.position, uses_.solution || reads_solution, uses_.velocity);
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
          Array<double>(values.data() + column * values.stride(1) + block.begin, block.count),
          HostSpan<const double>(&block.values[block.at(block.begin, column)], block.count));
    }
  }
}

Field::Sampler cell_sampler(std::shared_ptr<SampledField> field, const Mesh& mesh,
                            SampleState state) {
  return [field = std::move(field), mesh,
          state = std::move(state)](const Table<const double>& points,
                                    const Array<const Index>& cells, const Table<double>& values) {
    const auto describe = [&](Index site) {
      return "part of " + mesh.describe_cell(download(cells)[site]);
    };
    field->fill({points, describe, cells}, state, values);
  };
}

Field::Sampler face_sampler(std::shared_ptr<SampledField> field, const Mesh& mesh,
                            SampleState state) {
  return [field = std::move(field), mesh,
          state = std::move(state)](const Table<const double>& points,
                                    const Array<const Index>& faces, const Table<double>& values) {
    const auto describe = [&](Index site) {
      return "part of " + mesh.describe_face(download(faces)[site]);
    };
    field->fill({points, describe}, state, values);
  };
}

} // namespace anisoflux::cli
