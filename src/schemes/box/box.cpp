#include "schemes/box/box.hpp"

#include "assembly/convection.hpp"
#include "linalg/structured/grid_matrix.hpp"
#include "mesh/mesh_data.hpp"
#include "schemes/box/derivatives.hpp"
#include "schemes/box/fields.hpp"
#include "schemes/box/rows.hpp"

#include <optional>

namespace anisoflux::detail {
namespace {

unsigned find_natural_sides(const ExecutionSpace& space, const BoxLayout& box,
                            const BoundaryData& boundary) {
  return reduce<Kokkos::BOr<unsigned>>(
      space, "anisoflux::schemes::natural_sides", boundary.kinds.extent_int(0),
      KOKKOS_LAMBDA(Index slot, unsigned& sides) {
        const BoxIndexing::Place place = box.place(boundary.slots.faces(slot));
        sides |=
            boundary.kinds(slot) == FaceKind::dirichlet ? 0 : 1U << (2 * place.axis + place.side);
      });
}

/// Sets `widths_beyond` and `plain_weights`.
void tabulate_faces(const ExecutionSpace& space, BoxProblem& problem) {
  const char* const label = "anisoflux::schemes::box_weights";
  const BoxLayout box = problem.box;
  const auto widths = allocate<double>(space, label, box.widths.extent(0), 2);
  const auto weights = allocate<double>(space, label, box.widths.extent(0), 2);
  for_each(
      space, label, box.widths.extent_int(0), KOKKOS_LAMBDA(Index k) {
        int axis = box.dimension - 1;
        while (k < box.starts[axis]) {
          --axis;
        }
        const Index extent = box.extents[axis];
        for (int side = 0; side < 2; ++side) {
          const Index next = k - box.starts[axis] + 2 * side - 1;
          const bool exists = box.periodic[axis] || (next >= 0 && next < extent);
          widths(k, side) = exists ? box.width(axis, (next + extent) % extent) : 0;
          weights(k, side) = 2 / (box.widths(k) + widths(k, side));
        }
      });
  problem.widths_beyond = widths;
  problem.plain_weights = weights;
}

Index count_cells_left_out(const ExecutionSpace& space, const Tensors& tensors) {
  return reduce<Kokkos::Sum<Index>>(
      space, "anisoflux::schemes::count_left_out", tensors.values.extent_int(0),
      KOKKOS_LAMBDA(Index row, Index & count) { count += tensors.is_zero(row) ? 1 : 0; });
}

Array<const double> without_cells_left_out(const ExecutionSpace& space, const Tensors& tensors,
                                           const Array<const double>& values) {
  const char* const label = "anisoflux::schemes::active_weights";
  const auto kept = allocate<double>(space, label, values.extent(0));
  for_each(
      space, label, values.extent_int(0),
      KOKKOS_LAMBDA(Index cell) { kept(cell) = tensors.is_zero(cell) ? 0 : values(cell); });
  return kept;
}

void repeat_first_row(const ExecutionSpace& space, const Table<const double>& from,
                      const Table<double>& to) {
  for_each(
      space, "anisoflux::schemes::box_tensor", to.extent_int(1), KOKKOS_LAMBDA(Index column) {
        for (int row = 0; row < to.extent_int(0); ++row) {
          to(row, column) = from(0, column);
        }
      });
}

/// The greatest of some rows' diagonal entries, to within a small factor.
double sample_diagonal(const ExecutionSpace& space, const BoxProblem& problem) {
  const Index cells = problem.box.cell_count;
  constexpr Index most_samples = 4096;
  return reduce<Kokkos::Max<double>>(
      space, "anisoflux::schemes::box_size", min(cells, most_samples),
      KOKKOS_LAMBDA(Index k, double& greatest) {
        const auto cell = static_cast<Index>(k * std::int64_t{2654435761} % cells);
        double total = math::fabs(problem.terms.diagonal(cell));
        for (int i = 0; i < problem.box.dimension; ++i) {
          total += problem.box.measure(cell, i) *
                   problem.box.inverse_width(i, problem.box.position(cell, i)) *
                   problem.terms.tensors.diagonal(cell, i, problem.box.dimension);
        }
        greatest = max(greatest, total);
      });
}

KOKKOS_FUNCTION bool differ(double a, double b) {
  return !(math::fabs(a - b) <= Layers::tolerance * math::fabs(b));
}

/// Whether the data that make the matrix are the same in all the layers across the last axis, but
/// for those at its ends.
bool has_like_layers(const ExecutionSpace& space, const BoxProblem& problem) {
  const char* const label = "anisoflux::schemes::compare_layers";
  const int last = problem.box.dimension - 1;
  const Index layer = problem.box.strides[last];
  // A cell's data reach the rows of two more layers.
  constexpr Index ends = Layers::irregular - 2;
  const Index layers = problem.box.extents[last] - 2 * ends;
  const auto cell_differs = KOKKOS_LAMBDA(Index k) {
    const Index cell = ends * layer + k;
    const Index at = problem.box.layers(cell, last);
    const Index model = cell - (at - ends) * layer;
    const Tensors& tensors = problem.terms.tensors;
    bool differs = differ(problem.terms.diagonal(cell), problem.terms.diagonal(model)) ||
                   differ(problem.box.width(last, at), problem.box.width(last, ends));
    for (int n = 0; n < tensors.values.extent_int(1) && tensors.step != 0; ++n) {
      differs = differs || differ(tensors.values(cell, n), tensors.values(model, n));
    }
    return differs;
  };
  const auto face_differs = KOKKOS_LAMBDA(Index slot) {
    const BoundaryData& boundary = problem.terms.boundary;
    const BoxIndexing::Place face = problem.box.place(boundary.slots.faces(slot));
    const Index beyond = problem.box.layers(face.cell, last) - ends;
    if (beyond <= 0 || beyond >= layers) {
      return false;
    }
    const Index model = problem.box.slot(face.cell - beyond * layer, face.axis, face.side);
    return boundary.kinds(slot) != boundary.kinds(model) ||
           differ(boundary.coefficients(slot), boundary.coefficients(model));
  };
  const Index faces = problem.natural_sides == 0 ? 0 : problem.terms.boundary.kinds.extent_int(0);
  // Where the layers differ, the first two mostly do.
  return !problem.terms.has_flow() && find_first(space, label, 2 * layer, cell_differs) < 0 &&
         find_first(space, label, layers * layer, cell_differs) < 0 &&
         find_first(space, label, faces, face_differs) < 0;
}

/// As `fit_convection`, with the interior faces in closed form.
void fit_box_convection(const ExecutionSpace& space, const BoxProblem& closed,
                        const CellProblem& general, const Table<double>& convection,
                        const Array<double>& drifts) {
  const char* const label = "anisoflux::schemes::box_convection";
  const BoxLayout box = closed.box;
  const Tensors tensors = closed.terms.tensors;
  const Array<const double> flow = closed.terms.flow;
  const Convection scheme = general.options.convection;
  for_each(
      space, label, box.cell_count, KOKKOS_LAMBDA(Index cell) {
        const int dim = box.dimension;
        const double volume = box.measure(cell);
        for (int i = 0; i < dim; ++i) {
          const Index at = box.position(cell, i);
          if (const Index other = box.neighbour(cell, i, 1, at); other != no_cell) {
            const double resistance = box.width(i, at) / tensors.diagonal(cell, i, dim) +
                                      box.width(i, at + 1 < box.extents[i] ? at + 1 : 0) /
                                          tensors.diagonal(other, i, dim);
            const double series = 2 * volume * box.inverse_width(i, at) / resistance;
            const Index face = cell * dim + i;
            const double own = fitted_conductance(scheme, flow(face), series) - series;
            convection(closed.convection_row(cell, i), 0) = own;
            convection(closed.convection_row(cell, i), 1) = flow(face) - own;
          }
        }
      });
  for_each(
      space, label, drifts.extent_int(0), KOKKOS_LAMBDA(Index slot) {
        const Index face = general.terms.boundary.slots.faces(slot);
        const BoxIndexing::Place place = box.place(face);
        const Index row = place.side == 0 ? face : closed.convection_row(place.cell, place.axis);
        const FaceConvection fitted = face_convection(general, face, 1, 1);
        convection(row, 0) = fitted.first;
        convection(row, 1) = fitted.second;
        drifts(slot) = fitted.drift;
      });
}

/// The matrix of a BoxProblem, which is stored only in the forms that are asked for.
class BoxMatrix final : public GridMatrix {
public:
  BoxMatrix(const ExecutionSpace& space, const BoxProblem& problem)
      : space_(space), problem_(problem), rows_(space, problem),
        drives_(allocate<double>(space, "anisoflux::schemes::box_drives",
                                 problem.is_full() ? problem.box.cell_count : 0,
                                 problem.box.dimension)) {}

