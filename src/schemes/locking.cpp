// The schemes that lock at strong anisotropy, and the signs of it.

#include "mesh/mesh_data.hpp"
#include "problem/spectrum.hpp"
#include "schemes/plan.hpp"
#include "support/message.hpp"
#include "support/sums.hpp"

namespace anisoflux::detail {
namespace {

double share_of_simplices(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh) {
  const Geometry geometry(mesh);
  const Ownership owns = ranks.ownership();
  const double cells = sum(
      space, "anisoflux::schemes::count_own_cells", geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) { return owns(cell) ? 1.0 : 0.0; });
  const double simplices = sum(
      space, "anisoflux::schemes::count_simplices", geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        return owns(cell) && geometry.faces_of(cell) == geometry.dimension + 1 ? 1.0 : 0.0;
      });
  return ranks.fold(Ranks::Fold::sum, simplices) / ranks.fold(Ranks::Fold::sum, cells);
}

/// After apply_local_matrices: a(u, u), Σ volume Λ∇u·∇u, and the same with Λ's least eigenvalue.
std::array<double, 3> energies(const ExecutionSpace& space, const Ownership& owns,
                               const ControlVolumes& volumes, const DiscreteProblem& problem,
                               const Table<const double>& gradients) {
  const auto offsets = volumes.member_offsets;
  const auto members = volumes.members;
  return sums<3>(
      space, "anisoflux::schemes::energies", problem.matrices.count(),
      KOKKOS_LAMBDA(Index k, double* totals) {
        const Index cell = problem.matrices.cells(k);
        if (!owns(members.extent(0) == 0 ? cell : members(offsets(cell)))) {
          return;
        }
        const LocalMatrix local = problem.local(cell);
        for (int a = 0; a < local.faces(); ++a) {
          totals[0] += local.at(a, LocalMatrix::difference) * local.at(a, LocalMatrix::share);
        }
        const int dim = problem.geometry.dimension;
        const double least = spectrum_of(problem.terms.tensors, cell, dim).least;
        for (int i = 0; i < dim; ++i) {
          const double weighted = problem.geometry.volumes(cell) * gradients(cell, i);
          for (int j = 0; j < dim; ++j) {
            totals[1] += weighted * problem.terms.tensors(cell, i, j, dim) * gradients(cell, j);
          }
          totals[2] += weighted * least * gradients(cell, i);
        }
      });
}

} // namespace

void warn_of_locking(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, Flags flags,
                     const ControlVolumes& volumes, const DiscreteProblem& problem,
                     const Table<const double>& gradients, Report& report) {
  const Tensors& tensors = problem.terms.tensors;
  const bool is_hybrid = report.scheme == Scheme::hybrid;
  if (tensors.shape == TensorShape::scalar ||
      !(is_hybrid ? share_of_simplices(space, ranks, mesh) >= 0.1
                  : report.scheme == Scheme::egh_normal && (flags & flag::natural_face) != 0 &&
                        !ranks.all(data_of(mesh).box.has_value()))) {
    return;
  }
  const double anisotropy =
      ranks.fold(Ranks::Fold::max, greatest_anisotropy(space, tensors, mesh.dimension()));
  if (anisotropy <= (is_hybrid ? 100 : 10) * (1 + 1e-9)) {
    return;
  }
  if (is_hybrid) {
    report.warnings.push_back(message(
        "the anisotropy reaches ", brief(anisotropy),
        ", and above 100 the hybrid scheme locks on triangles and tetrahedra: its errors can be "
        "large. Use an admissible mesh (Delaunay triangles, Voronoi cells or a box), "
        "quadrilaterals or hexahedra"));
    return;
  }
  const auto energy = energies(space, ranks.ownership(), volumes, problem, gradients);
  const double total = ranks.fold(Ranks::Fold::sum, energy[0]);
  const double stabilisation = total - ranks.fold(Ranks::Fold::sum, energy[1]);
  // Its share of the total would not do: that falls again once u is locked completely.
  const double weak = ranks.fold(Ranks::Fold::sum, energy[2]);
  const double allowed = 10 / std::min(anisotropy, 100.0);
  if (stabilisation > allowed * weak && stabilisation > 1e-12 * total) {
    report.warnings.push_back(
        message("at anisotropy ", brief(anisotropy), " the stabilisation of egh-normal has ",
                brief(stabilisation / weak),
                " times the energy of the weakest diffusion. With flux or Robin faces the scheme "
                "then often locks, and u may be far off: compare with the schemes \"egh\" and "
                "\"hybrid\", refine the mesh, or use a box"));
  }
}

} // namespace anisoflux::detail
