#include "cli/sampling/sampled_interior.hpp"

#include "cli/sampling/groups.hpp"
#include "cli/sampling/host_copies.hpp"

#include <anisoflux/io.hpp>

#include <fmt/core.h>

#include <cmath>

namespace anisoflux::cli {
namespace {

/// Empty if no section has the key. Faces without one get `neutral`.
std::optional<SampledField> contact_field(const Case& description, const CaseMesh& domain,
                                          const std::vector<std::vector<bool>>& regions,
                                          std::optional<Expression> ContactSpec::*key,
                                          double neutral) {
  std::vector<Piece> pieces{{"", {constant_expression(neutral, "")}}};
  std::vector<std::string> names{""};
  std::vector<int> owners;
  for (const ContactSpec& contact : description.contacts) {
    const std::optional<Expression>& value = contact.*key;
    if (!value) {
      continue;
    }
    if (value->constant < 0) {
      refuse(value->place, "the value must not be negative");
    }
    const std::vector<bool> faces = find_contact_faces(contact, description, domain, regions);
    owners.resize(faces.size());
    for (Index face = 0; face < static_cast<Index>(faces.size()); ++face) {
      if (faces[face] && owners[face] != 0) {
        refuse(value->place, fmt::format("{} is also in the contact \"{}\", which sets this too",
                                         domain.mesh.describe_face(face), names[owners[face]]));
      }
      owners[face] = faces[face] ? static_cast<int>(pieces.size()) : owners[face];
    }
    pieces.push_back({value->place, {*value}});
    names.push_back(contact.name);
  }
  if (owners.empty()) {
    return std::nullopt;
  }
  return SampledField(domain.placement, 1, std::move(pieces), std::move(owners));
}

} // namespace

SampledInterior::SampledInterior(const Case& description, const CaseMesh& domain,
                                 const std::vector<std::vector<bool>>& regions,
                                 const CoefficientBuilder& builder)
    : multiplier_(contact_field(description, domain, regions, &ContactSpec::multiplier, 1)),
      resistance_(contact_field(description, domain, regions, &ContactSpec::resistance, 0)) {
  if (!description.coefficients("fixed_value").empty()) {
    fixed_ = builder.piecewise(description, regions, "fixed_value", Rank::scalar, NAN);
  }
  // They are factors on the permeability, and so belong to the flow, not to what it carries.
  if (!domain.face_multipliers.empty() && !description.flow) {
    file_multipliers_ = &domain.face_multipliers;
  }
}

bool SampledInterior::depends_on_time() const {
  const auto does = [](const std::optional<SampledField>& field) {
    return field && field->uses().time;
  };
  return does(multiplier_) || does(resistance_) || does(fixed_);
}

void SampledInterior::apply_contacts(Problem& problem, double time) {
  if (resistance_) {
    problem.contact_resistance = resistance_->tabulate(face_sites(problem.mesh), {time});
  }
  if (multiplier_) {
    problem.face_multiplier = multiplier_->tabulate(face_sites(problem.mesh), {time});
  }
  if (file_multipliers_ != nullptr) {
    CellTable factors{1, *file_multipliers_};
    const auto own = multiplier_ ? download(multiplier_->table()) : std::vector<double>();
    for (std::size_t face = 0; face < own.size(); ++face) {
      factors.values[face] *= own[face];
    }
    problem.face_multiplier = make_field(factors);
  }
}

void SampledInterior::apply_fixed_values(Problem& problem, const Table<const double>& cell_points,
                                         double time) {
  if (fixed_) {
    problem.fixed_value = fixed_->tabulate(cell_sites(problem.mesh, cell_points), {time});
  }
}

} // namespace anisoflux::cli
