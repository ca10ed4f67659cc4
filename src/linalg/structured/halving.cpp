#include "linalg/structured/halving.hpp"

namespace anisoflux::detail {
namespace {

template <int Length> struct TransferRuns {
  Transfer transfer;

  KOKKOS_FUNCTION void operator()(Index item) const { transfer.take<Length>(item); }
};

} // namespace

void launch(const ExecutionSpace& space, Target target, const Transfer& transfer) {
  with_run_length(target, [&](auto length) {
    for_each(space,
             transfer.kind == Transfer::Kind::restriction
                 ? "anisoflux::linalg::stencil_restrict"
                 : "anisoflux::linalg::stencil_interpolate",
             transfer.halving.items, TransferRuns<decltype(length)::value>{transfer});
  });
}

} // namespace anisoflux::detail
