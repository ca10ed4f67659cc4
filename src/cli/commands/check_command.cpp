#include "cli/case/problem_size.hpp"
#include "cli/commands/commands.hpp"
#include "cli/report/progress.hpp"
#include "cli/sampling/coefficients.hpp"
#include "cli/sampling/groups.hpp"
#include "cli/sampling/host_copies.hpp"

#include <anisoflux/admissibility.hpp>

#include <algorithm>

namespace anisoflux::cli {
namespace {

std::int64_t count_members(const std::vector<bool>& members) {
  return std::count(members.begin(), members.end(), true);
}

/// Adds the case's own selections, and returns the mesh with its boundaries. A section that does
/// not fit is only a warning here, as this command is how users find the right names.
Mesh apply_sections(const Case& description, const CaseMesh& domain, CheckSummary& summary) {
  try {
    const auto regions = find_regions(description, domain);
    for (std::size_t i = 0; i < regions.size(); ++i) {
      if (description.regions[i].where) {
        summary.regions[description.regions[i].name] = count_members(regions[i]);
      }
    }
    for (const ContactSpec& contact : description.contacts) {
      summary.contacts[contact.name] =
          count_members(find_contact_faces(contact, description, domain, regions));
    }
    const Boundaries boundaries = find_boundaries(description, domain);
    const auto bare = std::count(boundaries.sections.begin(), boundaries.sections.end(), -1);
    if (bare > 0 && !description.boundaries.empty()) {
      summary.warnings.push_back(std::to_string(bare) + " boundary faces have no condition");
    }
    return boundaries.mesh;
  } catch (const InputError& error) {
    summary.warnings.emplace_back(error.what());
    return domain.mesh;
  }
}

bool names_absent_field(const Coefficient& coefficient, const CaseMesh& domain) {
  return (coefficient.form == Coefficient::Form::field &&
          domain.fields.count(coefficient.field) == 0) ||
         std::any_of(coefficient.parts.begin(), coefficient.parts.end(),
                     [&](const Coefficient& part) { return names_absent_field(part, domain); });
}

/// A table that the solve would refuse is refused here too, but a wrong name of a field is a
/// warning.
void read_tables(const Case& description, const CaseMesh& domain, CheckSummary& summary) {
  const CoefficientBuilder builder(domain, summary.warnings);
  const auto read = [&](const Coefficient& coefficient, Rank rank, bool is_solution) {
    try {
      if (coefficient.has_table()) {
        is_solution ? void(builder.whole(coefficient, rank)) : builder.check(coefficient, rank);
        ++summary.tables;
      }
    } catch (const InputError& error) {
      if (!names_absent_field(coefficient, domain)) {
        throw;
      }
      summary.warnings.emplace_back(error.what());
    }
  };
  for (const CoefficientInfo& info : coefficient_table) {
    for (const Coefficient* coefficient : description.coefficients(info.name)) {
      read(*coefficient, info.rank, info.sign == CoefficientInfo::Sign::any_or_nan);
    }
  }
  read(description.initial.value_or(Coefficient{}), Rank::scalar, true);
  read(description.exact.values.value_or(Coefficient{}), Rank::scalar, true);
  read(description.exact.gradient.value_or(Coefficient{}), Rank::vector, true);
  if (description.flow) {
    read_tables(*description.flow, domain, summary);
  }
}

void count_groups(const Mesh& mesh, CheckSummary& summary) {
  const auto cell_tags = download(mesh.cell_tags());
  for (const Group& region : mesh.regions()) {
    summary.regions[region.name] += count_members(group_members(region, cell_tags));
  }
  const auto face_tags = download(mesh.boundary_tags());
  Group named;
  for (const Group& boundary : mesh.boundaries()) {
    summary.boundaries[boundary.name] += count_members(group_members(boundary, face_tags));
    named.tags.insert(named.tags.end(), boundary.tags.begin(), boundary.tags.end());
  }
  summary.unnamed_boundary_faces =
      static_cast<std::int64_t>(face_tags.size()) - count_members(group_members(named, face_tags));
}

} // namespace

CheckSummary check_case(const Case& description) {
  require_room(description);
  Progress progress;
  progress.phase("building the mesh");
  const CaseMesh domain = make_case_mesh(description, Extent::whole);
  CheckSummary summary;
  summary.mesh = domain.summary();
  summary.faces = domain.mesh.face_count();
  summary.warnings = description.warnings;
  summary.warnings.insert(summary.warnings.end(), domain.warnings.begin(), domain.warnings.end());
  for (const auto& [name, table] : domain.fields) {
    summary.fields[name] = table->columns;
  }
  count_groups(apply_sections(description, domain, summary), summary);
  read_tables(description, domain, summary);

  const Admissibility admissibility = check_admissibility(domain.mesh);
  summary.admissible = admissibility.admissible;
  summary.admissible_when_merged = admissibility.admissible_when_merged;
  summary.regularity = admissibility.regularity;
  summary.points_outside = admissibility.points_outside;
  summary.inadmissible_faces = admissibility.inadmissible_faces;
  for (const Admissibility::Fault& fault : admissibility.worst_faces) {
    summary.worst_faces.push_back(fault.description);
  }
  return summary;
}

} // namespace anisoflux::cli
