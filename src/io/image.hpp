#pragma once

// Voxel images, which become boxes with a region for each label.

#include "io/mesh_source.hpp"

namespace anisoflux::detail {

/// An image with more labels than this is taken for grey levels, and has no regions.
inline constexpr std::size_t max_image_labels = 256;

/// Whether the table has one column of whole numbers.
bool holds_whole_numbers(const CellTable& table);

/// Whether it is a segmented image: whole numbers, with few enough different ones.
bool holds_labels(const CellTable& table);

/// Gives `mesh` a region for each whole number in `labels` that is not negative.
void number_regions(const CellTable& labels, Connectivity& mesh);

/// A box from the origin, with `values` as its field "image". All three lists have x first.
MeshSource make_image(const std::vector<std::int64_t>& extents, const std::vector<double>& spacing,
                      std::vector<double> values);

} // namespace anisoflux::detail
