#include "mesh/lists.hpp"

#include "support/sort_array.hpp"
#include "support/transfer.hpp"

namespace anisoflux::detail {
namespace {

/// The longest list that one thread may sort.
constexpr Index longest_short_list = 256;

DeviceLists group_by_sorting(const ExecutionSpace& space, const char* label,
                             const Array<const Index>& keys, Index key_count) {
  const Index count = keys.extent_int(0);
  const auto unsorted = allocate<Keyed>(space, "anisoflux::mesh::keys", count);
  for_each(
      space, "anisoflux::mesh::keys", count,
      KOKKOS_LAMBDA(Index i) { unsorted(i) = keyed(keys(i) < 0 ? key_count : keys(i), i); });
  const Array<const Keyed> words = sort_keyed(space, unsorted, key_count + 1);
  const auto offsets = allocate<Index>(space, label, key_count + 1);
  for_each(
      space, "anisoflux::mesh::find_lists", key_count + 1,
      KOKKOS_LAMBDA(Index key) { offsets(key) = count_less(words.data(), count, keyed(key, 0)); });
  const auto items = allocate<Index>(space, label, to_host(space, offsets, key_count));
  for_each(
      space, "anisoflux::mesh::list_items", items.extent_int(0),
      KOKKOS_LAMBDA(Index k) { items(k) = item_of(words(k)); });
  return {offsets, items};
}

} // namespace

DeviceLists group_by_key(const ExecutionSpace& space, const char* label,
                         const Array<const Index>& keys, Index key_count) {
  const Index count = keys.extent_int(0);
  if (count / longest_short_list > key_count) {
    return group_by_sorting(space, label, keys, key_count);
  }
  const auto offsets = allocate<Index>(space, label, key_count + 1);
  const auto ranks = allocate<Index>(space, "anisoflux::mesh::ranks", count);
  fill(space, offsets, 0);
  const auto finds_long_list = KOKKOS_LAMBDA(Index i) {
    ranks(i) = keys(i) >= 0 ? Kokkos::atomic_fetch_add(&offsets(keys(i)), 1) : 0;
    return ranks(i) >= longest_short_list;
  };
  if (find_first(space, "anisoflux::mesh::count_keys", count, finds_long_list) >= 0) {
    return group_by_sorting(space, label, keys, key_count);
  }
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
