#pragma once

#include "support/kernels.hpp"

#include <memory>

namespace anisoflux::detail {

/// Products with compressed rows by Kokkos Kernels, and through it by a vendor's library. On a GPU
/// it gives each row several threads, which read consecutive entries.
template <class Real> class KkSpmv {
public:
  KkSpmv() = default;
  /// Shares the arrays of a matrix that is `width` columns wide.
  KkSpmv(const Array<const Index>& offsets, const Array<const Index>& columns,
         const Array<const Real>& values, Index width);

  explicit operator bool() const { return state_ != nullptr; }

  /// y = factor A x. Padding at the end of either vector is left alone.
  void multiply(const ExecutionSpace& space, Real factor, const Array<const Real>& x,
                const Array<Real>& y) const;

private:
  struct State;
  std::shared_ptr<State> state_;
};

} // namespace anisoflux::detail
