#pragma once

#include "linalg/prolongation.hpp"
#include "linalg/transpose.hpp"

namespace anisoflux::detail {

/// The transpose of a prolongation.
using Restriction = Transposed<float>;

Restriction make_restriction(const ExecutionSpace& space, const Prolongation& prolongation,
                             Target target);

/// The coarse matrix Pᵀ A P. Each row is formed whole in two small hash tables, so the product A P,
/// which is several times larger, is never stored.
class GalerkinProduct {
public:
  GalerkinProduct(const ExecutionSpace& space, const Rows& fine, const Prolongation& prolongation,
                  const Restriction& restriction, Target target);

  /// Follows a change in the fine values, without allocating.
  void update(const ExecutionSpace& space) const;
  Rows coarse() const;

  struct Slot {
    double value;
    Index column;
  };

  /// A worker takes a block of coarse rows, and has its own tables and its own part of the result.
  struct Work {
    Rows fine;
    Array<const Interpolant> prolongation;
    Restriction restriction;

    Blocks workers{};
    int table_bits = 0;
    Array<Slot> tables{};
    Array<Index> logs{};
    /// Where the part of each worker starts.
    Array<Index> parts{};

    Array<Index> begins{};
    Array<Index> ends{};
    Array<Index> columns{};
    Array<double> values{};
  };

private:
  Work work_;
  std::int64_t nonzeros_ = 0;
};

} // namespace anisoflux::detail
