// A Dirichlet face counts as a cell of no width, so that one loop takes it with the interior ones.
// The cells at a side with natural faces are then done again, one by one.

#include "schemes/box/fields_by_runs.hpp"

#include "schemes/box/box_run.hpp"

namespace anisoflux::detail {
namespace {

/// The values of u on a run of cells, and what lies across their faces.
class RunOfValues {
public:
  const BoxProblem& problem;
  const BoxState& state;
  const BoxRun run;
  const double* u;

  KOKKOS_FUNCTION RunOfValues(const BoxProblem& of, const BoxState& values, const BoxRun& cells)
      : problem(of), state(values), run(cells), u(zeros_) {
    if (state.x.extent(0) != 0) {
      u = state.x.data() + run.first;
    } else {
      run.each([&](std::ptrdiff_t k) { zeros_[k] = 0; });
    }
  }

  KOKKOS_FUNCTION bool is_natural(int a) const { return (problem.natural_sides >> a & 1U) != 0; }

  /// Calls `body(k, cell)` for the cells that take part and lie at side `a`, if that is natural.
  template <class Body>
  KOKKOS_FORCEINLINE_FUNCTION void at_natural_side(int a, const Body& body) const {
    if (is_natural(a)) {
      run.at_side(a, [&](int begin, int end) {
        for (int k = begin; k < end; ++k) {
          if (!problem.terms.tensors.is_zero(run.first + k)) {
            body(k, box_cell(problem, run.first + k));
          }
        }
      });
    }
  }

  /// Sets the entries of the cells that are left out.
  KOKKOS_FUNCTION void mark_left_out(double mark, double* to) const {
    if (problem.leaves_cells_out) {
      const double* const conductions = problem.conductions[0] + run.first;
      run.each([&](std::ptrdiff_t k) {
        const double kept = to[k];
        to[k] = conductions[k] == 0 ? mark : kept;
      });
    }
  }

  /// It may use `spare`.
  KOKKOS_FUNCTION const double* values_beyond(int a, double* spare) const {
    const int i = a / 2;
    const double* const found = u == zeros_ ? u : run.beyond(a, state.x.data(), 0, spare);
    if (!state.has_data || is_natural(a) || !run.touches_side(a)) {
      return found;
    }
    if (found != spare) {
      run.each([&](std::ptrdiff_t k) { spare[k] = 0; });
    }
    const BoxLayout& box = problem.box;
    const double jump = AnyBoxCell::sign(a) * problem.terms.mean_gradient[i] * box.length(i);
    run.at_side(a, [&](int begin, int end) {
      if (box.periodic[i]) {
        BoxRun::each(begin, end, [&](std::ptrdiff_t k) { spare[k] += jump; });
      } else {
        read_boundary_values(a, begin, end, spare);
      }
    });
    return spare;
  }

  KOKKOS_FUNCTION void find_weights(int a, BoxGradient kind, double* to) const {
    const int i = a / 2;
    const bool is_even = problem.terms.tensors.step == 0 || kind == BoxGradient::plain;
    run.spread(i, &(is_even ? problem.plain_weights : problem.widths_beyond)(0, a % 2), to);
    if (is_even && !problem.leaves_cells_out) {
      return;
    }
    RunArray spare;
    const double* const own = problem.conductions[i] + run.first;
    const double* const other = run.beyond(a, problem.conductions[i], 1, spare);
    if (is_even) {
      run.each([&](std::ptrdiff_t k) {
        const double weight = to[k];
        to[k] = other[k] == 0 ? 0 : weight;
      });
      return;
    }
    RunArray widths;
    run.spread(i, problem.box.widths.data(), widths);
    run.each([&](std::ptrdiff_t k) {
      to[k] = 2 * other[k] / (other[k] * widths[k] + own[k] * to[k] + least_double);
    });
  }

