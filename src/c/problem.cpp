#include "c/handles.hpp"
#include "support/kernels.hpp"

#include <utility>

namespace anisoflux::detail::c {
namespace {

Field& field_of(Problem& problem, int coefficient) {
  switch (coefficient) {
  case ANISOFLUX_DIFFUSION:
    return problem.diffusion;
  case ANISOFLUX_SOURCE:
    return problem.source;
  case ANISOFLUX_REACTION:
    return problem.reaction;
  case ANISOFLUX_STORAGE:
    return problem.storage;
  case ANISOFLUX_VELOCITY:
    return problem.velocity;
  case ANISOFLUX_FLOW:
    return problem.flow;
  default:
    throw InputError(message(coefficient, " is no anisoflux_coefficient"));
  }
}

Condition read_condition(int condition, Index rows, const double* values,
                         const double* coefficients) {
  switch (condition) {
  case ANISOFLUX_DIRICHLET:
    return dirichlet(upload_field(values, rows, 1, "values"));
  case ANISOFLUX_FLUX:
    return flux(upload_field(values, rows, 1, "values"));
  case ANISOFLUX_ROBIN:
    return robin(upload_field(coefficients, rows, 1, "coefficients"),
                 upload_field(values, rows, 1, "values"));
  case ANISOFLUX_OUTFLOW:
    return outflow();
  default:
    throw InputError(message(condition, " is no anisoflux_condition"));
  }
}

} // namespace

extern "C" {

anisoflux_status anisoflux_problem_create(const anisoflux_mesh* mesh, anisoflux_problem** problem) {
  return create(__func__, problem,
                [&] { return new anisoflux_problem{Problem(require(mesh, "mesh").mesh)}; });
}

void anisoflux_problem_destroy(anisoflux_problem* problem) { destroy(problem); }

anisoflux_status anisoflux_problem_set(anisoflux_problem* problem, int coefficient, int32_t rows,
                                       int32_t components, const double* values) {
  return guarded(__func__, [&] {
    Problem& target = require(problem, "problem").problem;
    if (coefficient == ANISOFLUX_MEAN_GRADIENT) {
      require_range(rows, 1, 1, "the number of rows");
      target.mean_gradient = upload_field(values, rows, components, "values").uniform();
      return;
    }
    Field& field = field_of(target, coefficient);
    const bool is_optional = coefficient == ANISOFLUX_VELOCITY || coefficient == ANISOFLUX_FLOW;
    field = is_optional && rows == 0 ? Field() : upload_field(values, rows, components, "values");
  });
}

anisoflux_status anisoflux_problem_set_boundary(anisoflux_problem* problem, const char* name,
                                                int condition, int32_t rows, const double* values,
                                                const double* coefficients) {
  return guarded(__func__, [&] {
    Problem& target = require(problem, "problem").problem;
    // A condition cannot be removed, so one with a wrong name must not get in.
    const std::string key = &require(name, "name");
    std::vector<std::string> known{"default"};
    for (const Group& group : target.mesh.arrays().boundaries) {
      known.push_back(group.name);
    }
    require_boundary(key, known);
    target.boundary.insert_or_assign(key, read_condition(condition, rows, values, coefficients));
  });
}

anisoflux_status anisoflux_problem_set_wells(anisoflux_problem* problem, int32_t count,
                                             const double* positions, const double* rates) {
  return guarded(__func__, [&] {
    Problem& target = require(problem, "problem").problem;
    require_range(count, 0, max_index, "count");
    const std::size_t dimension = target.mesh.dimension();
    std::vector<Well> wells;
    for (const double rate : to_vector(rates, count, "rates")) {
      const double* position = &require(positions, "positions") + wells.size() * dimension;
      wells.push_back({{position, position + dimension}, rate});
    }
    target.wells = std::move(wells);
  });
}

} // extern "C"
} // namespace anisoflux::detail::c
