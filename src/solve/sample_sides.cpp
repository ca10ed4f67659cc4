#include "solve/sample_sides.hpp"

#include "mesh/box_indexing.hpp"
#include "mesh/lean_geometry.hpp"
#include "mesh/vec3.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace anisoflux::detail {
namespace {

/// A side of the bounding box that the mesh covers less than this is likely to be no side of the
/// sample, but a place where a round or turned one touches the box.
constexpr double well_covered = 0.25;

/// The boundary faces on the host. The area is 0 on a face of a ghost.
class OuterFaces {
public:
  OuterFaces(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh)
      : ranks_(&ranks), dim_(mesh.dimension()), count_(mesh.boundary_faces().extent(0)),
        numbers_(to_host(space, gather(space, ranks.ownership(), mesh))) {}

  static Table<double> gather(const ExecutionSpace& space, const Ownership& owns,
                              const Mesh& mesh) {
    const char* const label = "anisoflux::solve::outer_faces";
    const LeanGeometry geometry(mesh);
    const auto faces = mesh.boundary_faces();
    const auto tags = mesh.boundary_tags(space);
    const int dim = geometry.dimension;
    auto table = allocate<double>(space, label, faces.extent(0), 2 * dim + 2);
    for_each(
        space, label, faces.extent_int(0), KOKKOS_LAMBDA(Index slot) {
          const Index face = faces(slot);
          for (int i = 0; i < dim; ++i) {
            table(slot, i) = geometry.face_centroids(face, i);
            table(slot, dim + i) = geometry.normals(face, i);
          }
          table(slot, 2 * dim) = owns(geometry.face_cells(face, 0)) ? geometry.areas(face) : 0;
          table(slot, 2 * dim + 1) = tags(slot);
        });
    return table;
  }

  std::vector<bool> on_bounding_box(const Outline& outline, int axis, int side) const {
    const double plane = side == 0 ? outline.low[axis] : outline.high[axis];
    const double tolerance =
        1e-6 * (outline.high[axis] - outline.low[axis]) + 16 * epsilon * std::abs(plane);
    std::vector<bool> selected(count_);
    for (std::size_t k = 0; k < count_; ++k) {
      selected[k] =
          std::abs(at(k, axis) - plane) <= tolerance && (2 * side - 1) * at(k, dim_ + axis) > 0.999;
    }
    return selected;
  }

  std::vector<bool> in_group(const Group& group) const {
    std::vector<bool> selected(count_);
    for (std::size_t k = 0; k < count_; ++k) {
      selected[k] = std::count(group.tags.begin(), group.tags.end(), at(k, 2 * dim_ + 1)) != 0;
    }
    return selected;
  }

  /// Over all ranks: of 1, or of a coordinate.
  double integral(const std::vector<bool>& selected, std::optional<int> axis = {}) const {
    double total = 0;
    for (std::size_t k = 0; k < count_; ++k) {
      total += selected[k] ? at(k, 2 * dim_) * (axis ? at(k, *axis) : 1) : 0;
    }
    return ranks_->fold(Ranks::Fold::sum, total);
  }

private:
  double at(std::size_t face, int column) const { return numbers_[column * count_ + face]; }

