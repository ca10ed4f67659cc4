#include "cli/sampling/cell_shapes.hpp"

#include "cli/sampling/host_copies.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::cli {
namespace {

using Corner = Patch::Corner;

template <class View> auto download_columns(const View& table) {
  const std::size_t rows = table.extent(0);
  std::vector<typename View::non_const_value_type> host(table.size());
  for (std::size_t column = 0; column * rows < host.size(); ++column) {
    download(table.data() + column * table.stride(1), &host[column * rows], rows);
  }
  return host;
}

Corner corner_at(const Point& point) { return {point[0], point[1], point[2]}; }

Corner moved(const Corner& from, const Corner& direction, double distance) {
  return {from[0] + distance * direction[0], from[1] + distance * direction[1],
          from[2] + distance * direction[2]};
}

Corner between(const Corner& a, const Corner& b, double share) {
  return moved(a, moved(b, a, -1), share);
}

double inner(const Corner& a, const Corner& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Corner normal_to(const Corner& a, const Corner& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// The part of a segment or a convex polygon that lies behind a plane, with some slack.
std::vector<Corner> clipped(const std::vector<Corner>& outline, const Corner& origin,
                            const Corner& normal, double slack) {
  std::vector<Corner> kept;
  for (std::size_t k = 0; k < outline.size(); ++k) {
    const Corner& next = outline[(k + 1) % outline.size()];
    const double here = inner(moved(outline[k], origin, -1), normal) - slack;
    const double there = inner(moved(next, origin, -1), normal) - slack;
    if (here <= 0) {
      kept.push_back(outline[k]);
    }
    if ((here <= 0) != (there <= 0) && (outline.size() > 2 || k == 0)) {
      kept.push_back(between(outline[k], next, here / (here - there)));
    }
  }
  return kept;
}

Patch box_patch(int dimension, const Extents& box) {
  Patch patch{dimension};
  for (int corner = 0; corner < 1 << dimension; ++corner) {
    for (int axis = 0; axis < dimension; ++axis) {
      patch.corners.at(corner).at(axis) = ((corner >> axis & 1) != 0 ? box.high : box.low)[axis];
    }
  }
  return patch;
}

} // namespace

Extents Extents::none() {
  Extents extents{};
  extents.low.fill(HUGE_VAL);
  extents.high.fill(-HUGE_VAL);
  return extents;
}

void Extents::include(const Point& point) {
  for (int axis = 0; axis < max_dimension; ++axis) {
    low[axis] = std::min(low[axis], point[axis]);
    high[axis] = std::max(high[axis], point[axis]);
  }
}

Patch Patch::part(int axis, double from, double to) const {
  Patch result = *this;
  const int bit = 1 << axis;
  for (int corner = 0; corner < 1 << dimension; ++corner) {
    result.corners[corner] =
        between(corners[corner & ~bit], corners[corner | bit], (corner & bit) != 0 ? to : from);
  }
  return result;
}

double Patch::length(int axis) const {
  double square = 0;
  for (int corner = 0; corner < 1 << dimension; ++corner) {
    const Corner edge = moved(corners[corner], corners[corner ^ 1 << axis], -1);
    square = std::max(square, inner(edge, edge));
  }
  return std::sqrt(square);
}

Extents Patch::extents() const {
  Extents box = Extents::none();
  for (int corner = 0; corner < 1 << dimension; ++corner) {
    box.include({corners[corner][0], corners[corner][1], corners[corner][2]});
  }
  return box;
}

double Patch::map(const Corner& place, Corner& point) const {
  // Each axis in turn is collapsed, in the corners and in their derivatives along the earlier ones.
  std::array<std::array<Corner, 8>, 4> values{corners};
  std::array<Corner, 3> slopes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (int axis = 0; axis < dimension; ++axis) {
    for (std::size_t k = 0; k < 1U << (dimension - axis - 1); ++k) {
      values[axis + 1][k] = moved(values[0][2 * k + 1], values[0][2 * k], -1);
      for (int kind = 0; kind <= axis; ++kind) {
        values[kind][k] = between(values[kind][2 * k], values[kind][2 * k + 1], place[axis]);
      }
    }
  }
  point = values[0][0];
  for (int axis = 0; axis < dimension; ++axis) {
    slopes[axis] = values[axis + 1][0];
  }
  return std::fabs(inner(slopes[0], normal_to(slopes[1], slopes[2])));
}

CellShapes::CellShapes(const MeshSpec& spec, const CaseMesh& domain)
    : dimension_(domain.mesh.dimension()) {
  const auto* box = std::get_if<BoxSpec>(&spec.source);
  if (box != nullptr && domain.mesh.cell_count() == domain.summary().cells &&
      domain.distribution->numbers() == nullptr) {
    coordinates_ = box->coordinates;
    for (std::size_t axis = 0; axis < box->cells.size(); ++axis) {
      const double low = box->min.empty() ? 0 : box->min[axis];
      const double high = box->max.empty() ? 1 : box->max[axis];
      coordinates_.emplace_back();
      for (Index k = 0; k <= box->cells[axis]; ++k) {
        coordinates_.back().push_back(low + (high - low) * k / box->cells[axis]);
      }
    }
    return;
  }
  const MeshArrays& arrays = domain.mesh.arrays();
  offsets_ = download(arrays.cell_face_offsets);
  cell_faces_ = download(arrays.cell_faces);
  face_cells_ = download_columns(arrays.face_cells);
  cell_centroids_ = download_columns(arrays.cell_centroids);
  face_centroids_ = download_columns(arrays.face_centroids);
  normals_ = download_columns(arrays.face_normals);
  shifts_ = download_columns(arrays.face_shifts);
}

Point CellShapes::row(const std::vector<double>& table, Index item) const {
  Point point{};
  for (int axis = 0; axis < dimension_ && !table.empty(); ++axis) {
    point[axis] = table[table.size() / dimension_ * axis + item];
  }
  return point;
}

CellShapes::Face CellShapes::face(Index entry, Index cell) const {
  const Index number = cell_faces_[entry];
  Face result{row(face_centroids_, number), row(normals_, number),
              face_cells_[face_cells_.size() / 2 + number] == no_cell};
  // A periodic face between a cell and itself is listed twice.
  const auto listed = cell_faces_.begin() + entry;
  if (face_cells_[number] != cell ||
      (!shifts_.empty() &&
       std::find(cell_faces_.begin() + offsets_[cell], listed, number) != listed)) {
    const Point shift = row(shifts_, number);
    for (int axis = 0; axis < dimension_; ++axis) {
      result.centroid[axis] -= shift[axis];
      result.normal[axis] = -result.normal[axis];
    }
  }
  return result;
}

std::vector<CellShapes::Face> CellShapes::faces(Index cell) const {
  std::vector<Face> all;
  for (Index entry = offsets_[cell]; entry < offsets_[cell + 1]; ++entry) {
    all.push_back(face(entry, cell));
  }
  return all;
}

Extents CellShapes::extents(Index first, Index last) const {
  Extents box{};
  if (!coordinates_.empty()) {
    Index to = last - 1;
    for (int axis = 0; axis < dimension_; ++axis) {
      const auto count = static_cast<Index>(coordinates_[axis].size()) - 1;
      const bool wraps = first / count != to / count;
      box.low[axis] = coordinates_[axis][wraps ? 0 : first % count];
      box.high[axis] = coordinates_[axis][wraps ? count : to % count + 1];
      first /= count;
      to /= count;
    }
    return box;
  }
  box = Extents::none();
  for (Index cell = first; cell < last; ++cell) {
    // A simplex reaches farthest beyond the centroids of its faces: d times as far.
    const Point centre = row(cell_centroids_, cell);
    Point low = centre;
    Point high = centre;
    for (Index entry = offsets_[cell]; entry < offsets_[cell + 1]; ++entry) {
      const Point centroid = face(entry, cell).centroid;
      for (int axis = 0; axis < dimension_; ++axis) {
        const double reach =
            std::fabs(centroid[axis] - centre[axis]) * (dimension_ > 3 ? 1 : dimension_);
        low[axis] = std::min(low[axis], centre[axis] - reach);
        high[axis] = std::max(high[axis], centre[axis] + reach);
      }
    }
    box.include(low);
    box.include(high);
  }
  return box;
}

std::vector<Patch> CellShapes::patches(Index cell) const {
  const Extents loose = extents(cell, cell + 1);
  if (!coordinates_.empty() || dimension_ == 1) {
    return {box_patch(dimension_, loose)};
  }
  const std::vector<Face> all = faces(cell);
  const Corner diagonal = moved(corner_at(loose.high), corner_at(loose.low), -1);
  const double size = std::sqrt(inner(diagonal, diagonal));
  const Corner apex = corner_at(row(cell_centroids_, cell));
  std::vector<Patch> result;
  Extents tight = Extents::none();
  bool is_box = all.size() == 2 * static_cast<std::size_t>(dimension_);
  for (auto own = all.begin(); own != all.end(); ++own) {
    const Corner centre = corner_at(own->centroid);
    const Corner normal = corner_at(own->normal);
    tight.include(own->centroid);
    is_box = is_box && std::count(normal.begin(), normal.end(), 0.0) == 2;
    // A side that hanging nodes divide counts once.
    if (std::any_of(all.begin(), own, [&](const Face& other) {
          const Corner tilt = moved(corner_at(other.normal), normal, -1);
          return inner(tilt, tilt) < 1e-18;
        })) {
      is_box = false;
      continue;
    }
    // The face is what the others leave of its plane.
    const Corner across =
        normal_to(normal, std::fabs(normal[2]) < 0.7 ? Corner{0, 0, 1} : Corner{1, 0, 0});
    const Corner along = normal_to(normal, across);
    std::vector<Corner> outline{moved(centre, across, 4 * size), moved(centre, across, -4 * size)};
    if (dimension_ == 3) {
      outline = {outline[0], moved(centre, along, 4 * size), outline[1],
                 moved(centre, along, -4 * size)};
    }
    for (const Face& other : all) {
      outline = clipped(outline, corner_at(other.centroid), corner_at(other.normal), 1e-9 * size);
    }
    for (std::size_t k = dimension_ - 1; k < outline.size(); ++k) {
      const Corner& a = outline[0];
      result.push_back(dimension_ == 2
                           ? Patch{2, {apex, a, apex, outline[1]}}
                           : Patch{3, {apex, a, apex, outline[k - 1], apex, a, apex, outline[k]}});
    }
  }
  return is_box ? std::vector{box_patch(dimension_, tight)} : result;
}

bool CellShapes::is_outside(Index cell, const Point& point) const {
  bool found = false;
  for (std::size_t axis = 0; axis < coordinates_.size(); ++axis) {
    found = found || point[axis] < coordinates_[axis].front() ||
            point[axis] > coordinates_[axis].back();
  }
  for (const Face& side : coordinates_.empty() ? faces(cell) : std::vector<Face>()) {
    double beyond = 0;
    for (int axis = 0; axis < dimension_; ++axis) {
      beyond += (point[axis] - side.centroid[axis]) * side.normal[axis];
    }
    found = found || (side.on_boundary && beyond > 0);
  }
  return found;
}

} // namespace anisoflux::cli
