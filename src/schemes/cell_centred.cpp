#include "schemes/cell_centred.hpp"

#include "assembly/cell_rows.hpp"
#include "assembly/contacts.hpp"
#include "mesh/mesh_data.hpp"

namespace anisoflux::detail {
namespace {

/// A cell's row of Su: its diffusive outflow, less the part that the gradients alone would give.
struct StabilisationRow {
  CellProblem problem;
  Array<const double> x;
  Table<const double> gradients;
  Array<const double> fluxes;
  Array<const double> load;
  Array<double> rhs;

  KOKKOS_FUNCTION double consistent_share(const HalfFace& half) const {
    const Index cell = problem.geometry.cell_of(half);
    return problem.consistent_share(cell, problem.geometry.local_number(half), gradients);
  }

  KOKKOS_FUNCTION void operator()(Index cell) const {
    double total = load(cell);
    for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
      const HalfFace half = problem.geometry.half_face(cell, a);
      const double diffusive = half.sign() * fluxes(half.face) -
                               problem.convective_outflow(half, x(cell), x) - problem.drifted(half);
      const double consistent =
          (half.on_boundary() ? 0 : consistent_share(problem.geometry.opposite(half))) -
          consistent_share(half);
      total += is_contact(problem, half) ? 0 : problem.openness(half) * (diffusive - consistent);
    }
    rhs(cell) = total;
  }
};

/// The cells whose local matrices need no change entry by entry: by a condition, by the zeros of
/// a prism, or by a contact, which new values may put on any face.
Array<const bool> choose_factored_cells(const ExecutionSpace& space, const DiscreteProblem& problem,
                                        const Array<const Index>& cells) {
  const Geometry& geometry = problem.geometry;
  const auto caps = problem.stencil.caps;
  const auto is_inner = problem.links.is_inner;
  if (!has_factors(geometry.dimension) || problem.terms.contacts.any()) {
    return {};
  }
  if (caps.extent(0) == 0) {
    return is_inner;
  }
  const char* const label = "anisoflux::assembly::factored_cells";
  const auto is_factored = allocate<bool>(space, label, geometry.cell_count);
  for_each(
      space, label, cells.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Index cell = cells(k);
        bool is_plain = is_inner(cell);
        for (int a = 0; a < geometry.faces_of(cell); ++a) {
          is_plain = is_plain && caps(geometry.offsets(cell) + a) == 0;
        }
        is_factored(cell) = is_plain;
      });
  return is_factored;
}

} // namespace

CellCentred::CellCentred(const SchemeInput& input, const Traits& traits)
    : Discretization(input.space), problem_{{{input.options, Geometry(input.mesh), input.terms}}} {
  const Index cells = input.mesh.cell_count();
  const bool is_box = data_of(input.mesh).box.has_value();
  problem_.options.exact_boundary_flux &= !traits.is_two_point && !is_box;
  problem_.matrices.dense = !traits.is_two_point;
  problem_.matrices.stride = input.tuning.local_stride;
  problem_.stencil.caps_cancel = traits.caps_cancel;
  rhs_ = allocate<double>(space_, "anisoflux::assembly::rhs", cells);

  const auto all = first_numbers(space_, "anisoflux::assembly::all_cells", cells);
  problem_.links = link_cells(space_, problem_.geometry, all);
  Array<const bool> is_factored;
  if (problem_.matrices.dense) {
    problem_.stencil.caps = find_caps(space_, problem_.geometry, all, input.terms.tensors.shape);
    is_factored = choose_factored_cells(space_, problem_, all);
  }
  problem_.matrices =
      allocate_local_matrices(space_, problem_.geometry, all, problem_.matrices.dense,
                              LocalMatrix::share, problem_.matrices.stride, is_factored);
}

void CellCentred::assemble_matrix(const Terms& terms) {
  problem_.terms = terms;
  if (matrix_.offsets.extent(0) == 0) {
    pattern_ = cell_pattern(space_, problem_, problem_.matrices.cells);
    matrix_ = pattern_.matrix;
  }
  build(problem_);
  assemble_cell_rows(space_, problem_, problem_.matrices.cells, pattern_);
  fit_convection(space_, problem_);
  if (terms.has_flow()) {
    add_convection(space_, problem_, matrix_);
  }
}

void CellCentred::assemble_rhs(const Terms& terms) {
  problem_.terms = terms;
  apply_local_matrices(space_, problem_, {}, {});
  assemble_cell_rhs(space_, problem_, problem_.matrices.cells, rhs_);
  if (terms.has_flow()) {
    add_convection(space_, problem_, rhs_);
  }
}

void CellCentred::evaluate(const Array<const double>& x, const Fields& fields) {
  copy(space_, x, fields.values);
  apply_local_matrices(space_, problem_, x, x, fields.gradients);
  local_fluxes(space_, problem_, fields.fluxes);
  if (problem_.terms.has_flow()) {
    add_convective_fluxes(space_, problem_, x, x, fields.fluxes);
  }
}

void CellCentred::residual(const Array<const double>& x, const Fields& fields,
                           const Array<double>& result) {
  cell_residual(space_, problem_, x, fields.fluxes, result);
}

void CellCentred::find_shift(const Array<const double>& x, const Fields& fields,
                             const RoughSystem& system, const Array<double>& shift) {
  for_each(space_, "anisoflux::schemes::stabilisation_rows", problem_.geometry.cell_count,
           StabilisationRow{problem_, x, fields.gradients, fields.fluxes, shift, system.rhs});
  system.solve();
  copy(space_, system.x, shift);
}

void CellCentred::differentiate(const Array<const double>& x,
                                const Array<const double>& /*weights*/,
                                const Array<const double>& adjoint, const Array<double>& by_load,
                                const Array<double>& by_tensor) {
  copy(space_, adjoint, by_load);
  tensor_derivatives<ProportionalGrowth>(space_, problem_, {x, x}, {adjoint, adjoint}, by_tensor);
  differentiate_weights(problem_, by_tensor);
}

} // namespace anisoflux::detail
