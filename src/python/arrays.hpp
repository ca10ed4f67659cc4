#pragma once

// Between NumPy's arrays and Views. Nothing is copied that the other side can reach.

#include "support/transfer.hpp"

#include <anisoflux/field.hpp>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <array>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace anisoflux::detail::python {

namespace nb = nanobind;

template <class T> using Vector = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
/// Indexed (item, component), with any strides.
template <class T> using Matrix = nb::ndarray<const T, nb::ndim<2>, nb::device::cpu>;

/// For a call that may take long and touches no Python object.
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class T> std::vector<T> to_vector(const Vector<T>& array) {
  std::vector<T> items(array.data(), array.data() + array.size());
  return items;
}

template <class T> Array<T> to_array(const Vector<T>& given) {
  const auto array = allocate<T>({}, "anisoflux::python::input", given.size());
  copy_to_device({}, given.data(), array.data(), given.size() * sizeof(T));
  return array;
}

template <class T> Table<T> to_table(const Matrix<T>& given) {
  const std::size_t rows = given.shape(0);
  std::vector<T> columns(given.size());
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < given.shape(1); ++column) {
      columns[column * rows + row] = given(row, column);
    }
  }
  return to_device({}, "anisoflux::python::input", columns, static_cast<int>(given.shape(1)));
}

/// An array over `data`, which keeps `owner` alive. It is read-only if T is const.
template <class T, class Owner>
nb::object wrap(std::unique_ptr<Owner> owner, T* data, const std::vector<std::size_t>& shape,
                const std::vector<std::int64_t>& strides) {
  const nb::capsule keeper(owner.release(),
                           [](void* kept) noexcept { delete static_cast<Owner*>(kept); });
  return nb::cast(
      nb::ndarray<nb::numpy, T>(data, shape.size(), shape.data(), keeper, strides.data()));
}

/// `values` holds row after row. With no `columns` the array has one axis.
template <class T> nb::object to_numpy(std::vector<T> values, int columns = 0) {
  auto owner = std::make_unique<std::vector<T>>(std::move(values));
  T* const data = owner->data();
  const std::size_t size = owner->size();
  return columns == 0 ? wrap(std::move(owner), data, {size}, {1})
                      : wrap(std::move(owner), data,
                             {size / columns, static_cast<std::size_t>(columns)}, {columns, 1});
}

template <class T, class View> nb::object view_as(const View& view) {
  std::vector<std::size_t> shape{view.extent(0)};
  std::vector<std::int64_t> strides{1};
  if constexpr (View::traits::dimension::rank == 2) {
    shape.push_back(view.extent(1));
    strides.push_back(static_cast<std::int64_t>(runs_on_host ? view.stride(1) : view.extent(0)));
  }
  if constexpr (runs_on_host) {
    return wrap(std::make_unique<View>(view), const_cast<T*>(view.data()), shape, strides);
  } else {
    auto host = std::make_unique<std::vector<std::remove_const_t<T>>>(to_host({}, view));
    T* const data = host->data();
    return wrap(std::move(host), data, shape, strides);
  }
}

/// An Array or a Table that the library goes on using, read-only.
template <class View> nb::object share(const View& view) {
  return view_as<typename View::const_value_type>(view);
}

/// One that is the caller's from now on.
template <class View> nb::object hand_over(const View& view) {
  return view_as<typename View::non_const_value_type>(view);
}

} // namespace anisoflux::detail::python
