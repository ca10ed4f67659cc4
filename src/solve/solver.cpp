#include <anisoflux/solver.hpp>

#include "solve/driver.hpp"

namespace anisoflux {

Solver::Solver(Options options, const ExecutionSpace& space)
    : driver_(std::make_unique<detail::Driver>(space, std::move(options))) {}

Solver::Solver(std::unique_ptr<detail::Driver> driver) : driver_(std::move(driver)) {}
Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

void Solver::start(const Mesh& mesh, const Field& values) {
  driver_->agree([&] { driver_->start(mesh, values); });
}

Solution Solver::solve(const Problem& problem) {
  driver_->agree([&] { driver_->solve(problem, {}); });
  return driver_->solution();
}

Solution Solver::step(const Problem& problem, double dt) {
  driver_->agree([&] { driver_->step(problem, dt, {}); });
  return driver_->solution();
}

Solution Solver::solve(Problem& problem, const Update& update) {
  const auto refresh = [&](const auto& values) { update(values, problem); };
  driver_->agree([&] { driver_->solve(problem, refresh); });
  return driver_->solution();
}

Solution Solver::step(Problem& problem, double dt, const Update& update) {
  const auto refresh = [&](const auto& values) { update(values, problem); };
  driver_->agree([&] { driver_->step(problem, dt, refresh); });
  return driver_->solution();
}

Solution Solver::march(Problem& problem, const Schedule& schedule, const Prepare& prepare,
                       const Observe& observe, const Update& update) {
  const auto set_data = [&](const Step& step) {
    if (prepare) {
      prepare(step, problem);
    }
  };
  detail::Driver::Refresh refresh;
  if (update) {
    refresh = [&](const auto& values) { update(values, problem); };
  }
  driver_->agree([&] { driver_->march(problem, schedule, set_data, observe, refresh); });
  return driver_->solution();
}

std::vector<double> Solver::probe(const std::vector<std::vector<double>>& points) {
  std::vector<double> values;
  driver_->agree([&] { values = driver_->probe(points); });
  return values;
}

SchemeChoice Solver::choose_scheme(const Problem& problem) {
  SchemeChoice choice;
  driver_->agree([&] { choice = driver_->choose_scheme(problem); });
  return choice;
}

void Solver::assemble(const Problem& problem) {
  driver_->agree([&] { driver_->assemble(problem); });
}

LinearSystem Solver::system() const { return driver_->system(); }

Sensitivity Solver::sensitivity(const Field& weights) { return driver_->sensitivity(weights); }

EffectiveTensor Solver::upscale(const Problem& problem) {
  EffectiveTensor tensor;
  driver_->agree([&] { tensor = driver_->upscale(problem); });
  return tensor;
}

EffectiveTensor upscale(const Problem& problem, const Options& options,
                        const ExecutionSpace& space) {
  return Solver(options, space).upscale(problem);
}

Solution solve(const Problem& problem, const Options& options, const ExecutionSpace& space) {
  return Solver(options, space).solve(problem);
}

SchemeChoice choose_scheme(const Problem& problem, const SchemeOptions& options,
                           const ExecutionSpace& space) {
  detail::Decomposition alone;
  return detail::choose_scheme_on(space, alone, problem, options);
}

} // namespace anisoflux
