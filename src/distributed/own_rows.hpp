#pragma once

#include "distributed/communicator.hpp"
#include "linalg/matrix/vectors.hpp"

#include <anisoflux/linear_solver.hpp>

namespace anisoflux::detail {

/// The rows of a rank's matrix that it owns, as hypre is to get them.
struct OwnRows {
  /// It has a row for each unknown that the rank knows.
  SparseMatrix matrix;
  /// The unknowns whose rows the rank owns, in the order of their numbers.
  Array<const Index> own;
  /// The number of each unknown in the whole system, and that of the first own one.
  Array<const std::int64_t> numbers;
  std::int64_t first = 0;
  /// hypre gets the matrix times this, since some of its thresholds are absolute.
  double scale = 1;

  KOKKOS_FUNCTION Index count() const { return own.extent_int(0); }
  KOKKOS_FUNCTION bool is_own(std::int64_t number) const {
    return number >= first && number < first + count();
  }

  /// Calls `body(unknown, value)` for each entry of own row k, once for each column of the whole
  /// system. The outermost ghosts may hold a merged volume in several parts, which are summed.
  template <class Body> KOKKOS_FUNCTION void for_entries(Index k, const Body& body) const {
    const Index begin = matrix.offsets(own(k));
    const Index end = matrix.offsets(own(k) + 1);
    for (Index entry = begin; entry < end; ++entry) {
      const Index unknown = matrix.columns(entry);
      double value = matrix.values(entry);
      bool is_first_part = true;
      if (!is_own(numbers(unknown))) {
        for (Index other = begin; other < end; ++other) {
          if (other != entry && numbers(matrix.columns(other)) == numbers(unknown)) {
            value += matrix.values(other);
            is_first_part = is_first_part && other > entry;
          }
        }
      }
      if (is_first_part) {
        body(unknown, scale * value);
      }
    }
  }
};

/// The scale that brings the whole system's greatest entry near 1. Throws InputError if that entry
/// is not finite.
double choose_scale(const ExecutionSpace& space, Communicator& communicator, const OwnRows& rows);

/// Of the whole system.
std::int64_t count_nonzeros(const ExecutionSpace& space, Communicator& communicator,
                            const OwnRows& rows);

} // namespace anisoflux::detail
