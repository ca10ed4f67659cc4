// A NumPy array as a voxel image, indexed [z, y, x].

#include "io/image.hpp"
#include "io/npy.hpp"

#include <utility>

namespace anisoflux::detail {

MeshSource parse_npy_image(const MeshInput& input) {
  NpyArray array = parse_npy(input.bytes);
  return make_image({array.shape.rbegin(), array.shape.rend()}, {1, 1, 1}, std::move(array.values));
}

} // namespace anisoflux::detail