  /// Sets `to[k]` to the drive along axis i in cell `from` + k, for k from `begin` up to `end`.
  /// Component j of its gradient is `gradients[offset + j pitch + k]`.
  KOKKOS_FUNCTION void find_drives(int i, std::ptrdiff_t from, int begin, int end,
                                   const double* gradients, std::ptrdiff_t offset,
                                   std::ptrdiff_t pitch, double* to) const {
    const int dim = problem.box.dimension;
    const auto cross = [&](int j) { return &problem.terms.tensors.values(0, packed(i, j, dim)); };
    // Two terms at a time. If their number is odd, the first is taken twice, by halves.
    for (int n = dim % 2 - 1; n < dim - 1; n += 2) {
      const int one = max(n, 0) + (max(n, 0) >= i ? 1 : 0);
      const int two = n + 1 + (n + 1 >= i ? 1 : 0);
      const std::ptrdiff_t g = offset + one * pitch;
      const std::ptrdiff_t h = offset + two * pitch;
      const double* const p = cross(one);
      const double* const q = cross(two);
      const double share = n < 0 ? 0.5 : 1;
      const auto add = [&](const auto& terms) {
        if (n <= 0) {
          BoxRun::each(begin, end, [&](std::ptrdiff_t k) { to[k] = share * terms(k); });
        } else {
          BoxRun::each(begin, end, [&](std::ptrdiff_t k) { to[k] += terms(k); });
        }
      };
      if (problem.terms.tensors.step == 0) {
        add([&, first = *p, second = *q](std::ptrdiff_t k) {
          return first * gradients[g + k] + second * gradients[h + k];
        });
      } else {
        add([&](std::ptrdiff_t k) {
          return p[from + k] * gradients[g + k] + q[from + k] * gradients[h + k];
        });
      }
    }
    if (dim == 1 || problem.leaves_cells_out) {
      for (int k = begin; k < end; ++k) {
        to[k] = dim == 1 || problem.conductions[0][from + k] == 0 ? 0 : to[k];
      }
    }
  }

private:
  /// The faces of a lower side are consecutive. Those of an upper one are evenly spaced along a
  /// line, but for the last cell's.
  KOKKOS_FUNCTION void read_boundary_values(int a, int begin, int end, double* to) const {
    const BoxLayout& box = problem.box;
    const double* const values = problem.terms.boundary.values.data();
    while (begin < end) {
      const Index cell = run.first + begin;
      const int count = a % 2 == 0
                            ? end - begin
                            : max(1, min(end - begin, box.extents[0] - 1 - box.position(cell, 0)));
      const std::ptrdiff_t slot = box.slot(cell, a / 2, a % 2);
      const std::ptrdiff_t step = count == 1 ? 0 : box.slot(cell + 1, a / 2, a % 2) - slot;
      BoxRun::each(0, count, [&](std::ptrdiff_t k) { to[begin + k] = values[slot + k * step]; });
      begin += count;
    }
  }

  RunArray zeros_;
};

struct GradientsOfRuns {
  BoxProblem problem;
  BoxState state;
  BoxGradient kind;
  /// The gradients, or their drives.
  Table<double> result;
  bool wants_drives;
  Array<double> values;
  BoxRuns runs{problem.box};

  KOKKOS_FUNCTION void operator()(Index item) const {
    const RunOfValues cells(problem, state, runs.of(problem.box, item));
    const BoxRun& run = cells.run;
    const int dim = problem.box.dimension;
    double kept[max_dimension * box_run_length];
    double* const gradients = wants_drives ? kept : &result(run.first, 0);
    const std::ptrdiff_t pitch = wants_drives ? box_run_length : result.stride(1);
    bool is_natural[box_run_length] = {};
    for (int i = 0; i < dim; ++i) {
      find_bare_gradients(cells, i, gradients + i * pitch, is_natural);
    }
    for (int k = 0; problem.has_far_entries() && k < run.count; ++k) {
      if (is_natural[k] && !problem.terms.tensors.is_zero(run.first + k)) {
        yield_to_drives(box_cell(problem, run.first + k), gradients + k, pitch);
      }
    }
    for (int i = 0; i < dim; ++i) {
      if (wants_drives) {
        cells.find_drives(i, run.first, 0, run.count, kept, 0, pitch, &result(run.first, i));
      } else {
        cells.mark_left_out(not_a_number, gradients + i * pitch);
      }
    }
    if (values.extent(0) != 0) {
      double* const to = &values(run.first);
      run.each([&](std::ptrdiff_t k) { to[k] = cells.u[k]; });
      cells.mark_left_out(not_a_number, to);
    }
  }

