#pragma once

#include <functional>
#include <string_view>

namespace anisoflux {

enum class Scheme { automatic, egh, egh_normal, hybrid };
enum class Convection { exponential, upwind };
enum class Method { automatic, cg, gmres, kk_gmres };
enum class Preconditioner { amg, jacobi, none };
enum class TimeMethod { bdf2, backward_euler };

/// The spelling of case files and reports, such as "egh-normal".
std::string_view name(Scheme scheme);
std::string_view name(Convection convection);
std::string_view name(Method method);
std::string_view name(Preconditioner preconditioner);
std::string_view name(TimeMethod method);

struct SchemeOptions {
  Scheme name = Scheme::automatic;
  /// Scales the stabilisation.
  double alpha = 1;
  /// Keeps linear solutions exact where a cell point does not face the centroid of its boundary
  /// face, as on clipped Voronoi cells. The matrix is then unsymmetric. The `automatic` scheme also
  /// turns it on where circumcentres need it; a named one never does.
  bool exact_boundary_flux = false;
  Convection convection = Convection::exponential;
};

struct LinearOptions {
  /// `automatic` is CG for a symmetric matrix and GMRES otherwise.
  Method method = Method::automatic;
  Preconditioner preconditioner = Preconditioner::amg;
  /// On the true residual, relative to the right-hand side.
  double tolerance = 1e-8;
  int max_iterations = 1000;
  /// Length of a GMRES cycle.
  int restart = 30;
  /// Called on the host after each iteration with the estimated relative residual. May throw.
  std::function<void(int iteration, double residual)> progress;
};

struct PicardOptions {
  /// On the largest change of u in an iteration, relative to the range of u.
  double tolerance = 1e-7;
  int max_iterations = 50;
  /// Share of each update that is taken, in (0, 1].
  double relaxation = 1;
};

struct Options {
  SchemeOptions scheme;
  LinearOptions solver;
  PicardOptions picard;
  TimeMethod time_method = TimeMethod::bdf2;
};

} // namespace anisoflux
