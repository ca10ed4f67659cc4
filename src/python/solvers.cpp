// Options, solvers and their results.

#include "python/bindings.hpp"
#include "support/message.hpp"
#include "text/spelling.hpp"

#include <anisoflux/linear_solver.hpp>
#include <anisoflux/solver.hpp>

namespace anisoflux::detail::python {
namespace {

template <class Value> Value choice_named(const std::string& word, const std::string& key) {
  std::vector<std::string> known;
  for (const Value value : choices<Value>()) {
    if (name(value) == word) {
      return value;
    }
    known.emplace_back(name(value));
  }
  throw InputError(
      message("there is no ", key, " \"", word, "\"; ", spelling::suggest(word, known)));
}

template <class Value> void take_option(const nb::dict& given, const char* key, Value& value) {
  if (!given.contains(key)) {
    return;
  }
  const nb::object entry = given[key];
  std::conditional_t<std::is_enum_v<Value>, std::string, Value> found{};
  if (!nb::try_cast(entry, found)) {
    throw InputError(message("the option ", key, " cannot be ", nb::repr(entry).c_str()));
  }
  if constexpr (std::is_enum_v<Value>) {
    value = choice_named<Value>(found, key);
  } else {
    value = found;
  }
}

Options to_options(const nb::dict& given) {
  Options options;
  take_option(given, "scheme", options.scheme.name);
  take_option(given, "alpha", options.scheme.alpha);
  take_option(given, "exact_boundary_flux", options.scheme.exact_boundary_flux);
  take_option(given, "convection", options.scheme.convection);
  take_option(given, "bounds", options.scheme.bounds);
  take_option(given, "method", options.solver.method);
  take_option(given, "preconditioner", options.solver.preconditioner);
  take_option(given, "tolerance", options.solver.tolerance);
  take_option(given, "max_iterations", options.solver.max_iterations);
  take_option(given, "restart", options.solver.restart);
  take_option(given, "picard_tolerance", options.picard.tolerance);
  take_option(given, "picard_max_iterations", options.picard.max_iterations);
  take_option(given, "picard_relaxation", options.picard.relaxation);
  take_option(given, "picard_probe", options.picard.probe);
  take_option(given, "time_method", options.time_method);
  std::function<void(int, double)> progress;
  take_option(given, "progress", progress);
  options.solver.progress = [progress](int iteration, double residual) {
    stop_if_asked();
    note_progress(iteration, residual);
    if (progress) {
      call_python([&] { progress(iteration, residual); });
    }
  };
  return options;
}

/// The first three arrays are the solver's own, which its next call overwrites.
nb::tuple from_solution(const Solution& solution) {
  return nb::make_tuple(hand_over(solution.values), hand_over(solution.gradients),
                        hand_over(solution.fluxes), share(solution.points),
                        to_dict(solution.report));
}

template <class Call> auto without_gil(const Call& call) {
  const nb::gil_scoped_release released;
  return call();
}

/// `function(values)` changes the problem, which it knows already. It may be None.
Solver::Update to_update(nb::handle function) {
  if (function.is_none()) {
    return {};
  }
  return [function](const Array<const double>& values, Problem& /*same*/) {
    call_python([&] { function(share(values)); });
  };
}

nb::tuple solve_steady(Solver& solver, Problem& problem, nb::handle function) {
  const Solver::Update update = to_update(function);
  return from_solution(
      without_gil([&] { return update ? solver.solve(problem, update) : solver.solve(problem); }));
}

nb::tuple take_step(Solver& solver, Problem& problem, double dt, nb::handle function) {
  const Solver::Update update = to_update(function);
  return from_solution(without_gil(
      [&] { return update ? solver.step(problem, dt, update) : solver.step(problem, dt); }));
}

nb::tuple take_steps(Solver& solver, Problem& problem, double end, int steps, double tolerance,
                     const std::vector<double>& stops, const std::vector<double>& jumps,
                     nb::handle prepare, nb::handle observe, nb::handle update) {
  const auto before = [&](const Step& step, Problem& /*same*/) {
    call_python([&] { prepare(step.earlier, step.begin, step.end, step.weight); });
  };
  const auto after = [&](const Step& step, const Solution& solution) {
    // A step that is done must be told, even if the run is to stop.
    const nb::gil_scoped_acquire gil;
    observe(step.end, from_solution(solution));
  };
  return from_solution(without_gil([&] {
    return solver.march(problem, {end, steps, tolerance, stops, jumps}, before, after,
                        to_update(update));
  }));
}

nb::tuple assemble_system(Solver& solver, const Problem& problem) {
  const LinearSystem system = without_gil([&] {
    solver.assemble(problem);
    return solver.system();
  });
  return nb::make_tuple(share(system.matrix.values), share(system.matrix.columns),
                        share(system.matrix.offsets), share(system.rhs));
}

void bind_solver(nb::module_& module) {
  using nb::arg;
  nb::class_<Solver>(module, "Solver")
      .def("__init__",
           [](Solver* self, const nb::dict& options) { new (self) Solver(to_options(options)); })
      .def("start", &Solver::start, WithoutGil())
      .def("solve", solve_steady, arg("problem"), arg("update").none())
      .def("step", take_step, arg("problem"), arg("dt"), arg("update").none())
      .def("march", take_steps, arg("problem"), arg("end"), arg("steps"), arg("tolerance"),
           arg("stops"), arg("jumps"), arg("prepare"), arg("observe"), arg("update").none())
      .def("probe", &Solver::probe, WithoutGil())
      .def("system", assemble_system)
      .def("choose_scheme",
           [](Solver& solver, const Problem& problem) {
             const SchemeChoice choice = without_gil([&] { return solver.choose_scheme(problem); });
             return nb::make_tuple(share(choice.cell_points), share(choice.boundary_points));
           })
      .def("sensitivity",
           [](Solver& solver, const Field& weights) {
             const Sensitivity found = without_gil([&] { return solver.sensitivity(weights); });
             return nb::make_tuple(hand_over(found.source), hand_over(found.diffusion));
           })
      .def("upscale", [](Solver& solver, const Problem& problem) {
        const EffectiveTensor tensor = without_gil([&] { return solver.upscale(problem); });
        return nb::make_tuple(to_numpy(tensor.entries, problem.mesh.dimension()),
                              to_dict(tensor.report));
      });
}

/// A LinearSolver with its own copy of the matrix.
struct MatrixSolver {
  LinearSolver solver;
  SparseMatrix matrix{};

