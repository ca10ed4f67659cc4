#include "schemes/hho/local_system.hpp"

#include "schemes/hho/formulas.hpp"
#include "support/memory.hpp"

namespace anisoflux::detail {
namespace {

template <int D> struct BuildHhoCell {
  HhoProblem problem;
  bool is_whole;

  KOKKOS_FUNCTION void operator()(Index cell) const {
    const HhoCell<D> formulas(problem, cell);
    formulas.couple(is_whole && problem.terms.has_flow());
    if (is_whole) {
      formulas.close();
    }
  }
};

void build_hho_cells(const ExecutionSpace& space, const HhoProblem& problem, bool is_whole) {
  const char* const label = "anisoflux::schemes::hho_local_systems";
  if (problem.geometry.dimension == 2) {
    for_each(space, label, problem.geometry.cell_count, BuildHhoCell<2>{problem, is_whole});
  } else {
    for_each(space, label, problem.geometry.cell_count, BuildHhoCell<3>{problem, is_whole});
  }
}

} // namespace

void allocate_local_systems(const ExecutionSpace& space, HhoProblem& problem) {
  const char* const label = "anisoflux::schemes::hho_local_systems";
  const Index cells = problem.geometry.cell_count;
  const int stride = problem.stride;
  const Index slices = (cells + stride - 1) / stride;
  const auto slice_starts = allocate<Index>(space, label, slices + 1);
  for_each(
      space, label, slices, KOKKOS_LAMBDA(Index slice) {
        int faces = 0;
        for (Index cell = slice * stride; cell < min(cells, (slice + 1) * stride); ++cell) {
          faces = max(faces, problem.geometry.faces_of(cell));
        }
        const double entries =
            stride * HhoLocalSystem::entries(problem.place(faces), problem.geometry.dimension);
        slice_starts(slice) = static_cast<Index>(min(entries, 1.0 * max_index));
      });
  const Index size = counts_to_offsets(space, slice_starts, "entries in the cells' local matrices");
  if (runs_on_host) {
    require_memory(1.0 * size * sizeof(double), "the cells' local matrices");
  }
  const auto starts = allocate<Index>(space, label, cells);
  for_each(
      space, label, cells,
      KOKKOS_LAMBDA(Index cell) { starts(cell) = slice_starts(cell / stride) + cell % stride; });
  problem.starts = starts;
  problem.systems = allocate<double>(space, label, size);
}

void build_local_systems(const ExecutionSpace& space, const HhoProblem& problem) {
  build_hho_cells(space, problem, true);
}

void build_local_diffusion(const ExecutionSpace& space, const HhoProblem& problem) {
  build_hho_cells(space, problem, false);
}

} // namespace anisoflux::detail
