#include "c/handles.hpp"

#include <algorithm>

namespace anisoflux::detail::c {
namespace {

// The enumerations are cast to one another.
template <class Enum> constexpr bool same(Enum value, int number) {
  return static_cast<int>(value) == number;
}
static_assert(same(Scheme::egh, ANISOFLUX_EGH) && same(Scheme::egh_normal, ANISOFLUX_EGH_NORMAL) &&
              same(Scheme::hybrid, ANISOFLUX_HYBRID) && same(Scheme::mpfa, ANISOFLUX_MPFA) &&
              same(Scheme::hho, ANISOFLUX_HHO));
static_assert(same(Method::cg, ANISOFLUX_CG) && same(Method::gmres, ANISOFLUX_GMRES) &&
              same(Method::kk_gmres, ANISOFLUX_KK_GMRES) &&
              same(Method::direct, ANISOFLUX_DIRECT) && same(Method::kk_cg, ANISOFLUX_KK_CG));
static_assert(same(Preconditioner::jacobi, ANISOFLUX_JACOBI) &&
              same(Preconditioner::none, ANISOFLUX_NO_PRECONDITIONER));
static_assert(same(Convection::upwind, ANISOFLUX_UPWIND) &&
              same(TimeMethod::backward_euler, ANISOFLUX_BACKWARD_EULER));
static_assert(same(Bounds::keep, ANISOFLUX_KEEP_BOUNDS) &&
              same(Bounds::ignore, ANISOFLUX_IGNORE_BOUNDS));

template <class Enum> Enum to_enum(int number, const char* name) {
  require_range(number, 0, static_cast<std::int64_t>(choices<Enum>().size()) - 1, name);
  return static_cast<Enum>(number);
}

Options read_options(const anisoflux_options& given) {
  Options options;
  options.scheme.name = to_enum<Scheme>(given.scheme, "scheme");
  options.scheme.alpha = given.alpha;
  options.scheme.exact_boundary_flux = given.exact_boundary_flux != 0;
  options.scheme.convection = to_enum<Convection>(given.convection, "convection");
  options.scheme.bounds = to_enum<Bounds>(given.bounds, "bounds");
  options.solver.method = to_enum<Method>(given.method, "method");
  options.solver.preconditioner = to_enum<Preconditioner>(given.preconditioner, "preconditioner");
  options.solver.tolerance = given.tolerance;
  options.solver.max_iterations = given.max_iterations;
  options.solver.restart = given.restart;
  options.time_method = to_enum<TimeMethod>(given.time_method, "time_method");
  if (given.picard_max_iterations != 0) {
    options.picard = {given.picard_tolerance, given.picard_max_iterations, given.picard_relaxation,
                      given.picard_probe != 0};
  }
  return options;
}

anisoflux_report write_report(const Report& report) {
  return {static_cast<int>(report.scheme),
          static_cast<int>(report.method),
          report.converged ? 1 : 0,
          report.iterations,
          report.assemblies,
          report.setups,
          report.unknowns,
          report.nonzeros,
          report.inactive_cells,
          report.residual,
          report.min,
          report.max,
          report.imbalance,
          report.seconds.assemble,
          report.seconds.setup,
          report.seconds.solve,
          report.picard_iterations,
          report.limited_cells};
}

/// A steady solve without `dt`.
void advance(anisoflux_solver& handle, const anisoflux_problem* given, std::optional<double> dt) {
  forget_results(handle);
  const Problem& problem = require(given, "problem").problem;
  const Busy busy(handle);
  try {
    Solver& solver = handle.solver;
    if (handle.update) {
      Problem copy = problem;
      handle.solution =
          dt ? solver.step(copy, *dt, handle.update) : solver.solve(copy, handle.update);
    } else {
      handle.solution = dt ? solver.step(problem, *dt) : solver.solve(problem);
    }
  } catch (const ConvergenceError& error) {
    keep_report(handle, problem.mesh, error.report());
    throw;
  }
  keep_report(handle, problem.mesh, handle.solution->report);
}

void hand_over(const std::vector<double>& numbers, double* array, std::int64_t size) {
  const auto count = static_cast<std::int64_t>(numbers.size());
  require_range(size, count, count, "size");
  std::copy(numbers.begin(), numbers.end(), &require(array, "array"));
}

const Solution& solution_of(const anisoflux_solver* solver) {
  const std::optional<Solution>& solution = require(solver, "solver").solution;
  if (!solution) {
    throw InputError("there is no solution: no solve or step has been made, or the last failed");
  }
  return *solution;
}

} // namespace

Busy::Busy(anisoflux_solver& handle) : handle_(&handle) { handle.is_busy = true; }
Busy::~Busy() { handle_->is_busy = false; }

void require_idle(const anisoflux_solver& handle) {
  if (handle.is_busy) {
    throw InputError("the solver is running one of your functions, which may only read it");
  }
}

void forget_results(anisoflux_solver& handle) {
  require_idle(handle);
  handle.solution.reset();
  handle.report.reset();
  handle.warnings.clear();
}

void keep_report(anisoflux_solver& handle, const Mesh& mesh, const Report& report) {
  handle.report = report;
  for (const auto* warnings : {&mesh.warnings(), &report.warnings}) {
    for (const std::string& warning : *warnings) {
      if (handle.warnings.find(warning + '\n') == std::string::npos) {
        handle.warnings += warning + '\n';
      }
    }
  }
}

extern "C" {

anisoflux_options anisoflux_default_options() {
  const Options options;
  return {static_cast<int>(options.scheme.name),
          options.scheme.exact_boundary_flux ? 1 : 0,
          static_cast<int>(options.scheme.convection),
          static_cast<int>(options.solver.method),
          static_cast<int>(options.solver.preconditioner),
          options.solver.max_iterations,
          options.solver.restart,
          static_cast<int>(options.time_method),
          options.scheme.alpha,
          options.solver.tolerance,
          static_cast<int>(options.scheme.bounds),
          options.picard.max_iterations,
          options.picard.probe ? 1 : 0,
          options.picard.tolerance,
          options.picard.relaxation};
}

anisoflux_status anisoflux_solver_create(const anisoflux_options* options,
                                         anisoflux_solver** solver) {
  return create(__func__, solver, [&] {
    const Options chosen = options == nullptr ? Options() : read_options(*options);
    return new anisoflux_solver{chosen, Solver(chosen)};
  });
}

void anisoflux_solver_destroy(anisoflux_solver* solver) { destroy(solver); }

anisoflux_status anisoflux_solver_points(const anisoflux_solver* solver,
                                         const anisoflux_problem* problem, double* cell_points,
                                         int64_t cell_size, double* boundary_points,
                                         int64_t boundary_size) {
  return guarded(__func__, [&] {
    const SchemeChoice choice = choose_scheme(require(problem, "problem").problem,
                                              require(solver, "solver").options.scheme);
    if (cell_points != nullptr || cell_size != 0) {
      download(choice.cell_points, cell_points, cell_size);
    }
    if (boundary_points != nullptr || boundary_size != 0) {
      download(choice.boundary_points, boundary_points, boundary_size);
    }
  });
}

anisoflux_status anisoflux_solver_start(anisoflux_solver* solver, const anisoflux_mesh* mesh,
                                        int32_t rows, const double* values) {
  return guarded(__func__, [&] {
    forget_results(require(solver, "solver"));
    solver->solver.start(require(mesh, "mesh").mesh, upload_field(values, rows, 1, "values"));
  });
}

anisoflux_status anisoflux_solver_solve(anisoflux_solver* solver,
                                        const anisoflux_problem* problem) {
  return guarded(__func__, [&] { advance(require(solver, "solver"), problem, std::nullopt); });
}

anisoflux_status anisoflux_solver_step(anisoflux_solver* solver, const anisoflux_problem* problem,
                                       double dt) {
  return guarded(__func__, [&] { advance(require(solver, "solver"), problem, dt); });
}

anisoflux_status anisoflux_solver_upscale(anisoflux_solver* solver,
                                          const anisoflux_problem* problem, double* tensor,
                                          int64_t size) {
  return guarded(__func__, [&] {
    forget_results(require(solver, "solver"));
    const Busy busy(*solver);
    const Problem& sample = require(problem, "problem").problem;
    const std::size_t dimension = sample.mesh.dimension();
    hand_over(std::vector<double>(dimension * dimension), tensor, size); // refuses before the work
    try {
      const EffectiveTensor found = solver->solver.upscale(sample);
      keep_report(*solver, sample.mesh, found.report);
      hand_over(found.entries, tensor, size);
    } catch (const ConvergenceError& error) {
      keep_report(*solver, sample.mesh, error.report());
      throw;
    }
  });
}

anisoflux_status anisoflux_solver_read(const anisoflux_solver* solver, int result, double* array,
                                       int64_t size) {
  return guarded(__func__, [&] {
    const Solution& solution = solution_of(solver);
    switch (result) {
    case ANISOFLUX_VALUES:
      return download(solution.values, array, size);
    case ANISOFLUX_GRADIENTS:
      return download(solution.gradients, array, size);
    case ANISOFLUX_FLUXES:
      return download(solution.fluxes, array, size);
    case ANISOFLUX_MEAN_FLUX:
      if (solution.report.mean_flux.empty()) {
        throw InputError("only a periodic mesh has a mean flux");
      }
      return hand_over(solution.report.mean_flux, array, size);
    case ANISOFLUX_FIXED_FLOWS:
      return hand_over({solution.report.fixed_inflow, solution.report.fixed_outflow}, array, size);
    case ANISOFLUX_ERROR_ESTIMATE:
      return hand_over({solution.report.error_estimate}, array, size);
    default:
      throw InputError(message(result, " is no anisoflux_result"));
    }
  });
}

anisoflux_status anisoflux_solver_probe(anisoflux_solver* solver, int32_t count, int32_t dimension,
                                        const double* points, double* values) {
  return guarded(__func__, [&] {
    require_range(count, 0, max_index, "count");
    require_range(dimension, 1, max_dimension, "dimension");
    std::vector<std::vector<double>> positions(count);
    for (std::size_t k = 0; k < positions.size(); ++k) {
      positions[k] = to_vector(&require(points, "points") + k * dimension, dimension, "points");
    }
    const std::vector<double> found = require(solver, "solver").solver.probe(positions);
    if (count > 0) {
      hand_over(found, values, count);
    }
  });
}

anisoflux_status anisoflux_solver_boundary_flux(const anisoflux_solver* solver, const char* name,
                                                double* outflow) {
  return guarded(__func__, [&] {
    const auto& fluxes = solution_of(solver).report.boundary_flux;
    std::vector<std::string> known;
    known.reserve(fluxes.size());
    for (const auto& entry : fluxes) {
      known.push_back(entry.first);
    }
    require_boundary(&require(name, "name"), known);
    require(outflow, "outflow") = fluxes.at(name);
  });
}

anisoflux_status anisoflux_solver_balance(const anisoflux_solver* solver,
                                          anisoflux_balance* balance) {
  return guarded(__func__, [&] {
    const Report& report = solution_of(solver).report;
    const Report::Balance& sums = report.balance;
    // Boundaries may overlap, so their outflows cannot just be added.
    const double outflow = sums.error - (report.stored - sums.initial - sums.source +
                                         sums.reaction - sums.injected + sums.drawn);
    require(balance, "balance") = {report.stored, sums.initial, sums.source, sums.reaction,
                                   sums.injected, sums.drawn,   outflow,     sums.error};
  });
}

anisoflux_status anisoflux_solver_report(const anisoflux_solver* solver, anisoflux_report* report) {
  return guarded(__func__, [&] {
    if (!require(solver, "solver").report) {
      throw InputError("there is no report: no solve or step has been made, or it was refused");
    }
    require(report, "report") = write_report(*solver->report);
  });
}

const char* anisoflux_solver_warnings(const anisoflux_solver* solver) {
  return solver == nullptr ? "" : solver->warnings.c_str();
}

} // extern "C"
} // namespace anisoflux::detail::c
