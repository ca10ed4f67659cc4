#include "cli/case/case.hpp"

#include "cli/case/case_values.hpp"
#include "cli/case/transport_sections.hpp"
#include "text/spelling.hpp"

#include <anisoflux/errors.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace anisoflux::cli {
namespace {

template <class Enum> Enum read_choice(const Setting& setting) {
  std::vector<std::string> names;
  for (const Enum choice : choices<Enum>()) {
    if (names.emplace_back(name(choice)) == setting.as_text()) {
      return choice;
    }
  }
  setting.fail(
      fmt::format("unknown name \"{}\"; {}", setting.text, spelling::suggest(setting.text, names)));
}

SchemeOptions read_scheme(const Setting& section) {
  section.allow_only({"name", "alpha", "exact_boundary_flux", "convection", "bounds"});
  SchemeOptions options;
  for (const Setting& entry : section.entries()) {
    if (entry.name == "name") {
      options.name = read_choice<Scheme>(entry);
    } else if (entry.name == "alpha") {
      options.alpha = read_positive(entry);
    } else if (entry.name == "exact_boundary_flux") {
      options.exact_boundary_flux = entry.as_boolean();
    } else if (entry.name == "bounds") {
      options.bounds = read_choice<Bounds>(entry);
    } else {
      options.convection = read_choice<Convection>(entry);
    }
  }
  return options;
}

LinearOptions read_solver(const Setting& section) {
  section.allow_only({"method", "preconditioner", "tolerance", "max_iterations", "restart"});
  LinearOptions options;
  for (const Setting& entry : section.entries()) {
    if (entry.name == "method") {
      options.method = read_choice<Method>(entry);
    } else if (entry.name == "preconditioner") {
      options.preconditioner = read_choice<Preconditioner>(entry);
    } else if (entry.name == "tolerance") {
      options.tolerance = read_tolerance(entry);
    } else if (entry.name == "max_iterations") {
      options.max_iterations = read_count(entry);
    } else {
      options.restart = read_count(entry);
    }
  }
  return options;
}

void read_picard(const Setting& section, const CaseFolder& folder, Case& result) {
  section.allow_only({"tolerance", "max_iterations", "relaxation", "probe", "initial"});
  PicardOptions& options = result.options.picard;
  for (const Setting& entry : section.entries()) {
    if (entry.name == "tolerance") {
      options.tolerance = read_tolerance(entry);
    } else if (entry.name == "max_iterations") {
      options.max_iterations = read_count(entry);
    } else if (entry.name == "relaxation") {
      options.relaxation = read_positive(entry);
      if (options.relaxation > 1) {
        entry.fail_expecting("a number above 0 and at most 1");
      }
    } else if (entry.name == "probe") {
      options.probe = entry.as_boolean();
    } else if (result.time) {
      entry.fail("a transient case starts from time.initial");
    } else {
      result.initial = read_coefficient(entry, Rank::scalar, Scope::space_and_time, folder);
    }
  }
}

/// The table `{ case = "flow.toml" }`, if that is what the section's velocity is.
const Setting* find_flow_case(const Setting& section) {
  const Setting* velocity = section.find("velocity");
  if (velocity == nullptr || velocity->kind != Setting::Kind::table) {
    return nullptr;
  }
  velocity->allow_only({"file", "field", "case", "select", "decimal"});
  return velocity->find("case") != nullptr ? velocity : nullptr;
}

Coefficients read_coefficients(const Setting& section, const std::string& other_key,
                               const CaseFolder& folder) {
  std::vector<std::string> keys;
  Coefficients coefficients;
  for (const CoefficientInfo& info : coefficient_table) {
    if (info.site == CoefficientInfo::Site::cell) {
      keys.emplace_back(info.name);
    }
  }
  keys.push_back(other_key);
  section.allow_only(keys);
  for (const CoefficientInfo& info : coefficient_table) {
    const Setting* entry = section.find(info.name);
    if (entry != nullptr && entry != find_flow_case(section)) {
      const Scope scope = info.field == &Problem::velocity      ? Scope::solution
                          : info.field == &Problem::fixed_value ? Scope::space_and_time
                                                                : Scope::coefficient;
      coefficients[entry->name] = read_coefficient(*entry, info.rank, scope, folder);
      if (info.field == &Problem::source) {
        coefficients[entry->name].expression.timing = Expression::Timing::supply;
      }
    }
  }
  return coefficients;
}

std::optional<Expression> read_where(const Setting& section) {
  const Setting* where = section.find("where");
  if (where == nullptr) {
    return std::nullopt;
  }
  Expression expression = read_expression(*where, Scope::space_and_time);
  if (expression.uses.time) {
    where->fail("a selection cannot depend on t");
  }
  return expression;
}

BoundarySpec read_boundary(const Setting& section) {
  std::vector<std::string> keys = condition_kinds();
  keys.emplace_back("where");
  section.allow_only(keys);
  BoundarySpec boundary{section.place(), section.name, read_where(section), {}, {}, {}};
  if (boundary.where && boundary.name == "default") {
    section.fail("the default covers every other face: give this selection another name");
  }
  const Setting& condition = section.one_of(condition_kinds());
  boundary.condition = *std::find_if(condition_table.begin(), condition_table.end(),
                                     [&](const auto& info) { return info.name == condition.name; });
  const Condition::Kind kind = boundary.condition.kind;
  const Scope scope = kind == Condition::Kind::flux || kind == Condition::Kind::robin
                          ? Scope::solution
                          : Scope::space_and_time;
  if (boundary.condition.value == ConditionInfo::Value::none) {
    if (!condition.as_boolean()) {
      condition.fail(fmt::format("write {} = true, or give another condition", condition.name));
    }
  } else if (boundary.condition.has_coefficient) {
    condition.allow_only({"coefficient", "value"});
    boundary.coefficient = read_expression(condition.require("coefficient"), scope);
    boundary.value = read_expression(condition.require("value"), scope);
  } else {
    boundary.value = read_expression(condition, scope);
  }
  if (boundary.condition.value == ConditionInfo::Value::flux) {
    boundary.value.timing = Expression::Timing::supply;
  }
  return boundary;
}

ContactSpec read_contact(const Setting& section) {
  section.allow_only({"between", "where", "resistance", "multiplier"});
  ContactSpec contact{section.place(), section.name, {}, read_where(section), {}, {}};
  if (const Setting* between = section.find("between")) {
    for (const Setting& name : between->as_list()) {
      contact.between.push_back(
          name.kind == Setting::Kind::number ? fmt::format("{:.0f}", name.number) : name.as_text());
    }
    if (contact.between.size() > 2) {
      between->fail_expecting("two regions, or one for its whole surface");
    }
  } else if (!contact.where) {
    section.fail("select the faces with between, where or both");
  }
  const Setting& value = section.one_of({"resistance", "multiplier"});
  (value.name == "resistance" ? contact.resistance : contact.multiplier) =
      read_expression(value, Scope::space_and_time);
  return contact;
}

ExactSpec read_exact(const Setting& section, const CaseFolder& folder) {
  section.allow_only({"u", "gradient"});
  ExactSpec exact;
  exact.values =
      read_coefficient(section.require("u"), Rank::scalar, Scope::space_and_time, folder);
  if (const Setting* gradient = section.find("gradient")) {
    exact.gradient = read_coefficient(*gradient, Rank::vector, Scope::space_and_time, folder);
  }
  return exact;
}

OutputSpec read_output(const Setting& section, const CaseFolder& folder, bool transient) {
  section.allow_only({"vtu", "csv", "png", "matrix", "rhs", "every", "times", "history", "probes"});
  const auto path = [&](std::string_view key) {
    const Setting* entry = section.find(key);
    return entry != nullptr ? folder.output(*entry) : std::filesystem::path();
  };
  OutputSpec output{path("vtu"), path("csv"), path("png"), path("matrix"), path("rhs")};
  if (const Setting* every = section.find("every")) {
    output.every = read_count(*every);
  }
  if (output.vtu.extension() == ".pvd" && !transient) {
    section.require("vtu").fail("a .pvd series needs a [time] section: name a .vtu file");
  }
  return output;
}

void read_section(const Setting& section, const CaseFolder& folder, Case& result) {
  if (section.name == "mesh") {
    result.mesh = read_mesh_spec(section, folder);
  } else if (section.name == "equation") {
    result.equation = read_coefficients(section, "mean_gradient", folder);
    if (const Setting* gradient = section.find("mean_gradient")) {
      result.mean_gradient = read_numbers(*gradient);
    }
  } else if (section.name == "region") {
    for (const Setting& region : section.entries()) {
      if (const Setting* flow = find_flow_case(region)) {
        flow->fail("another case's flow covers the whole mesh: name it in [equation]");
      }
      result.regions.push_back({region.place(), region.name, read_where(region),
                                read_coefficients(region, "where", folder)});
    }
  } else if (section.name == "boundary") {
    for (const Setting& boundary : section.entries()) {
      result.boundaries.push_back(read_boundary(boundary));
    }
  } else if (section.name == "contact") {
    for (const Setting& contact : section.entries()) {
      result.contacts.push_back(read_contact(contact));
    }
  } else if (section.name == "well") {
    if (section.kind != Setting::Kind::list) {
      section.fail_expecting("a [[well]] section, in double brackets, for each well");
    }
    for (const Setting& well : section.items) {
      result.wells.push_back(read_well(well));
    }
  } else if (section.name == "scheme") {
    result.options.scheme = read_scheme(section);
  } else if (section.name == "solver") {
    result.options.solver = read_solver(section);
  } else if (section.name == "picard") {
    read_picard(section, folder, result);
  } else if (section.name == "exact") {
    result.exact = read_exact(section, folder);
  } else if (section.name == "output") {
    result.output = read_output(section, folder, result.time.has_value());
    read_time_outputs(section, folder, result);
  }
}

Case read_sections(Setting& root, const std::filesystem::path& path) {
  root.allow_only({"mesh", "equation", "region", "boundary", "contact", "well", "scheme", "solver",
                   "picard", "time", "series", "exact", "output"});
  Case result;
  result.inputs.push_back(path);
  const CaseFolder folder(path.parent_path(), result.inputs);
  read_series(root, folder, result.warnings);
  if (const Setting* time = root.find("time")) {
    read_time(*time, folder, result);
    if (const Setting* method = time->find("method")) {
      result.options.time_method = read_choice<TimeMethod>(*method);
    }
  }
  for (const Setting& section : root.entries()) {
    read_section(section, folder, result);
  }
  return result;
}

const Setting* find_flow_of_case(const Setting& root) {
  const Setting* equation = root.find("equation");
  return equation != nullptr ? find_flow_case(*equation) : nullptr;
}

void attach_flow(const Setting& velocity, const Setting& mesh, Case& result) {
  velocity.allow_only({"case"});
  const CaseFolder folder(result.inputs.front().parent_path(), result.inputs);
  const auto path = folder.output(velocity.require("case"));
  Setting root = read_settings(path, {});
  if (root.find("time") != nullptr || find_flow_of_case(root) != nullptr) {
    velocity.fail(path.string() + " must be steady, and cannot take its own velocity from a case");
  }
  for (const Coefficient* other : result.coefficients("velocity")) {
    refuse(other->place, "a region cannot override the flow of another case");
  }
  const Setting* own_mesh = root.find("mesh");
  if (own_mesh != nullptr && own_mesh->fingerprint() != mesh.fingerprint()) {
    result.warnings.push_back(fmt::format("{} is solved on the mesh of {}, not on its own",
                                          path.string(), result.inputs.front().string()));
  }
  Case flow = read_sections(root, path);
  join_wells(flow);
  flow.output.probes.clear();
  result.flow = std::make_shared<Case>(std::move(flow));
  result.inputs.insert(result.inputs.end(), result.flow->inputs.begin(), result.flow->inputs.end());
}

void warn_of_exact_selections(Case& result) {
  for (const BoundarySpec& boundary : result.boundaries) {
    if (boundary.where && boundary.where->formula.find("==") != std::string::npos) {
      result.warnings.push_back(boundary.where->place +
                                ": == can miss faces, as their centroids are rounded; write "
                                "abs(x - 1) < 1e-9 for x == 1");
    }
  }
}

} // namespace

