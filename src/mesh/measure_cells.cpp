#include "mesh/measure_cells.hpp"

#include "mesh/check_connectivity.hpp"
#include "mesh/circumcentre.hpp"
#include "mesh/orient_polyhedron.hpp"
#include "support/select_where.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

/// The worst first.
enum class CellState : int { out_of_range, flat, tangled, open, leaky, sound };

/// Whether ab and cd cross, seen along `normal`, by more than triangles of area `tolerance`.
KOKKOS_INLINE_FUNCTION bool edges_cross(const Vec3& a, const Vec3& b, const Vec3& c, const Vec3& d,
                                        const Vec3& normal, double tolerance) {
  const auto separates = [&](const Vec3& from, const Vec3& to, const Vec3& p, const Vec3& q) {
    const double left = dot(cross(to - from, p - from), normal);
    const double right = dot(cross(to - from, q - from), normal);
    return min(left, right) < -tolerance && max(left, right) > tolerance;
  };
  return separates(a, b, c, d) && separates(c, d, a, b);
}

KOKKOS_INLINE_FUNCTION bool polygon_is_tangled(const CellView& cell, double tolerance) {
  // Comparing all pairs is quadratic: spare a long outline that is star-shaped.
  if (constexpr Index long_outline = 32; cell.side_count > long_outline) {
    Index turning_left = 0;
    cell.for_each_facet([&](const Vec3& centre, const Vec3& area) {
      turning_left += dot(centre - cell.middle, area) > 0 ? 1 : 0;
    });
    if (turning_left == 0 || turning_left == cell.side_count) {
      return false;
    }
  }
  for (Index a = cell.begin; a < cell.end; ++a) {
    for (Index b = a + 2; b < cell.end && cell.sides.sizes(a) > 0; ++b) {
      if (cell.sides.sizes(b) > 0 &&
          edges_cross(cell.point(a, 0), cell.point(a, 1), cell.point(b, 0), cell.point(b, 1),
                      {0, 0, 1}, tolerance)) {
        return true;
      }
    }
  }
  return false;
}

KOKKOS_INLINE_FUNCTION bool side_crosses_itself(const Sides& sides, Index side, const Vec3& view,
                                                double tolerance) {
  const Vec3 normal = view / length(view);
  for (Index i = 0; i < sides.sizes(side); ++i) {
    for (Index j = i + 2; j < sides.sizes(side); ++j) {
      if (edges_cross(sides.arm(side, i), sides.arm(side, i + 1), sides.arm(side, j),
                      sides.arm(side, sides.next(side, j)), normal, tolerance)) {
        return true;
      }
    }
  }
  return false;
}

KOKKOS_INLINE_FUNCTION bool side_is_tangled(const CellView& cell, Index side, double tolerance) {
  const Sides& sides = cell.sides;
  const Vec3 apex = sides.apex(side);
  Vec3 area;
  double unsigned_area = 0;
  for (Index i = 0; i < sides.sizes(side); ++i) {
    const Vec3 part = sides.facet(side, i, apex).area;
    area += part;
    unsigned_area += length(part);
  }
  if (unsigned_area - length(area) <= tolerance) {
    return false;
  }
  // The warped rim of a thin cell can look crossed along its normal, but not from within the cell.
  return side_crosses_itself(sides, side, cell.point(side, 0) + apex - cell.middle, tolerance) &&
         (length(area) <= tolerance || side_crosses_itself(sides, side, area, tolerance));
}

KOKKOS_INLINE_FUNCTION bool cell_is_tangled(const CellView& cell) {
  const double tolerance = cell.reach * (1e-9 * cell.reach + 8 * cell.rounding());
  if (cell.sides.dimension == 2) {
    return cell.side_count > 3 && polygon_is_tangled(cell, tolerance);
  }
  for (Index side = cell.begin; side < cell.end; ++side) {
    if (cell.sides.sizes(side) > 3 && side_is_tangled(cell, side, tolerance)) {
      return true;
    }
  }
  return false;
}