  void update() const {
    if (sparse_) {
      rows_.write(problem_, *sparse_);
    }
  }
  std::int64_t count_nonzeros() const { return rows_.count_nonzeros(problem_); }

  double subtract_from(const Array<const double>& b, const BoxState& state,
                       const BoxResidual& result) const {
    if (problem_.is_full() && (state.has_data || state.x.extent(0) != 0)) {
      box_drives(space_, problem_, state, drives_);
    }
    return box_residual(space_, problem_, state, drives_, b, result);
  }

  double residual(const Array<const double>& b, const Array<const double>& x, double factor,
                  const Array<float>& r) const override {
    return subtract_from(b, {x, false}, {factor, r, {}});
  }
  double residual(const Array<const double>& b, const Array<const double>& x, double factor,
                  const Array<double>& r) const override {
    return subtract_from(b, {x, false}, {factor, {}, r});
  }
  double magnitude(const Array<const double>& x, double factor) const override {
    return box_magnitude(space_, problem_, x, factor);
  }

  StencilShape shape() const override { return rows_.shape(); }
  bool repeats_layers() const override { return has_like_layers(space_, problem_); }
  double size() const override { return sample_diagonal(space_, problem_); }
  void write(const GridStencil& stencil, double scale) const override {
    rows_.write(problem_, stencil, scale);
  }

