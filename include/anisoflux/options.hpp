#pragma once

/// @file
/// The options of a solve.

#include <functional>
#include <string_view>
#include <vector>

namespace anisoflux {

/// The discretisation of the diffusion.
enum class Scheme {
  /// Chosen from the mesh and the tensor. Report::scheme_reason says why.
  automatic,
  /// The scheme of Eymard, Gallouët and Herbin, for admissible meshes.
  egh,
  /// Its variant that stabilises with the diffusivity normal to each face.
  egh_normal,
  /// An unknown on each face, for any mesh.
  hybrid,
  /// Multi-point fluxes, for 2D and 3D boxes at any anisotropy.
  mpfa,
  /// The hybrid high-order method of degree 2, for any 2D or 3D mesh at any anisotropy.
  hho
};

/// The discretisation of the convection.
enum class Convection {
  /// Scharfetter and Gummel's flux: second order where diffusion matters, upwind where it does not.
  exponential,
  /// The upstream value: first order.
  upwind
};

/// The method that solves the linear system.
enum class Method {
  /// CG for a symmetric matrix and GMRES otherwise, or `direct` once they prove slower.
  automatic,
  /// Conjugate gradients.
  cg,
  /// Restarted GMRES.
  gmres,
  /// Kokkos Kernels' GMRES, from its version 4.
  kk_gmres,
  /// Sparse LU factorisation on the host, in a build with Eigen and on one process.
  direct,
  /// Conjugate gradients on Kokkos Kernels' matrix, products and vector operations.
  kk_cg
};

/// The preconditioner of the Krylov method.
enum class Preconditioner {
  /// Algebraic multigrid.
  amg,
  /// The matrix's diagonal.
  jacobi,
  /// No preconditioner.
  none
};

/// The discretisation in time.
enum class TimeMethod {
  /// The backward differentiation formula of second order.
  bdf2,
  /// The implicit Euler method, of first order.
  backward_euler
};

/// What is done where a scheme would take u out of the bounds that its data sets.
enum class Bounds {
  /// With Scheme::automatic, `keep` from the first notable overshoot on. With any other, `ignore`.
  automatic,
  /// Limits the fluxes, so that u stays within those bounds and is still conserved.
  keep,
  /// Leaves the scheme's solution as it is, and warns.
  ignore
};

/// The spelling of case files and reports, such as "egh-normal".
std::string_view name(Scheme scheme);
/// The spelling of case files and reports, such as "upwind".
std::string_view name(Convection convection);
/// The spelling of case files and reports, such as "kk-gmres".
std::string_view name(Method method);
/// The spelling of case files and reports, such as "amg".
std::string_view name(Preconditioner preconditioner);
/// The spelling of case files and reports, such as "backward-euler".
std::string_view name(TimeMethod method);
/// The spelling of case files and reports, such as "keep".
std::string_view name(Bounds bounds);

/// Every value of one of the enumerations above, in order: `choices<Scheme>()`.
template <class Enum> std::vector<Enum> choices();
/// The schemes, `automatic` first.
template <> std::vector<Scheme> choices();

/// How the equation is discretised in space.
struct SchemeOptions {
  /// The scheme for the diffusion.
  Scheme name = Scheme::automatic;
  /// Scales the stabilisation.
  double alpha = 1;
  /// Keeps linear solutions exact where a cell point does not face the centroid of its boundary
  /// face, as on clipped Voronoi cells. The matrix is then unsymmetric. The `automatic` scheme also
  /// turns it on where circumcentres need it; a named one never does.
  bool exact_boundary_flux = false;
  /// The scheme for the convection.
  Convection convection = Convection::exponential;
  /// Whether u is kept within the bounds of its data.
  Bounds bounds = Bounds::automatic;
};

/// How the linear system is solved.
struct LinearOptions {
  /// A Krylov method or the direct solver.
  Method method = Method::automatic;
  /// The preconditioner of the Krylov method.
  Preconditioner preconditioner = Preconditioner::amg;
  /// The limit on the true residual, relative to the right-hand side.
  double tolerance = 1e-8;
  /// A solve that needs more iterations throws ConvergenceError.
  int max_iterations = 1000;
  /// Length of a GMRES cycle.
  int restart = 30;
  /// Called on the host after each iteration with the estimated relative residual. May throw.
  std::function<void(int iteration, double residual)> progress;
};

/// How coefficients that depend on u are iterated.
struct PicardOptions {
  /// The limit on the largest change of u in an iteration, relative to the range of u.
  double tolerance = 1e-7;
  /// A solve that needs more iterations throws ConvergenceError.
  int max_iterations = 500;
  /// Share of each update that is taken, in (0, 1].
  double relaxation = 1;
  /// Whether the update may also be called with trial values, by which the solver integrates and
  /// differentiates the coefficients in u. If not, they are only sampled at each iterate.
  bool probe = true;
};

/// All the options of a Solver.
struct Options {
  /// The discretisation in space.
  SchemeOptions scheme;
  /// The linear solver.
  LinearOptions solver;
  /// The iteration for coefficients that depend on u.
  PicardOptions picard;
  /// The discretisation in time.
  TimeMethod time_method = TimeMethod::bdf2;
};

} // namespace anisoflux
