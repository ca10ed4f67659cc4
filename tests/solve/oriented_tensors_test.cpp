#include "support/transfer.hpp"
#include "tests/support/expect.hpp"

#include <anisoflux/tensors.hpp>

#include <cmath>

namespace anisoflux::test {
namespace {

auto has_entries(const std::vector<double>& upper) {
  return testing::Pointwise(testing::DoubleNear(1e-13), upper);
}

/// `columns` holds column after column.
Field on_device(const std::vector<double>& columns, int count) {
  return detail::to_device({}, "given", columns, count);
}

} // namespace

TEST(AlignedTensor, IsAlongTheDirectionWhateverItsLength) {
  for (const double length : {1.0, -7.0, 1e-200, 1e200}) {
    EXPECT_THAT(aligned_tensor({3 * length, 4 * length}, 26.0, 1.0).uniform(),
                has_entries({10, 12, 17}));
  }
  EXPECT_THAT(aligned_tensor({1.0, 2.0, -2.0}, 1.0, 10.0).uniform(),
              has_entries({9, -2, 2, 6, 4, 6}));
  EXPECT_THAT(aligned_tensor({0.0, 0.0}, 26.0, 2.0).uniform(), has_entries({2, 0, 2}));
  EXPECT_TRUE(std::isnan(aligned_tensor({0.0, std::nan("")}, 26.0, 2.0).uniform()[0]));
}

TEST(AlignedTensor, MixesUniformAndVaryingFields) {
  const Field tensors = aligned_tensor(on_device({3, 0, 4, 2}, 2), 26.0, on_device({1, 5}, 1));
  EXPECT_THAT(detail::to_host({}, tensors.rows(), 0), has_entries({10, 12, 17}));
  EXPECT_THAT(detail::to_host({}, tensors.rows(), 1), has_entries({5, 0, 26}));
  EXPECT_THAT(
      [] {
        aligned_tensor(on_device({1, 2}, 1), on_device({1, 2, 3}, 1), 1.0);
      },
      is_refused_with("direction has 2 rows"));
  EXPECT_THAT([] { aligned_tensor({}, 1.0, 1.0); }, is_refused_with("no value"));
}

// The signs are those of the description of MODFLOW 6's NPF package.
TEST(RotatedTensor, TurnsAsModflowDoes) {
  EXPECT_THAT(rotated_tensor({5.0, 1.0}, 45.0).uniform(), has_entries({3, 2, 3}));
  EXPECT_THAT(rotated_tensor({5.0, 1.0, 7.0}, 45.0).uniform(), has_entries({3, 2, 0, 3, 0, 7}));
  // The first axis rises to (1, 0, 1), and the second sinks to (0, 1, -1).
  EXPECT_THAT(rotated_tensor({5.0, 7.0, 1.0}, {0.0, 45.0}).uniform(),
              has_entries({3, 0, 2, 7, 0, 3}));
  EXPECT_THAT(rotated_tensor({7.0, 5.0, 1.0}, {0.0, 0.0, 45.0}).uniform(),
              has_entries({7, 0, 0, 3, -2, 3}));
  // Each turn is about an axis that the earlier ones have moved: the first axis goes to y and then
  // to z, and the second to -x and then to (-1, 1, 0).
  const Field turned = rotated_tensor(on_device({7, 5, 1}, 3), {90.0, 90.0, 45.0});
  EXPECT_THAT(detail::to_host({}, turned.rows(), 0), has_entries({3, -2, 0, 3, 0, 7}));
  EXPECT_THAT([] { rotated_tensor({5.0, 1.0}, {1.0, 2.0}); }, is_refused_with("angles", "needs 1"));
  EXPECT_THAT([] { rotated_tensor(5.0, 1.0); }, is_refused_with("principal values", "needs 2"));
}

} // namespace anisoflux::test
