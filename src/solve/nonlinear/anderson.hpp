#pragma once

#include "support/kernels.hpp"
#include "support/ranks.hpp"

namespace anisoflux::detail {

/// Anderson's acceleration of the iteration x ← g(x), as in H. Walker and P. Ni, SIAM Journal on
/// Numerical Analysis 49 (2011): it combines the last few iterates so that g − x is least.
class Anderson {
public:
  static constexpr int depth = 5;

  Anderson(const ExecutionSpace& space, Ranks& ranks) : space_(space), ranks_(&ranks) {}

  /// Forgets the earlier iterates.
  void restart() { count_ = 0; }
  /// Moves `x` to the next iterate. `share` of the combined g − x is taken.
  void advance(const Array<const double>& g, double share, const Array<double>& x);

private:
  ExecutionSpace space_;
  Ranks* ranks_;
  /// The last `depth` iterates and their g − x, in turn.
  Table<double> iterates_;
  Table<double> residuals_;
  int count_ = 0;
};

} // namespace anisoflux::detail