std::vector<std::string> condition_kinds() {
  std::vector<std::string> names(condition_table.size());
  std::transform(condition_table.begin(), condition_table.end(), names.begin(),
                 [](const ConditionInfo& info) { return info.name; });
  return names;
}

std::vector<const Coefficient*> Case::coefficients(std::string_view key) const {
  std::vector<const Coefficient*> found;
  const auto collect = [&](const Coefficients& section) {
    for (const auto& [name, coefficient] : section) {
      if (key.empty() || name == key) {
        found.push_back(&coefficient);
      }
    }
  };
  collect(equation);
  for (const RegionSpec& region : regions) {
    collect(region.coefficients);
  }
  return found;
}

Case read_case(const std::filesystem::path& path, const std::vector<std::string>& assignments) {
  Setting root = read_settings(path, assignments);
  Case result = read_sections(root, path);
  const Setting& mesh = root.require("mesh");
  if (const Setting* velocity = find_flow_of_case(root)) {
    attach_flow(*velocity, mesh, result);
  }
  join_wells(result);
  if (!std::holds_alternative<BoxSpec>(result.mesh.source)) {
    warn_of_exact_selections(result);
  }
  return result;
}

Case case_of_mesh(const std::filesystem::path& path, const std::vector<std::string>& assignments) {
  Setting root = settings_of_mesh(path, assignments);
  return read_sections(root, path);
}

} // namespace anisoflux::cli
