#pragma once

#include "schemes/box_scheme.hpp"
#include "schemes/sensitivity.hpp"

#include <anisoflux/sparse_matrix.hpp>

#include <optional>

namespace anisoflux::detail {

/// Choices that change speed but not results. Tests run a GPU's on the CPU through these.
struct AssemblyTuning {
  int form_stride = Forms::default_stride;
  bool closed_form_on_boxes = true;
};

/// Values, gradients and fluxes on one mesh.
struct Fields {
  Array<double> values;
  Table<double> gradients;
  Array<double> fluxes;
};

Fields allocate_fields(const ExecutionSpace& space, const Mesh& mesh);

/// One scheme on one mesh, for one shape of tensor and one kind of condition on each face. It turns
/// Terms into a linear system, and that system's solution into Fields. Later terms may have a flow
/// only if the first ones do. Only the first call of each function allocates.
class Discretization {
public:
  /// `options` names a scheme that the mesh allows.
  Discretization(const ExecutionSpace& space, const Mesh& mesh, const SchemeOptions& options,
                 const Terms& terms, const AssemblyTuning& tuning = {});

  /// Builds the pattern too, the first time. Returns whether it did.
  bool assemble_matrix(const Terms& terms);
  /// `terms` may differ from those of the matrix in their load, boundary values and mean gradient.
  void assemble_rhs(const Terms& terms);

  const SparseMatrix& matrix() const { return matrix_; }
  Array<const double> rhs() const { return rhs_; }
  bool is_symmetric() const;
  /// For `hybrid`, the face of each unknown; otherwise the unknowns are the cells.
  const DiscreteProblem& problem() const { return problem_; }

  void cell_values(const Array<const double>& x, const Array<double>& values) const;
  void evaluate(const Array<const double>& x, const Fields& fields);
  /// After evaluate. It is summed from fluxes, so that unlike rhs − matrix x it does not lose small
  /// differences under a large offset.
  void residual(const Array<const double>& x, const Fields& fields, const Array<double>& result);

  /// The right-hand side of the adjoint system for the functional Σ weights(K) u(K).
  Array<const double> adjoint_rhs(const Array<const double>& weights) const;
  /// The functional's derivatives by each cell's load, and by a factor on its tensor.
  void differentiate(const State& solution, const Array<const double>& weights,
                     const Array<const double>& adjoint, const Array<double>& by_load,
                     const Array<double>& by_tensor) const;

private:
  void prepare_forms(DiscreteProblem& problem) const;

  ExecutionSpace space_;
  DiscreteProblem problem_;
  std::optional<BoxScheme> box_;
  /// The rows that come from forms.
  Array<const Index> general_rows_;
  SparseMatrix matrix_;
  Array<double> rhs_;
  /// For `hybrid`: the cell values when all unknowns are zero.
  Array<double> resting_values_;
};

} // namespace anisoflux::detail
