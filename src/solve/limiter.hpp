#pragma once

// Algebraic flux correction, after D. Kuzmin's monolithic limiters, towards the bounds of the data.
//
// Each of the scheme's fluxes is split into a monotone two-point flux and the rest, c, which is
// then held fixed. With P the sum of the c that leave a cell, the cell lets the share
// q (u − low)/P of them go, and likewise takes in the share q (high − u)/P of those that enter. A
// face passes the least of its two shares and 1. Such a flux grows with the value behind it and
// falls with that ahead, so the balances have one solution, and it lies within the bounds.

#include "solve/bounds.hpp"
#include "solve/two_point.hpp"

namespace anisoflux::detail {

class Limiter {
public:
  Limiter(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh);

  /// Corrects the values and the fluxes of a solution, until they settle to `tolerance` of the
  /// range of u. Returns the number of cells that limit a flux. The values can remain out of bounds
  /// only by that much, or where the history of a BDF2 step drives them out. If the
  /// iteration fails, the solution stays as it is.
  std::int64_t limit(const Audit& audit, const Interval& bounds, double tolerance,
                     const Fields& fields, Report& report);

private:
  ExecutionSpace space_;
  Decomposition* ranks_;
  TwoPointSystem system_;
  /// For each face: the two slopes of the two-point flux, and c.
  Table<double> split_;
  /// For each cell, P/q: how near to the lower bound it starts to limit, and to the upper one.
  Array<double> margin_below_;
  Array<double> margin_above_;
  /// What the limiter has added to each value.
  Array<double> shifts_;
};

} // namespace anisoflux::detail