struct CellMeasurer {
  Sides sides;
  Array<const CellType> types;
  Array<double> measures;
  Table<double> centroids;
  /// Empty if the points are given.
  Table<double> points;

  KOKKOS_FUNCTION CellState operator()(Index number) const {
    const CellView cell(sides, number);
    if (cell.side_count <= sides.dimension || cell.reach == 0) {
      return CellState::flat;
    }
    // The fourth power of a length must stay in range.
    if (!(cell.reach > 1e-70 && cell.reach < 1e70)) {
      return CellState::out_of_range;
    }
    if (cell_is_tangled(cell)) {
      return CellState::tangled;
    }
    if (types(number) == CellType::polyhedron && !orient_polyhedron(cell)) {
      return CellState::open;
    }
    const CellIntegrals total = cell.integrals();
    const double perimeter = sides.dimension == 3 ? cell.reach * cell.side_count : 0;
    const double gap = length(total.gap) - 4 * cell.rounding() * perimeter;
    if (gap > 1e-5 * total.surface) {
      return CellState::open;
    }
    if (math::fabs(total.measure) <= cell.rounding() * total.surface) {
      return CellState::flat;
    }
    for (Index side = cell.begin; side < cell.end && total.measure < 0; ++side) {
      sides.signs(side) = static_cast<signed char>(-sides.signs(side));
    }
    const Vec3 centroid = total.moment / total.measure;
    measures(number) = math::fabs(total.measure);
    store_row(centroids, number, cell.origin + centroid);
    if (points.extent(0) != 0) {
      store_row(points, number, cell.origin + default_cell_point(cell, centroid));
    }
    return gap > 1e-9 * total.surface ? CellState::leaky : CellState::sound;
  }
};

std::vector<Index> list_flat_cells(const ExecutionSpace& space,
                                   const Array<const double>& measures) {
  return to_host(space, select_where(
                            space, "anisoflux::mesh::flat_cells", measures.extent_int(0),
                            KOKKOS_LAMBDA(Index cell) { return measures(cell) == 0; }));
}

} // namespace

void measure_cells(const ExecutionSpace& space, const Connectivity& mesh, const Sides& sides,
                   MeshArrays& arrays, std::vector<std::string>& warnings) {
  const std::int64_t count = mesh.cells.size();
  const CellMeasurer measure{
      sides, to_device(space, "anisoflux::mesh::cell_types", mesh.cell_types),
      allocate<double>(space, "anisoflux::mesh::cell_measures", count),
      allocate<double>(space, "anisoflux::mesh::cell_centroids", count, sides.dimension),
      allocate<double>(space, "anisoflux::mesh::cell_points", mesh.cell_points.empty() ? count : 0,
                       sides.dimension)};
  const std::int64_t worst = reduce<Kokkos::Min<std::int64_t>>(
      space, "anisoflux::mesh::measure_cells", mesh.cells.size(),
      KOKKOS_LAMBDA(Index cell, std::int64_t & least) {
        const CellState state = measure(cell);
        if (state < CellState::leaky) {
          measure.measures(cell) = state == CellState::flat ? 0 : 1;
        }
        least = min(least, static_cast<int>(state) * count + cell);
      });
  arrays.cell_measures = measure.measures;
  arrays.cell_centroids = measure.centroids;
  arrays.cell_points = measure.points;

  const std::string cell = describe_cell(mesh, static_cast<Index>(worst % count));
  switch (static_cast<CellState>(worst / count)) {
  case CellState::out_of_range:
    throw InputError(cell + " is too large or too small for double precision: use other units");
  case CellState::flat:
    throw FlatCells(cell + " has zero measure", list_flat_cells(space, measure.measures));
  case CellState::tangled:
    throw InputError(cell + " is tangled: its edges cross; check the order of its vertices");
  case CellState::open:
    throw InputError(cell + " is not closed by its faces");
  case CellState::leaky:
    warnings.push_back("the faces of " + cell +
                       " leave small gaps, so linear solutions will not be exact: list each "
                       "hanging node in every face whose edge it lies on");
    break;
  case CellState::sound:
    break;
  }
}

} // namespace anisoflux::detail
