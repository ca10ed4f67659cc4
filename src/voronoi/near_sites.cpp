#include "voronoi/near_sites.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace anisoflux::detail {
namespace {

/// More sites than this round a leaf cost more than a search of the tree for each cell.
constexpr std::size_t most_gathered = 1024;

/// As Bounds::squared_gap, in a form that leaves the compiler no branch to make.
KOKKOS_FORCEINLINE_FUNCTION double squared_gap_between(const Bounds& a, const Bounds& b) {
  const Vec3 below = a.low - b.high;
  const Vec3 above = b.low - a.high;
  const Vec3 gap{max(below.x, above.x), max(below.y, above.y), max(below.z, above.z)};
  return dot(gap, gap + Vec3{std::abs(gap.x), std::abs(gap.y), std::abs(gap.z)}) / 2;
}

} // namespace

/// Among random sites, about one cell in twenty can be cut by a site beyond so many.
double NearSites::wanted_count() const { return sites_.dimension == 2 ? 28 : 100; }

bool NearSites::try_gathering(const Bounds& leaf) {
  const double limit = radius_ * radius_;
  std::size_t count = 0;
  tree_.visit_all(
      [&](const Bounds& box) {
        return count < most_gathered && squared_gap_between(leaf, box) < limit;
      },
      [&](Index site, const Vec3& point) {
        numbers_[count] = site;
        x_[count] = point.x;
        y_[count] = point.y;
        z_[count] = point.z;
        count = min(most_gathered, count + static_cast<std::size_t>(
                                               squared_gap_between(leaf, {point, point}) < limit));
      });
  count_ = count < most_gathered ? count : 0;
  return count < most_gathered;
}

void NearSites::gather(const Bounds& leaf) {
  for (auto* values : {&x_, &y_, &z_, &squares_}) {
    values->resize(most_gathered + 1);
  }
  numbers_.resize(most_gathered + 1);
  within_.resize(most_gathered + 1);

  const double greatest = length(sites_.box.high - sites_.box.low);
  if (is_complete_) {
    const double shortfall = wanted_count() / static_cast<double>(list_.size() + 1);
    radius_ *= std::pow(std::clamp(shortfall, 0.25, 4.0), 1.0 / sites_.dimension);
  } else {
    const double diagonal = length(leaf.high - leaf.low);
    radius_ = diagonal > 0 ? diagonal : greatest;
  }
  radius_ = min(radius_, greatest);

  constexpr int most_attempts = 12; // each changes the radius by a factor of 2
  bool may_grow = true;
  for (int attempt = 1;; ++attempt) {
    is_complete_ = try_gathering(leaf);
    may_grow = may_grow && is_complete_ && radius_ < greatest;
    const bool grows = may_grow && static_cast<double>(count_) < wanted_count();
    if ((is_complete_ && !grows) || attempt == most_attempts) {
      return;
    }
    radius_ *= grows ? 2 : 0.5;
  }
}

const std::vector<NearSites::Site>& NearSites::round(Index site) {
  const Vec3 point = sites_.points[site];
  for (std::size_t i = 0; i < count_; ++i) {
    const Vec3 step = Vec3{x_[i], y_[i], z_[i]} - point;
    squares_[i] = dot(step, step);
  }
  const double limit = radius_ * radius_;
  std::size_t count = 0;
  for (std::size_t i = 0; i < count_; ++i) {
    within_[count] = static_cast<Index>(i);
    count += static_cast<std::size_t>(squares_[i] < limit) &
             static_cast<std::size_t>(numbers_[i] != site);
  }

  // A counting sort into shells. A finer order would spare few cuts.
  constexpr int shells = 32;
  const double per_square = shells / limit;
  const auto shell_of = [&](Index i) {
    return static_cast<int>(min(shells - 1.0, squares_[i] * per_square));
  };
  std::array<Index, shells + 1> starts{};
  for (std::size_t k = 0; k < count; ++k) {
    ++starts[shell_of(within_[k]) + 1];
  }
  for (int shell = 0; shell < shells; ++shell) {
    starts[shell + 1] += starts[shell];
  }
  list_.resize(count);
  for (std::size_t k = 0; k < count; ++k) {
    const Index i = within_[k];
    const int shell = shell_of(i);
    list_[starts[shell]++] = {numbers_[i], squares_[i], shell * (limit / shells)};
  }
  return list_;
}

} // namespace anisoflux::detail
