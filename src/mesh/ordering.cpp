#include "mesh/ordering.hpp"

#include "mesh/mesh_data.hpp"
#include "support/sort_array.hpp"
#include "support/transfer.hpp"

#include <algorithm>
#include <cmath>

namespace anisoflux::detail {
namespace {

constexpr int key_bits = 30;
constexpr Index most_order_samples = 8192;

/// Spread evenly but with no period, which could fall in step with the rows of a grid.
KOKKOS_INLINE_FUNCTION Index sampled_item(Index sample, Index count) {
  const std::uint64_t fraction = static_cast<std::uint32_t>(sample) * 0x9e3779b9U;
  return static_cast<Index>((fraction * static_cast<std::uint64_t>(count)) >> 32U);
}

/// Gives each axis its share of a key's bits, so that the curve's boxes have the shape of the
/// cells. For each axis, `digits` maps a quantised coordinate to its bits at their places.
struct CurveKeys {
  static constexpr int most_axis_bits = 15;

  Table<const double> centroids;
  Array<const std::uint32_t> digits;
  Kokkos::Array<double, max_dimension> lows{};
  Kokkos::Array<double, max_dimension> scales{};
  Kokkos::Array<Index, max_dimension + 1> starts{};

  KOKKOS_FUNCTION std::uint32_t operator()(Index cell) const {
    std::uint32_t key = 0;
    for (int axis = 0; axis < centroids.extent_int(1); ++axis) {
      const double step = (centroids(cell, axis) - lows[axis]) * scales[axis];
      key |= digits(min(starts[axis] + static_cast<Index>(step), starts[axis + 1] - 1));
    }
    return key;
  }
};

CurveKeys make_curve_keys(const ExecutionSpace& space, const Mesh& mesh) {
  const int dimension = mesh.dimension();
  const Table<const double> x = mesh.cell_centroids();
  const Table<const Index> cells = mesh.arrays().face_cells;
  const Table<const double> centres = mesh.arrays().face_centroids;
  const Index face_count = mesh.face_count();
  CurveKeys keys;
  keys.centroids = x;
  std::vector<double> cells_across(dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    using LowAndHigh = Kokkos::MinMax<double>::value_type;
    const LowAndHigh range = reduce<Kokkos::MinMax<double>>(
        space, "anisoflux::mesh::bounding_box", mesh.cell_count(),
        KOKKOS_LAMBDA(Index cell, LowAndHigh & found) {
          found.min_val = min(found.min_val, x(cell, axis));
          found.max_val = max(found.max_val, x(cell, axis));
        });
    const double extent = range.max_val - range.min_val;
    keys.lows[axis] = range.min_val;
    keys.scales[axis] = extent > 0 ? 1 / extent : 0;
    // Whole numbers add up the same in any order, so the curve does not depend on the threads.
    const double scale = keys.scales[axis];
    const double spacing = sum(
        space, "anisoflux::mesh::spacing", most_order_samples, KOKKOS_LAMBDA(Index sample) {
          const Index face = sampled_item(sample, face_count);
          const double arm = math::fabs(centres(face, axis) - x(cells(face, 0), axis));
          return math::ceil(min(arm * scale, 1.0) * 1e9);
        });
    cells_across[axis] = extent > 0 ? 1 / max(spacing, 1.0) : 0;
  }

  std::vector<std::vector<int>> places(dimension);
  for (int place = key_bits - 1; place >= 0; --place) {
    const auto widest = std::max_element(cells_across.begin(), cells_across.end());
    auto& axis_places = places[widest - cells_across.begin()];
    if (*widest > 0) {
      axis_places.push_back(place);
      *widest = axis_places.size() < CurveKeys::most_axis_bits ? *widest / 2 : 0;
    }
  }
  std::vector<std::uint32_t> digits;
  for (int axis = 0; axis < dimension; ++axis) {
    const std::size_t start = digits.size();
    digits.push_back(0);
    for (auto place = places[axis].rbegin(); place != places[axis].rend(); ++place) {
      for (std::size_t i = start, end = digits.size(); i < end; ++i) {
        digits.push_back(digits[i] | (1U << static_cast<unsigned>(*place)));
      }
    }
    keys.scales[axis] *= static_cast<double>(digits.size() - start);
    keys.starts[axis + 1] = static_cast<Index>(digits.size());
  }
  keys.digits = to_device(space, "anisoflux::mesh::curve_digits", digits);
  return keys;
}

} // namespace

bool is_well_ordered(const ExecutionSpace& space, const Mesh& mesh) {
  const Index count = mesh.cell_count();
  if (data_of(mesh).box || count < 2) {
    return true;
  }
  // A few layers of a sweep across the mesh.
  const double window = max(64.0, 4 * std::pow(count, 1 - 1.0 / mesh.dimension()));
  const double face_window = window * mesh.face_count() / count;
  const Array<const Index> offsets = mesh.arrays().cell_face_offsets;
  const Array<const Index> faces = mesh.arrays().cell_faces;
  const Table<const Index> cells = mesh.arrays().face_cells;
  const Index samples = min(most_order_samples, count);
  const double percent_far = sum(
      space, "anisoflux::mesh::locality", samples, KOKKOS_LAMBDA(Index sample) {
        const Index cell = sampled_item(sample, count - 1);
        Index far = 0;
        for (Index entry = offsets(cell); entry < offsets(cell + 1); ++entry) {
          const Index face = faces(entry);
          const Index other = cells(face, 0) == cell ? cells(face, 1) : cells(face, 0);
          Index face_gap = max_index;
          for (Index next = offsets(cell + 1); next < offsets(cell + 2); ++next) {
            face_gap = min(face_gap, max(faces(next) - face, face - faces(next)));
          }
          if (other != no_cell &&
              (max(other - cell, cell - other) > window || face_gap > face_window)) {
            ++far;
          }
        }
        return math::floor(100.0 * far / max(1, offsets(cell + 1) - offsets(cell)));
      });
  return percent_far <= 15.0 * samples;
}

void sort_along_curve(const ExecutionSpace& space, const Mesh& mesh, const Array<Index>& cells) {
  const Index count = cells.extent_int(0);
  const CurveKeys key_of = make_curve_keys(space, mesh);
  const auto unsorted = allocate<Keyed>(space, "anisoflux::mesh::curve_keys", count);
  for_each(
      space, "anisoflux::mesh::curve_keys", count,
      KOKKOS_LAMBDA(Index i) { unsorted(i) = keyed(key_of(cells(i)), cells(i)); });
  const Array<const Keyed> words = sort_keyed(space, unsorted, 1 << key_bits);
  for_each(
      space, "anisoflux::mesh::curve_order", count,
      KOKKOS_LAMBDA(Index i) { cells(i) = item_of(words(i)); });
}

} // namespace anisoflux::detail
