#include "linalg/structured/sweep.hpp"

#include "support/sums.hpp"

namespace anisoflux::detail {
namespace {

template <int Length> struct SweepRuns {
  Sweep sweep;

  KOKKOS_FUNCTION void operator()(Index item, double* totals = nullptr) const {
    sweep.take<Length>(item, totals);
  }
};

const char* label_of(const Sweep& sweep) {
  if (sweep.kind == Sweep::Kind::relaxation) {
    return sweep.x == nullptr ? "anisoflux::linalg::stencil_start"
                              : "anisoflux::linalg::stencil_relax";
  }
  return sweep.kind == Sweep::Kind::product ? "anisoflux::linalg::stencil_multiply"
                                            : "anisoflux::linalg::stencil_residual";
}

} // namespace

void launch(const ExecutionSpace& space, Target target, const Sweep& sweep,
            const Array<double>& totals) {
  with_run_length(target, [&](auto length) {
    const SweepRuns<decltype(length)::value> body{sweep};
    if (totals.extent(0) == 0) {
      for_each(space, label_of(sweep), sweep.runs.count, body);
    } else {
      sums_into(space, label_of(sweep), sweep.runs.count, body, totals);
    }
  });
}

} // namespace anisoflux::detail
