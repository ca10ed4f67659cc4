#include "mesh/lists.hpp"
#include "support/sort_array.hpp"
#include "support/sum_lists.hpp"
#include "tests/mesh/geometry_checks.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace anisoflux::test {
namespace {

template <class T> Array<T> on_device(const std::vector<T>& values) {
  return detail::to_device({}, "anisoflux::test::lists", values);
}

TEST(Sorts, OrderByKeyAndThenByItem) {
  std::mt19937 random(1);
  for (const Index count : {0, 1, 2, 3, 31, 1024, 1025, 70001}) {
    for (const Index key_count : {1, 3, 1025, 1 << 30}) {
      std::vector<detail::Keyed> words(count);
      for (Index i = 0; i < count; ++i) {
        words[i] = detail::keyed(random() % key_count, 3 * i);
      }
      const auto native = fetched(detail::sort_keyed({}, on_device(words), key_count));
      const auto merged = fetched(detail::merge_sort({}, on_device(words)));
      std::sort(words.begin(), words.end());
      EXPECT_TRUE(native == words) << count << " words, " << key_count << " keys";
      EXPECT_TRUE(merged == words) << count << " words, " << key_count << " keys";
    }
  }
}

TEST(Lists, HoldTheAscendingItemsOfEachKeyHoweverLong) {
  constexpr Index count = 20000;
  std::mt19937 random(2);
  // Long lists only, short ones only, and a long one among short ones.
  for (const auto& [key_count, crowd] : {std::pair{5, 0}, {9000, 0}, {9000, 3}}) {
    std::vector<Index> keys(count);
    std::vector<std::vector<Index>> expected(key_count);
    for (Index i = 0; i < count; ++i) {
      keys[i] = i % 10 < crowd ? 77 : static_cast<Index>(random() % (key_count + 1)) - 2;
      if (keys[i] >= 0) {
        expected[keys[i]].push_back(i);
      }
    }
    const auto lists = detail::group_by_key({}, "anisoflux::test", on_device(keys), key_count);
    const auto offsets = fetched(lists.offsets);
    const auto items = fetched(lists.items);
    ASSERT_EQ(offsets.back(), lists.items.extent_int(0));
    for (Index key = 0; key < key_count; ++key) {
      ASSERT_EQ(std::vector<Index>(items.begin() + offsets[key], items.begin() + offsets[key + 1]),
                expected[key]);
    }
  }
}

TEST(Lists, AreSummedWithoutTouchingTheirNeighbours) {
  const std::vector<Index> offsets{0, 0, 16, 17, 32, 256, 256, 4096, 4099, 8192, 8193, 77777};
  std::vector<double> terms(offsets.back());
  std::iota(terms.begin(), terms.end(), 1.0);
  terms[16] = 1e300; // a difference of running totals would lose the later lists to it
  const auto sums = on_device(std::vector<double>(offsets.size() - 1, -1));
  detail::sum_lists({}, "anisoflux::test", on_device(offsets), offsets.back(), on_device(terms),
                    sums);
  for (Index k = 0; k < sums.extent_int(0); ++k) {
    EXPECT_EQ(fetched(sums, k),
              std::accumulate(terms.begin() + offsets[k], terms.begin() + offsets[k + 1], 0.0));
  }
}

} // namespace
} // namespace anisoflux::test
