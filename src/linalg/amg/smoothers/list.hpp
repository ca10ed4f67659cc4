#pragma once

#include "linalg/amg/smoothers/chebyshev.hpp"
#include "linalg/amg/smoothers/fourth_kind.hpp"
#include "linalg/amg/smoothers/jacobi.hpp"

#include <memory>

namespace anisoflux::detail {

template <template <class> class... Kinds> struct SmootherList {
  template <class Real> static auto make(const SmootherLevel<Real>& level) {
    std::unique_ptr<Smoother<Real>> made;
    (void)((Kinds<Real>::suits(level) && (made = std::make_unique<Kinds<Real>>(level))) || ...);
    return made;
  }
};

/// Each level takes the first that suits it. The last suits all.
using Smoothers = SmootherList<FourthKind, Chebyshev, Jacobi>;

} // namespace anisoflux::detail
