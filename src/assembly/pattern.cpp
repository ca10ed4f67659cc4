#include "assembly/pattern.hpp"

#include "assembly/box_rows.hpp"
#include "assembly/rows.hpp"
#include "schemes/build_forms.hpp"
#include "support/memory.hpp"
#include "support/select_where.hpp"

namespace anisoflux::detail {
namespace {

/// Parallel to Forms::data: whether an entry can be other than zero.
using CouplingFlags = Array<bool>;

/// An entry that vanishes for the present tensor may not for the next one. So the cells that have
/// such entries are built once more, with a generic tensor.
CouplingFlags find_couplings(const ExecutionSpace& space, const DiscreteProblem& problem) {
  const Forms forms = problem.forms;
  if (!forms.dense || problem.is_hybrid() || forms.count() == 0) {
    return {};
  }
  const Geometry geometry = problem.geometry;
  const auto couplings = allocate<bool>(space, "anisoflux::assembly::couplings", forms.data.size());
  const auto doubtful = select_where(
      space, "anisoflux::assembly::doubtful_cells", forms.count(), KOKKOS_LAMBDA(Index k) {
        const Index cell = forms.cells(k);
        const Form form = forms.of(geometry, cell);
        bool has_zero = false;
        for (int a = 0; a < form.faces(); ++a) {
          for (int b = 0; b < form.faces(); ++b) {
            couplings(forms.offsets(cell) + form.place(a, b)) = form(a, b) != 0;
            has_zero = has_zero || form(a, b) == 0;
          }
        }
        return has_zero;
      });
  const Index count = doubtful.extent_int(0);
  if (count == 0) {
    return couplings;
  }
  for_each(
      space, "anisoflux::assembly::doubtful_cells", count,
      KOKKOS_LAMBDA(Index k) { doubtful(k) = forms.cells(doubtful(k)); });

  DiscreteProblem probe = problem;
  probe.terms.tensors = generic_tensor(space, problem.terms.tensors.shape, geometry.dimension);
  probe.least_eigenvalues = allocate<double>(space, "anisoflux::assembly::probe_eigenvalue", 1);
  fill(space, probe.least_eigenvalues, 0.3713); // unrelated to the tensor, so that nothing cancels
  build_forms(space, probe, doubtful);
  for_each(
      space, "anisoflux::assembly::probe_couplings", count, KOKKOS_LAMBDA(Index k) {
        const Index cell = doubtful(k);
        const Form form = forms.of(geometry, cell);
        for (int a = 0; a < form.faces(); ++a) {
          for (int b = 0; b < form.faces(); ++b) {
            bool& coupled = couplings(forms.offsets(cell) + form.place(a, b));
            coupled = coupled || form(a, b) != 0;
          }
        }
      });
  build_forms(space, problem, doubtful);
  return couplings;
}

/// No fewer than the columns of a row.
KOKKOS_FUNCTION Index most_columns(const DiscreteProblem& problem, Index row) {
  const Geometry& geometry = problem.geometry;
  if (problem.is_hybrid()) {
    const Index face = problem.unknown_faces(row);
    return geometry.faces_of(geometry.face_cells(face, 0)) +
           geometry.faces_of(geometry.face_cells(face, 1));
  }
  Index most = 1;
  for (int a = 0; a < geometry.faces_of(row); ++a) {
    const Index neighbour = geometry.half_face(row, a).neighbour;
    if (neighbour != no_cell) {
      most += problem.forms.dense ? geometry.faces_of(neighbour) : 1;
    }
  }
  return most;
}

KOKKOS_FUNCTION void collect_face_columns(const DiscreteProblem& problem, Index row,
                                          ColumnSet& set) {
  const Geometry& geometry = problem.geometry;
  for (int side = 0; side < 2; ++side) {
    const Index cell = geometry.face_cells(problem.unknown_faces(row), side);
    for (int b = 0; b < geometry.faces_of(cell); ++b) {
      const HalfFace half = geometry.half_face(cell, b);
      if (!half.on_boundary()) {
        set.insert(problem.unknown(half));
      }
    }
  }
}

KOKKOS_FUNCTION void collect_cell_columns(const DiscreteProblem& problem,
                                          const CouplingFlags& couplings, Index cell,
                                          ColumnSet& set) {
  const Geometry& geometry = problem.geometry;
  set.insert(cell);
  for (int a = 0; a < geometry.faces_of(cell); ++a) {
    const HalfFace half = geometry.half_face(cell, a);
    if (half.on_boundary()) {
      continue;
    }
    set.insert(half.neighbour);
    const Form form = problem.form(half.neighbour);
    const int shared = geometry.local_number(half.neighbour, half.face);
    for (int b = form.first(shared); b < form.end(shared); ++b) {
      if (b != shared && couplings(problem.forms.offsets(half.neighbour) + form.place(shared, b))) {
        const Index column = geometry.half_face(half.neighbour, b).neighbour;
        if (column != no_cell) {
          set.insert(column);
        }
      }
    }
  }
}

} // namespace

SparseMatrix build_pattern(const ExecutionSpace& space, const DiscreteProblem& problem,
                           const Array<const Index>& general_rows, const BoxScheme* box) {
  const Index rows =
      problem.is_hybrid() ? problem.unknown_faces.extent_int(0) : problem.geometry.cell_count;
  const Index general = general_rows.extent_int(0);
  const auto offsets = allocate<Index>(space, "anisoflux::assembly::row_offsets", rows + 1);
  const CouplingFlags couplings = find_couplings(space, problem);

  const auto starts = allocate<Index>(space, "anisoflux::assembly::candidate_offsets", general + 1);
  for_each(
      space, "anisoflux::assembly::bound_rows", general,
      KOKKOS_LAMBDA(Index k) { starts(k) = most_columns(problem, general_rows(k)); });
  const auto candidates = allocate<Index>(space, "anisoflux::assembly::candidate_columns",
                                          counts_to_offsets(space, starts, "candidate non-zeros"));
  for_each(
      space, "anisoflux::assembly::collect_columns", general, KOKKOS_LAMBDA(Index k) {
        ColumnSet set{candidates.data() + starts(k)};
        if (problem.is_hybrid()) {
          collect_face_columns(problem, general_rows(k), set);
        } else {
          collect_cell_columns(problem, couplings, general_rows(k), set);
        }
        offsets(general_rows(k)) = set.count;
      });
  if (box != nullptr) {
    count_box_columns(space, *box, problem.terms.tensors.shape, offsets);
  }

  const Index nonzeros = counts_to_offsets(space, offsets, "non-zeros");
  if (runs_on_host) {
    require_memory(1.0 * nonzeros * (sizeof(Index) + sizeof(double)), "the matrix");
  }
  const auto columns = allocate<Index>(space, "anisoflux::assembly::columns", nonzeros);
  for_each(
      space, "anisoflux::assembly::compact_columns", general, KOKKOS_LAMBDA(Index k) {
        const Index first = offsets(general_rows(k));
        for (Index entry = first; entry < offsets(general_rows(k) + 1); ++entry) {
          columns(entry) = candidates(starts(k) + entry - first);
        }
      });
  if (box != nullptr) {
    write_box_columns(space, *box, problem.terms.tensors.shape, offsets, columns);
  }
  return {offsets, columns, allocate<double>(space, "anisoflux::assembly::values", nonzeros)};
}

} // namespace anisoflux::detail
