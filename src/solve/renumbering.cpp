#include "solve/renumbering.hpp"

#include "support/cpu_hints.hpp"

namespace anisoflux::detail {
namespace {

/// The maps of ControlVolumes, for kernels to capture.
struct VolumeMaps {
  Array<const Index> volume_of_cell;
  Array<const Index> offsets;
  Array<const Index> members;
  Array<const Index> face_origin;
  Array<const double> face_sign;

  explicit VolumeMaps(const ControlVolumes& volumes)
      : volume_of_cell(volumes.volume_of_cell), offsets(volumes.member_offsets),
        members(volumes.members), face_origin(volumes.face_origin), face_sign(volumes.face_sign) {}

  KOKKOS_FUNCTION Index leader(Index volume) const {
    return members.extent(0) == 0 ? volume : members(offsets(volume));
  }
};

void sum_by_volume(const ExecutionSpace& space, const VolumeMaps& maps,
                   const Array<const double>& by_cell, const Array<double>& by_volume) {
  for_each(
      space, "anisoflux::solve::sum_by_volume", by_volume.extent_int(0),
      KOKKOS_LAMBDA(Index volume) {
        read_ahead(&by_cell(maps.leader(item_ahead(volume, by_volume.extent_int(0), 32))), 0);
        double total = 0;
        for (Index k = maps.offsets(volume); k < maps.offsets(volume + 1); ++k) {
          total += by_cell(maps.members(k));
        }
        by_volume(volume) = total;
      });
}

/// `to` is as empty as `from`. `pick` gives each of its `count` entries its place in `from`.
template <class Pick>
void carry_optional(const ExecutionSpace& space, const Array<const double>& from, Index count,
                    const Pick& pick, Array<double>& to) {
  const char* const label = "anisoflux::solve::carry_interior_conditions";
  if (from.extent(0) == 0) {
    to = {};
    return;
  }
  if (to.extent(0) == 0) {
    to = allocate<double>(space, label, count);
  }
  const Array<double> carried = to;
  for_each(
      space, label, count, KOKKOS_LAMBDA(Index k) { carried(k) = from(pick(k)); });
}

struct LeaderOf {
  VolumeMaps maps;
  KOKKOS_FUNCTION Index operator()(Index volume) const { return maps.leader(volume); }
};

void carry_tensors(const ExecutionSpace& space, const ControlVolumes& volumes, const Tensors& from,
                   Tensors& to) {
  if (from.step == 0) {
    to = from;
    return;
  }
  const Index count = volumes.mesh.cell_count();
  if (to.step == 0) {
    to = {allocate<double>(space, "anisoflux::solve::volume_tensors", count,
                           from.values.extent_int(1)),
          from.shape, 1, from.has_zero_axes};
  }
  to.stand_in = from.stand_in;
  const VolumeMaps maps(volumes);
  const auto values = to.values;
  for_each(
      space, "anisoflux::solve::carry_tensors", count, KOKKOS_LAMBDA(Index volume) {
        for (int k = 0; k < values.extent_int(1); ++k) {
          values(volume, k) = from.values(maps.leader(volume), k);
        }
      });
}

} // namespace

Renumbering::Renumbering(const ExecutionSpace& space, Mesh mesh, ControlVolumes volumes,
                         bool has_merged, Fields results)
    : space_(space), mesh_(std::move(mesh)), volumes_(std::move(volumes)),
      results_(std::move(results)), working_fields_(results_) {
  if (volumes_.is_identity()) {
    return;
  }
  const Index count = volumes_.mesh.cell_count();
  working_fields_ = Fields(space, volumes_.mesh);
  working_.diagonal = allocate<double>(space, "anisoflux::solve::volume_diagonal", count);
  working_.load = allocate<double>(space, "anisoflux::solve::volume_load", count);
  working_.boundary = allocate_boundary_data(space, volumes_.mesh);
  if (has_merged) {
    inner_faces_.emplace(space, mesh_, volumes_);
  }
}

const Terms& Renumbering::carry_over(const Terms& terms, bool with_matrix) {
  if (volumes_.is_identity()) {
    return terms;
  }
  const VolumeMaps maps(volumes_);
  working_.mean_gradient = terms.mean_gradient;
  working_.moments = terms.moments;
  sum_by_volume(space_, maps, terms.load, working_.load);

  // A face that was interior now borders a cell left out, and stays the wall that it starts as.
  const auto faces = volumes_.mesh.boundary_faces();
  const auto face_cells = mesh_.arrays().face_cells;
  const BoundaryData from = terms.boundary;
  const BoundaryData to = working_.boundary;
  for_each(
      space_, "anisoflux::solve::carry_conditions", faces.extent_int(0), KOKKOS_LAMBDA(Index slot) {
        const Index origin = maps.face_origin(faces(slot));
        if (face_cells(origin, 1) == no_cell) {
          to.kinds(slot) = from.kinds(from.slots(origin));
          to.values(slot) = from.value(origin);
          to.coefficients(slot) = from.coefficient(origin);
        }
      });
  carry_optional(space_, terms.fixed, volumes_.mesh.cell_count(), LeaderOf{maps}, working_.fixed);
  if (!with_matrix) {
    return working_;
  }

  carry_optional(space_, terms.contacts.multipliers, volumes_.mesh.face_count(), maps.face_origin,
                 working_.contacts.multipliers);
  carry_optional(space_, terms.contacts.resistances, volumes_.mesh.face_count(), maps.face_origin,
                 working_.contacts.resistances);
  sum_by_volume(space_, maps, terms.diagonal, working_.diagonal);
  carry_tensors(space_, volumes_, terms.tensors, working_.tensors);
  working_.flow = {};
  if (terms.has_flow()) {
    if (flow_.extent(0) == 0) {
      flow_ = allocate<double>(space_, "anisoflux::solve::volume_flow", volumes_.mesh.face_count());
    }
    const auto flow = working_.flow = flow_;
    const auto given = terms.flow;
    for_each(
        space_, "anisoflux::solve::carry_flow", flow.extent_int(0), KOKKOS_LAMBDA(Index face) {
          flow(face) = maps.face_sign(face) * given(maps.face_origin(face));
        });
  }
  return working_;
}

Array<const double> Renumbering::sums_of(const Array<const double>& integrals) const {
  if (volumes_.is_identity()) {
    return integrals;
  }
  auto sums = allocate<double>(space_, "anisoflux::solve::volume_sums", volumes_.mesh.cell_count());
  sum_by_volume(space_, VolumeMaps(volumes_), integrals, sums);
  return sums;
}

void Renumbering::guess(const UnknownSites& sites, const Array<double>& x) const {
  const VolumeMaps maps(volumes_);
  const auto values = results_.values;
  const Index volume_count = volumes_.mesh.cell_count();
  const auto face_cells = sites.on_faces ? volumes_.mesh.arrays().face_cells : Table<const Index>();
  for_each(
      space_, "anisoflux::solve::guess", x.extent_int(0), KOKKOS_LAMBDA(Index unknown) {
        const Index site = unknown / sites.block_size;
        const Index volume = sites.on_faces ? face_cells(sites.faces(site), 0) : site;
        read_ahead(&values(maps.leader(item_ahead(volume, volume_count, 32))), 0);
        const double value = values(maps.leader(volume));
        x(unknown) = is_finite(value) && unknown % sites.block_size == 0 ? value : 0;
      });
}

void Renumbering::carry_back(const Terms& terms) const {
  if (volumes_.is_identity()) {
    return;
  }
  const VolumeMaps maps(volumes_);
  const Fields from = working_fields_;
  const Fields to = results_;
  for_each(
      space_, "anisoflux::solve::carry_back_cells", mesh_.cell_count(), KOKKOS_LAMBDA(Index cell) {
        const Index volume = maps.volume_of_cell(cell);
        const Index later = maps.volume_of_cell(item_ahead(cell, to.values.extent_int(0)));
        for (int i = -1; i < to.gradients.extent_int(1) && later != no_cell; ++i) {
          read_ahead(i < 0 ? &from.values(later) : &from.gradients(later, i), 0);
        }
        to.values(cell) = volume == no_cell ? not_a_number : from.values(volume);
        for (int i = 0; i < to.gradients.extent_int(1); ++i) {
          to.gradients(cell, i) = volume == no_cell ? not_a_number : from.gradients(volume, i);
        }
      });
  if (from.fluxes.extent(0) < to.fluxes.extent(0)) {
    fill(space_, to.fluxes, 0);
  }
  for_each(
      space_, "anisoflux::solve::carry_back_faces", from.fluxes.extent_int(0),
      KOKKOS_LAMBDA(Index face) {
        to.fluxes(maps.face_origin(face)) = maps.face_sign(face) * from.fluxes(face);
      });
  if (inner_faces_) {
    inner_faces_->find_fluxes(terms, results_);
  }
}

void Renumbering::spread(const Array<const double>& by_volume, const Array<double>& by_cell,
                         bool share) const {
  if (volumes_.is_identity()) {
    copy(space_, by_volume, by_cell);
    return;
  }
  const auto volume_of_cell = volumes_.volume_of_cell;
  const auto parts = mesh_.arrays().cell_measures;
  const auto wholes = volumes_.mesh.arrays().cell_measures;
  for_each(
      space_, "anisoflux::solve::spread", mesh_.cell_count(), KOKKOS_LAMBDA(Index cell) {
        const Index volume = volume_of_cell(cell);
        by_cell(cell) =
            volume == no_cell ? 0 : by_volume(volume) * (share ? parts(cell) / wholes(volume) : 1);
      });
}

} // namespace anisoflux::detail
