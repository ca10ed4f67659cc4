#include "schemes/plan.hpp"

#include "mesh/mesh_data.hpp"
#include "mesh/neighbours.hpp"
#include "mesh/rectilinear.hpp"
#include "support/message.hpp"
#include "support/select_where.hpp"

#include <anisoflux/admissibility.hpp>
#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

/// The ratio of eigenvalues up to which the low-order schemes are trusted. Their error from locking
/// grows in proportion to it, and here reaches some ten times that of an isotropic problem. It is
/// no whole number, so that rounding does not decide the case of the ratios that people choose.
constexpr double mild_ratio = 6.5;

bool same_tensor_across(const ExecutionSpace& space, const Mesh& mesh, const Tensors& tensors,
                        const Array<const Index>& faces) {
  const auto face_cells = mesh.arrays().face_cells;
  const int dim = mesh.dimension();
  return tensors.step == 0 ||
         find_first(
             space, "anisoflux::schemes::compare_tensors", faces.extent_int(0),
             KOKKOS_LAMBDA(Index k) {
               const Index a = face_cells(faces(k), 0);
               const Index b = face_cells(faces(k), 1);
               bool differ = false;
               for (int i = 0; i < dim; ++i) {
                 for (int j = i; j < dim; ++j) {
                   const double scale =
                       min(tensors.diagonal(a, i, dim), tensors.diagonal(a, j, dim));
                   differ = differ || math::fabs(tensors(a, i, j, dim) - tensors(b, i, j, dim)) >
                                          1e-12 * scale;
                 }
               }
               return differ;
             }) < 0;
}

/// Cells that share their point are one only if they have the same tensor, no contact between them,
/// and are both fixed or both free.
bool can_merge_across(const ExecutionSpace& space, const Mesh& mesh, const Terms& terms,
                      const Array<const Index>& faces) {
  const Geometry geometry(mesh);
  return same_tensor_across(space, mesh, terms.tensors, faces) &&
         find_first(
             space, "anisoflux::schemes::compare_cells", faces.extent_int(0),
             KOKKOS_LAMBDA(Index k) {
               const HalfFace half = geometry.first_half(faces(k));
               return terms.contacts.at(half.face) ||
                      terms.is_fixed(geometry.cell_of(half)) != terms.is_fixed(half.neighbour);
             }) < 0;
}

/// `leaders` may be uninitialised unless `are_set`.
ControlVolumes volumes_of_active_cells(const ExecutionSpace& space, const Mesh& mesh,
                                       const Tensors& tensors, const Array<Index>& leaders,
                                       bool are_set) {
  for_each(
      space, "anisoflux::schemes::leave_out_cells", mesh.cell_count(), KOKKOS_LAMBDA(Index cell) {
        const Index leader = are_set ? leaders(cell) : cell;
        leaders(cell) = tensors.is_zero(cell) ? no_cell : leader;
      });
  return make_control_volumes(space, mesh, leaders);
}

/// Whether one of the first faces is at fault although neither of its cells would be merged. That
/// settles most meshes, and spares building their merged form.
bool has_fault_beyond_merging(const ExecutionSpace& space, const Mesh& mesh, const Tensors& tensors,
                              const Array<const Index>& joins) {
  constexpr Index first_faces = 1024;
  const Geometry geometry(mesh);
  const Neighbours neighbours(mesh);
  return find_first(
             space, "anisoflux::schemes::find_lasting_fault", min(first_faces, mesh.face_count()),
             KOKKOS_LAMBDA(Index face) {
               for (int side = 0; side < 2; ++side) {
                 const Index cell = geometry.face_cells(face, side);
                 if (cell == no_cell || tensors.is_zero(cell)) {
                   return false;
                 }
                 for (int a = 0; a < geometry.faces_of(cell); ++a) {
                   if (joins(geometry.half_face(cell, a).face) != 0) {
                     return false;
                   }
                 }
               }
               return !neighbours.separation(face).is_admissible();
             }) >= 0;
}

void try_merging(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, const Terms& terms,
                 Plan& plan) {
  const Tensors& tensors = terms.tensors;
  const auto joins = faces_between_coincident_points(space, mesh);
  plan.coincident_faces = select_where(
      space, "anisoflux::schemes::coincident_faces", mesh.face_count(),
      KOKKOS_LAMBDA(Index face) { return joins(face) != 0; });
  plan.can_merge = ranks.all(can_merge_across(space, mesh, terms, plan.coincident_faces));
  if (ranks.any(plan.coincident_faces.extent(0) != 0) && plan.can_merge &&
      !ranks.any(has_fault_beyond_merging(space, mesh, tensors, joins))) {
    ControlVolumes volumes =
        volumes_of_active_cells(space, mesh, tensors, connected_pieces(space, mesh, joins), true);
    if (ranks.all(is_admissible(space, volumes.mesh))) {
      plan.merged = std::move(volumes);
    }
  }
}

