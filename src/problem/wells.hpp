#pragma once

#include "problem/flags.hpp"
#include "problem/locate.hpp"
#include "problem/terms.hpp"

#include <anisoflux/problem.hpp>

#include <vector>

namespace anisoflux::detail {

/// What a well gives whatever u is: its rate, and what the fluid that it injects brings.
double supply_of(const Well& well);

/// Adds point sources to the load and what they draw to the diagonal, and searches the mesh only
/// for a well that is new or has moved.
class Wells {
public:
  /// A well on a face, an edge or a vertex is shared equally by the cells that meet there. Throws
  /// InputError for one outside the mesh or in cells that are left out.
  void add(const ExecutionSpace& space, Ranks& ranks, const Problem& problem, const Terms& terms);
  /// Takes the draws out of the diagonal again, so that it can be compared with the next problem's.
  void release(const ExecutionSpace& space, const Terms& terms);

  /// What the problem's wells tell of it.
  static Flags flags_of(const Problem& problem);
  /// Whether they draw as those added last did, which leaves the matrix as it is.
  bool draw_alike(const Problem& problem) const;

  /// The rate at which the drawn fluid carries u out of this rank's cells.
  double drawn(const ExecutionSpace& space, const Ownership& owns,
               const Array<const double>& values) const;
  /// Over all ranks.
  double drawing_cells() const;

private:
  struct Placed {
    Site site;
    /// The volume in unit time, not negative.
    double draw = 0;
    /// The diagonal of its cells without the draw, while that is in.
    Array<double> diagonals{};
    bool is_in = false;
  };

  std::vector<Placed> wells_;
};

} // namespace anisoflux::detail
