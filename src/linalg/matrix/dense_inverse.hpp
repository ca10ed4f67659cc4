#pragma once

// The inverse of a small matrix with a positive diagonal, by Gauss–Jordan elimination. An unknown
// whose pivot is lost to rounding, as in a singular matrix, is left out: its row and column of the
// result are zero.

#include "linalg/matrix/rows.hpp"

namespace anisoflux::detail {

/// For a CPU: in place, by one thread.
void invert(const ExecutionSpace& space, const Rows& matrix, const Table<double>& inverse);

/// For a GPU: a launch for each pivot, with a thread for each entry. `spare` is as large as
/// `inverse`.
void invert_by_entries(const ExecutionSpace& space, const Rows& matrix,
                       const Array<const double>& diagonal, const Table<double>& inverse,
                       const Table<double>& spare);

} // namespace anisoflux::detail
