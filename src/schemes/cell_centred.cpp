#include "schemes/cell_centred.hpp"

#include "assembly/cell_rows.hpp"
#include "schemes/egh_normal/box_rows.hpp"

namespace anisoflux::detail {
namespace {

/// A cell's row of Su: its diffusive outflow, less the part that the gradients alone would give.
struct StabilisationRow {
  CellProblem problem;
  /// Of the closed form, for the cells without a local matrix.
  Table<const double> box_weights;
  Array<const double> x;
  Table<const double> gradients;
  Array<const double> fluxes;
  Array<const double> load;
  Array<double> rhs;

  KOKKOS_FUNCTION double consistent_share(const HalfFace& half) const {
    const Index cell = problem.geometry.cell_of(half);
    const int a = problem.geometry.local_number(half);
    if (problem.matrices.count() != 0 && problem.matrices.has(cell)) {
      return problem.consistent_share(cell, a, gradients);
    }
    return (a % 2 - 0.5) * box_weights(cell, a) * problem.geometry.volumes(cell) *
           problem.terms.tensors.times(cell, a / 2, gradients);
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
      total += problem.openness(half) * (diffusive - consistent);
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

  if (is_box && traits.on_boxes && input.tuning.closed_form_on_boxes) {
    box_ = make_box_scheme(space_, input.mesh, input.terms, *traits.on_boxes);
    allocate_matrices(problem_, cells_with_role(space_, *box_, BoxRole::lends_matrix));
    if (problem_.matrices.count() != 0) {
      general_rows_ = cells_with_role(space_, *box_, BoxRole::general_row);
    }
  } else {
    general_rows_ = first_numbers(space_, "anisoflux::assembly::all_cells", cells);
    allocate_matrices(problem_, general_rows_);
  }
}

void CellCentred::allocate_matrices(CellProblem& problem, const Array<const Index>& cells) const {
  problem.links = link_cells(space_, problem.geometry, cells);
  Array<const bool> is_factored;
  if (problem.matrices.dense && cells.extent(0) != 0) {
    problem.stencil.caps = find_caps(space_, problem.geometry, cells, problem.terms.tensors.shape);
    is_factored = choose_factored_cells(space_, problem, cells);
  }
  problem.matrices =
      allocate_local_matrices(space_, problem.geometry, cells, problem.matrices.dense,
                              LocalMatrix::share, problem.matrices.stride, is_factored);
}

void CellCentred::assemble_matrix(const Terms& terms) {
  problem_.terms = terms;
  if (matrix_.offsets.extent(0) == 0) {
    const auto offsets = allocate_row_offsets(space_, problem_.geometry.cell_count);
    ColumnWriter write_box;
    if (box_) {
      count_box_columns(space_, *box_, terms.tensors.shape, offsets);
      write_box = [&, &box = *box_](const auto& starts, const auto& columns) {
        write_box_columns(space_, box, terms.tensors.shape, starts, columns);
      };
    }
    pattern_ = cell_pattern(space_, problem_, general_rows_, offsets, write_box);
    matrix_ = pattern_.matrix;
  }
  if (problem_.matrices.count() != 0) {
    build(problem_);
    assemble_cell_rows(space_, problem_, general_rows_, pattern_);
  }
  if (box_) {
    weigh_box(space_, *box_, problem_);
    assemble_box_rows(space_, *box_, problem_, matrix_);
  }
  fit_convection(space_, problem_);
  if (terms.has_flow()) {
    add_convection(space_, problem_, matrix_);
  }
}

void CellCentred::assemble_rhs(const Terms& terms) {
  problem_.terms = terms;
  apply_local_matrices(space_, problem_, {}, {});
  assemble_cell_rhs(space_, problem_, general_rows_, rhs_);
  if (box_) {
    assemble_box_rhs(space_, *box_, problem_, rhs_);
  }
  if (terms.has_flow()) {
    add_convection(space_, problem_, rhs_);
  }
}

void CellCentred::evaluate(const Array<const double>& x, const Fields& fields) {
  copy(space_, x, fields.values);
  apply_local_matrices(space_, problem_, x, x, fields.gradients);
  local_fluxes(space_, problem_, fields.fluxes);
  if (box_) {
    box_gradients(space_, *box_, problem_, x, fields.gradients);
    box_fluxes(space_, *box_, problem_, x, fields.gradients, fields.fluxes);
  }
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
           StabilisationRow{problem_, box_ ? box_->weights : Table<double>(), x, fields.gradients,
                            fields.fluxes, shift, system.rhs});
  system.solve();
  copy(space_, system.x, shift);
}

void CellCentred::differentiate(const Array<const double>& x,
                                const Array<const double>& /*weights*/,
                                const Array<const double>& adjoint, const Array<double>& by_load,
                                const Array<double>& by_tensor) {
  copy(space_, adjoint, by_load);
  CellProblem problem = problem_;
  if (box_) {
    allocate_matrices(problem, first_numbers(space_, "anisoflux::assembly::all_cells",
                                             problem.geometry.cell_count));
    build(problem);
  }
  tensor_derivatives<ProportionalGrowth>(space_, problem, {x, x}, {adjoint, adjoint}, by_tensor);
  differentiate_weights(problem, by_tensor);
}

} // namespace anisoflux::detail
