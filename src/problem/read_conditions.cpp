#include "problem/read_conditions.hpp"

#include "mesh/lean_geometry.hpp"
#include "support/field_values.hpp"
#include "support/message.hpp"
#include "support/select_where.hpp"
#include "support/transfer.hpp"
#include "text/spelling.hpp"

#include <anisoflux/coefficients.hpp>
#include <anisoflux/errors.hpp>

#include <algorithm>
#include <set>

namespace anisoflux::detail {
namespace {

constexpr const char* default_name = "default";

bool is_wall(const BoundaryPart& part) { return part.tag == cut_tag || part.tag == wall_tag; }

std::set<int> tags_of(const Mesh& mesh, const std::string& name) {
  std::set<int> tags;
  for (const Group& group : mesh.boundaries()) {
    if (group.name == name) {
      tags.insert(group.tags.begin(), group.tags.end());
    }
  }
  return tags;
}

void check_names(const Problem& problem) {
  std::vector<std::string> known;
  for (const Group& group : problem.mesh.boundaries()) {
    known.push_back(group.name);
  }
  known.emplace_back(default_name);
  for (const auto& [name, condition] : problem.boundary) {
    if (std::find(known.begin(), known.end(), name) == known.end()) {
      throw InputError(
          message("the mesh has no boundary \"", name, "\"; ", spelling::suggest(name, known)));
    }
  }
}

/// How kernels know each row of the table of conditions.
constexpr std::array face_kinds{FaceKind::dirichlet, FaceKind::flux, FaceKind::robin,
                                FaceKind::outflow, FaceKind::total_flux};
static_assert(face_kinds.size() == condition_table.size());

struct ReadCondition {
  Array<const Index> slots;
  Array<const Index> faces;
  LeanGeometry geometry;
  Tensors tensors;
  BoundaryData data;
  /// As in Terms.
  Array<const double> girths;
  /// `interior` stands for a missing condition.
  FaceKind given_kind = FaceKind::interior;
  /// Each is zero for a condition that has none.
  FaceValues given_value{};
  FaceValues given_coefficient{};