  /// Sets ĝ along an axis, and marks the cells that may have a natural face on it.
  KOKKOS_FUNCTION void find_bare_gradients(const RunOfValues& cells, int i, double* to,
                                           bool* is_natural) const {
    RunArray weights[2];
    RunArray spare[2];
    cells.find_weights(2 * i, kind, weights[0]);
    cells.find_weights(2 * i + 1, kind, weights[1]);
    const double* const u = cells.u;
    const double* const below = cells.values_beyond(2 * i, spare[0]);
    const double* const above = cells.values_beyond(2 * i + 1, spare[1]);
    cells.run.each([&](std::ptrdiff_t k) {
      to[k] = (weights[1][k] * (above[k] - u[k]) - weights[0][k] * (below[k] - u[k])) / 2;
    });
    if (problem.leaves_cells_out && problem.is_full()) {
      cells.run.each([&](std::ptrdiff_t k) {
        is_natural[k] = is_natural[k] || weights[0][k] == 0 || weights[1][k] == 0;
      });
    }
    for (int side = 0; side < 2; ++side) {
      cells.at_natural_side(2 * i + side, [&](int k, const AnyBoxCell& cell) {
        to[k] = (slope(cell, 2 * i + 1, weights[1][k]) - slope(cell, 2 * i, weights[0][k])) / 2;
        is_natural[k] = true;
      });
    }
  }

  KOKKOS_FUNCTION double slope(const AnyBoxCell& cell, int a, double interior_weight) const {
    BoxFace<double> side = cell.face(a);
    side.weight = side.is_interior() ? interior_weight : side.weight;
    return cell.bare_slope(state, a, side);
  }

  /// Turns a cell's ĝ into its gradient.
  KOKKOS_FUNCTION static void yield_to_drives(const AnyBoxCell& cell, double* gradient,
                                              std::ptrdiff_t pitch) {
    const BoxFaces faces(cell);
    double bare[max_dimension];
    for (int i = 0; i < cell.dim(); ++i) {
      bare[i] = gradient[i * pitch];
    }
    for (int i = 0; i < cell.dim(); ++i) {
      for (int j = 0; j < cell.dim() && faces.yield(i) != 0; ++j) {
        gradient[i * pitch] -= faces.yield(i) * faces(i, j) * bare[j];
      }
    }
  }
};

/// The fluxes out of a run's cells, one axis after another.
class RunOutflows {
public:
  /// `table` has the cells' drives, or their gradients. Only a full tensor needs it.
  KOKKOS_FUNCTION RunOutflows(const RunOfValues& cells, const Table<const double>& table,
                              bool has_drives)
      : cells_(cells), table_(table), has_drives_(has_drives) {
    cells.run.find_volumes(volumes_);
  }

  KOKKOS_FUNCTION void turn_to(int i) {
    const BoxProblem& problem = cells_.problem;
    const BoxRun& run = cells_.run;
    run.spread(i, problem.box.inverse_widths.data(), areas_);
    if (problem.terms.tensors.step == 0) {
      const double conduction = *problem.conductions[i];
      run.each(
          [&](std::ptrdiff_t k) { conductions_[k] = (areas_[k] *= volumes_[k]) * conduction; });
    } else {
      const double* const own = problem.conductions[i] + run.first;
      run.each([&](std::ptrdiff_t k) { conductions_[k] = (areas_[k] *= volumes_[k]) * own[k]; });
    }
    if (problem.is_full() && has_drives_) {
      drives_ = &table_(run.first, i);
    } else if (problem.is_full()) {
      find_drives(i, run.first, 0, run.count, found_drives_);
      drives_ = found_drives_;
    }
  }

