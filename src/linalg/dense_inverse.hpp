#pragma once

#include "linalg/rows.hpp"

namespace anisoflux::detail {

/// Inverts a small matrix with a positive diagonal. An unknown whose pivot is lost to rounding, as
/// in a singular matrix, is left out: its row and column of the result are zero.
void invert(const ExecutionSpace& space, const Rows& matrix, const Table<double>& inverse);

} // namespace anisoflux::detail
