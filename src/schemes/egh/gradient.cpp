#include <anisoflux/gradient.hpp>

#include "mesh/control_volumes.hpp"
#include "mesh/lean_geometry.hpp"
#include "problem/terms.hpp"
#include "schemes/egh/a_kl.hpp"
#include "support/field_values.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux {
namespace detail {
namespace {

/// Where each cell's faces start. A box's need no list.
struct EntryOffsets {
  Array<const Index> stored;
  int sides;

  explicit EntryOffsets(const Mesh& mesh)
      : stored(data_of(mesh).arrays.cell_face_offsets), sides(2 * mesh.dimension()) {}

  KOKKOS_FUNCTION Index operator()(Index cell) const {
    return stored.extent(0) == 0 ? cell * sides : stored(cell);
  }
};

Array<Index> neighbours_by_entry(const ExecutionSpace& space, const Mesh& mesh) {
  const LeanGeometry geometry(mesh);
  const EntryOffsets offsets(mesh);
  const BoundarySlots slots = allocate_boundary_data(space, mesh).slots;
  auto neighbours = allocate<Index>(space, "anisoflux::schemes::neighbours",
                                    2 * std::size_t{1} * mesh.face_count() - slots.faces.extent(0));
  for_each(
      space, "anisoflux::schemes::neighbours", geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        for (int a = 0; a < geometry.faces_of(cell); ++a) {
          const HalfFace half = geometry.half_face(cell, a);
          neighbours(offsets(cell) + a) =
              half.on_boundary() ? -1 - slots(half.face) : half.neighbour;
        }
      });
  return neighbours;
}

/// Solves in place with the upper triangle left by symmetric elimination.
KOKKOS_FUNCTION void solve_eliminated(const double* upper, double* x, int dim) {
  for (int k = 0; k < dim; ++k) {
    for (int i = k + 1; i < dim; ++i) {
      x[i] -= upper[packed(k, i, dim)] / upper[packed(k, k, dim)] * x[k];
    }
  }
  for (int k = dim - 1; k >= 0; --k) {
    for (int i = k + 1; i < dim; ++i) {
      x[k] -= upper[packed(k, i, dim)] * x[i];
    }
    x[k] /= upper[packed(k, k, dim)];
  }
}

/// The weights, area over distance, make this the two-point gradient on a uniform box.
KOKKOS_FUNCTION void fit_least_squares(const Geometry& geometry, Index cell,
                                       const Table<double>& coefficients) {
  const int dim = geometry.dimension;
  double moments[max_dimension * (max_dimension + 1) / 2] = {};
  double row[max_dimension];
  for (int a = 0; a < geometry.faces_of(cell); ++a) {
    const HalfFace half = geometry.half_face(cell, a);
    double length = 0;
    for (int i = 0; i < dim; ++i) {
      row[i] = geometry.reach(half, i) -
               (half.on_boundary() ? 0 : geometry.reach(geometry.opposite(half), i));
      length += row[i] * row[i];
    }
    const double weight = geometry.areas(half.face) / math::sqrt(length);
    for (int i = 0; i < dim; ++i) {
      coefficients(geometry.offsets(cell) + a, i) = weight * row[i];
      for (int j = i; j < dim; ++j) {
        moments[packed(i, j, dim)] += weight * row[i] * row[j];
      }
    }
  }
  for (int k = 0; k < dim; ++k) {
    for (int i = k + 1; i < dim; ++i) {
      for (int j = i; j < dim; ++j) {
        moments[packed(i, j, dim)] -=
            moments[packed(k, i, dim)] / moments[packed(k, k, dim)] * moments[packed(k, j, dim)];
      }
    }
  }
  for (Index entry = geometry.offsets(cell); entry < geometry.offsets(cell + 1); ++entry) {
    for (int i = 0; i < dim; ++i) {
      row[i] = coefficients(entry, i);
    }
    solve_eliminated(moments, row, dim);
    for (int i = 0; i < dim; ++i) {
      coefficients(entry, i) = geometry.volumes(cell) * row[i];
    }
  }
}

void least_squares_coefficients(const ExecutionSpace& space, const Geometry& geometry,
                                const Table<double>& coefficients) {
  for_each(
      space, "anisoflux::schemes::least_squares_coefficients", geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) { fit_least_squares(geometry, cell, coefficients); });
}