  KOKKOS_FUNCTION Flags operator()(Index k) const {
    const Index slot = slots(k);
    const Index face = faces(slot);
    const bool is_on_axis = girths.extent(0) != 0 && girths(face) == 0;
    FaceKind kind =
        is_on_axis || tensors.is_zero(geometry.face_cells(face, 0)) ? FaceKind::wall : given_kind;
    double value = kind == FaceKind::wall ? 0 : given_value(face, slot);
    const double coefficient = kind == FaceKind::wall ? 0 : given_coefficient(face, slot);
    if (kind == FaceKind::interior || !is_finite(value) || !is_finite(coefficient) ||
        coefficient < 0) {
      return flag::invalid;
    }
    if (kind == FaceKind::robin && coefficient == 0) {
      kind = FaceKind::flux;
      value = 0;
    }
    data.values(slot) = value;
    return store(data.kinds(slot), kind, flag::new_structure) |
           store(data.coefficients(slot), coefficient, flag::new_values) |
           when(has_value(kind), flag::anchor) | when(kind == FaceKind::outflow, flag::sink) |
           when(kind == FaceKind::total_flux, flag::total_flux) |
           sign_of_supply(has_value(kind) ? 0 : -value);
  }
};

Flags read_part(const ExecutionSpace& space, const Problem& problem, const BoundaryPart& part,
                const Terms& terms) {
  const Mesh& mesh = problem.mesh;
  const std::string name = governing_name(problem, part);
  ReadCondition read{part.slots,    mesh.boundary_faces(), LeanGeometry(mesh),
                     terms.tensors, terms.boundary,        terms.face_girths};
  if (is_wall(part)) {
    read.given_kind = FaceKind::wall;
  } else if (!name.empty()) {
    const Condition& condition = problem.boundary.at(name);
    const std::string owner = message(" of boundary \"", name, '"');
    const auto row = static_cast<std::size_t>(condition.kind);
    read.given_kind = face_kinds.at(row);
    if (condition_table[row].value != ConditionInfo::Value::none) {
      read.given_value = face_values(mesh, condition.value, "the value" + owner);
    }
    if (condition_table[row].has_coefficient) {
      read.given_coefficient = face_values(mesh, condition.coefficient, "the coefficient" + owner);
    }
  }
  return inspect_all(
      space, "anisoflux::problem::read_conditions", part.slots.extent_int(0), read, [&](Index k) {
        const std::string face = describe_face(
            space, mesh, to_host(space, mesh.boundary_faces(), to_host(space, part.slots, k)));
        if (name.empty()) {
          throw InputError(message(
              part.names.empty() ? "an unnamed boundary" : "boundary \"" + part.names[0] + '"',
              " has no condition, on ", face, ": give it one, or give one to \"default\""));
        }
        throw InputError(message("boundary \"", name, "\" has, on ", face,
                                 read.given_kind == FaceKind::robin
                                     ? ", a negative Robin coefficient or a number"
                                     : ", a value",
                                 " that is not finite (NaN or infinite)"));
      });
}

} // namespace

FaceValues face_values(const Mesh& mesh, const Field& field, const std::string& name) {
  const bool by_face = field.rows().extent_int(0) == mesh.face_count();
  return {field_values(field, name,
                       by_face ? mesh.face_count() : mesh.boundary_faces().extent_int(0),
                       "boundary face"),
          by_face};
}

std::string governing_name(const Problem& problem, const BoundaryPart& part) {
  if (is_wall(part)) {
    return "";
  }
  std::vector<std::pair<std::set<int>, std::string>> given;
  for (const std::string& name : part.names) {
    if (problem.boundary.count(name) != 0) {
      given.emplace_back(tags_of(problem.mesh, name), name);
    }
  }
  if (given.empty()) {
    return problem.boundary.count(default_name) != 0 ? default_name : "";
  }
  const auto& [least_tags, least_name] =
      *std::min_element(given.begin(), given.end(), [](const auto& a, const auto& b) {
        return a.first.size() < b.first.size();
      });
  for (const auto& [tags, name] : given) {
    if (name != least_name &&
        (tags == least_tags ||
         !std::includes(tags.begin(), tags.end(), least_tags.begin(), least_tags.end()))) {
      throw InputError(message("boundaries \"", least_name, "\" and \"", name,
                               "\" share faces, and each has a condition: keep one of them"));
    }
  }
  return least_name;
}

std::vector<BoundaryPart> split_boundary(const ExecutionSpace& space, const Mesh& mesh) {
  const auto faces = mesh.boundary_faces();
  const auto tags = mesh.boundary_tags(space);
  std::vector<BoundaryPart> parts;
  std::int64_t lowest = cut_tag;
  for (Index left = faces.extent_int(0); left > 0;) {
    const int tag = reduce<Kokkos::Min<int>>(
        space, "anisoflux::problem::next_tag", faces.extent_int(0),
        KOKKOS_LAMBDA(Index slot, int& least) {
          least = tags(slot) >= lowest ? min(least, tags(slot)) : least;
        });
    BoundaryPart part{tag,
                      select_where(
                          space, "anisoflux::problem::boundary_part", faces.extent_int(0),
                          KOKKOS_LAMBDA(Index slot) { return tags(slot) == tag; }),
                      {}};
    for (const Group& group : mesh.boundaries()) {
      if (std::find(group.tags.begin(), group.tags.end(), tag) != group.tags.end() &&
          std::find(part.names.begin(), part.names.end(), group.name) == part.names.end()) {
        part.names.push_back(group.name);
      }
    }
    left -= part.slots.extent_int(0);
    lowest = std::int64_t{tag} + 1;
    parts.push_back(std::move(part));
  }
  return parts;
}

Flags read_conditions(const ExecutionSpace& space, const Problem& problem,
                      const std::vector<BoundaryPart>& parts, const Terms& terms) {
  check_names(problem);
  Flags flags = 0;
  for (const BoundaryPart& part : parts) {
    flags |= read_part(space, problem, part, terms);
  }
  return flags;
}

} // namespace anisoflux::detail
