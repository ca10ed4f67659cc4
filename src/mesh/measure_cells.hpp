#pragma once

#include "mesh/mesh_data.hpp"
#include "mesh/sides.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {

/// Some cells have no measure. A reader of files may drop them and try again.
class FlatCells : public InputError {
public:
  FlatCells(const std::string& text, std::vector<Index> cells)
      : InputError(text), cells_(std::make_shared<const std::vector<Index>>(std::move(cells))) {}
  const std::vector<Index>& cells() const { return *cells_; }

private:
  std::shared_ptr<const std::vector<Index>> cells_; // shared, so that a copy cannot throw
};

/// Sets the cells' measures, centroids and points in `arrays`, and makes the sides' signs point
/// outwards. Throws InputError for a cell that is flat, open or tangled.
void measure_cells(const ExecutionSpace& space, const Connectivity& mesh, const Sides& sides,
                   MeshArrays& arrays, std::vector<std::string>& warnings);

} // namespace anisoflux::detail
