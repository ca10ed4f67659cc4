#include "mesh/lists.hpp"

namespace anisoflux::detail {

DeviceLists group_by_key(const ExecutionSpace& space, const char* label,
                         const Array<const Index>& keys, Index key_count) {
  const Index count = keys.extent_int(0);
  const auto offsets = allocate<Index>(space, label, key_count + 1);
  const auto ranks = allocate<Index>(space, "anisoflux::mesh::ranks", count);
  fill(space, offsets, 0);
  for_each(
      space, "anisoflux::mesh::count_keys", count, KOKKOS_LAMBDA(Index i) {
        if (keys(i) >= 0) {
          ranks(i) = Kokkos::atomic_fetch_add(&offsets(keys(i)), 1);
        }
      });
  const auto items = allocate<Index>(space, label, counts_to_offsets(space, offsets, "entries"));
  for_each(
      space, "anisoflux::mesh::place_keys", count, KOKKOS_LAMBDA(Index i) {
        if (keys(i) >= 0) {
          items(offsets(keys(i)) + ranks(i)) = i;
        }
      });
  // The ranks depend on how the threads ran; the result must not.
  for_each(
      space, "anisoflux::mesh::sort_lists", key_count, KOKKOS_LAMBDA(Index key) {
        sort_list(items.data() + offsets(key), offsets(key + 1) - offsets(key), Ascending{});
      });
  return {offsets, items};
}

} // namespace anisoflux::detail
