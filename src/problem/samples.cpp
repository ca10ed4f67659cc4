#include "problem/samples.hpp"

#include "support/field_values.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/problem.hpp>

#include <vector>

namespace anisoflux {
namespace detail {
namespace {

/// A batch should stay in a CPU's cache, and fill a GPU.
constexpr Index batch_points = runs_on_host ? 1 << 15 : 1 << 22;

void place_points(const ExecutionSpace& space, const Quadrature& quadrature, MeshItems kind,
                  const Samples& samples) {
  const Geometry& geometry = quadrature.geometry;
  const auto centroids = kind == MeshItems::cells ? geometry.points : geometry.face_centroids;
  for_each(
      space, "anisoflux::problem::place_points", samples.item_count(), KOKKOS_LAMBDA(Index k) {
        const Index item = samples.items(k);
        Index point = samples.starts(k);
        quadrature.on(kind, item, [&](const Vec3& arm, double weight) {
          for (int i = 0; i < centroids.extent_int(1); ++i) {
            samples.points(point, i) = centroids(item, i) + arm[i];
          }
          samples.owners(point) = item;
          samples.arms(point) = arm;
          samples.weights(point++) = weight;
        });
      });
}

void average_samples(const ExecutionSpace& space, const Samples& samples,
                     const Table<double>& means) {
  for_each(
      space, "anisoflux::problem::average_samples", samples.item_count(), KOKKOS_LAMBDA(Index k) {
        for (int component = 0; component < means.extent_int(1); ++component) {
          double total = 0;
          for (Index point = samples.starts(k); point < samples.starts(k + 1); ++point) {
            total += samples.weights(point) * samples.values(point, component);
          }
          means(samples.items(k), component) = total;
        }
      });
}

} // namespace

void sample_field(const ExecutionSpace& space, const Quadrature& quadrature, const Field& field,
                  MeshItems kind, const Array<const Index>& items,
                  const std::function<void(const Samples&)>& take) {
  const char* const label = "anisoflux::problem::samples";
  const auto sizes = allocate<Index>(space, label, items.extent(0));
  for_each(
      space, label, items.extent_int(0),
      KOKKOS_LAMBDA(Index k) { sizes(k) = quadrature.point_count(kind, items(k)); });
  const std::vector<Index> counts = to_host(space, sizes);
  for (std::size_t first = 0, end = 0; first < counts.size(); first = end) {
    std::vector<Index> starts{0};
    for (; end < counts.size() && starts.back() < batch_points; ++end) {
      starts.push_back(starts.back() + counts[end]);
    }
    const Index count = starts.back();
    const Samples samples{Array<const Index>(items.data() + first, end - first),
                          to_device(space, label, starts),
                          allocate<Index>(space, label, count),
                          allocate<double>(space, label, count, quadrature.geometry.dimension),
                          allocate<Vec3>(space, label, count),
                          allocate<double>(space, label, count),
                          allocate<double>(space, label, count, field.components())};
    place_points(space, quadrature, kind, samples);
    // What the sampler leaves out is then refused as not finite.
    fill(space, Array<double>(samples.values.data(), samples.values.size()), not_a_number);
    fence(space, label);
    (*field.sampler())(samples.points, samples.owners, samples.values);
    take(samples);
  }
}

} // namespace detail

Table<const double> cell_means(const Mesh& mesh, const Field& field, const ExecutionSpace& space) {
  detail::require_rows(field, "the field", mesh.cell_count(), "cell");
  if (!field.sampler()) {
    throw InputError("the means over the cells need a field with a sampler");
  }
  const char* const label = "anisoflux::problem::cell_means";
  const auto means = detail::allocate<double>(space, label, mesh.cell_count(), field.components());
  detail::sample_field(
      space, detail::Quadrature(space, mesh), field, detail::MeshItems::cells,
      detail::first_numbers(space, label, mesh.cell_count()),
      [&](const detail::Samples& samples) { detail::average_samples(space, samples, means); });
  detail::fence(space, label);
  return means;
}

} // namespace anisoflux
