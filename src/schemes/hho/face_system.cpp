#include "schemes/hho/face_system.hpp"

#include "assembly/face_rows.hpp"
#include "assembly/rows.hpp"
#include "support/memory.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

using Local = HhoLocalSystem;

/// A moment of the polynomial on an interior face, as one of its cells sees it.
KOKKOS_INLINE_FUNCTION double face_moment(const HhoProblem& problem, const HalfFace& half, int l,
                                          const Array<const double>& x) {
  const double moment = x.extent(0) == 0 ? 0 : x(problem.unknown(half) * problem.face_size + l);
  // The unknowns of a periodic face belong with the face's first cell.
  return l == 0 && half.side == 1 ? moment - problem.terms.jump(problem.geometry, half.face)
                                  : moment;
}

/// A value near u in the cell. The local system is solved for the difference from it, which keeps
/// small differences accurate under a large offset.
KOKKOS_INLINE_FUNCTION double nearby_value(const HhoProblem& problem, Index cell,
                                           const Array<const double>& x) {
  for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
    if (const HalfFace half = problem.geometry.half_face(cell, a); !half.on_boundary()) {
      return face_moment(problem, half, 0, x);
    }
  }
  return 0;
}

/// The source acts as it is spread over the cell, and the rest of the load on the cell's value.
KOKKOS_INLINE_FUNCTION void load_cell(const HhoProblem& problem, Index cell, double base) {
  const Local system = problem.system(cell);
  const Index origin = problem.origin_of_cell(cell);
  const double volume = problem.geometry.volumes(cell);
  const double load = problem.terms.load(cell) - problem.terms.diagonal(cell) * base;
  const double rest = load - volume * problem.moments.source(origin, 0);
  const Vec3 arm = problem.value_arm(cell);
  system.at(Local::input, 0) = load;
  for (int i = 1; i < problem.cell_size; ++i) {
    system.at(Local::input, i) =
        volume * problem.moments.source(origin, i) + rest * problem.change(system, arm, i);
  }
}

KOKKOS_INLINE_FUNCTION double face_input(const HhoProblem& problem, const HalfFace& half, int l,
                                         double base, const Array<const double>& x) {
  const double offset = l == 0 ? base : 0;
  if (!half.on_boundary()) {
    return face_moment(problem, half, l, x) - offset;
  }
  const double moment = problem.boundary_moment(half, l);
  if (has_value(problem.kind(half))) {
    return moment - offset;
  }
  return (problem.outflow(half) - problem.carrying_flow(half)) * offset -
         problem.geometry.areas(half.face) * moment;
}

/// Coefficient l of û on a face, less the base. `place` is that of the face.
KOKKOS_INLINE_FUNCTION double face_coefficient(const HhoProblem& problem, const Local& system,
                                               const HalfFace& half, int place, int l) {
  const double output = system.at(Local::output, place + l);
  double value = output;
  if (l < problem.given_modes(half)) {
    value = system.at(Local::input, place + l) -
            (problem.kind(half) == FaceKind::robin ? output / problem.film_conductance(half) : 0);
  }
  return l == 0 && problem.options.exact_boundary_flux
             ? value - problem.change_of(system, problem.foot_arm(half), Local::output)
             : value;
}

KOKKOS_INLINE_FUNCTION double flux_out(const HhoProblem& problem, const HalfFace& half,
                                       const Array<const double>& x) {
  const Index cell = problem.geometry.cell_of(half);
  const Local system = problem.system(cell);
  const int place = problem.place(half);
  const double leaving = -system.at(Local::output, place);
  if (problem.kind(half) <= FaceKind::dirichlet) {
    return leaving;
  }
  const double diffusive =
      problem.kind(half) == FaceKind::robin
          ? leaving
          : problem.geometry.areas(half.face) * problem.boundary_moment(half, 0);
  return diffusive +
         problem.carrying_flow(half) *
             (nearby_value(problem, cell, x) + face_coefficient(problem, system, half, place, 0));
}

} // namespace