  /// Through the faces `a`, which are of that axis.
  KOKKOS_FUNCTION void find(int a, double* to) const {
    const BoxProblem& problem = cells_.problem;
    const BoxRun& run = cells_.run;
    RunArray spare[2];
    const double* const u = cells_.u;
    const double* const outside = cells_.values_beyond(a, spare[0]);
    cells_.find_weights(a, BoxGradient::harmonic, to);
    if (problem.is_full()) {
      const double* const own = drives_;
      const double* const other = drives_beyond(a, spare[1]);
      const double sign = AnyBoxCell::sign(a);
      run.each([&](std::ptrdiff_t k) {
        to[k] = to[k] * conductions_[k] * (u[k] - outside[k]) -
                sign * (areas_[k] * other[k] + to[k] * volumes_[k] / 2 * (own[k] - other[k]));
      });
    } else {
      run.each([&](std::ptrdiff_t k) { to[k] *= conductions_[k] * (u[k] - outside[k]); });
    }
    if (problem.terms.has_flow()) {
      add_convection(a, outside, to);
    }
    cells_.at_natural_side(a, [&](int k, const AnyBoxCell& cell) {
      to[k] = cell.outflow(cells_.state, a, cell.face(a), areas_[k],
                           problem.is_full() ? drives_[k] : 0, 0);
    });
    cells_.mark_left_out(0, to);
  }

private:
  KOKKOS_FUNCTION void add_convection(int a, const double* outside, double* to) const {
    const BoxProblem& problem = cells_.problem;
    const BoxRun& run = cells_.run;
    const double* const u = cells_.u;
    const double* const first = &problem.convection(0, 0);
    const double* const second = &problem.convection(0, 1);
    const std::ptrdiff_t rows = problem.convection_row(0, a / 2);
    if (a % 2 == 1) {
      const std::ptrdiff_t row = rows + run.first;
      run.read_next(first + row);
      run.read_next(second + row);
      run.each(
          [&](std::ptrdiff_t k) { to[k] += first[row + k] * u[k] + second[row + k] * outside[k]; });
      return;
    }
    RunArray carried;
    run.beyond(
        a,
        [&](std::ptrdiff_t from, int begin, int end) {
          BoxRun::each(begin, end, [&](std::ptrdiff_t k) {
            carried[k] = -second[rows + from + k] * u[k] - first[rows + from + k] * outside[k];
          });
        },
        [&](int begin, int end) {
          const std::ptrdiff_t row = problem.box.face(run.first + begin, a / 2, 0, 0) - begin;
          BoxRun::each(begin, end, [&](std::ptrdiff_t k) {
            carried[k] = first[row + k] * u[k] + second[row + k] * outside[k];
          });
        });
    run.each([&](std::ptrdiff_t k) { to[k] += carried[k]; });
  }

  KOKKOS_FUNCTION void find_drives(int i, std::ptrdiff_t from, int begin, int end,
                                   double* to) const {
    cells_.find_drives(i, from, begin, end, table_.data(), from,
                       static_cast<std::ptrdiff_t>(table_.stride(1)), to);
  }

  KOKKOS_FUNCTION const double* drives_beyond(int a, double* spare) const {
    if (has_drives_) {
      return cells_.run.beyond(a, &table_(0, a / 2), 0, spare);
    }
    cells_.run.beyond(
        a,
        [&](std::ptrdiff_t from, int begin, int end) {
          find_drives(a / 2, from, begin, end, spare);
        },
        [&](int begin, int end) {
          BoxRun::each(begin, end, [&](std::ptrdiff_t k) { spare[k] = 0; });
        });
    return spare;
  }

  const RunOfValues& cells_;
  const Table<const double>& table_;
  bool has_drives_;
  RunArray volumes_;
  RunArray areas_;
  /// Λ(i, i) times the area.
  RunArray conductions_;
  const double* drives_ = nullptr;
  RunArray found_drives_;
};

/// A cell looks after its upper faces, and its lower ones on the boundary.
struct FluxesOfRuns {
  BoxProblem problem;
  BoxState state;
  Table<const double> gradients;
  Array<double> fluxes;
  BoxRuns runs{problem.box};

