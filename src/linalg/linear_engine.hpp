#pragma once

#include <anisoflux/linear_solver.hpp>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace anisoflux::detail {

template <class Real> struct ApproximateInverse;
struct GridMatrix;

/// One axis of a box of cells.
struct GridAxis {
  Index cells = 1;
  bool is_periodic = false;
};

/// The axes of the box with these coordinates, or none if its cells are too far from being cubes
/// for geometric coarsening.
std::vector<GridAxis> regular_grid(const std::vector<std::vector<double>>& coordinates,
                                   const std::vector<bool>& periodic);

/// What the assembly knows about a matrix, and multigrid can use.
struct MatrixHints {
  Symmetry symmetry = Symmetry::general;
  /// The ratio of a tensor's largest eigenvalue to its least, typical of the mesh (such as the
  /// geometric mean over the cells); 0 if unknown.
  double anisotropy = 0;
  /// If set, makes the preconditioner that takes the place of the general multigrid.
  std::function<std::unique_ptr<ApproximateInverse<double>>(const ExecutionSpace&,
                                                            const SparseMatrix&)>
      preconditioner{};
  /// The box whose cells are the rows, first axis fastest. A scheme sets it if errors that are
  /// rough across the field lines cost it little energy, which algebraic coarsening copes with
  /// poorly.
  std::vector<GridAxis> grid{};
  /// The matrix itself, if its rows are the cells of a box. An engine on one process then needs no
  /// other, and keeps this pointer.
  const GridMatrix* on_grid = nullptr;
};

struct LinearOutcome {
  LinearReport report;
  bool converged = false;
  /// Unconverged because rounding x to double precision leaves a residual above the tolerance.
  bool at_rounding_level = false;
  /// Why `automatic` turned to the direct solver, if it did.
  std::string method_reason{};
};

/// The base of an abstract class, whose objects are held by pointer.
struct Interface {
  Interface() = default;
  Interface(const Interface&) = delete;
  Interface& operator=(const Interface&) = delete;
  virtual ~Interface() = default;
};

/// Solves linear systems: on this process, or across MPI ranks.
class LinearEngine : public Interface {
public:
  /// Shares the matrix, which may have no rows.
  virtual void setup(const SparseMatrix& matrix, const MatrixHints& hints) = 0;
  /// Follows a change in the matrix's values.
  virtual void update() = 0;
  /// Starts from `x`.
  LinearOutcome solve(const Array<const double>& rhs, const Array<double>& x) {
    return solve_until(rhs, x, 0);
  }
  /// The same, but stops at a relative residual of `enough` if that is above the tolerance.
  virtual LinearOutcome solve_until(const Array<const double>& rhs, const Array<double>& x,
                                    double enough) = 0;
};

inline bool is_cg(Method method) { return method == Method::cg || method == Method::kk_cg; }

/// Throws InputError for a tolerance or a count that is out of range.
void check_ranges(const LinearOptions& options);

/// Throws InputError for options that are out of range, or that this build lacks.
std::unique_ptr<LinearEngine> make_linear_engine(const ExecutionSpace& space,
                                                 LinearOptions options);

/// The transpose, with ascending columns in each row.
SparseMatrix transpose(const ExecutionSpace& space, const SparseMatrix& matrix);

} // namespace anisoflux::detail
