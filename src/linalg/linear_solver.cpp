#include "linalg/linear_engine.hpp"
#include "linalg/matrix/rows.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <utility>

namespace anisoflux {
namespace detail {
namespace {

void check_offsets(const ExecutionSpace& space, const SparseMatrix& matrix) {
  if (matrix.values.size() != matrix.columns.size()) {
    throw InputError(message("the matrix has ", matrix.columns.size(), " column numbers and ",
                             matrix.values.size(), " values"));
  }
  const auto offsets = matrix.offsets;
  const bool has_offsets = offsets.size() > 0;
  const Index first = has_offsets ? to_host(space, offsets, 0) : 0;
  const Index last = has_offsets ? to_host(space, offsets, matrix.rows()) : 0;
  if (first != 0 || last != matrix.nonzeros()) {
    throw InputError(message("the matrix's offsets run from ", first, " to ", last,
                             ", and must run from 0 to its ", matrix.nonzeros(), " entries"));
  }
  const Index row = find_first(
      space, "anisoflux::linalg::check_offsets", matrix.rows(),
      KOKKOS_LAMBDA(Index i) { return offsets(i + 1) < offsets(i); });
  if (row >= 0) {
    throw InputError(message("the matrix's offsets decrease at row ", row));
  }
}

void check_entries(const ExecutionSpace& space, const SparseMatrix& given) {
  const Rows matrix = rows_of(given);
  const Index rows = matrix.count();
  const Index row = find_first(
      space, "anisoflux::linalg::check_entries", rows, KOKKOS_LAMBDA(Index i) {
        bool is_sound = matrix.entry(i, i) > 0;
        matrix.for_entries(i, [&](Index column, double value) {
          is_sound = is_sound && column >= 0 && column < rows && is_finite(value);
        });
        return !is_sound;
      });
  if (row < 0) {
    return;
  }
  const Index end = to_host(space, matrix.ends, row);
  for (Index k = to_host(space, matrix.begins, row); k < end; ++k) {
    const Index column = to_host(space, matrix.columns, k);
    if (column < 0 || column >= rows) {
      throw InputError(message("row ", row, " of the matrix names column ", column,
                               ", and columns run from 0 to ", rows - 1));
    }
    if (!is_finite(to_host(space, matrix.values, k))) {
      throw InputError(message("the matrix is not finite in row ", row, ", column ", column));
    }
  }
  throw InputError(message("row ", row, " of the matrix has no positive diagonal entry"));
}

/// Checks a caller's matrix and vectors. Those of the library's own assembly need no checks.
class CheckedEngine final : public LinearEngine {
public:
  CheckedEngine(const ExecutionSpace& space, LinearOptions options)
      : space_(space), tolerance_(options.tolerance),
        engine_(make_linear_engine(space, std::move(options))) {}

  void setup(const SparseMatrix& matrix, const MatrixHints& hints) override {
    check_offsets(space_, matrix);
    check_entries(space_, matrix);
    is_set_up_ = false;
    engine_->setup(matrix, hints);
    matrix_ = matrix;
    is_set_up_ = true;
  }

  void update() override {
    require_matrix("update");
    check_entries(space_, matrix_);
    engine_->update();
  }

  /// Throws ConvergenceError rather than return an unconverged outcome.
  LinearOutcome solve_until(const Array<const double>& rhs, const Array<double>& x,
                            double enough) override {
    require_matrix("solve");
    const std::size_t rows = matrix_.rows();
    if (rhs.size() != rows || x.size() != rows) {
      throw InputError(message("the matrix has ", rows, " rows, the right-hand side ", rhs.size(),
                               " and the solution ", x.size()));
    }
    if (rows > 0 && rhs.data() == x.data()) {
      throw InputError("the right-hand side and the solution must be different arrays");
    }
    const LinearOutcome outcome = engine_->solve_until(rhs, x, enough);
    if (!outcome.converged) {
      fail(outcome);
    }
    return outcome;
  }

private:
  void require_matrix(const char* operation) const {
    if (!is_set_up_) {
      throw InputError(message("the linear solver has no matrix: call setup before ", operation));
    }
  }

  [[noreturn]] void fail(const LinearOutcome& outcome) const {
    Report report;
    report.method = outcome.report.method;
    report.unknowns = matrix_.rows();
    report.nonzeros = matrix_.nonzeros();
    report.iterations = outcome.report.iterations;
    report.residual = outcome.report.residual;
    throw ConvergenceError(
        message(name(report.method), " stopped after ", report.iterations,
                " iterations at a residual of ", report.residual, ", short of the tolerance ",
                tolerance_,
                outcome.at_rounding_level ? ", which double precision cannot resolve here" : ""),
        report);
  }

  ExecutionSpace space_;
  double tolerance_;
  std::unique_ptr<LinearEngine> engine_;
  SparseMatrix matrix_;
  bool is_set_up_ = false;
};

} // namespace
} // namespace detail

LinearSolver::LinearSolver(LinearOptions options, const ExecutionSpace& space)
    : engine_(std::make_unique<detail::CheckedEngine>(space, std::move(options))) {}

LinearSolver::LinearSolver(LinearSolver&& other) noexcept = default;
LinearSolver& LinearSolver::operator=(LinearSolver&& other) noexcept = default;
LinearSolver::~LinearSolver() = default;

void LinearSolver::setup(const SparseMatrix& matrix, Symmetry symmetry) {
  engine_->setup(matrix, {symmetry});
}

void LinearSolver::update() { engine_->update(); }

LinearReport LinearSolver::solve(const Array<const double>& rhs, const Array<double>& x) {
  return engine_->solve(rhs, x).report;
}

} // namespace anisoflux