/// Whether some circumcentre does not face the centroid of its boundary face, as a prism's.
bool has_off_centre_circumcentres(const ExecutionSpace& space, const Mesh& mesh) {
  const auto& connectivity = data_of(mesh).connectivity;
  if (!connectivity || !connectivity->cell_points.empty()) {
    return false;
  }
  const Geometry geometry(mesh);
  const auto faces = mesh.boundary_faces();
  const auto tags = mesh.arrays().face_tags;
  return find_first(
             space, "anisoflux::schemes::find_off_centre_face", faces.extent_int(0),
             KOKKOS_LAMBDA(Index slot) {
               const HalfFace half = geometry.first_half(faces(slot));
               const double distance = geometry.signed_distance(half, geometry.dimension);
               double sideways = 0;
               double allowed = 0;
               for (int i = 0; i < geometry.dimension; ++i) {
                 sideways +=
                     math::fabs(geometry.reach(half, i) - distance * geometry.normal(half, i));
                 allowed += 1e-9 * math::fabs(geometry.reach(half, i)) +
                            64 * epsilon * math::fabs(geometry.face_centroids(half.face, i));
               }
               return sideways > allowed && tags(half.face) != cut_tag;
             }) >= 0;
}

void refuse_inadmissible(const ExecutionSpace& space, const Mesh& mesh, const Plan& plan) {
  const Admissibility admissibility = check_admissibility(mesh, space);
  if (admissibility.worst_faces.empty()) {
    return; // another rank has the fault
  }
  throw InputError(
      message("the scheme \"", name(plan.options.name),
              "\" needs an admissible mesh, and this one is not: ",
              admissibility.worst_faces.front().description,
              plan.can_merge
                  ? ""
                  : " (cells that share their point are merged only if their tensors agree, and no "
                    "contact or fixed value parts them)",
              ". Use the scheme \"hybrid\" or \"auto\", which take any mesh"));
}

Anisotropy anisotropy_of(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                         const Tensors& tensors, double limit) {
  if (tensors.shape == TensorShape::scalar) {
    return Anisotropy::mild;
  }
  const Anisotropy own = classify_anisotropy(space, tensors, mesh.dimension(), limit);
  return static_cast<Anisotropy>(ranks.fold(Ranks::Fold::max, static_cast<int>(own)));
}

/// Why a scheme cannot take the mesh, or "" if it can on all ranks.
std::string obstacle_to(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                        Scheme scheme) {
  const auto find = definition_of(scheme).obstacle;
  const std::string own = find != nullptr ? find(space, mesh, ranks.ownership()) : "";
  const bool anywhere = ranks.any(!own.empty());
  return anywhere && own.empty() ? "another rank's part of the mesh does not allow it" : own;
}

/// The same for the contacts.
std::string obstacle_in_contacts(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                                 const Terms& terms, Scheme scheme) {
  const auto find = definition_of(scheme).contact_obstacle;
  const std::string own = find != nullptr && terms.contacts.any() ? find(space, mesh, terms) : "";
  const bool anywhere = ranks.any(!own.empty());
  return anywhere && own.empty() ? "a contact on another rank does not allow it" : own;
}

/// Moves on from a scheme that cannot take the contacts, or refuses it if it was named.
void fit_to_contacts(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                     const Terms& terms, const SchemeOptions& given, Plan& plan) {
  const std::string obstacle = obstacle_in_contacts(space, ranks, mesh, terms, plan.options.name);
  if (obstacle.empty()) {
    return;
  }
  if (given.name != Scheme::automatic) {
    throw InputError(message("the scheme \"", name(given.name), "\" cannot take this problem: ",
                             obstacle, ". Use the scheme \"hybrid\" or \"auto\""));
  }
  plan.options = given;
  plan.options.name =
      obstacle_to(space, ranks, mesh, Scheme::mpfa).empty() ? Scheme::mpfa : Scheme::hybrid;
  plan.reason = "a face with a multiplier or a resistance lies obliquely to the tensor's axes";
  plan.merged.reset();
}

/// Settles the scheme for a mesh that may or may not be admissible.
void fit_to_mesh(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, const Terms& terms,
                 Plan& plan) {
  const Tensors& tensors = terms.tensors;
  const bool is_automatic = plan.options.name == Scheme::automatic;
  const bool admissible = ranks.all(is_admissible(space, mesh));
  if (!admissible) {
    try_merging(space, ranks, mesh, terms, plan);
  }
  if (!admissible && !plan.merged) {
    if (!is_automatic) {
      ranks.agree([&] { refuse_inadmissible(space, mesh, plan); });
    }
    plan.options.name = Scheme::hybrid;
    plan.reason = plan.can_merge ? "the mesh is not admissible"
                                 : "the mesh is not admissible, and cells that share their "
                                   "circumcentre differ in their tensors or conditions";
    return;
  }
  if (is_automatic) {
    const bool scalar = tensors.shape == TensorShape::scalar;
    plan.options.name = scalar ? Scheme::egh : Scheme::egh_normal;
    plan.reason =
        message("the mesh is admissible", scalar ? " and the coefficient is a scalar" : "");
    if (!scalar && ranks.any(has_off_centre_circumcentres(space, mesh))) {
      plan.options.exact_boundary_flux = true;
      plan.reason +=
          "; exact_boundary_flux is on, as some circumcentres face the boundary off centre";
    }
  }
  if (plan.merged) {
    plan.reason += "; cells that share their circumcentre are merged";
  }
}

} // namespace

