#include "support/sort_array.hpp"

#include <utility>

// Where Kokkos::sort calls the vendor's library. Elsewhere it gives a thread each range of values,
// and so may give one thread all the words of a key.
#if (defined(KOKKOS_ENABLE_CUDA) && KOKKOS_VERSION >= 40200) ||                                    \
    defined(KOKKOS_ENABLE_ROCTHRUST) || defined(KOKKOS_ENABLE_ONEDPL)
#define ANISOFLUX_HAS_VENDOR_SORT
#include <Kokkos_Sort.hpp>
#endif

namespace anisoflux::detail {
namespace {

constexpr unsigned digit_bits = 10;
constexpr Index digit_values = 1 << digit_bits;

/// One stable pass of a radix sort, on the digit from bit `shift` up. A CPU thread takes a chunk.
void sort_by_digit(const ExecutionSpace& space, const Array<const Keyed>& from,
                   const Array<Keyed>& to, unsigned shift) {
  constexpr Index chunk_size = 64 * digit_values;
  const Index count = from.extent_int(0);
  const Index chunks = (count - 1) / chunk_size + 1;
  const char* const label = "anisoflux::support::digit_counts";
  const auto cursors = allocate<Index>(space, label, Index{chunks * digit_values + 1});
  // Counting is done in a private row, since threads would share the cache lines of `cursors`.
  const auto rows = allocate<Index>(space, label, digit_values, chunks);
  for_each(
      space, "anisoflux::support::count_digits", chunks, KOKKOS_LAMBDA(Index chunk) {
        const Index begin = chunk * chunk_size;
        const Index end = begin + min(chunk_size, count - begin);
        for (Index digit = 0; digit < digit_values; ++digit) {
          rows(digit, chunk) = 0;
        }
        for (Index i = begin; i < end; ++i) {
          ++rows((from(i) >> shift) % digit_values, chunk);
        }
        for (Index digit = 0; digit < digit_values; ++digit) {
          cursors(digit * chunks + chunk) = rows(digit, chunk);
        }
      });
  counts_to_offsets(space, cursors, "items");
  for_each(
      space, "anisoflux::support::place_digits", chunks, KOKKOS_LAMBDA(Index chunk) {
        const Index begin = chunk * chunk_size;
        const Index end = begin + min(chunk_size, count - begin);
        for (Index digit = 0; digit < digit_values; ++digit) {
          rows(digit, chunk) = cursors(digit * chunks + chunk);
        }
        for (Index i = begin; i < end; ++i) {
          to(rows((from(i) >> shift) % digit_values, chunk)++) = from(i);
        }
      });
}

Array<Keyed> radix_sort(const ExecutionSpace& space, Array<Keyed> words, Index key_count) {
  auto spare = allocate<Keyed>(space, "anisoflux::support::sorted", words.size());
  for (unsigned bit = 0; (std::int64_t{1} << bit) < key_count; bit += digit_bits) {
    sort_by_digit(space, words, spare, 32 + bit);
    std::swap(words, spare);
  }
  return words;
}

} // namespace

Array<Keyed> merge_sort(const ExecutionSpace& space, Array<Keyed> words) {
  const std::int64_t count = words.extent_int(0);
  auto merged = allocate<Keyed>(space, "anisoflux::support::sorted", words.size());
  for (std::int64_t run = 1; run < count; run *= 2) {
    // No two words are equal, so each finds its own place by a search of the other run of its pair.
    for_each(
        space, "anisoflux::support::merge_runs", words.extent_int(0), KOKKOS_LAMBDA(Index i) {
          const std::int64_t own = i & ~(run - 1);
          const std::int64_t other = min(own ^ run, count);
          const auto length = static_cast<Index>(min(run, count - other));
          merged((own & ~run) + (i - own) + count_less(words.data() + other, length, words(i))) =
              words(i);
        });
    std::swap(words, merged);
  }
  return words;
}

Array<Keyed> sort_keyed(const ExecutionSpace& space, Array<Keyed> words, Index key_count) {
  if (words.size() < 2) {
    return words;
  }
  if (runs_on_host) {
    return radix_sort(space, words, key_count);
  }
#ifdef ANISOFLUX_HAS_VENDOR_SORT
  Kokkos::sort(space, words);
  return words;
#else
  return merge_sort(space, words);
#endif
}

} // namespace anisoflux::detail