  Ranks* ranks_;
  int dim_;
  std::size_t count_;
  std::vector<double> numbers_;
};

/// The period along each axis, or 0. If the periods span all of space, any length will do.
std::vector<double> periods_by_axis(const Outline& outline) {
  const std::size_t dim = outline.low.size();
  std::vector<double> lengths(dim, outline.periods.size() == dim ? 1 : 0);
  for (std::size_t k = 0; k < outline.periods.size() && outline.periods.size() < dim; ++k) {
    const std::vector<double>& period = outline.periods[k];
    const auto longest = std::max_element(
        period.begin(), period.end(), [](double a, double b) { return std::abs(a) < std::abs(b); });
    const double length = std::abs(*longest);
    if (std::count_if(period.begin(), period.end(),
                      [&](double part) { return std::abs(part) > 1e-6 * length; }) > 1) {
      throw InputError(message("the mesh is periodic along ", format_point(period),
                               ": a sample must be periodic along axes, or in all directions"));
    }
    lengths[longest - period.begin()] = length;
  }
  return lengths;
}

/// The sample is then the parallelepiped that the steps between the sides' centroids span.
std::optional<DrivenSample> between_grid_sides(const Mesh& mesh, const OuterFaces& faces) {
  const std::array<std::array<std::string, 2>, 3> names{
      {{"imin", "imax"}, {"jmin", "jmax"}, {"bottom", "top"}}};
  const std::vector<Group>& groups = mesh.boundaries();
  DrivenSample sample{mesh, {}};
  std::vector<Vec3> edges;
  for (const auto& pair : names) {
    std::vector<double> edge(3);
    for (int side = 0; side < 2; ++side) {
      const auto group = std::find_if(groups.begin(), groups.end(),
                                      [&](const Group& g) { return g.name == pair.at(side); });
      if (group == groups.end() || mesh.dimension() != 3) {
        return std::nullopt;
      }
      const std::vector<bool> selected = faces.in_group(*group);
      for (int i = 0; i < 3; ++i) {
        edge[i] += (2 * side - 1) * faces.integral(selected, i) / faces.integral(selected);
      }
    }
    sample.drives.push_back({pair, edge});
    edges.push_back({edge[0], edge[1], edge[2]});
  }
  sample.volume = std::abs(dot(edges[0], cross(edges[1], edges[2])));
  return sample;
}

} // namespace

DrivenSample find_drives(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                         const Outline& outline) {
  const int dim = mesh.dimension();
  const std::vector<double> periods = periods_by_axis(outline);
  DrivenSample sample{mesh, {}, 1};
  for (int axis = 0; axis < dim; ++axis) {
    Drive& drive = sample.drives.emplace_back(Drive{{}, std::vector<double>(dim)});
    drive.edge[axis] = periods[axis] != 0 ? periods[axis] : outline.high[axis] - outline.low[axis];
    sample.volume *= drive.edge[axis];
    if (periods[axis] == 0) {
      drive.sides = {side_name(axis, 0), side_name(axis, 1)};
    }
  }
  const std::size_t closed_axes = dim - outline.periods.size();
  if (closed_axes == 0) {
    sample.volume = outline.volume;
    return sample;
  }
  // A box has its sides already, unless the caller has made other boundaries out of them.
  if (ranks.any(data_of(mesh).box && mesh.boundaries().size() == 2 * closed_axes)) {
    return sample;
  }

  const OuterFaces faces(space, ranks, mesh);
  double least_cover = infinity;
  std::string barest;
  for (int axis = 0; axis < dim; ++axis) {
    Drive& drive = sample.drives[axis];
    for (int side = 0; side < 2 && periods[axis] == 0; ++side) {
      const std::vector<bool> selected = faces.on_bounding_box(outline, axis, side);
      const double cover = faces.integral(selected) * drive.edge[axis] / sample.volume;
      if (!(cover >= least_cover)) {
        least_cover = cover;
        barest = drive.sides.at(side);
      }
      drive.sides.at(side) += " of the sample";
      sample.mesh = sample.mesh.with_boundary(drive.sides.at(side), selected, space);
    }
  }
  if (least_cover >= well_covered) {
    return sample;
  }
  if (auto grid = outline.periods.empty() ? between_grid_sides(mesh, faces) : std::nullopt) {
    if (!(std::abs(grid->volume / outline.volume - 1) < 0.1)) {
      grid->warnings.push_back(message(
          "the grid is far from a block: the steps between its opposite sides span ",
          brief(grid->volume / outline.volume), " times its volume, so the tensor is only rough"));
    }
    return *grid;
  }
  if (!(least_cover > 0)) {
    throw InputError(message("no face lies flat on the side ", barest,
                             " of the mesh's bounding box, so u cannot be fixed there: a sample "
                             "must be a block along the axes, or periodic"));
  }
  sample.warnings.push_back(message("the mesh covers only ", brief(100 * least_cover),
                                    "% of the side ", barest,
                                    " of its bounding box. That box is taken as the sample, with "
                                    "all that is not meshed as an insulator"));
  return sample;
}

} // namespace anisoflux::detail
