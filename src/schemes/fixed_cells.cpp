// Fixed cells, for any scheme. Where the unknowns are in the cells, those of the fixed ones are
// eliminated from the matrix. Where they are on the faces, a fixed cell is tied to its value by a
// stiff reaction. That would swamp a matrix over the cells, but condensation removes it.

#include "schemes/fixed_cells.hpp"

namespace anisoflux::detail {
namespace {

/// The least magnitude on the diagonal. With it the fixed rows add nothing to the norm of the
/// right-hand side, by which the others are judged.
double least_diagonal(const ExecutionSpace& space, const SparseMatrix& matrix) {
  const double least = reduce<Kokkos::Min<double>>(
      space, "anisoflux::schemes::least_diagonal", matrix.rows(),
      KOKKOS_LAMBDA(Index row, double& found) {
        for (Index entry = matrix.offsets(row); entry < matrix.offsets(row + 1); ++entry) {
          const double size = math::fabs(matrix.values(entry));
          found = matrix.columns(entry) == row && size > 0 ? min(found, size) : found;
        }
      });
  return least < std::numeric_limits<double>::max() ? least : 1;
}

/// Moves the couplings with fixed cells to `removed`, and leaves `diagonal` in their rows.
void eliminate_fixed_cells(const ExecutionSpace& space, const Terms& terms, double diagonal,
                           const SparseMatrix& matrix, const Array<double>& removed) {
  for_each(
      space, "anisoflux::schemes::eliminate_fixed_cells", matrix.rows(), KOKKOS_LAMBDA(Index row) {
        for (Index entry = matrix.offsets(row); entry < matrix.offsets(row + 1); ++entry) {
          const Index column = matrix.columns(entry);
          if (terms.is_fixed(row) || terms.is_fixed(column)) {
            removed(entry) = matrix.values(entry);
            matrix.values(entry) = column == row ? diagonal : 0;
          }
        }
      });
}

void lift_fixed_values(const ExecutionSpace& space, const Terms& terms, double diagonal,
                       const SparseMatrix& matrix, const Array<const double>& removed,
                       const Array<const double>& given, const Array<double>& rhs) {
  for_each(
      space, "anisoflux::schemes::lift_fixed_values", matrix.rows(), KOKKOS_LAMBDA(Index row) {
        double total = given(row);
        for (Index entry = matrix.offsets(row); entry < matrix.offsets(row + 1); ++entry) {
          const Index column = matrix.columns(entry);
          total -= terms.is_fixed(column) ? removed(entry) * terms.fixed(column) : 0;
        }
        rhs(row) = terms.is_fixed(row) ? diagonal * terms.fixed(row) : total;
      });
}

/// Copies `free`, but gives each fixed cell `factor` times its value, less that in `own` if there
/// is one.
void overwrite_fixed_cells(const ExecutionSpace& space, const Terms& terms,
                           const Array<const double>& free, double factor,
                           const Array<const double>& own, const Array<double>& result) {
  for_each(
      space, "anisoflux::schemes::overwrite_fixed_cells", result.extent_int(0),
      KOKKOS_LAMBDA(Index cell) {
        result(cell) = !terms.is_fixed(cell)
                           ? free(cell)
                           : factor * (terms.fixed(cell) - (own.extent(0) != 0 ? own(cell) : 0));
      });
}

void tie_fixed_cells(const ExecutionSpace& space, const Geometry& geometry, const Terms& terms,
                     double stiffness, const Array<double>& diagonal, const Array<double>& load) {
  for_each(
      space, "anisoflux::schemes::tie_fixed_cells", geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        diagonal(cell) = terms.diagonal(cell);
        load(cell) = terms.load(cell);
        if (!terms.is_fixed(cell)) {
          return;
        }
        double ties = math::fabs(terms.diagonal(cell));
        for (int a = 0; a < geometry.faces_of(cell); ++a) {
          const Index face = geometry.half_face(cell, a).face;
          ties += geometry.areas(face) / geometry.volumes(cell) * geometry.areas(face) *
                      terms.tensors.trace(cell, geometry.dimension) +
                  (terms.has_flow() ? math::fabs(terms.flow(face)) : 0);
        }
        diagonal(cell) = stiffness * ties;
        load(cell) = diagonal(cell) * terms.fixed(cell);
      });
}

/// What the two ways have in common: they pass all else on to the scheme.
class WithFixedCells : public Discretization {
public:
  WithFixedCells(const SchemeInput& input, std::unique_ptr<Discretization> scheme)
      : Discretization(input.space), scheme_(std::move(scheme)) {}

  UnknownSites sites() const override { return scheme_->sites(); }
  const DiscreteProblem& problem() const override { return scheme_->problem(); }

protected:
  Array<double> workspace(std::size_t size) const {
    return allocate<double>(space_, "anisoflux::schemes::fixed_cells", size);
  }
  const Terms& terms() const { return problem().terms; }

  std::unique_ptr<Discretization> scheme_;
};

class EliminatedCells final : public WithFixedCells {
public:
  EliminatedCells(const SchemeInput& input, std::unique_ptr<Discretization> scheme)
      : WithFixedCells(input, std::move(scheme)), held_(workspace(input.mesh.cell_count())) {
    rhs_ = workspace(input.mesh.cell_count());
  }

