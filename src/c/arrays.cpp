#include "c/handles.hpp"
#include "support/transfer.hpp"

namespace anisoflux::detail::c {
namespace {

/// `from` holds `rows` rows one after another; `to` gets its columns one after another.
template <class T> void transpose(const T* from, std::size_t rows, std::size_t columns, T* to) {
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      to[column * rows + row] = from[row * columns + column];
    }
  }
}

void require_size(std::int64_t size, std::size_t rows, std::size_t columns) {
  if (size != static_cast<std::int64_t>(rows * columns)) {
    throw InputError(message("the array has ", size, " entries, and must have ", rows * columns,
                             ": ", columns, " for each of ", rows, " items"));
  }
}

} // namespace

template <class T> Table<T> upload(const T* array, Index rows, int columns, const char* name) {
  const T* first = &require(array, name);
  std::vector<T> host(static_cast<std::size_t>(rows) * columns);
  transpose(first, rows, columns, host.data());
  return to_device(ExecutionSpace(), "anisoflux::c::table", host, columns);
}

template <class T> void download(const Table<const T>& table, T* array, std::int64_t size) {
  require_size(size, table.extent(0), table.extent(1));
  if (size > 0) {
    transpose(to_host(ExecutionSpace(), table).data(), table.extent(1), table.extent(0),
              &require(array, "the array"));
  }
}

template Table<double> upload(const double*, Index, int, const char*);
template Table<Index> upload(const Index*, Index, int, const char*);
template void download(const Table<const double>&, double*, std::int64_t);
template void download(const Table<const Index>&, Index*, std::int64_t);

void download(const Array<const double>& values, double* array, std::int64_t size) {
  require_size(size, values.extent(0), 1);
  copy_to_host(ExecutionSpace(), values.data(), &require(array, "the array"),
               size * sizeof(double));
}

Field upload_field(const double* array, Index rows, int components, const char* name) {
  require_range(rows, 1, max_index, "the number of rows");
  require_range(components, 1, max_dimension * max_dimension, "the number of components");
  if (rows == 1) {
    return to_vector(array, components, name);
  }
  return upload(array, rows, components, name);
}

} // namespace anisoflux::detail::c
