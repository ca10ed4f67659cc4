#pragma once

#include "distributed/own_rows.hpp"
#include "distributed/unknowns.hpp"

namespace anisoflux::detail {

/// The semi-coarsening multigrid of hypre's Struct interface. All calls are collective, and so is
/// making one.
class Pfmg : public Interface {
public:
  /// One cycle from zero. Both arrays have an entry for each own row.
  virtual void apply(const Array<double>& rhs, const Array<double>& result) = 0;
};

/// For a symmetric matrix. Null if PFMG cannot take this box or this matrix.
std::unique_ptr<Pfmg> make_pfmg(const ExecutionSpace& space, Communicator& communicator,
                                const OwnRows& rows, const BoxCells& box);

} // namespace anisoflux::detail