  void setup(const Vector<double>& values, const Vector<Index>& columns,
             const Vector<Index>& offsets, bool is_symmetric) {
    matrix = {to_array(offsets), to_array(columns), to_array(values)};
    solver.setup(matrix, is_symmetric ? Symmetry::symmetric : Symmetry::general);
  }

  void update(const Vector<double>& values) {
    if (values.size() != matrix.values.size()) {
      throw InputError("the matrix has another number of entries than before");
    }
    copy_to_device({}, values.data(), matrix.values.data(), values.size() * sizeof(double));
    solver.update();
  }

  nb::tuple solve(const Vector<double>& rhs, const Vector<double>& guess) {
    const Array<double> x = to_array(guess);
    const LinearReport report = without_gil([&] { return solver.solve(to_array(rhs), x); });
    return nb::make_tuple(hand_over(x), report.iterations, report.residual);
  }
};

} // namespace

nb::dict to_dict(const Report& report) {
  nb::dict seconds;
  seconds["assemble"] = report.seconds.assemble;
  seconds["setup"] = report.seconds.setup;
  seconds["solve"] = report.seconds.solve;

  nb::dict balance;
  balance["initial"] = report.balance.initial;
  balance["source"] = report.balance.source;
  balance["reaction"] = report.balance.reaction;
  balance["injected"] = report.balance.injected;
  balance["drawn"] = report.balance.drawn;
  balance["outflow"] = report.balance.outflow;
  balance["error"] = report.balance.error;

  nb::dict entries;
  entries["scheme"] = name(report.scheme);
  entries["scheme_reason"] = report.scheme_reason;
  entries["method"] = name(report.method);
  entries["method_reason"] = report.method_reason;
  entries["unknowns"] = report.unknowns;
  entries["nonzeros"] = report.nonzeros;
  entries["inactive_cells"] = report.inactive_cells;
  entries["limited_cells"] = report.limited_cells;
  entries["converged"] = report.converged;
  entries["iterations"] = report.iterations;
  entries["picard_iterations"] = report.picard_iterations;
  entries["rejected_steps"] = report.rejected_steps;
  entries["residual"] = report.residual;
  entries["assemblies"] = report.assemblies;
  entries["setups"] = report.setups;
  entries["min"] = report.min;
  entries["max"] = report.max;
  entries["boundary_flux"] = report.boundary_flux;
  entries["mean_flux"] = report.mean_flux;
  entries["fixed_inflow"] = report.fixed_inflow;
  entries["fixed_outflow"] = report.fixed_outflow;
  entries["imbalance"] = report.imbalance;
  entries["error_estimate"] = report.error_estimate;
  entries["stored"] = report.stored;
  entries["balance"] = balance;
  entries["seconds"] = seconds;
  entries["warnings"] = report.warnings;
  return entries;
}

void bind_solvers(nb::module_& module) {
  bind_solver(module);
  nb::class_<MatrixSolver>(module, "LinearSolver")
      .def("__init__",
           [](MatrixSolver* self, const nb::dict& options) {
             new (self) MatrixSolver{LinearSolver(to_options(options).solver)};
           })
      .def("setup", &MatrixSolver::setup, WithoutGil())
      .def("update", &MatrixSolver::update, WithoutGil())
      .def("solve", &MatrixSolver::solve);
}

} // namespace anisoflux::detail::python
