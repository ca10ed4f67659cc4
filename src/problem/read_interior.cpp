#include "problem/read_interior.hpp"

#include "mesh/mesh_data.hpp"
#include "support/field_values.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

/// Has `kept` follow whether the field is given. A new array starts as `neutral`.
Flags keep_while_given(const ExecutionSpace& space, const Field& field, Index count, double neutral,
                       Array<double>& kept) {
  if (field.empty() == (kept.extent(0) == 0)) {
    return 0;
  }
  kept = {};
  if (!field.empty()) {
    kept = allocate<double>(space, "anisoflux::problem::interior_conditions", count);
    fill(space, kept, neutral);
  }
  return flag::new_structure;
}

[[noreturn]] void refuse_interior_value(const ExecutionSpace& space, const Field& field, Index row,
                                        const std::string& name, const std::string& place,
                                        const char* rule) {
  const double value =
      field.is_uniform() ? field.uniform()[0] : to_host(space, field.rows(), row)[0];
  throw InputError(message(name, " is ", std::isnan(value) ? std::string("NaN") : message(value),
                           place, "; it must be ", rule));
}

/// The choice of a scheme and the connected pieces depend on no more of a value than this.
KOKKOS_FUNCTION int kind_of_contact(double value, bool is_multiplier) {
  if (!is_multiplier) {
    return value == 0 ? 0 : 1;
  }
  return value == 1 ? 0 : value > 1 ? 2 : value > Contacts::sealed ? 1 : 3;
}

Flags read_contact_field(const ExecutionSpace& space, const Mesh& mesh, const Field& field,
                         bool is_multiplier, const Terms& terms, const Array<double>& kept) {
  if (field.empty()) {
    return 0;
  }
  const std::string name = is_multiplier ? "the face multiplier" : "the contact resistance";
  const FieldValues given = field_values(field, name, mesh.face_count(), "face");
  const Geometry geometry(mesh);
  return inspect_all(
      space, "anisoflux::problem::read_contacts", mesh.face_count(),
      KOKKOS_LAMBDA(Index face)->Flags {
        if (geometry.first_half(face).on_boundary()) {
          return 0;
        }
        if (!is_finite(given(face)) || given(face) < 0) {
          return flag::invalid;
        }
        const double value = is_multiplier ? max(given(face), +Contacts::sealed)
                                           : given(face) / terms.face_girth(face);
        const int kind = kind_of_contact(value, is_multiplier);
        const bool is_new_kind = kind != kind_of_contact(kept(face), is_multiplier);
        return store(kept(face), value, flag::new_values) | when(is_new_kind, flag::new_structure) |
               when(kind != 0, flag::contact) | when(kind == 3, flag::sealed_face);
      },
      [&](Index face) {
        refuse_interior_value(space, field, face, name, " on " + describe_face(space, mesh, face),
                              "finite and not negative");
      });
}

Flags read_fixed_values(const ExecutionSpace& space, const Mesh& mesh, const Field& field,
                        const Array<double>& kept) {
  if (field.empty()) {
    return 0;
  }
  const std::string name = "the fixed value";
  const FieldValues given = field_values(field, name, mesh.cell_count(), "cell");
  return inspect_all(
      space, "anisoflux::problem::read_fixed_values", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell)->Flags {
        const bool was_fixed = is_finite(kept(cell));
        const double value = kept(cell) = given(cell);
        return when(was_fixed != is_finite(value), flag::new_structure) |
               when(is_finite(value), flag::fixed_cell) |
               when(math::fabs(value) == infinity, flag::invalid);
      },
      [&](Index cell) {
        refuse_interior_value(space, field, cell, name, " in " + describe_cell(space, mesh, cell),
                              "finite, or NaN in a cell that is free");
      });
}

} // namespace

Flags InteriorReader::read(const ExecutionSpace& space, const Problem& problem, Terms& terms) {
  const Mesh& mesh = problem.mesh;
  const Index faces = mesh.face_count();
  Flags flags =
      keep_while_given(space, problem.face_multiplier, faces, 1, contacts_.multipliers) |
      keep_while_given(space, problem.contact_resistance, faces, 0, contacts_.resistances) |
      keep_while_given(space, problem.fixed_value, mesh.cell_count(), not_a_number, fixed_);
  flags |=
      read_contact_field(space, mesh, problem.face_multiplier, true, terms, contacts_.multipliers);
  flags |= read_contact_field(space, mesh, problem.contact_resistance, false, terms,
                              contacts_.resistances);
  flags |= read_fixed_values(space, mesh, problem.fixed_value, fixed_);
  terms.contacts = (flags & flag::contact) != 0 ? contacts_ : Contacts{};
  terms.fixed = (flags & flag::fixed_cell) != 0 ? fixed_ : Array<double>();
  return flags;
}

Flags flags_of_fixed_cells(const ExecutionSpace& space, const Terms& terms) {
  if (terms.fixed.extent(0) == 0) {
    return 0;
  }
  return reduce<Kokkos::BOr<Flags>>(
      space, "anisoflux::problem::fixed_cells", terms.fixed.extent_int(0),
      KOKKOS_LAMBDA(Index cell, Flags & flags) {
        flags |= when(terms.is_fixed(cell),
                      terms.tensors.is_zero(cell) ? flag::fixed_left_out : flag::anchor);
      });
}

double contrast_of_contacts(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms) {
  if (!terms.contacts.any()) {
    return 1;
  }
  const Geometry geometry(mesh, Points::centroids);
  const double least = reduce<Kokkos::Min<double>>(
      space, "anisoflux::problem::weakest_contact", geometry.face_count,
      KOKKOS_LAMBDA(Index face, double& found) {
        found = min(found, terms.contacts.seals(face) ? 1 : contact_factor(geometry, terms, face));
      });
  return max(1.0, 1 / least);
}

} // namespace anisoflux::detail
