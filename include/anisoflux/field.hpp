#pragma once

/// @file
/// The values of a coefficient.

#include <anisoflux/views.hpp>

#include <functional>
#include <initializer_list>
#include <memory>
#include <utility>
#include <vector>

namespace anisoflux {

/// A coefficient: the same everywhere, or a row for each cell or face in the caller's own device
/// View, of any layout. The View is shared, not copied, and is read anew by each solve.
class Field {
public:
  /// A View of the values, indexed (item, component).
  using Rows = Kokkos::View<const double**, Kokkos::LayoutStride, Device>;

  /// Gives a field at any points. It fills a row of `values`, with the field's components, for each
  /// row of `points`. `items` holds the mesh's cell that each point lies in or, for a boundary
  /// value, its face. Its kernels must be finished on return, or be on the solver's execution
  /// space.
  using Sampler = std::function<void(const Table<const double>& points,
                                     const Array<const Index>& items, const Table<double>& values)>;

  /// No value.
  Field() = default;

  // NOLINTBEGIN(google-explicit-constructor): `problem.source = 1.0` is the intended spelling
  /// The same scalar everywhere.
  Field(double value) : uniform_{value} {}
  /// The same components everywhere.
  Field(std::vector<double> components) : uniform_(std::move(components)) {}
  /// The same components everywhere, as in `velocity = {1.0, 0.5}`.
  Field(std::initializer_list<double> components) : uniform_(components) {}
  /// A square matrix, by rows. As a template it leaves `field = {}` unambiguous.
  template <class = void>
  Field(std::initializer_list<std::initializer_list<double>> matrix) : uniform_(flatten(matrix)) {}

  /// A View indexed (item) or (item, component).
  template <class Data, class... Properties> Field(const Kokkos::View<Data, Properties...>& view) {
    if constexpr (Kokkos::View<Data, Properties...>::traits::dimension::rank == 1) {
      column_ = view;
      rows_ = Rows(view.data(), Kokkos::LayoutStride(view.extent(0), view.stride(0), 1, 1));
    } else {
      rows_ = view;
    }
  }
  // NOLINTEND(google-explicit-constructor)

  /// Whether the field has no value.
  bool empty() const { return components() == 0; }
  /// Whether the value is the same everywhere.
  bool is_uniform() const { return !uniform_.empty(); }
  /// The number of components of one value.
  int components() const {
    return static_cast<int>(is_uniform() ? uniform_.size() : rows_.extent(1));
  }
  /// The components of a uniform field; empty for any other.
  const std::vector<double>& uniform() const { return uniform_; }
  /// The values of a field that varies; empty for a uniform one.
  const Rows& rows() const { return rows_; }

  /// This field, with a function that gives it within the cells or faces. Only the scheme `hho`
  /// calls it, for the diffusion, the source and boundary values. A Solver may keep the samples for
  /// as long as the field has the same sampler and the same values: if the function changes, call
  /// `with_sampler` again.
  Field with_sampler(Sampler function) const {
    Field field = *this;
    field.sampler_ = function ? std::make_shared<const Sampler>(std::move(function)) : nullptr;
    return field;
  }
  /// The function from `with_sampler`, or null.
  const std::shared_ptr<const Sampler>& sampler() const { return sampler_; }

private:
  static std::vector<double> flatten(std::initializer_list<std::initializer_list<double>> matrix);

  std::vector<double> uniform_;
  Rows rows_;
  Kokkos::View<const double*, Kokkos::LayoutStride, Device> column_; // keeps a rank-1 View alive
  std::shared_ptr<const Sampler> sampler_;
};

} // namespace anisoflux
