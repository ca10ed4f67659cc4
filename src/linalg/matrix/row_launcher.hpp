#pragma once

// Launches over padded vectors. A GPU thread takes one row; a CPU thread takes a slice at a time,
// with a row in each vector lane. A body sees one row either way.
//
// A launch can form A x on the way. Its `product(first, result)` then sets the array `result` to
// the rows of A x from `first` on, which all lie in one slice.

#include "linalg/operator.hpp"
#include "support/sums.hpp"

namespace anisoflux::detail {

/// The row that a body is given. It is wide, so that compilers see consecutive addresses.
using Row = std::int64_t;

/// What one row adds to each of N sums.
template <class Real, int N> struct Addends { Real term[N]; };

struct NoProduct {
  template <class Result> KOKKOS_FUNCTION void operator()(Index, Result&) const {}
};

/// Runs a body on groups of `Lanes` rows.
template <class Real, int Lanes, class Body, class Product> struct RowGroups {
  /// Groups whose terms are summed in working precision. More are faster and round more.
  static constexpr Index depth = Lanes == 1 ? 1 : 16;

  Body body;
  Product product;
  Index groups;

  KOKKOS_FORCEINLINE_FUNCTION auto call(Row i, [[maybe_unused]] const Real& result) const {
    if constexpr (std::is_same_v<Product, NoProduct>) {
      return body(i);
    } else {
      return body(i, result);
    }
  }

  KOKKOS_FUNCTION void operator()(Index group) const {
    Real result[Lanes];
    product(group * Lanes, result);
    for_lanes<Lanes>([&](int lane) { call(Row{group} * Lanes + lane, result[lane]); });
  }

  /// Adds the terms of `depth` groups to the totals.
  KOKKOS_FUNCTION void operator()(Index item, double* totals) const {
    constexpr int count = sizeof(decltype(call(0, 0))) / sizeof(Real[1]);
    Real partial[count][Lanes] = {};
    for (Index group = item * depth; group < min(groups, (item + 1) * depth); ++group) {
      Real result[Lanes];
      product(group * Lanes, result);
      for_lanes<Lanes>([&](int lane) {
        const auto terms = call(Row{group} * Lanes + lane, result[lane]);
        for (int n = 0; n < count; ++n) {
          partial[n][lane] += terms.term[n];
        }
      });
    }
    for (int n = 0; n < count; ++n) {
      double total = 0;
      for (int lane = 0; lane < Lanes; ++lane) {
        total += partial[n][lane];
      }
      totals[n] += total;
    }
  }
};

/// N sums, and after them some numbers that the device holds already.
template <int N, class Groups> struct SumsAndNumbers {
  Groups groups;
  Array<const double> numbers;

  KOKKOS_FUNCTION void operator()(Index item, double* totals) const {
    groups(item, totals);
    for (int k = 0; item == 0 && k < numbers.extent_int(0); ++k) {
      totals[N + k] += numbers(k);
    }
  }
};

template <class Real> class RowLauncher {
public:
  /// For the rows of an Operator or a SlicedMatrix.
  template <class Matrix>
  RowLauncher(const ExecutionSpace& space, const Matrix& matrix)
      : space_(space), slices_(slice_count(matrix.rows)),
        by_slices_(runs_on_host && matrix.target == Target::cpu) {}

  /// Calls `body(i)`, or with a product `body(i, (A x)ᵢ)`, which must not write to x.
  template <class Body, class Product = NoProduct>
  void each(const char* label, const Body& body, const Product& product = {}) const {
    if (by_slices_) {
      for_each(space_, label, slices_, RowGroups<Real, lanes, Body, Product>{body, product, 0});
    } else {
      for_each(space_, label, rows(), RowGroups<Real, 1, Body, Product>{body, product, 0});
    }
  }

  /// The same, and sums the `Addends<Real, N>` that the body returns.
  template <int N, class Body, class Product = NoProduct>
  std::array<double, N> sum(const char* label, const Body& body,
                            const Product& product = {}) const {
    return with_groups(body, product, [&](Index items, const auto& groups) {
      return sums<N>(space_, label, items, groups);
    });
  }

  /// The same into `totals` on the device, for which the host does not wait.
  template <class Body, class Product = NoProduct>
  void sum_into(const Array<double>& totals, const char* label, const Body& body,
                const Product& product = {}) const {
    with_groups(body, product, [&](Index items, const auto& groups) {
      sums_into(space_, label, items, groups, totals);
    });
  }

  /// Returns N sums and then the M `numbers`, for the price of one wait. There must be a row.
  template <int N, int M, class Body, class Product>
  std::array<double, N + M> sum_and_fetch(const Array<const double>& numbers, const char* label,
                                          const Body& body, const Product& product) const {
    return with_groups(body, product, [&](Index items, const auto& groups) {
      using Groups = std::decay_t<decltype(groups)>;
      return sums<N + M>(space_, label, items, SumsAndNumbers<N, Groups>{groups, numbers});
    });
  }

private:
  static constexpr int lanes = runs_on_host ? slice_rows : 1;

  /// Calls `launch(items, groups)` with the items of a sum.
  template <class Body, class Product, class Launch>
  auto with_groups(const Body& body, const Product& product, const Launch& launch) const {
    using Slices = RowGroups<Real, lanes, Body, Product>;
    using Single = RowGroups<Real, 1, Body, Product>;
    const Index items = (slices_ + Slices::depth - 1) / Slices::depth;
    return by_slices_ ? launch(items, Slices{body, product, slices_})
                      : launch(rows(), Single{body, product, rows()});
  }

  Index rows() const { return slices_ * slice_rows; }

  const ExecutionSpace& space_;
  Index slices_;
  bool by_slices_;
};

/// The Operator of a storage format, for which `Product{matrix, x, scale}` is a product.
template <class Real, class Product> class StoredOperator final : public Operator<Real> {
public:
  using Matrix = decltype(Product::matrix);

  StoredOperator(const ExecutionSpace& space, Matrix matrix, Index count, Target family)
      : space_(space), matrix_(std::move(matrix)) {
    this->rows = count;
    this->target = family;
  }

  void multiply(const Array<const Real>& x, const Array<Real>& y) const override {
    RowLauncher<Real>(space_, *this)
        .each(
            "anisoflux::linalg::multiply", KOKKOS_LAMBDA(Row i, Real product) { y(i) = product; },
            Product{matrix_, x, this->scale});
  }

  void multiply_and_dot(const Array<const Real>& x, const Array<Real>& y,
                        const Array<const Real>& r, const Array<double>& dots) const override {
    const auto body = KOKKOS_LAMBDA(Row i, Real product) {
      y(i) = product;
      return Addends<Real, 2>{{x(i) * product, x(i) * r(i)}};
    };
    RowLauncher<Real>(space_, *this)
        .sum_into(dots, "anisoflux::linalg::multiply_and_dot", body,
                  Product{matrix_, x, this->scale});
  }

private:
  ExecutionSpace space_;
  Matrix matrix_;
};

} // namespace anisoflux::detail