SparseMatrix block_pattern(const ExecutionSpace& space, const HhoProblem& problem) {
  FaceProblem linked = problem;
  linked.links = link_cells(
      space, problem.geometry,
      first_numbers(space, "anisoflux::assembly::all_cells", problem.geometry.cell_count),
      problem.unknown_of_face);
  const SparseMatrix blocks = face_pattern(space, linked).matrix;
  const int size = problem.face_size;
  const double nonzeros = 1.0 * blocks.nonzeros() * size * size;
  if (nonzeros >= max_index) {
    throw InputError(message("the problem is too large for hho: its matrix has ", brief(nonzeros),
                             " non-zeros, and at most ", max_index, " can be indexed"));
  }
  if (runs_on_host) {
    require_memory(nonzeros * (sizeof(Index) + sizeof(double)), "the matrix");
  }
  const Index rows = blocks.rows() * size;
  const auto offsets = allocate<Index>(space, "anisoflux::assembly::row_offsets", rows + 1);
  const auto columns =
      allocate<Index>(space, "anisoflux::assembly::columns", static_cast<std::size_t>(nonzeros));
  for_each(
      space, "anisoflux::schemes::block_pattern", rows + 1, KOKKOS_LAMBDA(Index row) {
        const Index first = blocks.offsets(row / size);
        const Index length = row < rows ? (blocks.offsets(row / size + 1) - first) * size : 0;
        offsets(row) = first * size * size + row % size * length;
        for (Index k = 0; k < length; ++k) {
          columns(offsets(row) + k) = blocks.columns(first + k / size) * size + k % size;
        }
      });
  return {offsets, columns, allocate<double>(space, "anisoflux::assembly::values", columns.size())};
}

void assemble_block_rows(const ExecutionSpace& space, const HhoProblem& problem,
                         const SparseMatrix& matrix, bool is_symmetric) {
  for_each(
      space, "anisoflux::schemes::block_rows", matrix.rows(), KOKKOS_LAMBDA(Index row) {
        const Geometry& geometry = problem.geometry;
        const int size = problem.face_size;
        const Index first = matrix.offsets(row);
        MatrixRow(matrix, row).clear();
        HalfFace own = geometry.first_half(problem.unknown_faces(row / size));
        for (int side = 0; side < 2; ++side, own = geometry.opposite(own)) {
          const Index cell = geometry.cell_of(own);
          const Local system = problem.system(cell);
          const int i = problem.place(own) + row % size;
          for (int b = 0; b < geometry.faces_of(cell); ++b) {
            const HalfFace half = geometry.half_face(cell, b);
            if (half.on_boundary()) {
              continue;
            }
            const Index entry =
                first + lower_bound(matrix.columns.data() + first, matrix.offsets(row + 1) - first,
                                    problem.unknown(half) * size);
            for (int l = 0; l < size; ++l) {
              const int j = problem.place(b) + l;
              matrix.values(entry + l) +=
                  is_symmetric ? (system(i, j) + system(j, i)) / 2 : system(i, j);
            }
          }
        }
      });
}

void solve_local_systems(const ExecutionSpace& space, const HhoProblem& problem,
                         const Array<const double>& x) {
  for_each(
      space, "anisoflux::schemes::solve_local_systems", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const Local system = problem.system(cell);
        const int faces = problem.geometry.faces_of(cell);
        const double base = nearby_value(problem, cell, x);
        load_cell(problem, cell, base);
        for (int a = 0; a < faces; ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          system.at(Local::input, 0) -= problem.outflow(half) * base;
          for (int l = 0; l < problem.face_size; ++l) {
            system.at(Local::input, problem.place(a) + l) = face_input(problem, half, l, base, x);
          }
        }
        system.multiply(Local::output, false);
        for (int a = 0; a < faces && problem.terms.has_flow(); ++a) {
          if (const HalfFace half = problem.geometry.half_face(cell, a);
              problem.kind(half) <= FaceKind::dirichlet) {
            system.at(Local::output, problem.place(a)) -= problem.outflow(half) * base;
          }
        }
      });
}

