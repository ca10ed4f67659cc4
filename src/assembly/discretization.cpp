#include "assembly/discretization.hpp"

#include "assembly/box_rows.hpp"
#include "assembly/cell_rows.hpp"
#include "assembly/face_rows.hpp"
#include "assembly/pattern.hpp"
#include "schemes/apply_forms.hpp"
#include "schemes/build_forms.hpp"
#include "schemes/convection.hpp"
#include "support/select_where.hpp"

namespace anisoflux::detail {
namespace {

void number_interior_faces(const ExecutionSpace& space, DiscreteProblem& problem) {
  const auto face_cells = problem.geometry.face_cells;
  problem.unknown_faces = select_where(
      space, "anisoflux::assembly::unknown_faces", problem.geometry.face_count,
      KOKKOS_LAMBDA(Index face) { return face_cells(face, 1) != no_cell; },
      &problem.unknown_of_face);
}

} // namespace

Fields allocate_fields(const ExecutionSpace& space, const Mesh& mesh) {
  return {allocate<double>(space, "anisoflux::solution::values", mesh.cell_count()),
          allocate<double>(space, "anisoflux::solution::gradients", mesh.cell_count(),
                           mesh.dimension()),
          allocate<double>(space, "anisoflux::solution::fluxes", mesh.face_count())};
}

Discretization::Discretization(const ExecutionSpace& space, const Mesh& mesh,
                               const SchemeOptions& options, const Terms& terms,
                               const AssemblyTuning& tuning)
    : space_(space), problem_{options, Geometry(mesh, options.name == Scheme::hybrid
                                                          ? Points::centroids
                                                          : Points::cell_points)} {
  const Index cells = mesh.cell_count();
  const TensorShape shape = terms.tensors.shape;
  const bool two_point =
      options.name == Scheme::egh && options.alpha == 1 && shape == TensorShape::scalar;
  if (two_point || problem_.is_hybrid() || data_of(mesh).box) {
    problem_.options.exact_boundary_flux = false;
  }

  Array<const Index> cells_with_forms;
  if (tuning.closed_form_on_boxes && has_closed_form(mesh, options, shape)) {
    box_ = make_box_scheme(space, mesh, terms);
    cells_with_forms = cells_with_role(space, *box_, BoxRole::lends_form);
    if (cells_with_forms.extent(0) != 0) {
      general_rows_ = cells_with_role(space, *box_, BoxRole::general_row);
    }
  } else {
    general_rows_ = cells_with_forms =
        first_numbers(space, "anisoflux::assembly::all_items", cells);
  }
  Index unknowns = cells;
  if (problem_.is_hybrid()) {
    number_interior_faces(space, problem_);
    unknowns = problem_.unknown_faces.extent_int(0);
    general_rows_ = first_numbers(space, "anisoflux::assembly::all_items", unknowns);
    problem_.pivots = allocate<double>(space, "anisoflux::assembly::pivots", cells);
    resting_values_ = allocate<double>(space, "anisoflux::assembly::resting_values", cells);
  }
  problem_.forms =
      allocate_forms(space, problem_.geometry, cells_with_forms, !two_point,
                     problem_.is_hybrid() ? Form::column_sum : Form::share, tuning.form_stride);
  rhs_ = allocate<double>(space, "anisoflux::assembly::rhs", unknowns);
}

void Discretization::prepare_forms(DiscreteProblem& problem) const {
  if (problem.forms.count() == 0) {
    return;
  }
  if (problem.options.name == Scheme::egh) {
    const Tensors& tensors = problem.terms.tensors;
    if (problem.least_eigenvalues.extent(0) != tensors.values.extent(0)) {
      problem.least_eigenvalues = allocate<double>(space_, "anisoflux::scheme::least_eigenvalues",
                                                   tensors.values.extent(0));
    }
    least_eigenvalues(space_, tensors, problem.geometry.dimension, problem.least_eigenvalues);
  }
  build_forms(space_, problem, problem.forms.cells);
}

bool Discretization::assemble_matrix(const Terms& terms) {
  problem_.terms = terms;
  prepare_forms(problem_);
  if (box_) {
    weigh_box(space_, *box_, problem_);
  }
  if (terms.has_flow()) {
    if (problem_.convection.extent(0) == 0) {
      problem_.convection =
          allocate<double>(space_, "anisoflux::scheme::convection", terms.flow.extent(0), 2);
      problem_.drifts =
          allocate<double>(space_, "anisoflux::scheme::drifts", terms.boundary.kinds.extent(0));
    }
    fit_convection(space_, problem_);
  }

  const BoxScheme* box = box_ ? &*box_ : nullptr;
  bool is_new = matrix_.offsets.extent(0) == 0;
  if (is_new) {
    matrix_ = build_pattern(space_, problem_, general_rows_, box);
  }
  if (problem_.is_hybrid()) {
    condense_cells(space_, problem_);
    assemble_face_rows(space_, problem_, matrix_);
    return is_new;
  }
  // By coincidence an entry may have vanished for the first tensor and for the generic one.
  while (!assemble_cell_rows(space_, problem_, general_rows_, matrix_)) {
    matrix_ = build_pattern(space_, problem_, general_rows_, box);
    is_new = true;
  }
  if (box_) {
    assemble_box_rows(space_, *box_, problem_, matrix_);
  }
  if (terms.has_flow()) {
    add_convection(space_, problem_, matrix_);
  }
  return is_new;
}

void Discretization::assemble_rhs(const Terms& terms) {
  problem_.terms = terms;
  if (problem_.is_hybrid()) {
    balance_cells(space_, problem_, {}, resting_values_);
    apply_forms(space_, problem_, {}, resting_values_);
    face_residual(space_, problem_, {}, resting_values_, rhs_);
    return;
  }
  apply_forms(space_, problem_, {}, {});
  assemble_cell_rhs(space_, problem_, general_rows_, rhs_);
  if (box_) {
    assemble_box_rhs(space_, *box_, problem_, rhs_);
  }
  if (terms.has_flow()) {
    add_convection(space_, problem_, rhs_);
  }
}

bool Discretization::is_symmetric() const {
  return !problem_.terms.has_flow() && !problem_.options.exact_boundary_flux;
}

void Discretization::cell_values(const Array<const double>& x, const Array<double>& values) const {
  if (problem_.is_hybrid()) {
    balance_cells(space_, problem_, x, values);
  } else {
    copy(space_, x, values);
  }
}

void Discretization::evaluate(const Array<const double>& x, const Fields& fields) {
  cell_values(x, fields.values);
  apply_forms(space_, problem_, x, fields.values);
  gradients_from_forms(space_, problem_, fields.gradients);
  fluxes_from_forms(space_, problem_, fields.fluxes);
  if (box_) {
    box_gradients(space_, *box_, problem_, x, fields.gradients);
    box_fluxes(space_, *box_, problem_, x, fields.gradients, fields.fluxes);
  }
  if (problem_.terms.has_flow()) {
    add_convective_fluxes(space_, problem_, x, fields.values, fields.fluxes);
  }
}

void Discretization::residual(const Array<const double>& x, const Fields& fields,
                              const Array<double>& result) {
  if (problem_.is_hybrid()) {
    face_residual(space_, problem_, x, fields.values, result);
  } else {
    cell_residual(space_, problem_, x, fields.fluxes, result);
  }
}

Array<const double> Discretization::adjoint_rhs(const Array<const double>& weights) const {
  if (!problem_.is_hybrid()) {
    return weights;
  }
  auto rhs = allocate<double>(space_, "anisoflux::assembly::adjoint_rhs", matrix_.rows());
  condense_functional(space_, problem_, weights, rhs);
  return rhs;
}

void Discretization::differentiate(const State& solution, const Array<const double>& weights,
                                   const Array<const double>& adjoint, const Array<double>& by_load,
                                   const Array<double>& by_tensor) const {
  if (problem_.is_hybrid()) {
    adjoint_cell_values(space_, problem_, weights, adjoint, by_load);
  } else {
    copy(space_, adjoint, by_load);
  }
  DiscreteProblem problem = problem_;
  if (box_) {
    problem.forms = allocate_forms(
        space_, problem.geometry,
        first_numbers(space_, "anisoflux::assembly::all_items", problem.geometry.cell_count),
        problem.forms.dense, Form::share, problem.forms.stride);
    prepare_forms(problem);
  }
  tensor_derivatives(space_, problem, solution, {adjoint, by_load}, by_tensor);
}

} // namespace anisoflux::detail
