#pragma once

// Each step of `mpfa` is two kernels: one solves the regions, and one gathers their corners by
// cell.

#include "assembly/pattern.hpp"
#include "assembly/prefetch.hpp"
#include "assembly/sensitivity.hpp"
#include "schemes/mpfa/formulas.hpp"

namespace anisoflux::detail {

/// All that those kernels read and write.
template <int D> struct MpfaProblem : CellProblem {
  static constexpr int slots = Region<D>::slots;

  InteractionRegions regions;
  /// What the regions pass to the cells: `slots` numbers for each corner. Those of `stride`
  /// consecutive regions are interleaved, as in LocalMatrices.
  Array<double> passed;
  int stride;

  KOKKOS_FORCEINLINE_FUNCTION double* corner(Index region, int slot) const {
    const std::int64_t slice = region / stride;
    return passed.data() + (slice * slots + slot) * slots * stride + region % stride;
  }
  KOKKOS_FORCEINLINE_FUNCTION double& entry(double* numbers, int k) const {
    return numbers[std::int64_t{k} * stride];
  }

  /// A cell is the first to read the region at its upper vertex.
  KOKKOS_FORCEINLINE_FUNCTION void read_ahead_of_corners(Index cell) const {
    read_ahead_of(corner(regions.of_cell(cell, 0), 0), slots * slots);
  }

  /// The sum of entry `first` + axis over the corners that touch a face of a cell.
  KOKKOS_FUNCTION double sum_over_face(Index cell, int axis, int side, int first) const {
    double total = 0;
    for (int slot = 0; slot < slots; ++slot) {
      if (side_of_slot(slot, axis) == side) {
        total += entry(corner(regions.of_cell(cell, slot), slot), first + axis);
      }
    }
    return total;
  }

  /// After solve_regions: the mean δ of a face's subfaces, and the flux that leaves through it.
  KOKKOS_FUNCTION double difference(Index cell, int axis, int side) const {
    return Region<D>::part * sum_over_face(cell, axis, side, 0);
  }
  KOKKOS_FUNCTION double outflow(Index cell, int axis, int side) const {
    const double drifting = drift(regions.faces(geometry, cell, axis, side));
    return (drifting == 0 ? 0 : drifting * difference(cell, axis, side)) -
           sum_over_face(cell, axis, side, D);
  }

  // For build_pattern.
  KOKKOS_FUNCTION static Index most(Index /*cell*/) { return D == 2 ? 9 : 27; }
  KOKKOS_FUNCTION void collect(Index cell, ColumnSet& set) const {
    for (int slot = slots - 1; slot >= 0; --slot) {
      for (int other = 0; other < slots; ++other) {
        if (const Index column = regions.cells(regions.of_cell(cell, slot), other);
            column != no_cell) {
          set.insert(column);
        }
      }
    }
  }
};

/// Whether a region may be solved as a plain one. In 3D none fits into registers.
template <int D>
KOKKOS_FORCEINLINE_FUNCTION bool is_plain_region(const MpfaProblem<D>& problem, Index region) {
  const Index lowest = problem.regions.cells(region, 0);
  if (D != 2 || lowest == no_cell || problem.terms.contacts.any()) {
    return false;
  }
  // In the plane, two opposite corners hold all four subfaces.
  const Index highest = problem.regions.cells(region, Region<D>::slots - 1);
  bool is_plain = highest != no_cell;
  for (int axis = 0; axis < D && is_plain; ++axis) {
    is_plain = !problem.regions.faces(problem.geometry, lowest, axis, 1).on_boundary() &&
               !problem.regions.faces(problem.geometry, highest, axis, 0).on_boundary();
  }
  return is_plain;
}

template <int D>
KOKKOS_FORCEINLINE_FUNCTION void read_ahead_of_region(const MpfaProblem<D>& problem, Index region) {
  constexpr int slots = Region<D>::slots;
  read_ahead_of(problem.corner(region, 0), slots * slots);
  const Index cell = max(problem.regions.cells(region, slots - 1), 0);
  read_ahead(&problem.geometry.volumes(cell), 1024);
  for (int axis = 0; axis < D && runs_on_host; ++axis) {
    const Index face = problem.regions.faces(problem.geometry, cell, axis, 0).face;
    read_ahead(&problem.geometry.points(cell, axis), 1024);
    read_ahead(&problem.geometry.face_centroids(face, axis), 1024);
    read_ahead(&problem.geometry.face_cells(face, 0), 1024);
    read_ahead(&problem.geometry.face_cells(face, 1), 1024);
  }
}

/// Leaves in each corner its outflow for a unit value in each cell of the region.
template <int D, bool IsPlain>
KOKKOS_FUNCTION void couple_corners(const MpfaProblem<D>& problem, Index number) {
  constexpr int slots = Region<D>::slots;
  const Region<D, IsPlain> region(problem, problem.regions, number);
  double* const corners = problem.corner(number, 0);
  for (int column = 0; column < slots; ++column) {
    double unit[slots];
    for (int slot = 0; slot < slots; ++slot) {
      unit[slot] = slot == column ? 1 : 0;
    }
    const auto response = region.solve(unit, RegionData::none);
    ANISOFLUX_UNROLL
    for (int row = 0; row < slots; ++row) {
      // Mirroring keeps rounding from making a symmetric matrix unsymmetric.
      problem.entry(corners, row * slots + column) =
          row < column && !problem.terms.has_flow() ? problem.entry(corners, column * slots + row)
                                                    : region.outflow(response, row);
    }
  }
}

/// Diffusion, drifts and the diagonal term.
template <int D>
void assemble_mpfa_rows(const ExecutionSpace& space, const MpfaProblem<D>& problem,
                        const SparseMatrix& matrix) {
  constexpr int slots = Region<D>::slots;
  for_each(
      space, "anisoflux::schemes::mpfa_couplings", problem.regions.count(),
      KOKKOS_LAMBDA(Index number) {
        read_ahead_of_region(problem, number);
        if (is_plain_region(problem, number)) {
          couple_corners<D, D == 2>(problem, number);
        } else {
          couple_corners<D, false>(problem, number);
        }
      });
  for_each(
      space, "anisoflux::schemes::mpfa_rows", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        problem.read_ahead_of_corners(cell);
        read_ahead(matrix.columns.data() + matrix.offsets(cell));
        read_ahead_of(matrix.values.data() + matrix.offsets(cell), problem.most(cell));
        const MatrixRow row(matrix, cell);
        row.clear();
        row.add(cell, problem.terms.diagonal(cell));
        for (int slot = 0; slot < slots; ++slot) {
          const Index region = problem.regions.of_cell(cell, slot);
          double* const couplings = problem.corner(region, slot);
          for (int other = 0; other < slots; ++other) {
            if (const Index column = problem.regions.cells(region, other); column != no_cell) {
              row.add(column, problem.entry(couplings, other));
            }
          }
        }
      });
}

