#include "assembly/face_rows.hpp"
#include "schemes/hybrid/formulas.hpp"
#include "schemes/scheme.hpp"

namespace anisoflux::detail {
namespace {

/// Su, with the cells' rows added to `cell_loads` and then condensed into those of the faces.
void condense_stabilisation(const ExecutionSpace& space, const FaceProblem& problem,
                            const Table<const double>& gradients, const Array<double>& cell_loads,
                            const Array<double>& rhs) {
  for_each(
      space, "anisoflux::schemes::stabilisation_cells", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const LocalMatrix local = problem.local(cell);
        // What a contact adds to the gradient's energy is no stabilisation.
        const double counts = has_contact(problem, cell) ? 0 : 1;
        for (int a = 0; a < local.faces(); ++a) {
          local.at(a, LocalMatrix::share) -= problem.consistent_share(cell, a, gradients);
          local.at(a, LocalMatrix::share) *= counts;
          cell_loads(cell) -= problem.openness(problem.geometry.half_face(cell, a)) *
                              local.at(a, LocalMatrix::share);
        }
      });
  condense_functional(space, problem, cell_loads, rhs);
  for_each(
      space, "anisoflux::schemes::stabilisation_faces", rhs.extent_int(0),
      KOKKOS_LAMBDA(Index row) {
        const HalfFace half = problem.geometry.first_half(problem.unknown_faces(row));
        rhs(row) += problem.at(half, LocalMatrix::share) +
                    problem.at(problem.geometry.opposite(half), LocalMatrix::share);
      });
}

class Hybrid final : public Discretization {
public:
  explicit Hybrid(const SchemeInput& input)
      : Discretization(input.space), problem_{{{input.options,
                                                Geometry(input.mesh, Points::centroids)}}} {
    const Index cells = input.mesh.cell_count();
    problem_.options.exact_boundary_flux = false;
    number_interior_faces(space_, problem_);
    problem_.pivots = allocate<double>(space_, "anisoflux::schemes::pivots", cells);
    const auto all_cells = first_numbers(space_, "anisoflux::assembly::all_cells", cells);
    problem_.links = link_cells(space_, problem_.geometry, all_cells, problem_.unknown_of_face);
    problem_.matrices = allocate_local_matrices(space_, problem_.geometry, all_cells, true,
                                                LocalMatrix::column_sum, input.tuning.local_stride);
    cell_values_ = allocate<double>(space_, "anisoflux::schemes::cell_values", cells);
    pattern_ = face_pattern(space_, problem_);
    matrix_ = pattern_.matrix;
    rhs_ = allocate<double>(space_, "anisoflux::assembly::rhs", matrix_.rows());
  }

  void assemble_matrix(const Terms& terms) override {
    problem_.terms = terms;
    build_local_matrices<HybridCell>(space_, problem_, problem_.options.alpha);
    fit_convection(space_, problem_);
    condense_cells(space_, problem_);
    assemble_face_rows(space_, problem_, pattern_);
  }

  void assemble_rhs(const Terms& terms) override {
    problem_.terms = terms;
    balance_cells(space_, problem_, {}, cell_values_);
    apply_local_matrices(space_, problem_, {}, cell_values_);
    face_residual(space_, problem_, {}, cell_values_, rhs_);
  }

  UnknownSites sites() const override { return {true, problem_.unknown_faces}; }
  const DiscreteProblem& problem() const override { return problem_; }

  void evaluate(const Array<const double>& x, const Fields& fields) override {
    balance_cells(space_, problem_, x, fields.values);
    apply_local_matrices(space_, problem_, x, fields.values, fields.gradients);
    local_fluxes(space_, problem_, fields.fluxes);
    if (problem_.terms.has_flow()) {
      add_convective_fluxes(space_, problem_, x, fields.values, fields.fluxes);
    }
  }

  void residual(const Array<const double>& x, const Fields& fields,
                const Array<double>& result) override {
    face_residual(space_, problem_, x, fields.values, result);
    add_cell_imbalances(space_, problem_, x, fields.values, cell_values_, result);
  }

  void find_shift(const Array<const double>& /*x*/, const Fields& fields, const RoughSystem& system,
                  const Array<double>& shift) override {
    condense_stabilisation(space_, problem_, fields.gradients, shift, system.rhs);
    system.solve();
    adjoint_cell_values(space_, problem_, shift, system.x, shift);
  }

  Array<const double> adjoint_rhs(const Array<const double>& weights) const override {
    auto rhs = allocate<double>(space_, "anisoflux::schemes::adjoint_rhs", matrix_.rows());
    condense_functional(space_, problem_, weights, rhs);
    return rhs;
  }

  void differentiate(const Array<const double>& x, const Array<const double>& weights,
                     const Array<const double>& adjoint, const Array<double>& by_load,
                     const Array<double>& by_tensor) override {
    balance_cells(space_, problem_, x, cell_values_);
    adjoint_cell_values(space_, problem_, weights, adjoint, by_load);
    tensor_derivatives<Fading>(space_, problem_, {x, cell_values_}, {adjoint, by_load}, by_tensor);
  }

private:
  FaceProblem problem_;
  PlacedPattern pattern_;
  /// Workspace.
  Array<double> cell_values_;
};

} // namespace

SchemeDefinition hybrid_scheme() {
  return {Scheme::hybrid, "hybrid", SchemeDefinition::Meshes::any, Points::centroids,
          discretize_as<Hybrid>};
}

} // namespace anisoflux::detail
