#include <anisoflux/voronoi.hpp>

#include "mesh/box_indexing.hpp"
#include "mesh/check_arrays.hpp"
#include "mesh/neighbours.hpp"
#include "support/memory.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"
#include "voronoi/tessellation.hpp"

#include <anisoflux/errors.hpp>

#include <memory>
#include <random>
#include <utility>

namespace anisoflux {
namespace detail {
namespace {

Bounds checked_voronoi_box(const Voronoi& voronoi) {
  const std::size_t dimension = voronoi.min.size();
  if (dimension < 2 || dimension > 3 || voronoi.max.size() != dimension) {
    throw InputError(message("a Voronoi mesh has 2 or 3 dimensions, but its min has ", dimension,
                             " entries and its max has ", voronoi.max.size()));
  }
  std::array<double, 3> low{};
  std::array<double, 3> high{};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    low[axis] = voronoi.min[axis];
    high[axis] = voronoi.max[axis];
    const double width = high[axis] - low[axis];
    if (!(width > 1e-60 && width < 1e60 && width > 1e-13 * std::abs(low[axis]))) {
      throw InputError(message("the Voronoi box runs from ", format_point(voronoi.min), " to ",
                               format_point(voronoi.max),
                               ": min must be below max, by a width that double precision can "
                               "resolve"));
    }
  }
  return {to_vec3(low), to_vec3(high)};
}

void check_voronoi_counts(const Voronoi& voronoi) {
  const std::size_t given = voronoi.points.size();
  if (given == 0 ? voronoi.cells < 1
                 : voronoi.cells != 0 && static_cast<std::size_t>(voronoi.cells) != given) {
    throw InputError(message("a Voronoi mesh takes either a positive number of cells or points, "
                             "and has ",
                             voronoi.cells, " cells and ", given, " points"));
  }
  if (voronoi.lloyd_steps < 0) {
    throw InputError(message("the number of Lloyd steps is negative: ", voronoi.lloyd_steps));
  }
  const std::size_t count = max(given, static_cast<std::size_t>(voronoi.cells));
  const bool is_plane = voronoi.min.size() == 2;
  const std::string what = message("a Voronoi mesh of ", count, " cells");
  if (count > static_cast<std::size_t>(max_index / (is_plane ? 12 : 82))) {
    throw InputError(what + " has more corners than one process can index");
  }
  require_memory(static_cast<double>(count) * (is_plane ? 900 : 2700), what);
}

/// Numbered so that neighbours are near in memory. Returns their tree.
BoxTree draw_sites(Index count, std::uint64_t seed, Sites& sites) {
  // The engine's output is fixed by the standard; that of its distributions is not.
  std::mt19937_64 random(seed);
  for (Index site = 0; site < count; ++site) {
    std::array<double, 3> point{};
    for (int axis = 0; axis < sites.dimension; ++axis) {
      const double low = sites.box.low[axis];
      const double high = sites.box.high[axis];
      const double fraction = static_cast<double>(random() >> 11U) * 0x1p-53;
      point[axis] = std::clamp(std::fma(fraction, high - low, low), std::nextafter(low, high),
                               std::nextafter(high, low));
    }
    sites.points.push_back(to_vec3(point));
  }
  BoxTree tree = sites.tree();
  const std::vector<Vec3> drawn = sites.points;
  for (Index site = 0; site < count; ++site) {
    sites.points[site] = drawn[tree.item(site)];
  }
  tree.renumber();
  return tree;
}

/// Returns their tree.
BoxTree take_sites(const Voronoi& voronoi, Sites& sites) {
  for (const auto& point : voronoi.points) {
    for (int axis = 0; axis < sites.dimension; ++axis) {
      if (!(voronoi.min[axis] < point[axis] && point[axis] < voronoi.max[axis])) {
        throw InputError(message("the Voronoi point ", sites.count(), " at ",
                                 format_point({point.begin(), point.begin() + sites.dimension}),
                                 " lies outside the box or on its boundary"));
      }
    }
    if (sites.dimension == 2 && point[2] != 0) {
      throw InputError(message("the Voronoi point ", sites.points.size(), " has z = ", point[2],
                               ", but min and max are those of a 2D box"));
    }
    sites.points.push_back(to_vec3(point));
  }
  return sites.tree();
}

void move_to_centroids(Sites& sites, const BoxTree& tree) {
  std::vector<Vec3> moved = sites.points;
  compute_cells(sites, tree,
                [&](Index site, const VoronoiCell& cell) { moved[site] += cell.centroid; });
  sites.points = std::move(moved);
}

/// The entries of a Table, or of an Array, on the host. They start uninitialised, so that the
/// threads that fill them share the work of mapping their memory.
template <class T> class HostTable {
public:
  HostTable(Index rows, int columns)
      : rows_(rows), columns_(columns), values_(new T[rows_ * columns]) {
    prepare_memory(values_.get(), rows_ * columns * sizeof(T));
  }

  T& operator()(Index row, int column = 0) { return values_[column * rows_ + row]; }
  void set(Index row, const Vec3& value) {
    for (int axis = 0; axis < columns_; ++axis) {
      (*this)(row, axis) = value[axis];
    }
  }

  /// Both free the host's copy.
  Table<T> send_table(const ExecutionSpace& space, const char* label) {
    return send(space, allocate<T>(space, label, rows_, columns_));
  }
  Array<T> send_array(const ExecutionSpace& space, const char* label) {
    return send(space, allocate<T>(space, label, rows_));
  }

private:
  template <class View> View send(const ExecutionSpace& space, const View& view) {
    copy_to_device(space, values_.get(), view.data(), view.size() * sizeof(T));
    values_.reset();
    return view;
  }

  std::size_t rows_;
  int columns_;
  std::unique_ptr<T[]> values_;
};

MeshArrays voronoi_arrays(const ExecutionSpace& space, const Sites& sites,
                          const Tessellation& tessellation) {
  const Index face_count = tessellation.first_faces.back();
  HostTable<double> points(sites.count(), sites.dimension);
  HostTable<double> centroids(sites.count(), sites.dimension);
  HostTable<double> normals(face_count, sites.dimension);
  HostTable<double> centres(face_count, sites.dimension);
  HostTable<double> volumes(sites.count(), 1);
  HostTable<double> areas(face_count, 1);
  HostTable<Index> cells(face_count, 2);
  HostTable<int> tags(face_count, 1);
  for_each_block(sites.count(), sites_in_a_block, [&](Index begin, Index end) {
    for (Index site = begin; site < end; ++site) {
      const VoronoiCell& cell = tessellation.cells[site];
      points.set(site, sites.points[site]);
      centroids.set(site, sites.points[site] + cell.centroid);
      volumes(site) = cell.measure;
      Index number = tessellation.first_faces[site];
      for (const VoronoiCell::Face& face : cell.faces) {
        const Vec3 normal = sites.normal(site, face.neighbour);
        const auto [area, centre] = cell.measure_face(face, normal);
        normals.set(number, normal);
        centres.set(number, sites.points[site] + centre);
        areas(number) = area;
        cells(number, 0) = site;
        cells(number, 1) = max(face.neighbour, no_cell);
        tags(number++) = max(-face.neighbour, 0);
      }
    }
  });
  MeshArrays arrays;
  arrays.cell_points = points.send_table(space, "anisoflux::mesh::cell_points");
  arrays.cell_centroids = centroids.send_table(space, "anisoflux::mesh::cell_centroids");
  arrays.face_normals = normals.send_table(space, "anisoflux::mesh::face_normals");
  arrays.face_centroids = centres.send_table(space, "anisoflux::mesh::face_centroids");
  arrays.cell_measures = volumes.send_array(space, "anisoflux::mesh::cell_measures");
  arrays.face_measures = areas.send_array(space, "anisoflux::mesh::face_measures");
  arrays.face_cells = cells.send_table(space, "anisoflux::mesh::face_cells");
  arrays.face_tags = tags.send_array(space, "anisoflux::mesh::face_tags");
  for (int side = 0; side < 2 * sites.dimension; ++side) {
    arrays.boundaries.push_back({side_name(side / 2, side % 2), {side_tag(side / 2, side % 2)}});
  }
  return arrays;
}

/// The cells of each face that is not admissible, because its sites nearly touch.
std::vector<std::vector<Index>> crowded_sites(const ExecutionSpace& space, const Mesh& mesh) {
  const char* const label = "anisoflux::voronoi::crowded_sites";
  const Neighbours geometry(mesh);
  const auto flags = allocate<Index>(space, label, mesh.face_count() + 1);
  for_each(
      space, label, mesh.face_count(), KOKKOS_LAMBDA(Index face) {
        flags(face) = geometry.separation(face).is_admissible() ? 0 : 1;
      });
  std::vector<std::vector<Index>> pairs;
  for (const Index face : to_host(space, select(space, label, flags))) {
    pairs.push_back(to_host(space, geometry.cells, face));
  }
  return pairs;
}

[[noreturn]] void refuse_crowded_sites(const std::vector<Index>& pair) {
  if (pair[1] == no_cell) {
    throw InputError(
        message("the Voronoi point ", pair[0], " lies too close to the boundary of the box"));
  }
  throw InputError(message("the Voronoi points ", min(pair[0], pair[1]), " and ",
                           max(pair[0], pair[1]),
                           " are near duplicates: an admissible mesh needs them more than 1e-5 "
                           "of their cells' size apart"));
}

} // namespace
} // namespace detail