/// Whether the boundary data or a mean gradient can reach a region.
template <int D> KOKKOS_FUNCTION bool has_region_data(const MpfaProblem<D>& problem, Index region) {
  bool found = false;
  for (int slot = 0; slot < Region<D>::slots; ++slot) {
    const Index cell = problem.regions.cells(region, slot);
    for (int axis = 0; axis < D && !found; ++axis) {
      if (cell == no_cell) {
        return true;
      }
      const HalfFace half =
          problem.regions.faces(problem.geometry, cell, axis, side_of_slot(slot, axis));
      found = half.on_boundary() || problem.terms.jump(problem.geometry, half.face) != 0;
    }
  }
  return found;
}

/// Leaves δ and then q in each corner of a region.
template <int D, class Corners>
KOKKOS_FORCEINLINE_FUNCTION void store_corners(const MpfaProblem<D>& problem, Index number,
                                               const Corners& corners) {
  constexpr int slots = Region<D>::slots;
  double* const numbers = problem.corner(number, 0);
  ANISOFLUX_UNROLL
  for (int slot = 0; slot < slots; ++slot) {
    for (int i = 0; i < D; ++i) {
      problem.entry(numbers, slot * slots + i) = corners.differences[slot][i];
      problem.entry(numbers, slot * slots + D + i) = corners.shares[slot][i];
    }
  }
}

