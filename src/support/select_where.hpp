#pragma once

#include "support/kernels.hpp"

namespace anisoflux::detail {

template <class Test> struct FlagWhere {
  Test test;
  Array<Index> flags;
  KOKKOS_FUNCTION void operator()(Index i) const { flags(i) = test(i) ? 1 : 0; }
};

/// The ascending i for which `test(i)` holds. `positions`, if given, receives the place of each.
template <class Test>
Array<Index> select_where(const ExecutionSpace& space, const char* label, Index count,
                          const Test& test, Array<const Index>* positions = nullptr) {
  const auto flags = allocate<Index>(space, label, count + 1);
  for_each(space, label, count, FlagWhere<Test>{test, flags});
  if (positions != nullptr) {
    *positions = flags;
  }
  return select(space, label, flags);
}

} // namespace anisoflux::detail