  KOKKOS_FUNCTION void operator()(Index item) const {
    const RunOfValues cells(problem, state, runs.of(problem.box, item));
    RunOutflows outflows(cells, gradients, false);
    double* const to = fluxes.data();
    for (int a = 0; a < 2 * problem.box.dimension; ++a) {
      if (a % 2 == 0) {
        outflows.turn_to(a / 2);
        if (problem.box.periodic[a / 2] || !cells.run.touches_side(a)) {
          continue;
        }
      }
      RunArray found;
      outflows.find(a, found);
      cells.run.for_faces(a, [&](const FaceStretch& faces) {
        BoxRun::each(faces.begin, faces.is_turned ? faces.begin : faces.end,
                     [&](std::ptrdiff_t k) { to[faces.first + k * faces.step] = found[k]; });
      });
    }
  }
};

struct ResidualOfRuns {
  BoxProblem problem;
  BoxState state;
  Table<const double> drives;
  Array<const double> b;
  BoxResidual result;
  BoxRuns runs{problem.box};

  KOKKOS_FUNCTION void operator()(Index item, double& squares) const {
    const RunOfValues cells(problem, state, runs.of(problem.box, item));
    const BoxRun& run = cells.run;
    const double* const given = &b(run.first);
    run.read_next(given);
    const double factor = result.factor;
    RunArray rest;
    if (state.has_data || state.x.extent(0) != 0) {
      find_losses(cells, rest);
      run.each([&](std::ptrdiff_t k) { rest[k] = factor * (given[k] - rest[k]); });
    } else {
      run.each([&](std::ptrdiff_t k) { rest[k] = factor * given[k]; });
    }
    if (result.exact.extent(0) != 0) {
      double* const to = &result.exact(run.first);
      run.each([&](std::ptrdiff_t k) { to[k] = rest[k]; });
    } else {
      float* const to = &result.single(run.first);
      run.each([&](std::ptrdiff_t k) { to[k] = static_cast<float>(rest[k]); });
    }
    squares += sum_over_run(run, [&](int k) { return rest[k] * rest[k]; });
  }

  /// Each cell's outflow and diagonal term.
  KOKKOS_FUNCTION void find_losses(const RunOfValues& cells, double* to) const {
    const double* const diagonal = &problem.terms.diagonal(cells.run.first);
    cells.run.read_next(diagonal);
    cells.run.each([&](std::ptrdiff_t k) { to[k] = diagonal[k] * cells.u[k]; });
    RunOutflows outflows(cells, drives, true);
    for (int i = 0; i < problem.box.dimension; ++i) {
      RunArray found[2];
      outflows.turn_to(i);
      outflows.find(2 * i, found[0]);
      outflows.find(2 * i + 1, found[1]);
      cells.run.each([&](std::ptrdiff_t k) { to[k] += found[0][k] + found[1][k]; });
    }
    cells.mark_left_out(0, to);
  }
};

} // namespace

void gradients_by_runs(const ExecutionSpace& space, const char* label, const BoxProblem& problem,
                       const BoxState& state, BoxGradient kind, const BoxGradients& result) {
  const GradientsOfRuns body{problem, state, kind, result.table, result.are_drives, result.values};
  for_each(space, label, body.runs.count, body);
}

void fluxes_by_runs(const ExecutionSpace& space, const char* label, const BoxProblem& problem,
                    const BoxState& state, const Table<const double>& gradients,
                    const Array<double>& fluxes) {
  const FluxesOfRuns body{problem, state, gradients, fluxes};
  for_each(space, label, body.runs.count, body);
}

double residual_by_runs(const ExecutionSpace& space, const char* label, const BoxProblem& problem,
                        const BoxState& state, const Table<const double>& drives,
                        const Array<const double>& b, const BoxResidual& result) {
  const ResidualOfRuns body{problem, state, drives, b, result};
  return reduce<Kokkos::Sum<double>>(space, label, body.runs.count, body);
}

} // namespace anisoflux::detail
