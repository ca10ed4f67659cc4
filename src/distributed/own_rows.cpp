#include "distributed/own_rows.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {

double choose_scale(const ExecutionSpace& space, Communicator& communicator, const OwnRows& rows) {
  const SparseMatrix matrix = rows.matrix;
  const auto own = rows.own;
  const double largest = communicator.max(reduce<Kokkos::Max<double>>(
      space, "anisoflux::mpi::largest_entry", rows.count(),
      KOKKOS_LAMBDA(Index k, double& partial) {
        for (Index entry = matrix.offsets(own(k)); entry < matrix.offsets(own(k) + 1); ++entry) {
          const double value = matrix.values(entry);
          partial = max(partial, is_finite(value) ? math::fabs(value) : double{infinity});
        }
      }));
  if (!is_finite(largest)) {
    throw InputError("the matrix is not finite: the coefficients are beyond double precision");
  }
  return 1 / power_of_two_near(largest);
}

std::int64_t count_nonzeros(const ExecutionSpace& space, Communicator& communicator,
                            const OwnRows& rows) {
  const Index own = reduce<Kokkos::Sum<Index>>(
      space, "anisoflux::mpi::count_entries", rows.count(), KOKKOS_LAMBDA(Index k, Index & count) {
        rows.for_entries(k, [&](Index /*unknown*/, double /*value*/) { ++count; });
      });
  return communicator.offsets(own).back();
}

} // namespace anisoflux::detail
