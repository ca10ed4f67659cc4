#include "assembly/face_rows.hpp"
#include "linalg/block/two_level.hpp"
#include "schemes/contact_obstacles.hpp"
#include "schemes/hho/face_system.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

/// Whether some single boundary value stands off its face's centroid by more than rounding.
bool has_off_centre_values(const ExecutionSpace& space, const HhoProblem& problem) {
  return find_first(
             space, "anisoflux::schemes::find_off_centre_value", problem.geometry.face_count,
             KOKKOS_LAMBDA(Index face) {
               const Geometry& geometry = problem.geometry;
               const HalfFace half = geometry.first_half(face);
               return half.on_boundary() &&
                      length(problem.foot_arm(half)) >
                          max(1e-9, geometry.angle_noise(geometry.cell_of(half))) *
                              length(Quadrature::reach(geometry, half));
             }) >= 0;
}

class Hho final : public Discretization {
public:
  explicit Hho(const SchemeInput& input)
      : Discretization(input.space), problem_{{{{input.options,
                                                 Geometry(input.mesh, Points::centroids)}}},
                                              *input.terms.moments} {
    const int dim = input.mesh.dimension();
    if (input.volumes != nullptr) {
      problem_.cell_origins = input.volumes->members;
      problem_.face_origins = input.volumes->face_origin;
    }
    problem_.value_points = Geometry(input.mesh, input.points).points;
    problem_.cell_size = polynomial_count(dim, 3);
    problem_.face_size = polynomial_count(dim - 1, 2);
    problem_.stride = input.tuning.local_stride;
    number_interior_faces(space_, problem_);
    allocate_local_systems(space_, problem_);
    // The systems' pages are not in use yet, so the check of the matrix's memory must count them.
    fill(space_, problem_.systems, 0);
    matrix_ = block_pattern(space_, problem_);
    rhs_ = allocate<double>(space_, "anisoflux::assembly::rhs", matrix_.rows());
  }

  void assemble_matrix(const Terms& terms) override {
    if (terms.tensors.has_zero_axes) {
      throw InputError("the scheme \"hho\" cannot take a tensor that is zero along some axes only");
    }
    take(terms);
    problem_.options.exact_boundary_flux = has_off_centre_values(space_, problem_);
    build_local_systems(space_, problem_);
    assemble_block_rows(space_, problem_, matrix_, is_symmetric());
  }

  void assemble_rhs(const Terms& terms) override {
    take(terms);
    solve_local_systems(space_, problem_, {});
    sum_over_sides(space_, problem_, HhoLocalSystem::output, -1, rhs_);
  }

  UnknownSites sites() const override { return {true, problem_.unknown_faces, problem_.face_size}; }
  void add_hints(MatrixHints& hints) const override {
    hints.preconditioner = [size = problem_.face_size, symmetry = hints.symmetry](
                               const ExecutionSpace& space, const SparseMatrix& matrix) {
      return make_two_level(space, matrix, size, symmetry);
    };
  }
  const DiscreteProblem& problem() const override { return problem_; }

  void evaluate(const Array<const double>& x, const Fields& fields) override {
    solve_local_systems(space_, problem_, x);
    collect_fields(space_, problem_, x, fields);
  }

  void residual(const Array<const double>& /*x*/, const Fields& /*fields*/,
                const Array<double>& result) override {
    sum_over_sides(space_, problem_, HhoLocalSystem::output, -1, result);
  }

  Array<const double> adjoint_rhs(const Array<const double>& weights) const override {
    auto rhs = allocate<double>(space_, "anisoflux::schemes::adjoint_rhs", matrix_.rows());
    solve_local_adjoints(space_, problem_, weights, {});
    sum_over_sides(space_, problem_, HhoLocalSystem::adjoint, 1, rhs);
    return rhs;
  }

  void differentiate(const Array<const double>& x, const Array<const double>& weights,
                     const Array<const double>& adjoint, const Array<double>& by_load,
                     const Array<double>& by_tensor) override {
    differentiate_cells(space_, problem_, x, weights, adjoint, by_load, by_tensor);
  }

private:
  void take(const Terms& terms) {
    problem_.terms = terms;
    problem_.moments = *terms.moments;
  }

  HhoProblem problem_;
};

std::string hho_obstacle(const ExecutionSpace& space, const Mesh& mesh, const Ownership& /*owns*/) {
  const std::string missing = quadrature_obstacle(space, mesh);
  return missing.empty() ? missing : "it needs " + missing;
}

} // namespace

SchemeDefinition hho_scheme() {
  SchemeDefinition definition{Scheme::hho, "hho", SchemeDefinition::Meshes::any, Points::centroids,
                              discretize_as<Hho>};
  definition.error_per_jump = 0;
  definition.obstacle = hho_obstacle;
  definition.reads_moments = true;
  definition.contact_obstacle = amplifying_contact;
  return definition;
}

} // namespace anisoflux::detail
