#include "cli/sampling/groups.hpp"

#include "cli/case/setting.hpp"
#include "cli/sampling/host_copies.hpp"
#include "cli/sampling/sampled_field.hpp"
#include "text/spelling.hpp"

#include <anisoflux/errors.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace anisoflux::cli {
namespace {

const Group* find_named(const std::vector<Group>& groups, const std::string& name) {
  const auto found = std::find_if(groups.begin(), groups.end(),
                                  [&](const Group& group) { return group.name == name; });
  return found != groups.end() ? &*found : nullptr;
}

/// By its name, or else by its number in the mesh file.
const Group& find_group(const std::vector<Group>& groups, const std::string& name,
                        const std::string& place, const std::string& kind) {
  if (const Group* named = find_named(groups, name)) {
    return *named;
  }
  std::vector<std::string> known;
  for (const Group& group : groups) {
    if (group.number >= 0 && std::to_string(group.number) == name) {
      return group;
    }
    known.push_back(group.name);
  }
  if (kind == "boundary") {
    known.emplace_back("default");
  }
  refuse(place, fmt::format("the mesh has no {} \"{}\"; {}", kind, name,
                            known.empty() ? "it names none: select cells with a where key"
                                          : spelling::suggest(name, known)));
}

/// Over all processes, ghosts included.
double count_everywhere(const CaseMesh& domain, const std::vector<bool>& flags) {
  return domain.distribution->sum(
      static_cast<double>(std::count(flags.begin(), flags.end(), true)));
}

/// Where a process's part was cut out of the mesh there is no boundary, and nothing to sample.
std::vector<int> off_cut_faces(std::vector<int> pieces, const std::vector<int>& tags) {
  for (std::size_t face = 0; face < tags.size(); ++face) {
    pieces[face] = tags[face] == cut_tag ? SampledField::no_piece : pieces[face];
  }
  return pieces;
}

template <class Section>
std::vector<bool> select_where(const Section& section, const Expression& where,
                               const std::vector<Group>& groups, const CaseMesh& domain,
                               const Sites& sites, std::vector<int> pieces = {}) {
  if (std::any_of(groups.begin(), groups.end(), [&](const Group& group) {
        return group.name == section.name || std::to_string(group.number) == section.name;
      })) {
    refuse(section.place, fmt::format("the mesh has a \"{}\" already: give the selection another "
                                      "name, or leave out its where key",
                                      section.name));
  }
  SampledField test(domain.placement, 1, {{where.place, {where}}}, std::move(pieces));
  const auto values = download(test.tabulate(sites, {}));
  std::vector<bool> selected(values.size());
  std::transform(values.begin(), values.end(), selected.begin(), [](double v) { return v != 0; });
  if (count_everywhere(domain, selected) == 0) {
    refuse(where.place, "the expression selects nothing: it holds at none of the centroids");
  }
  return selected;
}

Mesh add_selections(const std::vector<BoundarySpec>& sections, const CaseMesh& domain,
                    const Sites& sites) {
  Mesh mesh = domain.mesh;
  std::vector<const BoundarySpec*> owners(sites.points.extent(0));
  for (const BoundarySpec& section : sections) {
    if (!section.where) {
      continue;
    }
    const auto faces = select_where(
        section, *section.where, domain.mesh.boundaries(), domain, sites,
        off_cut_faces(std::vector<int>(owners.size()), download(mesh.boundary_tags())));
    for (Index face = 0; face < static_cast<Index>(faces.size()); ++face) {
      if (faces[face] && owners[face] != nullptr) {
        refuse(section.place,
               fmt::format("{} is also in the boundary \"{}\", and can have only one condition",
                           sites.describe(face), owners[face]->name));
      }
      owners[face] = faces[face] ? &section : owners[face];
    }
    mesh = mesh.with_boundary(section.name, faces);
  }
  return mesh;
}

} // namespace

std::vector<bool> group_members(const Group& group, const std::vector<int>& tags) {
  std::vector<int> own = group.tags;
  std::sort(own.begin(), own.end());
  std::vector<bool> members(tags.size());
  std::transform(tags.begin(), tags.end(), members.begin(),
                 [&](int tag) { return std::binary_search(own.begin(), own.end(), tag); });
  return members;
}