Mesh make_voronoi(const Voronoi& voronoi, const ExecutionSpace& space) {
  detail::Sites sites{
      static_cast<int>(voronoi.min.size()), detail::checked_voronoi_box(voronoi), {}};
  detail::check_voronoi_counts(voronoi);
  const bool is_random = voronoi.points.empty();
  detail::BoxTree tree = is_random ? detail::draw_sites(voronoi.cells, voronoi.seed, sites)
                                   : detail::take_sites(voronoi, sites);
  for (int step = 0; step < voronoi.lloyd_steps; ++step) {
    detail::move_to_centroids(sites, tree);
    tree = sites.tree();
  }
  for (int attempts_left = is_random ? 8 : 0;; --attempts_left) {
    const detail::Tessellation tessellation = detail::tessellate(sites, tree);
    const auto data = std::make_shared<detail::MeshData>(
        detail::complete_mesh(space, detail::voronoi_arrays(space, sites, tessellation)));
    Mesh mesh = detail::mesh_of(data);
    const auto crowded = detail::crowded_sites(space, mesh);
    if (crowded.empty()) {
      data->warnings = detail::check_cell_closure(space, mesh);
      data->connectivity =
          std::make_shared<const Connectivity>(detail::weld_cells(sites, tessellation));
      return mesh;
    }
    if (attempts_left == 0) {
      detail::refuse_crowded_sites(crowded.front());
    }
    // Chance put these too close: give them alone a Lloyd step.
    const std::vector<detail::Vec3> before = sites.points;
    for (const auto& pair : crowded) {
      for (const Index site : {pair[0], pair[1] == no_cell ? pair[0] : pair[1]}) {
        sites.points[site] = before[site] + tessellation.cells[site].centroid;
      }
    }
    tree = sites.tree();
  }
}

} // namespace anisoflux
