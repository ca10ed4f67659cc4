#pragma once

// The only way between host and device memory. Both helpers always copy, so a forgotten transfer
// gives a wrong answer on a CPU as it would on a GPU.

#include "support/kernels.hpp"

#include <cstddef>
#include <vector>

namespace anisoflux::detail {

/// Both return once the copy is complete.
void copy_to_host(const ExecutionSpace& space, const void* device, void* host, std::size_t bytes);
void copy_to_device(const ExecutionSpace& space, const void* host, void* device, std::size_t bytes);

/// An Array, or a Table column after column: (item, component) is at `component * rows + item`.
template <class View> auto to_host(const ExecutionSpace& space, const View& view) {
  std::vector<typename View::non_const_value_type> host(view.size());
  if constexpr (View::traits::dimension::rank == 1) {
    copy_to_host(space, view.data(), host.data(), host.size() * sizeof(host[0]));
  } else {
    // A caller's Table may be padded.
    for (std::size_t column = 0; column < view.extent(1); ++column) {
      copy_to_host(space, view.data() + column * view.stride(1),
                   host.data() + column * view.extent(0), view.extent(0) * sizeof(host[0]));
    }
  }
  return host;
}

/// One entry of an Array, or one row of a Table, for messages.
template <class View> auto to_host(const ExecutionSpace& space, const View& view, Index item) {
  using Value = typename View::non_const_value_type;
  if constexpr (View::traits::dimension::rank == 1) {
    Value value{};
    copy_to_host(space, view.data() + item, &value, sizeof(Value));
    return value;
  } else {
    std::vector<Value> row(view.extent(1));
    for (std::size_t column = 0; column < row.size(); ++column) {
      copy_to_host(space, view.data() + item * view.stride(0) + column * view.stride(1),
                   &row[column], sizeof(Value));
    }
    return row;
  }
}

template <class T>
Array<T> to_device(const ExecutionSpace& space, const char* label, const std::vector<T>& host) {
  auto array = allocate<T>(space, label, host.size());
  copy_to_device(space, host.data(), array.data(), host.size() * sizeof(T));
  return array;
}

/// `host` holds column after column.
template <class T>
Table<T> to_device(const ExecutionSpace& space, const char* label, const std::vector<T>& host,
                   int columns) {
  auto table = allocate<T>(space, label, host.size() / columns, columns);
  copy_to_device(space, host.data(), table.data(), host.size() * sizeof(T));
  return table;
}

} // namespace anisoflux::detail