Plan make_plan(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh, const Terms& terms,
               const SchemeOptions& options) {
  const Tensors& tensors = terms.tensors;
  if (!(options.alpha > 0 && is_finite(options.alpha))) {
    throw InputError(message("alpha is ", options.alpha, "; it must be positive and finite"));
  }
  ranks.require_same(static_cast<int>(tensors.shape), "the diffusion's number of components");
  Plan plan{options, "chosen by name"};
  plan.anisotropy = anisotropy_of(space, ranks, mesh, tensors, mild_ratio);

  if (options.name != Scheme::automatic) {
    plan.dead_end = "the scheme \"auto\" moves to a better one where it can";
    if (const std::string obstacle = obstacle_to(space, ranks, mesh, options.name);
        !obstacle.empty()) {
      throw InputError(
          message("the scheme \"", name(options.name), "\" cannot take this mesh: ", obstacle));
    }
    if (definition_of(options.name).meshes == SchemeDefinition::Meshes::admissible) {
      fit_to_mesh(space, ranks, mesh, terms, plan);
    }
  } else if (plan.anisotropy == Anisotropy::oblique &&
             obstacle_to(space, ranks, mesh, Scheme::mpfa).empty()) {
    plan.options.name = Scheme::mpfa;
    plan.reason = message("the cells are boxes, and the tensor has a ratio above ", mild_ratio,
                          " along other axes than theirs");
  } else {
    fit_to_mesh(space, ranks, mesh, terms, plan);
  }
  fit_to_contacts(space, ranks, mesh, terms, options, plan);

  const SchemeDefinition definition = definition_of(plan.options.name);
  plan.points = definition.points;
  // On boxes aligned with the tensor, all but `egh` have two-point fluxes, which cannot lock.
  plan.needs_estimate = plan.anisotropy != Anisotropy::mild && definition.error_per_jump != 0 &&
                        (plan.anisotropy == Anisotropy::oblique || definition.id == Scheme::egh ||
                         !ranks.all(is_rectilinear(space, mesh)));
  return plan;
}

std::optional<Plan> raise_order(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                                const Terms& terms, Plan& plan, const std::string& reason) {
  const Scheme scheme = high_order_scheme;
  if (plan.dead_end.empty()) {
    std::string obstacle = obstacle_to(space, ranks, mesh, scheme);
    obstacle =
        obstacle.empty() ? obstacle_in_contacts(space, ranks, mesh, terms, scheme) : obstacle;
    plan.dead_end =
        obstacle.empty() ? "" : message("\"", name(scheme), "\" cannot take over: ", obstacle);
  }
  if (!plan.dead_end.empty()) {
    return std::nullopt;
  }
  Plan raised = plan;
  raised.options.name = scheme;
  raised.reason = reason;
  raised.needs_estimate = false;
  raised.merged.reset();
  return raised;
}

bool still_holds(const ExecutionSpace& space, Ranks& ranks, const Plan& plan, const Mesh& mesh,
                 const Terms& terms) {
  // The lower limit keeps an iteration on the tensor from flipping between two schemes.
  const double limit = plan.anisotropy == Anisotropy::mild ? mild_ratio : mild_ratio / 2;
  return anisotropy_of(space, ranks, mesh, terms.tensors, limit) == plan.anisotropy &&
         obstacle_in_contacts(space, ranks, mesh, terms, plan.options.name).empty() &&
         (ranks.all(plan.coincident_faces.extent(0) == 0) ||
          plan.can_merge == ranks.all(can_merge_across(space, mesh, terms, plan.coincident_faces)));
}

ControlVolumes control_volumes_for(const ExecutionSpace& space, const Plan& plan, const Mesh& mesh,
                                   const Tensors& tensors, Flags flags) {
  if (plan.merged) {
    return *plan.merged;
  }
  if ((flags & flag::zero_tensor) == 0) {
    return make_control_volumes(space, mesh, {});
  }
  const auto leaders = allocate<Index>(space, "anisoflux::schemes::leaders", mesh.cell_count());
  return volumes_of_active_cells(space, mesh, tensors, leaders, false);
}

SchemeChoice choice_of(const ExecutionSpace& space, const Plan& plan, const Mesh& mesh) {
  return {plan.options.name, plan.reason, points_of(mesh, plan.points),
          boundary_points(space, mesh, plan.points)};
}

} // namespace anisoflux::detail