std::vector<std::vector<bool>> find_regions(const Case& description, const CaseMesh& domain) {
  if (description.regions.empty()) {
    return {};
  }
  const Mesh& mesh = domain.mesh;
  const auto tags = mesh.regions().empty() ? std::vector<int>() : download(mesh.cell_tags());
  const Sites sites = cell_sites(mesh, mesh.cell_centroids());
  std::vector<std::vector<bool>> regions;
  for (const RegionSpec& region : description.regions) {
    regions.push_back(
        region.where
            ? select_where(region, *region.where, mesh.regions(), domain, sites)
            : group_members(find_group(mesh.regions(), region.name, region.place, "region"), tags));
  }
  return regions;
}

std::vector<bool> find_contact_faces(const ContactSpec& contact, const Case& description,
                                     const CaseMesh& domain,
                                     const std::vector<std::vector<bool>>& regions) {
  const MeshArrays& arrays = domain.mesh.arrays();
  std::vector<std::vector<bool>> sides;
  for (const std::string& name : contact.between) {
    const auto& sections = description.regions;
    const auto section =
        std::find_if(sections.begin(), sections.end(),
                     [&](const RegionSpec& region) { return region.name == name; });
    sides.push_back(section != sections.end()
                        ? regions[section - sections.begin()]
                        : group_members(find_group(arrays.regions, name, contact.place, "region"),
                                        download(arrays.cell_tags)));
  }
  const auto leads_across = [&](Index from, Index to) {
    return sides.empty() || (sides[0][from] && (sides.size() == 1 ? !sides[0][to] : sides[1][to]));
  };
  const auto firsts = download(arrays.face_cells);
  const auto seconds = download(Kokkos::subview(arrays.face_cells, Kokkos::ALL, 1));
  std::vector<int> pieces(firsts.size());
  for (std::size_t face = 0; face < pieces.size(); ++face) {
    const bool counts = seconds[face] != no_cell && (leads_across(firsts[face], seconds[face]) ||
                                                     leads_across(seconds[face], firsts[face]));
    pieces[face] = counts ? 0 : SampledField::no_piece;
  }
  const Expression where = contact.where.value_or(constant_expression(1, contact.place));
  SampledField test(domain.placement, 1, {{where.place, {where}}}, std::move(pieces));
  const auto values = download(test.tabulate(face_sites(domain.mesh), {}));
  std::vector<bool> selected(values.size());
  std::transform(values.begin(), values.end(), selected.begin(), [](double v) { return v != 0; });
  if (count_everywhere(domain, selected) == 0) {
    refuse(contact.place, "the contact selects no interior face");
  }
  return selected;
}

Boundaries find_boundaries(const Case& description, const CaseMesh& domain) {
  const auto& sections = description.boundaries;
  const Sites sites = boundary_sites(domain.mesh, domain.mesh.boundary_centroids());
  Boundaries result{add_selections(sections, domain, sites), {}, {}};
  const auto tags = download(result.mesh.boundary_tags());
  result.sections.assign(tags.size(), -1);
  std::vector<double> sizes(sections.size());
  int fallback = -1;
  for (int i = 0; i < static_cast<int>(sections.size()); ++i) {
    const BoundarySpec& section = sections[i];
    if (section.name == "default") {
      fallback = i;
      result.names.push_back(section.name);
      continue;
    }
    const Group& group =
        find_group(result.mesh.boundaries(), section.name, section.place, "boundary");
    if (std::find(result.names.begin(), result.names.end(), group.name) != result.names.end()) {
      refuse(section.place,
             fmt::format("\"{}\" has a condition under its name and its number", group.name));
    }
    result.names.push_back(group.name);
    const auto faces = group_members(group, tags);
    sizes[i] = count_everywhere(domain, faces);
    if (sizes[i] == 0) {
      refuse(section.place, "selections by where leave this boundary no face");
    }
    // As in the solver, a boundary inside another wins. The solver refuses other overlaps.
    for (std::size_t face = 0; face < faces.size(); ++face) {
      int& owner = result.sections[face];
      owner = faces[face] && (owner < 0 || sizes[i] < sizes[owner]) ? i : owner;
    }
  }
  std::replace(result.sections.begin(), result.sections.end(), -1, fallback);
  result.sections = off_cut_faces(std::move(result.sections), tags);
  return result;
}

} // namespace anisoflux::cli
