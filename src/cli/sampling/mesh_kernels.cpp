#include "cli/sampling/mesh_kernels.hpp"

#include "cli/sampling/host_copies.hpp"

#include <cmath>

namespace anisoflux::cli {
namespace {

/// The factor that turns a measure at a point into that of its ring, or 1 in the plane.
struct RingFactor {
  double offset = 1;
  double slopes[2]{};

  RingFactor(const Mesh& mesh, bool axisymmetric) {
    const double turn = 2 * std::acos(-1.0);
    for (int i = 0; i < 2 && i < mesh.dimension() && axisymmetric; ++i) {
      offset = turn * mesh.frame().origin[0];
      slopes[i] = turn * mesh.frame().axes.at(i)[0];
    }
  }

  KOKKOS_FUNCTION double operator()(const Table<const double>& points, Index row) const {
    return offset + slopes[0] * points(row, 0) + (slopes[1] != 0 ? slopes[1] * points(row, 1) : 0);
  }
};

} // namespace

void gather_at_boundary(const Mesh& mesh, const Array<const double>& by_cell,
                        const Array<double>& by_face) {
  const Array<const Index> faces = mesh.boundary_faces();
  const Table<const Index> cells = mesh.arrays().face_cells;
  Kokkos::parallel_for(
      "anisoflux::cli::boundary_values", faces.extent_int(0),
      KOKKOS_LAMBDA(Index i) { by_face(i) = by_cell(cells(faces(i), 0)); });
}

void integrate_over_faces(const Mesh& mesh, bool axisymmetric, const Table<const double>& velocity,
                          const Array<double>& flow) {
  const Table<const double> normals = mesh.arrays().face_normals;
  const Array<const double> measures = mesh.arrays().face_measures;
  const Table<const double> centroids = mesh.arrays().face_centroids;
  const RingFactor ring(mesh, axisymmetric);
  const int dimension = mesh.dimension();
  Kokkos::parallel_for(
      "anisoflux::cli::face_flow", mesh.face_count(), KOKKOS_LAMBDA(Index face) {
        double normal = 0;
        for (int axis = 0; axis < dimension; ++axis) {
          normal += velocity(face, axis) * normals(face, axis);
        }
        flow(face) = ring(centroids, face) * measures(face) * normal;
      });
}

void reconstruct_velocity(const Mesh& mesh, bool axisymmetric, const Array<const double>& flow,
                          const Table<double>& velocity) {
  const MeshArrays& arrays = mesh.arrays();
  const Array<const Index> offsets = arrays.cell_face_offsets;
  const Array<const Index> faces = arrays.cell_faces;
  const Array<const double> measures = arrays.cell_measures;
  const Table<const double> centres = arrays.cell_centroids;
  const Table<const double> centroids = arrays.face_centroids;
  const Table<const double> shifts = arrays.face_shifts;
  const Table<const Index> cells = arrays.face_cells;
  const RingFactor ring(mesh, axisymmetric);
  const bool periodic = shifts.extent(0) > 0;
  const int dimension = mesh.dimension();
  Kokkos::parallel_for(
      "anisoflux::cli::cell_velocity", mesh.cell_count(), KOKKOS_LAMBDA(Index cell) {
        for (int axis = 0; axis < dimension; ++axis) {
          double moment = 0;
          for (Index entry = offsets(cell); entry < offsets(cell + 1); ++entry) {
            const Index face = faces(entry);
            const double arm = centroids(face, axis) - centres(cell, axis);
            const double girth = ring(centroids, face);
            const double through = girth > 1e-6 * ring(centres, cell) ? flow(face) / girth : 0;
            if (cells(face, 0) == cells(face, 1)) {
              moment += through * shifts(face, axis) / 2; // the cell lists such a face twice
            } else if (cells(face, 0) == cell) {
              moment += through * arm;
            } else {
              moment -= through * (periodic ? arm - shifts(face, axis) : arm);
            }
          }
          velocity(cell, axis) = moment / measures(cell);
        }
      });
}

void set_rows(const std::vector<Index>& rows, const std::vector<double>& values,
              const Table<double>& table) {
  const char* label = "anisoflux::cli::set_rows";
  const Array<Index> places(uninitialised(label), rows.size());
  const Array<double> numbers(uninitialised(label), rows.size());
  upload(rows, places.data());
  upload(values, numbers.data());
  Kokkos::parallel_for(
      label, places.extent_int(0), KOKKOS_LAMBDA(Index k) { table(places(k), 0) = numbers(k); });
}

SquaredNorms compare(const Mesh& mesh, const Array<const bool>& owned,
                     const Array<const double>& values, const Table<const double>& computed,
                     const Table<const double>& exact) {
  const Array<const double> measures = mesh.cell_measures();
  const int columns = exact.extent_int(1);
  SquaredNorms norms;
  for (const bool of_error : {true, false}) {
    Kokkos::parallel_reduce(
        "anisoflux::cli::error_norm", mesh.cell_count(),
        KOKKOS_LAMBDA(Index cell, double& total) {
          double square = 0;
          for (int i = 0; i < columns; ++i) {
            const double entry = exact(cell, i) - (of_error ? computed(cell, i) : 0);
            square += entry * entry;
          }
          const bool is_ghost = owned.extent(0) != 0 && !owned(cell);
          total += is_ghost || std::isnan(values(cell)) ? 0 : measures(cell) * square;
        },
        of_error ? norms.error : norms.exact);
  }
  return norms;
}

} // namespace anisoflux::cli
