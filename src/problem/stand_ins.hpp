#pragma once

#include "problem/flags.hpp"
#include "problem/tensors.hpp"
#include "support/ranks.hpp"

#include <anisoflux/problem.hpp>

namespace anisoflux::detail {

struct TimeTerm;

/// Takes in the cells that have no diffusion, but a flow or a store. They get `Tensors::stand_in`,
/// which keeps every scheme's formulas defined and is lost in rounding beside their other terms.
class StandIns {
public:
  /// Replaces the given tensors, and returns their flags as they then are. Without `time` it reads
  /// nothing of the problem but its mesh, and takes in the cells that it did last.
  Flags apply(const ExecutionSpace& space, Ranks& ranks, const Problem& problem,
              const TimeTerm* time, Flags flags, Tensors& tensors);
  /// A cell that has taken part in a time step does in the later ones, until this call.
  void forget() { has_stepped_ = false; }

private:
  /// Marks the cells, and returns a diffusivity that is negligible in all; 0 if there are none.
  double choose(const ExecutionSpace& space, Ranks& ranks, const Problem& problem,
                const TimeTerm& time, const Tensors& given, bool keeps_idle);

  Array<bool> is_taken_;
  /// Empty while no cell is taken in.
  Tensors tensors_;
  bool has_stepped_ = false;
};

} // namespace anisoflux::detail
