#include "assembly/cell_rows.hpp"
#include "linalg/structured/grid_matrix.hpp"
#include "mesh/mesh_data.hpp"
#include "schemes/mpfa/kernels.hpp"
#include "schemes/scheme.hpp"

namespace anisoflux::detail {
namespace {

template <int D> MpfaProblem<D> make_mpfa_problem(const SchemeInput& input) {
  const Geometry geometry(input.mesh);
  const InteractionRegions regions = find_regions(input.space, geometry);
  const int stride = input.tuning.local_stride;
  const std::size_t slices = (regions.count() + stride - 1) / stride;
  const std::size_t size = slices * stride * Region<D>::slots * Region<D>::slots;
  if (runs_on_host) {
    require_memory(static_cast<double>(size) * sizeof(double), "the couplings at the vertices");
  }
  SchemeOptions options = input.options;
  options.exact_boundary_flux = false;
  return {{{{options, geometry, input.terms}}},
          regions,
          allocate<double>(input.space, "anisoflux::schemes::mpfa_corners", size),
          stride};
}

Grid grid_of(const BoxGrid& box) {
  Grid grid;
  for (std::size_t axis = 0; axis < box.periodic.size(); ++axis) {
    grid.add_axis(static_cast<Index>(box.coordinates[axis].size()) - 1, box.periodic[axis]);
  }
  return grid;
}

template <int D> class Mpfa final : public Discretization {
public:
  explicit Mpfa(const SchemeInput& input)
      : Discretization(input.space), problem_(make_mpfa_problem<D>(input)) {
    const Index cells = input.mesh.cell_count();
    matrix_ = build_pattern(space_, problem_,
                            first_numbers(space_, "anisoflux::assembly::all_cells", cells),
                            allocate_row_offsets(space_, cells));
    rhs_ = allocate<double>(space_, "anisoflux::assembly::rhs", cells);
    if (const auto& box = data_of(input.mesh).box) {
      grid_ = regular_grid(box->coordinates, box->periodic);
      on_grid_ = put_on_grid(space_, matrix_, grid_of(*box));
    }
  }

  void assemble_matrix(const Terms& terms) override {
    problem_.terms = terms;
    fit_convection<CellProblem>(space_, problem_);
    assemble_mpfa_rows(space_, problem_, matrix_);
    if (terms.has_flow()) {
      add_convection(space_, without_drifts(), matrix_);
    }
  }

  void assemble_rhs(const Terms& terms) override {
    problem_.terms = terms;
    solve_regions(space_, problem_, {});
    gather_mpfa_rhs(space_, problem_, rhs_);
    if (terms.has_flow()) {
      add_convection(space_, without_drifts(), rhs_);
    }
  }

  void add_hints(MatrixHints& hints) const override {
    hints.grid = grid_;
    hints.on_grid = is_symmetric() ? on_grid_.get() : nullptr;
  }
  const DiscreteProblem& problem() const override { return problem_; }

  void evaluate(const Array<const double>& x, const Fields& fields) override {
    copy(space_, x, fields.values);
    solve_regions(space_, problem_, x);
    gather_mpfa_fields(space_, problem_, fields.gradients, fields.fluxes);
    if (problem_.terms.has_flow()) {
      add_convective_fluxes(space_, without_drifts(), x, x, fields.fluxes);
    }
  }

  void residual(const Array<const double>& x, const Fields& fields,
                const Array<double>& result) override {
    cell_residual(space_, problem_, x, fields.fluxes, result);
  }

  void differentiate(const Array<const double>& x, const Array<const double>& /*weights*/,
                     const Array<const double>& adjoint, const Array<double>& by_load,
                     const Array<double>& by_tensor) override {
    copy(space_, adjoint, by_load);
    solve_regions(space_, problem_, x, adjoint);
    gather_mpfa_derivatives(space_, problem_, x, adjoint, by_tensor);
  }

private:
  /// The regions take the drifts, and leave the two-point part of the convection.
  CellProblem without_drifts() const {
    CellProblem problem = static_cast<const CellProblem&>(problem_);
    problem.drifts = {};
    return problem;
  }

  MpfaProblem<D> problem_;
  std::vector<GridAxis> grid_;
  std::unique_ptr<GridMatrix> on_grid_;
};

std::unique_ptr<Discretization> discretize_mpfa(const SchemeInput& input) {
  if (input.terms.tensors.shape == TensorShape::full) {
    return input.mesh.dimension() == 2 ? discretize_as<Mpfa<2>>(input)
                                       : discretize_as<Mpfa<3>>(input);
  }
  // Without cross terms both schemes are the harmonic two-point one, and that one stores no zeros.
  SchemeOptions options = input.options;
  options.name = Scheme::egh_normal;
  options.alpha = 1;
  options.exact_boundary_flux = false;
  return definition_of(Scheme::egh_normal)
      .discretize({input.space, input.mesh, options, input.terms, input.tuning});
}

std::string mpfa_obstacle(const ExecutionSpace& space, const Mesh& mesh, const Ownership& owns) {
  if (mesh.dimension() != 2 && mesh.dimension() != 3) {
    return "it works in 2 and 3 dimensions only";
  }
  if (!is_rectilinear(space, mesh)) {
    return "it needs a box, or cells that are boxes along the axes and meet face to face";
  }
  return holds_whole_regions(space, mesh, owns)
             ? ""
             : "each rank needs a ghost of every cell that shares a vertex with one of its own, as "
               "it has when a Box is divided";
}

} // namespace

SchemeDefinition mpfa_scheme() {
  return {Scheme::mpfa,        "mpfa",          SchemeDefinition::Meshes::any,
          Points::cell_points, discretize_mpfa, 1,
          mpfa_obstacle};
}

} // namespace anisoflux::detail
