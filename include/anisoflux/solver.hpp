#pragma once

/// @file
/// Steady, transient and nonlinear solves.

#include <anisoflux/errors.hpp>
#include <anisoflux/problem.hpp>
#include <anisoflux/report.hpp>
#include <anisoflux/sparse_matrix.hpp>

#include <functional>
#include <memory>
#include <vector>

namespace anisoflux {

namespace detail {
class Driver;
}

/// The result of a solve, on the device and in the mesh's own numbering. Values and gradients are
/// NaN in cells that were left out.
struct Solution {
  /// The value of u in each cell, at `points`.
  Array<const double> values;
  /// The gradient of u, a row for each cell.
  Table<const double> gradients;
  /// The flux through each face along its normal, diffusive plus convective, integrated over the
  /// face.
  Array<const double> fluxes;
  /// What the solve did, and its warnings.
  Report report;
  /// Where the values live: the cell points or the centroids, as SchemeChoice::cell_points says.
  /// For `hho` a value is the cell's mean, moved from the centroid to there by its gradient.
  Table<const double> points{};
};

/// An assembled system, `matrix` x = `rhs`. The unknowns are the cells in the mesh's order, less
/// those left out or merged into an earlier one. For `hybrid` they are the interior faces. `hho`
/// has three on each of those in 2D and six in 3D, of which the first is the mean of u.
struct LinearSystem {
  /// The matrix.
  SparseMatrix matrix;
  /// The right-hand side.
  Array<const double> rhs;
};

/// Derivatives of Σ weights(K) u(K), one for each cell.
struct Sensitivity {
  /// With respect to the cell's source density.
  Array<const double> source;
  /// With respect to a factor on the cell's tensor, at 1.
  Array<const double> diffusion;
};

/// The tensor of the uniform material that conducts as a sample does.
struct EffectiveTensor {
  /// Its d by d entries, by rows. Column j is the mean flux density when u falls by 1 for each unit
  /// of length along axis j.
  std::vector<double> entries;
  /// That of the last solve, with the work and the warnings of all, and their worst errors.
  Report report;
};

/// The time steps from t = 0 to `end`.
struct Schedule {
  /// The final time.
  double end = 0;
  /// The number of equal steps. With a tolerance, no step is longer than those.
  int steps = 1;
  /// If not 0, the steps are chosen so that their error in u is about this share of its range.
  double tolerance = 0;
  /// Times at which a step must end, such as those of outputs.
  std::vector<double> stops{};
  /// Times at which the data jumps. BDF2 starts afresh there, so as not to overshoot, and steps
  /// chosen by a tolerance end there.
  std::vector<double> jumps{};
};

/// One step of a Schedule.
struct Step {
  /// The time at which it begins.
  double begin = 0;
  /// The time at which it ends.
  double end = 0;
  /// The time at which the step before began.
  double earlier = 0;
  /// A source, a well or a boundary flux with the mean m over this step, and m' over the one
  /// before, delivers exactly its integral if the problem holds m + weight (m − m'). 0 for backward
  /// Euler.
  double weight = 0;
  /// The schedule's jumps from `earlier` to `end`.
  std::vector<double> jumps{};

  /// That value for a rate given as a function of time, by adaptive quadrature between the jumps.
  double supply(const std::function<double(double time)>& rate) const;
};

/// Solves a sequence of problems. Each call compares the problem with the last one, and keeps the
/// pattern, the matrix and the preconditioner as far as they still hold. It starts from the last
/// solution, and overwrites the arrays of that Solution.
///
/// Bad input throws InputError, and a missed tolerance ConvergenceError.
class Solver {
public:
  /// Sets the coefficients of the problem that depend on u, from the given cell values. Unless
  /// PicardOptions::probe is off it is also called with trial values, and may throw an exception to
  /// refuse them. A flux or Robin condition then finds the value on its face in that face's cell.
  using Update = std::function<void(const Array<const double>& values, Problem& problem)>;

  /// A solver whose kernels run on `space`.
  explicit Solver(Options options = {}, const ExecutionSpace& space = {});
  /// Takes over the other's state.
  Solver(Solver&& other) noexcept;
  /// Takes over the other's state.
  Solver& operator=(Solver&& other) noexcept;
  ~Solver();

  /// Sets the initial values for `step`, or the first guess for `solve`.
  void start(const Mesh& mesh, const Field& values);

  /// Solves the steady problem.
  Solution solve(const Problem& problem);
  /// Advances by `dt`. The problem holds the data at the end of the step.
  Solution step(const Problem& problem, double dt);

  /// Solves a steady problem whose coefficients depend on u, by Picard iteration.
  Solution solve(Problem& problem, const Update& update);
  /// Advances a problem whose coefficients depend on u by `dt`, by Picard iteration.
  Solution step(Problem& problem, double dt, const Update& update);

  /// Sets the data of the problem for a step: supplies as Step says, and the rest at its end.
  using Prepare = std::function<void(const Step& step, Problem& problem)>;
  /// Receives the result of a step.
  using Observe = std::function<void(const Step& step, const Solution& solution)>;
  /// Takes all the steps of a schedule from the values given to `start`, and returns the last
  /// result. Each function may be empty. A step that proves too long is prepared again, shorter.
  Solution march(Problem& problem, const Schedule& schedule, const Prepare& prepare = {},
                 const Observe& observe = {}, const Update& update = {});

  /// The present u at points of the mesh, from the values and gradients of the cells that hold
  /// them. It is NaN in a cell that is left out. Throws InputError for a point outside the mesh.
  std::vector<double> probe(const std::vector<std::vector<double>>& points);

  /// The same as the free function choose_scheme, with this solver's options. The solver keeps what
  /// it finds out about the mesh, so the next solve need not find it again.
  SchemeChoice choose_scheme(const Problem& problem);

  /// Assembles the steady system without solving it.
  void assemble(const Problem& problem);
  /// The system last assembled. It may share the solver's arrays: copy it to change it.
  LinearSystem system() const;

  /// Differentiates Σ weights(K) u(K) for the last steady solve, by one adjoint solve. Coefficients
  /// count as independent of u.
  Sensitivity sensitivity(const Field& weights);

  /// Finds the effective tensor of the problem's mesh, diffusion, multipliers and resistances, by
  /// one solve for each axis. A periodic axis gets a mean gradient. Along any other, u is fixed on
  /// the two opposite sides, and the other sides are closed.
  EffectiveTensor upscale(const Problem& problem);

private:
  friend struct detail::Access;
  explicit Solver(std::unique_ptr<detail::Driver> driver);

  std::unique_ptr<detail::Driver> driver_;
};

/// Finds the effective tensor of one sample, as Solver::upscale does.
EffectiveTensor upscale(const Problem& problem, const Options& options = {},
                        const ExecutionSpace& space = {});

/// Solves one steady problem.
Solution solve(const Problem& problem, const Options& options = {},
               const ExecutionSpace& space = {});

} // namespace anisoflux