template <int D> struct ApplyGradient {
  EntryOffsets offsets;
  Array<const double> volumes;
  Array<const Index> neighbours;
  Table<const double> coefficients;
  Array<const double> values;
  FieldValues boundary_values;
  Table<double> gradients;

  KOKKOS_FUNCTION void operator()(Index cell) const {
    const double value = values(cell);
    double gradient[D] = {};
    const Index end = offsets(cell + 1);
    for (Index entry = offsets(cell); entry < end; ++entry) {
      const Index neighbour = neighbours(entry);
      const double difference =
          (neighbour >= 0 ? values(neighbour) : boundary_values(-1 - neighbour)) - value;
      for (int i = 0; i < D; ++i) {
        gradient[i] += coefficients(entry, i) * difference;
      }
    }
    const double per_volume = 1 / volumes(cell);
    for (int i = 0; i < D; ++i) {
      gradients(cell, i) = gradient[i] * per_volume;
    }
  }
};

template <class View>
void require_extents(const View& view, const char* name, Index rows, int columns) {
  if (view.extent_int(0) != rows || view.extent_int(1) != columns) {
    throw InputError(message("the ", name, " are ", view.extent(0), " x ", view.extent(1),
                             ", but the mesh needs ", rows, " x ", columns));
  }
}

} // namespace
} // namespace detail

Gradient::Gradient(Mesh mesh, const ExecutionSpace& space)
    : mesh_(std::move(mesh)), space_(space),
      neighbours_(detail::neighbours_by_entry(space, mesh_)) {
  const bool admissible = detail::is_admissible(space, mesh_);
  const auto where = admissible ? detail::Points::cell_points : detail::Points::centroids;
  const auto coefficients = detail::allocate<double>(
      space, "anisoflux::schemes::gradient_coefficients", neighbours_.extent(0), mesh_.dimension());
  if (admissible) {
    detail::find_a_kl(space, mesh_, coefficients);
  } else {
    detail::least_squares_coefficients(space, detail::Geometry(mesh_, where), coefficients);
  }
  coefficients_ = coefficients;
  cell_points_ = detail::points_of(mesh_, where);
  boundary_points_ = detail::boundary_points(space, mesh_, where);
}

void Gradient::apply(const Array<const double>& values, const Field& boundary_values,
                     const Table<double>& gradients) const {
  const Index cells = mesh_.cell_count();
  detail::require_extents(values, "values", cells, 1);
  detail::require_extents(gradients, "gradients", cells, mesh_.dimension());
  const auto boundary = detail::field_values(boundary_values, "the boundary value",
                                             boundary_points_.extent_int(0), "boundary face");
  detail::with_dimension(mesh_.dimension(), [&](auto dim) {
    detail::for_each(space_, "anisoflux::schemes::apply_gradient", cells,
                     detail::ApplyGradient<decltype(dim)::value>{
                         detail::EntryOffsets(mesh_), mesh_.cell_measures(), neighbours_,
                         coefficients_, values, boundary, gradients});
  });
}

void Gradient::divergence(const Table<const double>& vectors,
                          const Array<double>& divergences) const {
  const detail::Geometry geometry(mesh_);
  detail::require_extents(vectors, "vectors", geometry.cell_count, geometry.dimension);
  detail::require_extents(divergences, "divergences", geometry.cell_count, 1);
  const auto coefficients = coefficients_;
  detail::for_each(
      space_, "anisoflux::schemes::divergence", geometry.cell_count, KOKKOS_LAMBDA(Index cell) {
        double outflow = 0;
        for (int a = 0; a < geometry.faces_of(cell); ++a) {
          const detail::HalfFace half = geometry.half_face(cell, a);
          for (int i = 0; i < geometry.dimension; ++i) {
            outflow += coefficients(geometry.offsets(cell) + a, i) * vectors(cell, i);
          }
          if (!half.on_boundary()) {
            const Index back =
                geometry.offsets(half.neighbour) + geometry.local_number(geometry.opposite(half));
            for (int i = 0; i < geometry.dimension; ++i) {
              outflow -= coefficients(back, i) * vectors(half.neighbour, i);
            }
          }
        }
        divergences(cell) = outflow / geometry.volumes(cell);
      });
}

} // namespace anisoflux
