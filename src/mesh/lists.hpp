#pragma once

#include "support/kernels.hpp"
#include "support/sort.hpp"

namespace anisoflux::detail {

/// List i is `items` from `offsets(i)` up to `offsets(i + 1)`.
struct DeviceLists {
  Array<Index> offsets;
  Array<Index> items;
};

/// List k holds the ascending i whose `keys(i)` is k. Negative keys are left out.
DeviceLists group_by_key(const ExecutionSpace& space, const char* label,
                         const Array<const Index>& keys, Index key_count);

} // namespace anisoflux::detail
