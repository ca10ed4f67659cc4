// How `auto` moves to a scheme of high order when the first one proves too far off.

#include "diagnostics/error_estimate.hpp"
#include "solve/driver.hpp"
#include "support/message.hpp"

namespace anisoflux::detail {

std::string Driver::try_high_order(Run& run, const Problem& problem, const TimeTerm& time,
                                   const Refresh& refresh) {
  const Array<const double> values = run.stage.fields().values;
  const auto first = allocate<double>(space_, "anisoflux::solve::first_values", values.size());
  copy(space_, values, first);
  try {
    ranks_->agree([&] { solve_once(run, problem, time, refresh); });
  } catch (const Error& error) {
    return message("it failed: ", error.what());
  }
  // A small estimate bounds the first solution's error. Farther from it, the second must be the
  // worse.
  constexpr double trusted = 0.1;
  const double estimate = solution_.report.error_estimate;
  const Audit audit = run.stage.assembler().audit();
  return audit.has(flag::fitted_axes) && estimate < trusted &&
                 audit.distance(values, first) > estimate
             ? "with one tensor a cell it is less accurate here; give the diffusion within the "
               "cells, as an expression or with a sampler"
             : "";
}

void Driver::solve_accurately(Run& run, const Problem& problem, const TimeTerm& time,
                              const Refresh& refresh) {
  Assembler& assembler = run.stage.assembler();
  Report& report = solution_.report;
  const auto solve_afresh = [&] {
    if (!refresh) {
      fill(space_, run.stage.fields().values, 0);
    }
    solve_once(run, problem, time, refresh);
  };
  try {
    solve_once(run, problem, time, refresh);
  } catch (const ConvergenceError&) {
    // A soft scheme makes a matrix that is nearly singular, and a better one may not. That is no
    // reason to go on where the caller has cut the iterations short.
    if (refresh || options_.solver.max_iterations < LinearOptions{}.max_iterations ||
        !assembler.plan().needs_estimate ||
        !assembler.raise_order(
            message("the solve with \"", name(report.scheme), "\" did not converge"))) {
      throw;
    }
    report.warnings.clear();
    solve_afresh();
    return;
  }
  // Later steps inherit the error, so a warning that no other scheme can lift stands for them too.
  const bool stands =
      time.rate != 0 && run.error_estimate > greatest_error && !assembler.plan().dead_end.empty();
  report.error_estimate = !assembler.plan().needs_estimate ? 0
                          : stands                         ? run.error_estimate
                                                           : run.stage.estimate_error(report);
  run.error_estimate = time.rate != 0 ? report.error_estimate : 0;
  if (report.error_estimate <= greatest_error) {
    return;
  }

  const std::string finding =
      message("the error of \"", name(report.scheme), "\" is estimated at ");
  if (assembler.raise_order(message(finding, "over ", 100 * greatest_error, "%"))) {
    const std::vector<std::string> warnings = report.warnings;
    const std::string fault = try_high_order(run, problem, time, refresh);
    if (fault.empty()) {
      return;
    }
    assembler.lower_order(fault);
    report.warnings = warnings;
    solve_afresh();
  }
  report.warnings.push_back(message(
      "at an anisotropy of up to ", brief(assembler.audit().greatest_anisotropy()), ", ", finding,
      brief(100 * report.error_estimate),
      "%: it locks or oscillates here, or the mesh is too coarse; ", assembler.plan().dead_end));
}

} // namespace anisoflux::detail