template <int D, bool IsPlain>
KOKKOS_FUNCTION void solve_region(const MpfaProblem<D>& problem, Index number,
                                  const Array<const double>& x,
                                  const Array<const double>& adjoint) {
  constexpr int slots = Region<D>::slots;
  const Region<D, IsPlain> region(problem, problem.regions, number);
  const auto solve = [&](const Array<const double>& of, RegionData data) ANISOFLUX_INLINE_BODY {
    double values[slots];
    for (int slot = 0; slot < slots; ++slot) {
      values[slot] = region.has(slot) && of.extent(0) != 0 ? of(region.cell(slot)) : 0;
    }
    return region.solve(values, data);
  };
  auto corners = solve(x, RegionData::given);
  if (!IsPlain && adjoint.extent(0) != 0) {
    const auto tests = solve(adjoint, RegionData::adjoint);
    for (int k = 0; k < slots * D; ++k) {
      corners.shares[k / D][k % D] *= tests.differences[k / D][k % D];
    }
  }
  store_corners(problem, number, corners);
}

/// Leaves δ and then q in each corner, for the cell values `x`, which are zero if it is empty. If
/// there is an `adjoint`, each q is multiplied by the adjoint's δ.
template <int D>
void solve_regions(const ExecutionSpace& space, const MpfaProblem<D>& problem,
                   const Array<const double>& x, const Array<const double>& adjoint = {}) {
  for_each(
      space, "anisoflux::schemes::mpfa_regions", problem.regions.count(),
      KOKKOS_LAMBDA(Index number) {
        read_ahead_of_region(problem, number);
        const bool is_plain = adjoint.extent(0) == 0 && is_plain_region(problem, number);
        if (x.extent(0) == 0 &&
            ((is_plain && !problem.geometry.is_periodic()) || !has_region_data(problem, number))) {
          store_corners(problem, number, typename Region<D>::Corners());
        } else if (is_plain) {
          solve_region<D, D == 2>(problem, number, x, adjoint);
        } else {
          solve_region<D, false>(problem, number, x, adjoint);
        }
      });
}

/// After solve_regions for zero.
template <int D>
void gather_mpfa_rhs(const ExecutionSpace& space, const MpfaProblem<D>& problem,
                     const Array<double>& rhs) {
  for_each(
      space, "anisoflux::schemes::mpfa_rhs", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        problem.read_ahead_of_corners(cell);
        double total = problem.terms.load(cell);
        for (int face = 0; face < 2 * D; ++face) {
          total -= problem.outflow(cell, face / 2, face % 2);
        }
        rhs(cell) = total;
      });
}

/// After solve_regions. A cell's gradient is the mean of those of its corners.
template <int D>
void gather_mpfa_fields(const ExecutionSpace& space, const MpfaProblem<D>& problem,
                        const Table<double>& gradients, const Array<double>& fluxes) {
  for_each(
      space, "anisoflux::schemes::mpfa_fields", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        problem.read_ahead_of_corners(cell);
        for (int axis = 0; axis < D; ++axis) {
          double gradient = 0;
          for (int side = 0; side < 2; ++side) {
            const HalfFace half = problem.regions.faces(problem.geometry, cell, axis, side);
            gradient +=
                problem.difference(cell, axis, side) / problem.geometry.reach(half, axis) / 2;
            if (half.side == 0) {
              fluxes(half.face) = problem.outflow(cell, axis, side);
            }
          }
          gradients(cell, axis) = gradient;
        }
      });
}

/// After solve_regions with the adjoint.
template <int D>
void gather_mpfa_derivatives(const ExecutionSpace& space, const MpfaProblem<D>& problem,
                             const Array<const double>& x, const Array<const double>& adjoint,
                             const Array<double>& by_tensor) {
  const State solution{x, x};
  const State test{adjoint, adjoint};
  for_each(
      space, "anisoflux::schemes::mpfa_derivatives", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        double total = 0;
        for (int face = 0; face < 2 * D; ++face) {
          total += problem.sum_over_face(cell, face / 2, face % 2, D);
          if (problem.terms.has_flow()) {
            total += through_convection(
                problem, solution, test,
                problem.regions.faces(problem.geometry, cell, face / 2, face % 2),
                problem.difference(cell, face / 2, face % 2));
          }
        }
        by_tensor(cell) = -total;
      });
}

} // namespace anisoflux::detail
