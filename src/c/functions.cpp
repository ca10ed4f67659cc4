// Coefficients that the caller gives as functions: of the point, and of u.

#include "c/handles.hpp"
#include "support/transfer.hpp"

#include <limits>

namespace anisoflux::detail::c {
namespace {

Field::Sampler wrap_sampler(anisoflux_sampler sampler, void* context) {
  if (sampler == nullptr) {
    return {};
  }
  return [=](const Table<const double>& points, const Array<const Index>& items,
             const Table<double>& values) {
    const Index count = points.extent_int(0);
    if (count == 0) {
      return;
    }
    std::vector<double> coordinates(points.size());
    download(points, coordinates.data(), static_cast<std::int64_t>(points.size()));
    const std::vector<Index> holders = to_host(ExecutionSpace(), items);
    // What the function leaves unset is then refused.
    std::vector<double> found(values.size(), std::numeric_limits<double>::quiet_NaN());
    const anisoflux_samples samples{
        count,          points.extent_int(1), values.extent_int(1), coordinates.data(),
        holders.data(), found.data()};
    if (const int answer = sampler(&samples, context); answer != 0) {
      throw Error(message("a sampler returned ", answer));
    }
    Kokkos::deep_copy(values, upload(found.data(), count, samples.components, "values"));
  };
}

Solver::Update wrap_update(anisoflux_update update, void* context) {
  if (update == nullptr) {
    return {};
  }
  return [=](const Array<const double>& values, Problem& problem) {
    const std::vector<double> on_host = to_host(ExecutionSpace(), values);
    anisoflux_problem lent{problem};
    if (const int answer = update(values.extent_int(0), on_host.data(), &lent, context);
        answer != 0) {
      throw Error(message("the update function returned ", answer));
    }
    problem = lent.problem;
  };
}

} // namespace

extern "C" {

anisoflux_status anisoflux_problem_set_sampler(anisoflux_problem* problem, int coefficient,
                                               anisoflux_sampler sampler, void* context) {
  return guarded(__func__, [&] {
    if (coefficient != ANISOFLUX_DIFFUSION && coefficient != ANISOFLUX_SOURCE) {
      throw InputError("only the diffusion and the source are sampled within the cells");
    }
    Problem& target = require(problem, "problem").problem;
    Field& field = coefficient == ANISOFLUX_DIFFUSION ? target.diffusion : target.source;
    field = field.with_sampler(wrap_sampler(sampler, context));
  });
}

anisoflux_status anisoflux_problem_set_boundary_sampler(anisoflux_problem* problem,
                                                        const char* name, anisoflux_sampler sampler,
                                                        void* context) {
  return guarded(__func__, [&] {
    auto& conditions = require(problem, "problem").problem.boundary;
    const auto found = conditions.find(&require(name, "name"));
    if (found == conditions.end()) {
      throw InputError(message("the boundary \"", name, "\" has no condition: set that first"));
    }
    found->second.value = found->second.value.with_sampler(wrap_sampler(sampler, context));
  });
}

anisoflux_status anisoflux_solver_set_update(anisoflux_solver* solver, anisoflux_update update,
                                             void* context) {
  return guarded(__func__, [&] {
    require_idle(require(solver, "solver"));
    solver->update = wrap_update(update, context);
  });
}

} // extern "C"
} // namespace anisoflux::detail::c
