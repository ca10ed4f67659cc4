#include "c/handles.hpp"
#include "support/kernels.hpp"

#include <anisoflux/coefficients.hpp>
#include <anisoflux/tensors.hpp>

#include <utility>

namespace anisoflux::detail::c {
namespace {

/// The enumerators number the rows of the table, with one gap: the mean gradient is no Field.
Field Problem::*field_of(int coefficient) {
  const std::int64_t row = std::int64_t{coefficient} - ANISOFLUX_DIFFUSION -
                           (coefficient > ANISOFLUX_MEAN_GRADIENT ? 1 : 0);
  if (row < 0 || row >= static_cast<std::int64_t>(coefficient_table.size())) {
    throw InputError(message(coefficient, " is no anisoflux_coefficient"));
  }
  return coefficient_table[row].field;
}

Condition read_condition(int number, Index rows, const double* values, const double* coefficients) {
  const std::int64_t row = std::int64_t{number} - ANISOFLUX_DIRICHLET;
  if (row < 0 || row >= static_cast<std::int64_t>(condition_table.size())) {
    throw InputError(message(number, " is no anisoflux_condition"));
  }
  const ConditionInfo& info = condition_table[row];
  Condition condition{info.kind};
  if (info.value != ConditionInfo::Value::none) {
    condition.value = upload_field(values, rows, 1, "values");
  }
  if (info.has_coefficient) {
    condition.coefficient = upload_field(coefficients, rows, 1, "coefficients");
  }
  return condition;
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
    const auto field = field_of(coefficient);
    const bool is_removed = rows == 0 && (Problem(target.mesh).*field).empty();
    target.*field = is_removed ? Field() : upload_field(values, rows, components, "values");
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
    for (const Group& group : target.mesh.boundaries()) {
      known.push_back(group.name);
    }
    require_boundary(key, known);
    target.boundary.insert_or_assign(key, read_condition(condition, rows, values, coefficients));
  });
}

anisoflux_status anisoflux_problem_set_aligned_diffusion(anisoflux_problem* problem, int32_t rows,
                                                         const double* directions,
                                                         const double* along,
                                                         const double* across) {
  return guarded(__func__, [&] {
    Problem& target = require(problem, "problem").problem;
    target.diffusion = aligned_tensor(
        upload_field(directions, rows, target.mesh.dimension(), "directions"),
        upload_field(along, rows, 1, "along"), upload_field(across, rows, 1, "across"));
  });
}

anisoflux_status anisoflux_problem_set_rotated_diffusion(anisoflux_problem* problem, int32_t rows,
                                                         const double* values,
                                                         const double* angles) {
  return guarded(__func__, [&] {
    Problem& target = require(problem, "problem").problem;
    const int dimension = target.mesh.dimension();
    require_range(dimension, 2, 3, "the dimension of the mesh");
    target.diffusion = rotated_tensor(upload_field(values, rows, dimension, "values"),
                                      upload_field(angles, rows, dimension == 2 ? 1 : 3, "angles"));
  });
}

anisoflux_status anisoflux_problem_set_axisymmetric(anisoflux_problem* problem, int axisymmetric) {
  return guarded(__func__,
                 [&] { require(problem, "problem").problem.axisymmetric = axisymmetric != 0; });
}

anisoflux_status anisoflux_problem_set_keeps_idle_cells(anisoflux_problem* problem, int keeps) {
  return guarded(__func__,
                 [&] { require(problem, "problem").problem.keeps_idle_cells = keeps != 0; });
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

anisoflux_status anisoflux_problem_set_well_flows(anisoflux_problem* problem, int32_t count,
                                                  const double* flows, const double* values) {
  return guarded(__func__, [&] {
    std::vector<Well>& wells = require(problem, "problem").problem.wells;
    const auto expected = static_cast<std::int64_t>(wells.size());
    require_range(count, expected, expected, "the number of wells");
    const auto given_flows = to_vector(flows, count, "flows");
    const auto given_values = to_vector(values, count, "values");
    for (std::size_t k = 0; k < wells.size(); ++k) {
      wells[k].flow = given_flows[k];
      wells[k].value = given_values[k];
    }
  });
}

} // extern "C"
} // namespace anisoflux::detail::c