  void assemble_matrix(const Terms& given) override {
    scheme_->assemble_matrix(given);
    matrix_ = scheme_->matrix();
    if (removed_.extent(0) == 0) {
      removed_ = workspace(matrix_.nonzeros());
    }
    diagonal_ = least_diagonal(space_, matrix_);
    eliminate_fixed_cells(space_, given, diagonal_, matrix_, removed_);
  }

  void assemble_rhs(const Terms& given) override {
    scheme_->assemble_rhs(given);
    lift_fixed_values(space_, given, diagonal_, matrix_, removed_, scheme_->rhs(), rhs_);
  }

  void evaluate(const Array<const double>& x, const Fields& fields) override {
    overwrite_fixed_cells(space_, terms(), x, 1, {}, held_);
    scheme_->evaluate(held_, fields);
  }

  void residual(const Array<const double>& x, const Fields& fields,
                const Array<double>& result) override {
    scheme_->residual(held_, fields, result);
    overwrite_fixed_cells(space_, terms(), result, diagonal_, x, result);
  }

  void find_shift(const Array<const double>& /*x*/, const Fields& fields, const RoughSystem& system,
                  const Array<double>& shift) override {
    const auto solve = [&] {
      overwrite_fixed_cells(space_, terms(), system.rhs, 0, {}, system.rhs);
      system.solve();
    };
    scheme_->find_shift(held_, fields, {system.rhs, system.x, solve}, shift);
  }

  Array<const double> adjoint_rhs(const Array<const double>& weights) const override {
    auto rhs = workspace(weights.size());
    overwrite_fixed_cells(space_, terms(), weights, 0, {}, rhs);
    return rhs;
  }

  void differentiate(const Array<const double>& /*x*/, const Array<const double>& weights,
                     const Array<const double>& adjoint, const Array<double>& by_load,
                     const Array<double>& by_tensor) override {
    scheme_->differentiate(held_, weights, adjoint_rhs(adjoint), by_load, by_tensor);
  }

private:
  /// The last unknowns that were evaluated, with the fixed ones exact.
  Array<double> held_;
  /// For each entry of the matrix in a fixed row or column, its value before.
  Array<double> removed_;
  double diagonal_ = 1;
};

class TiedCells final : public WithFixedCells {
public:
  TiedCells(const SchemeInput& input, std::unique_ptr<Discretization> scheme)
      : WithFixedCells(input, std::move(scheme)), diagonal_(workspace(input.mesh.cell_count())),
        load_(workspace(input.mesh.cell_count())),
        // A value that lives off the centroid has the tie mixed into all of a cell's equations,
        // where it costs as many digits as it gains.
        stiffness_(input.points == Points::centroids ? 1 / epsilon : 1 / std::sqrt(epsilon)) {}

  void assemble_matrix(const Terms& given) override {
    scheme_->assemble_matrix(tied(given));
    matrix_ = scheme_->matrix();
  }

  void assemble_rhs(const Terms& given) override {
    scheme_->assemble_rhs(tied(given));
    if (rhs_.extent(0) == 0) {
      rhs_ = workspace(scheme_->rhs().size());
    }
    copy(space_, scheme_->rhs(), rhs_);
  }

  void add_hints(MatrixHints& hints) const override { scheme_->add_hints(hints); }

  void evaluate(const Array<const double>& x, const Fields& fields) override {
    scheme_->evaluate(x, fields);
    overwrite_fixed_cells(space_, terms(), fields.values, 1, {}, fields.values);
  }

  void residual(const Array<const double>& x, const Fields& fields,
                const Array<double>& result) override {
    scheme_->residual(x, fields, result);
  }

  void find_shift(const Array<const double>& x, const Fields& fields, const RoughSystem& system,
                  const Array<double>& shift) override {
    scheme_->find_shift(x, fields, system, shift);
  }

  Array<const double> adjoint_rhs(const Array<const double>& weights) const override {
    return scheme_->adjoint_rhs(weights);
  }

  void differentiate(const Array<const double>& x, const Array<const double>& weights,
                     const Array<const double>& adjoint, const Array<double>& by_load,
                     const Array<double>& by_tensor) override {
    scheme_->differentiate(x, weights, adjoint, by_load, by_tensor);
  }

private:
  Terms tied(Terms given) const {
    tie_fixed_cells(space_, problem().geometry, given, stiffness_, diagonal_, load_);
    given.diagonal = diagonal_;
    given.load = load_;
    return given;
  }

  Array<double> diagonal_;
  Array<double> load_;
  /// The tie, relative to all that couples the cell to its neighbours.
  double stiffness_;
};

} // namespace

std::unique_ptr<Discretization> discretize(const SchemeDefinition& scheme,
                                           const SchemeInput& input) {
  std::unique_ptr<Discretization> plain = scheme.discretize(input);
  if (input.terms.fixed.extent(0) == 0) {
    return plain;
  }
  if (plain->sites().on_faces) {
    return std::make_unique<TiedCells>(input, std::move(plain));
  }
  return std::make_unique<EliminatedCells>(input, std::move(plain));
}

} // namespace anisoflux::detail
