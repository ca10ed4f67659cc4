#pragma once

#include "linalg/amg/coarsening/prolongation.hpp"
#include "linalg/matrix/transpose.hpp"

namespace anisoflux::detail {

/// The transpose of a prolongation.
using Restriction = Transposed<float>;

/// coarse = Pᵀ fine
template <class Real>
void restrict_to(const ExecutionSpace& space, const Restriction& restriction,
                 const Array<const Real>& fine, const Array<Real>& coarse) {
  for_each(
      space, "anisoflux::linalg::restrict", restriction.offsets.extent_int(0) - 1,
      KOKKOS_LAMBDA(Index row) {
        const Index* columns = restriction.columns.data();
        const float* weights = restriction.values.data();
        const Real* values = fine.data();
        const std::int64_t end = restriction.offsets(row + 1);
        std::int64_t k = restriction.offsets(row);
        Real even = 0; // two chains of additions hide their latency
        Real odd = 0;
        for (; k + 4 <= end; k += 4) {
          read_ahead(columns + k);
          read_ahead(weights + k);
          even += weights[k] * values[columns[k]] + weights[k + 2] * values[columns[k + 2]];
          odd += weights[k + 1] * values[columns[k + 1]] + weights[k + 3] * values[columns[k + 3]];
        }
        for (; k < end; ++k) {
          even += weights[k] * values[columns[k]];
        }
        coarse(row) = even + odd;
      });
}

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

  /// A thread takes a block of coarse rows, with its own tables and its own part of the result.
  struct Work {
    Rows fine;
    Array<const Interpolant> prolongation;
    Restriction restriction;

    Blocks blocks{};
    int table_bits = 0;
    Array<Slot> tables{};
    Array<Index> logs{};
    /// Where the part of each block starts.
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
