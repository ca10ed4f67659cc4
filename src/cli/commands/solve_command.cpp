#include "cli/case/problem_size.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/simulation.hpp"
#include "cli/processes.hpp"
#include "cli/report/stages.hpp"
#include "cli/sampling/host_copies.hpp"
#include "cli/sampling/mesh_kernels.hpp"

#include <fmt/core.h>

#include <cmath>

namespace anisoflux::cli {
namespace {

void append_warnings(SolveSummary& summary, const std::vector<std::string>& warnings,
                     const std::string& prefix = "") {
  for (const std::string& warning : warnings) {
    summary.report.warnings.push_back(prefix + warning);
  }
}

bool has_spread_sink(const Problem& flow, const Array<const double>& values,
                     const Distribution& distribution) {
  const auto on_host = [&](const Field& field) {
    return field.is_uniform() ? field.uniform() : download(field.rows());
  };
  const std::vector<double> source = on_host(flow.source);
  const std::vector<double> reaction = on_host(flow.reaction);
  const std::vector<double> u = download(values);
  bool found = false;
  for (std::size_t cell = 0; cell < u.size(); ++cell) {
    found = found || source[cell % source.size()] < reaction[cell % reaction.size()] * u[cell];
  }
  return distribution.sum(found ? 1 : 0) > 0;
}

/// The face fluxes of a case's flow case. Its work and its doubts go into `summary`.
Array<const double> solve_flow(const Case& description, const CaseMesh& domain, Progress& progress,
                               SolveSummary& summary) {
  const Case& flow = *description.flow;
  const std::string prefix = fmt::format("in the flow case {}: ", flow.inputs.front().string());
  SolveSummary own;
  try {
    Simulation simulation(flow, domain, {}, progress);
    const Solution solution = simulation.run(nullptr, own);
    append_warnings(summary, simulation.warnings(), prefix);
    append_warnings(summary, own.report.warnings, prefix);
    if (description.coefficients("reaction").empty() &&
        has_spread_sink(simulation.problem(), solution.values, *domain.distribution)) {
      append_warnings(
          summary,
          {"its source or reaction takes fluid, and leaves u behind as evaporation "
           "does. If u should go with the fluid, give this case that sink as a reaction, "
           "or draw by wells"},
          prefix);
    }
    summary.report.seconds = own.report.seconds;
    return solution.fluxes;
  } catch (const ConvergenceError& error) {
    summary.add(own.report);
    throw ConvergenceError(prefix + error.what(), error.report());
  } catch (const InputError& error) {
    throw InputError(prefix + error.what());
  }
}

/// The exact solution and its gradient. They are read before the solve, and sampled after it.
class ExactSolution {
public:
  ExactSolution(const ExactSpec& exact, const CoefficientBuilder& builder) {
    if (exact.values) {
      values_ = std::make_shared<SampledField>(
          builder.whole(*exact.values, Rank::scalar, Piece::LeftOut::skip));
    }
    if (exact.gradient) {
      gradient_ = std::make_shared<SampledField>(
          builder.whole(*exact.gradient, Rank::vector, Piece::LeftOut::skip));
    }
  }