  const SparseMatrix& sparse() const override {
    if (!sparse_) {
      sparse_ = rows_.pattern(problem_);
      update();
    }
    return *sparse_;
  }

private:
  ExecutionSpace space_;
  const BoxProblem& problem_;
  BoxRows rows_;
  /// Scratch.
  Table<double> drives_;
  mutable std::optional<SparseMatrix> sparse_;
};

class BoxDiscretization final : public Discretization {
public:
  explicit BoxDiscretization(const SchemeInput& input)
      : Discretization(input.space), mesh_(input.mesh), options_(input.options),
        tuning_(input.tuning), left_out_(count_cells_left_out(space_, input.terms.tensors)),
        box_(describe(input)), operator_(space_, box_) {
    options_.exact_boundary_flux = false;
    tuning_.closed_form_on_boxes = false;
    rhs_ = allocate<double>(space_, "anisoflux::assembly::rhs", mesh_.cell_count());
  }

  void assemble_matrix(const Terms& terms) override {
    box_.terms = terms;
    point_at_tensors();
    if (terms.has_flow()) {
      if (convection_.extent(0) == 0) {
        const char* const label = "anisoflux::schemes::box_convection";
        box_.convection = convection_ = allocate<double>(space_, label, mesh_.face_count(), 2);
        box_.drifts = drifts_ = allocate<double>(space_, label, terms.boundary.kinds.extent(0));
      }
      fit_box_convection(space_, box_, general(), convection_, drifts_);
    }
    operator_.update();
  }

  void assemble_rhs(const Terms& terms) override {
    box_.terms = terms;
    operator_.subtract_from(terms.load, {{}, true}, {1, {}, rhs_});
  }

  const SparseMatrix& matrix() const override { return operator_.sparse(); }
  SystemSize size() const override {
    if (!nonzeros_) {
      nonzeros_ = operator_.count_nonzeros();
    }
    return {mesh_.cell_count() - left_out_, *nonzeros_};
  }
  void add_hints(MatrixHints& hints) const override { hints.on_grid = &operator_; }
  const DiscreteProblem& problem() const override { return general(); }
  bool is_symmetric() const override { return !box_.terms.has_flow(); }
  bool is_monotone() const override { return options_.name == Scheme::egh; }

  void evaluate(const Array<const double>& x, const Fields& fields) override {
    box_gradients(space_, box_, {x, true},
                  options_.name == Scheme::egh ? BoxGradient::plain : BoxGradient::harmonic,
                  fields.gradients, fields.values);
    box_fluxes(space_, box_, {x, true}, fields.gradients, fields.fluxes);
  }

  void residual(const Array<const double>& x, const Fields& /*fields*/,
                const Array<double>& result) override {
    operator_.subtract_from(box_.terms.load, {x, true}, {1, {}, result});
  }

