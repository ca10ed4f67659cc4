#include "io/image.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace anisoflux::detail {
namespace {

/// Stops once there are more than `limit`.
std::set<int> distinct_labels(const std::vector<double>& values, std::size_t limit) {
  std::set<int> labels;
  for (std::size_t i = 0; i < values.size() && labels.size() <= limit; ++i) {
    if (i == 0 || values[i] != values[i - 1]) {
      labels.insert(static_cast<int>(values[i]));
    }
  }
  return labels;
}

} // namespace

bool holds_whole_numbers(const CellTable& table) {
  return table.columns == 1 && std::all_of(table.values.begin(), table.values.end(), [](double x) {
           return std::abs(x) < std::numeric_limits<int>::max() && x == static_cast<int>(x);
         });
}

bool holds_labels(const CellTable& table) {
  return holds_whole_numbers(table) &&
         distinct_labels(table.values, max_image_labels).size() <= max_image_labels;
}

void number_regions(const CellTable& labels, Connectivity& mesh) {
  for (const int label : distinct_labels(labels.values, labels.values.size())) {
    if (label >= 0) {
      mesh.regions.push_back({std::to_string(label), {label}, label});
    }
  }
  mesh.cell_tags.resize(labels.values.size());
  std::transform(labels.values.begin(), labels.values.end(), mesh.cell_tags.begin(),
                 [](double label) { return static_cast<int>(label); });
}

MeshSource make_image(const std::vector<std::int64_t>& extents, const std::vector<double>& spacing,
                      std::vector<double> values) {
  if (extents.empty() || extents.size() > 3) {
    throw InputError(message("an image has 1 to 3 axes, and this array has ", extents.size()));
  }
  MeshSource source;
  for (std::size_t axis = 0; axis < extents.size(); ++axis) {
    auto& faces = source.box.emplace_back();
    for (std::int64_t i = 0; i <= extents[axis]; ++i) {
      faces.push_back(static_cast<double>(i) * spacing[axis]);
    }
  }
  const CellTable& image = source.fields["image"] = {1, std::move(values)};
  if (holds_labels(image)) {
    number_regions(image, source.connectivity);
  }
  return source;
}

} // namespace anisoflux::detail