  void measure(const Distribution& distribution, const CellResults& results,
               SolveSummary& summary) {
    const Mesh& mesh = distribution.mesh();
    const SampleState state{summary.time, results.values};
    const auto relative_error = [&](const std::shared_ptr<SampledField>& exact,
                                    const Table<const double>& computed, bool is_mean,
                                    const char* key) {
      auto samples = exact->tabulate(cell_sites(mesh, results.points), state);
      if (is_mean && exact->uses().position) {
        samples = cell_means(mesh, Field(samples).with_sampler(cell_sampler(exact, mesh, state)));
      }
      const SquaredNorms own =
          compare(mesh, distribution.owned(), results.values, computed, samples);
      const SquaredNorms norms{distribution.sum(own.error), distribution.sum(own.exact)};
      if (norms.exact == 0 && norms.error != 0) {
        summary.report.warnings.push_back(
            fmt::format("exact.{} is zero, so its error is not relative but a root "
                        "mean square",
                        key));
      }
      return std::sqrt(norms.error / (norms.exact > 0 ? norms.exact : summary.mesh.volume));
    };
    // A scheme of high order gives means over the cells, which point values would not do justice.
    const bool gives_means = summary.report.scheme == Scheme::hho;
    if (values_) {
      const bool at_centroids = results.points.data() == mesh.cell_centroids().data();
      const Table<const double> column(results.values.data(), results.values.extent(0), 1);
      summary.error.l2 = relative_error(values_, column, gives_means && at_centroids, "u");
    }
    if (gradient_) {
      summary.error.gradient_l2 =
          relative_error(gradient_, results.gradients, gives_means, "gradient");
    }
  }

private:
  std::shared_ptr<SampledField> values_;
  std::shared_ptr<SampledField> gradient_;
};

struct Clocks {
  Stopwatch since_start;
  Stopwatch since_mesh;
};

/// Empty after a missed tolerance. The solver's memory is free again on return, for the outputs.
/// A failure to write the system goes to `late_failure`, so that it does not cost the solution.
std::optional<Solution> simulate(const Case& description, const CaseMesh& domain, Outputs& outputs,
                                 Progress& progress, const Clocks& clocks, SolveSummary& summary,
                                 std::exception_ptr& late_failure) {
  const Array<const double> flow =
      description.flow ? solve_flow(description, domain, progress, summary) : Array<const double>();
  Simulation simulation(description, domain, flow, progress);
  append_warnings(summary, simulation.warnings());

  defer_interrupts();
  std::optional<Solution> solution;
  try {
    solution = simulation.run(&outputs, summary);
    summary.seconds_to_fluxes = {clocks.since_mesh.seconds(), clocks.since_start.seconds()};
  } catch (const ConvergenceError& error) {
    summary.failure = error.what();
    if (summary.steps) {
      summary.failure = fmt::format("in step {}: {}", *summary.steps + 1, summary.failure);
    }
  } catch (const Interrupted&) {
    if (!summary.steps) {
      throw;
    }
    throw Error(
        fmt::format("interrupted after step {}, at t = {:.7g}", *summary.steps, summary.time));
  }
  progress.phase("writing");
  const Stage stage(Stage::output);
  // Also after a failure, which is when the system is most worth a look.
  try {
    outputs.write_system(simulation.solver());
  } catch (const Error&) {
    late_failure = std::current_exception();
  }
  return solution;
}

void solve_on_mesh(const Case& description, const CaseMesh& domain, Outputs& outputs,
                   Progress& progress, const Clocks& clocks, SolveSummary& summary) {
  progress.phase("sampling the coefficients");
  const Stage sampling(Stage::sample);
  ExactSolution exact(description.exact, CoefficientBuilder(domain, summary.report.warnings));
  std::exception_ptr late_failure;
  if (const auto solution =
          simulate(description, domain, outputs, progress, clocks, summary, late_failure)) {
    const Stage stage(Stage::output);
    const CellResults results{solution->values, solution->gradients, solution->points};
    // It may still prove to be bad input, which must leave the old outputs alone.
    exact.measure(*domain.distribution, results, summary);
    outputs.write_solution(*domain.distribution, results);
  }
  if (late_failure) {
    std::rethrow_exception(late_failure);
  }
}

} // namespace

KokkosSession::KokkosSession() { Kokkos::initialize(); }

KokkosSession::~KokkosSession() { Kokkos::finalize(); }

SolveSummary solve_case(const Case& description) {
  Stage::take_seconds();
  Clocks clocks;
  require_room(description);
  Outputs outputs(description);
  Progress progress;
  progress.phase("building the mesh");
  const CaseMesh domain = [&] {
    const Stage stage(Stage::mesh);
    return make_case_mesh(description, Extent::own_part);
  }();
  clocks.since_mesh = {};

  SolveSummary summary;
  summary.mesh = domain.summary();
  summary.backend = ExecutionSpace::name();
  summary.threads = static_cast<int>(ExecutionSpace().concurrency());
  summary.ranks = processes().count;
  append_warnings(summary, description.warnings);
  append_warnings(summary, domain.warnings);
  outputs.check(domain);
  try {
    solve_on_mesh(description, domain, outputs, progress, clocks, summary);
  } catch (const ConvergenceError& error_of_flow) {
    summary.failure = error_of_flow.what();
  } catch (const InputError& error) {
    // A doubt about the mesh is often the cause.
    std::string text = error.what();
    for (const std::string& warning : domain.warnings) {
      text += "\nwarning: " + warning;
    }
    throw InputError(text);
  }
  summary.stage_seconds = Stage::take_seconds();
  return summary;
}

} // namespace anisoflux::cli