  void find_shift(const Array<const double>& x, const Fields& fields, const RoughSystem& system,
                  const Array<double>& shift) override {
    box_stabilisation(space_, box_, {x, true}, fields.gradients, shift, system.rhs);
    system.solve();
    copy(space_, system.x, shift);
  }

  Array<const double> adjoint_rhs(const Array<const double>& weights) const override {
    return left_out_ == 0 ? weights : without_cells_left_out(space_, box_.terms.tensors, weights);
  }

  void differentiate(const Array<const double>& x, const Array<const double>& weights,
                     const Array<const double>& adjoint, const Array<double>& by_load,
                     const Array<double>& by_tensor) override {
    if (box_.terms.has_flow()) {
      // The fitted fluxes depend on the tensors too, which only the general form follows.
      const auto scheme =
          definition_of(options_.name).discretize({space_, mesh_, options_, box_.terms, tuning_});
      scheme->assemble_matrix(box_.terms);
      scheme->differentiate(x, weights, adjoint, by_load, by_tensor);
      return;
    }
    copy(space_, adjoint_rhs(adjoint), by_load); // the unknowns of cells left out mean nothing
    box_tensor_derivatives(space_, box_, with_gradients({x, true}),
                           with_gradients({adjoint, false}), by_tensor);
  }

private:
  BoxProblem describe(const SchemeInput& input) const {
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): has_closed_form asks for a box
    BoxProblem problem{BoxLayout(space_, data_of(input.mesh).box.value()), input.terms};
    problem.natural_sides = find_natural_sides(space_, problem.box, input.terms.boundary);
    problem.leaves_cells_out = left_out_ != 0;
    tabulate_faces(space_, problem);
    return problem;
  }

  void point_at_tensors() {
    const Tensors& tensors = box_.terms.tensors;
    box_.tensors = tensors.values;
    if (tensors.step == 0) {
      if (repeated_.extent(0) == 0) {
        repeated_ = allocate<double>(space_, "anisoflux::schemes::box_tensor", lanes_of<Pack>,
                                     tensors.values.extent_int(1));
      }
      repeat_first_row(space_, tensors.values, repeated_);
      box_.tensors = repeated_;
    }
    for (int i = 0; i < mesh_.dimension(); ++i) {
      box_.conductions[i] = box_.tensors.data() + (box_.is_full() ? packed(i, i, mesh_.dimension())
                                                   : tensors.shape == TensorShape::diagonal ? i
                                                                                            : 0) *
                                                      box_.tensors.stride(1);
    }
  }

  BoxSolution with_gradients(const BoxState& state) const {
    if (!box_.is_full()) {
      return {state, {}};
    }
    const auto gradients = allocate<double>(space_, "anisoflux::schemes::box_gradients",
                                            mesh_.cell_count(), mesh_.dimension());
    box_gradients(space_, box_, state, BoxGradient::harmonic, gradients);
    return {state, gradients};
  }

  /// The problem as kernels for any mesh read it. The box builds its arrays for that.
  CellProblem& general() const {
    if (!general_) {
      general_ = CellProblem{{{options_, Geometry(mesh_)}}};
    }
    general_->terms = box_.terms;
    return *general_;
  }

  Mesh mesh_;
  SchemeOptions options_;
  AssemblyTuning tuning_;
  Index left_out_;
  BoxProblem box_;
  Table<double> repeated_;
  Table<double> convection_;
  Array<double> drifts_;
  BoxMatrix operator_;
  mutable std::optional<CellProblem> general_;
  mutable std::optional<std::int64_t> nonzeros_;
};

} // namespace

bool has_closed_form(const Mesh& mesh, const SchemeOptions& options, const Terms& terms,
                     const AssemblyTuning& tuning) {
  const bool is_scheme =
      options.name == Scheme::egh_normal ||
      (options.name == Scheme::egh && terms.tensors.shape == TensorShape::scalar);
  return tuning.closed_form_on_boxes && data_of(mesh).box && is_scheme && options.alpha == 1 &&
         !terms.contacts.any() && terms.fixed.extent(0) == 0;
}

std::unique_ptr<Discretization> discretize_in_closed_form(const SchemeInput& input) {
  return discretize_as<BoxDiscretization>(input);
}

} // namespace anisoflux::detail
