#include "cli/report/summary.hpp"

#include <nlohmann/json.hpp>

namespace anisoflux::cli {
namespace {

using Json = nlohmann::ordered_json;

std::string serialise(const Json& object) {
  return object.dump(2, ' ', true, Json::error_handler_t::replace) + '\n';
}

Json mesh_object(const MeshSummary& mesh) {
  Json object;
  object["dimension"] = mesh.dimension;
  object["cells"] = mesh.cells;
  object["volume"] = mesh.volume;
  return object;
}

void add_norms(Json& object, const char* key, const ErrorNorms& norms) {
  if (norms.l2) {
    object[key]["l2"] = *norms.l2;
  }
  if (norms.gradient_l2) {
    object[key]["gradient_l2"] = *norms.gradient_l2;
  }
}

Json profile_object(const Profile& profile) {
  Json object;
  object["seconds"] = profile.seconds;
  for (const Profile::StageCost& stage : profile.stages) {
    Json kernels = Json::object();
    for (const Profile::Kernel& kernel : stage.kernels) {
      kernels[kernel.name] = {{"seconds", kernel.seconds}, {"launches", kernel.launches}};
    }
    object["stages"][stage.name] = {
        {"seconds", stage.seconds}, {"peak_bytes", stage.peak_bytes}, {"kernels", kernels}};
  }
  object["peak_bytes"] = profile.peak_bytes;
  for (const Profile::Arrays& arrays : profile.arrays) {
    object["arrays"][arrays.name] = arrays.bytes;
  }
  object["resident_bytes"] = profile.resident_bytes;
  return object;
}

void add_solution(Json& object, const Report& report) {
  object["min"] = report.min;
  object["max"] = report.max;
  object["boundary_flux"] = report.boundary_flux;
  if (!report.mean_flux.empty()) {
    object["mean_flux"] = report.mean_flux;
  }
  if (report.fixed_inflow != 0 || report.fixed_outflow != 0) {
    object["fixed_cells"] = {{"inflow", report.fixed_inflow}, {"outflow", report.fixed_outflow}};
  }
}

Json solve_object(const SolveSummary& summary) {
  const Report& report = summary.report;
  Json object = mesh_object(summary.mesh);
  object["inactive_cells"] = report.inactive_cells;
  object["limited_cells"] = report.limited_cells;
  object["scheme"] = name(report.scheme);
  object["scheme_reason"] = report.scheme_reason;
  object["method"] = name(report.method);
  object["method_reason"] = report.method_reason;
  object["unknowns"] = report.unknowns;
  object["nonzeros"] = report.nonzeros;
  object["converged"] = report.converged;
  if (!summary.failure.empty()) {
    object["failure"] = summary.failure;
  }
  object["iterations"] = report.iterations;
  object["picard_iterations"] = report.picard_iterations;
  object["assemblies"] = report.assemblies;
  object["setups"] = report.setups;
  object["residual"] = report.residual;
  if (summary.steps) {
    object["steps"] = *summary.steps;
    object["time"] = summary.time;
    object["rejected_steps"] = report.rejected_steps;
    object["stored"] = report.stored;
    const Report::Balance& balance = report.balance;
    object["balance"] = {{"initial", balance.initial},   {"source", balance.source},
                         {"reaction", balance.reaction}, {"injected", balance.injected},
                         {"drawn", balance.drawn},       {"outflow", balance.outflow},
                         {"error", balance.error}};
  }
  if (summary.effective_tensor.empty()) {
    add_solution(object, report);
  }
  const std::size_t dimension = summary.mesh.dimension;
  for (std::size_t k = 0; k < summary.effective_tensor.size(); ++k) {
    object["effective_tensor"][k / dimension][k % dimension] = summary.effective_tensor[k];
  }
  for (const auto& [probe, value] : summary.probes) {
    object["probes"][probe] = value;
  }
  object["imbalance"] = report.imbalance;
  if (report.error_estimate != 0) {
    object["error_estimate"] = report.error_estimate;
  }
  add_norms(object, "error", summary.error);
  for (const auto& [part, seconds] : summary.parts_of_time()) {
    object["seconds"][part] = seconds;
  }
  object["seconds"]["total"] = summary.total_seconds();
  if (const auto& span = summary.seconds_to_fluxes) {
    object["seconds_to_fluxes"] = {{"from_mesh", span->from_mesh}, {"from_case", span->from_case}};
  }
  object["backend"] = summary.backend;
  object["threads"] = summary.threads;
  object["ranks"] = summary.ranks;
  if (summary.ranks > 1) {
    object["ghost_cells"] = summary.mesh.ghost_cells;
  }
  object["warnings"] = report.warnings;
  if (summary.profile) {
    object["profile"] = profile_object(*summary.profile);
  }
  return object;
}

} // namespace

std::string to_json(const SolveSummary& summary) { return serialise(solve_object(summary)); }

std::string to_json(const CheckSummary& summary) {
  Json object = mesh_object(summary.mesh);
  object["faces"] = summary.faces;
  object["regions"] = summary.regions;
  object["boundaries"] = summary.boundaries;
  object["contacts"] = summary.contacts;
  object["unnamed_boundary_faces"] = summary.unnamed_boundary_faces;
  object["fields"] = summary.fields;
  object["tables"] = summary.tables;
  object["admissible"] = summary.admissible;
  object["admissible_when_merged"] = summary.admissible_when_merged;
  object["regularity"] = summary.regularity;
  object["points_outside"] = summary.points_outside;
  object["inadmissible_faces"] = summary.inadmissible_faces;
  object["worst_faces"] = summary.worst_faces;
  object["warnings"] = summary.warnings;
  return serialise(object);
}

std::string to_json(const ConvergenceSummary& summary) {
  Json object;
  object["converged"] = summary.failure.empty();
  if (!summary.failure.empty()) {
    object["failure"] = summary.failure;
  }
  object["levels"] = Json::array();
  for (const SolveSummary& level : summary.levels) {
    object["levels"].emplace_back(solve_object(level))["h"] = mesh_size(level.mesh);
  }
  add_norms(object, "order", summary.order);
  object["warnings"] = summary.warnings;
  return serialise(object);
}

std::string failure_to_json(const std::string& failure) {
  Json object;
  object["failure"] = failure;
  return serialise(object);
}

} // namespace anisoflux::cli