void collect_fields(const ExecutionSpace& space, const HhoProblem& problem,
                    const Array<const double>& x, const Fields& fields) {
  for_each(
      space, "anisoflux::schemes::hho_cell_fields", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const Local system = problem.system(cell);
        fields.values(cell) = nearby_value(problem, cell, x) +
                              (system.at(Local::output, 0) +
                               problem.change_of(system, problem.value_arm(cell), Local::output));
        for (int i = 0; i < problem.geometry.dimension; ++i) {
          fields.gradients(cell, i) = problem.change_of(system, axis_vector(i), Local::output);
        }
      });
  for_each(
      space, "anisoflux::schemes::hho_fluxes", problem.geometry.face_count,
      KOKKOS_LAMBDA(Index face) {
        const HalfFace half = problem.geometry.first_half(face);
        const double flux = flux_out(problem, half, x);
        // The two cells agree to the solver's tolerance.
        fields.fluxes(face) =
            half.on_boundary() ? flux
                               : (flux - flux_out(problem, problem.geometry.opposite(half), x)) / 2;
      });
}

void sum_over_sides(const ExecutionSpace& space, const HhoProblem& problem, Local::Vector vector,
                    double factor, const Array<double>& result) {
  for_each(
      space, "anisoflux::schemes::sum_over_sides", result.extent_int(0), KOKKOS_LAMBDA(Index row) {
        const Geometry& geometry = problem.geometry;
        HalfFace half = geometry.first_half(problem.unknown_faces(row / problem.face_size));
        double total = 0;
        for (int side = 0; side < 2; ++side, half = geometry.opposite(half)) {
          total += problem.system(geometry.cell_of(half))
                       .at(vector, problem.place(half) + row % problem.face_size);
        }
        result(row) = factor * total;
      });
}

void solve_local_adjoints(const ExecutionSpace& space, const HhoProblem& problem,
                          const Array<const double>& weights, const Array<const double>& adjoint) {
  for_each(
      space, "anisoflux::schemes::solve_local_adjoints", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const Local system = problem.system(cell);
        const Vec3 arm = problem.value_arm(cell);
        for (int i = 0; i < problem.cell_size; ++i) {
          system.at(Local::input, i) = weights(cell) * problem.value_of(system, arm, i);
        }
        for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          for (int l = 0; l < problem.face_size; ++l) {
            system.at(Local::input, problem.place(a) + l) =
                half.on_boundary() || adjoint.extent(0) == 0
                    ? 0
                    : -adjoint(problem.unknown(half) * problem.face_size + l);
          }
        }
        system.multiply(Local::adjoint, true);
      });
}

void differentiate_cells(const ExecutionSpace& space, const HhoProblem& problem,
                         const Array<const double>& x, const Array<const double>& weights,
                         const Array<const double>& adjoint, const Array<double>& by_load,
                         const Array<double>& by_tensor) {
  const Index cells = problem.geometry.cell_count;
  solve_local_adjoints(space, problem, weights, adjoint);
  solve_local_systems(space, problem, x);
  // The two vectors come to hold all the coefficients of the solution and of the adjoint one.
  for_each(
      space, "anisoflux::schemes::complete_local_solutions", cells, KOKKOS_LAMBDA(Index cell) {
        const Local system = problem.system(cell);
        for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          const int first = problem.place(a);
          for (int l = 0; l < problem.given_modes(half); ++l) {
            system.at(Local::output, first + l) = face_coefficient(problem, system, half, first, l);
            double& test = system.at(Local::adjoint, first + l);
            if (half.on_boundary()) {
              test =
                  problem.kind(half) == FaceKind::robin ? test / problem.film_conductance(half) : 0;
            } else {
              test = adjoint(problem.unknown(half) * problem.face_size + l);
            }
          }
        }
        by_load(cell) = system.at(Local::adjoint, 0);
      });
  // The diffusion is proportional to a factor on the tensor, so the derivative is −a(u, v).
  build_local_diffusion(space, problem);
  for_each(
      space, "anisoflux::schemes::pair_local_solutions", cells, KOKKOS_LAMBDA(Index cell) {
        const Local system = problem.system(cell);
        double pairing = 0;
        for (int i = 0; i < system.size(); ++i) {
          for (int j = 0; j < system.size(); ++j) {
            pairing += system.at(Local::adjoint, i) * system(i, j) * system.at(Local::output, j);
          }
        }
        by_tensor(cell) = -pairing;
      });
  build_local_systems(space, problem);
}

} // namespace anisoflux::detail
