#pragma once

// Launches over padded vectors and sliced matrices. A GPU thread takes one row; a CPU thread takes
// a slice at a time, with a row in each vector lane. A body sees one row either way.

#include "linalg/windows.hpp"

#include <array>
#include <cstring>

namespace anisoflux::detail {

/// result += Σ values (x[columns] − own) over a slice, on a CPU. It fills short vectors from scalar
/// loads: the gather instruction is no faster, and far slower under some microcode.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION void add_scattered(Index width, const Index* columns,
                                               const Real* values, const Real* x, const Real* own,
                                               Real* result) {
#ifdef KOKKOS_ENABLE_CUDA // nvcc cannot read these vectors, even in a template that it never uses
  static_assert(sizeof(Real) == 0, "a GPU's threads take one row each");
#else
  using Quad [[gnu::vector_size(4 * sizeof(Real))]] = Real;
  constexpr int quads = slice_rows / 4;
  Quad centres[quads];
  Quad sums[quads];
  memcpy(centres, own, sizeof(centres));
  memcpy(sums, result, sizeof(sums));
  for (Index k = 0; k < width; ++k) {
    read_ahead_of(values, slice_rows);
    read_ahead(columns);
    for (int quad = 0; quad < quads; ++quad, columns += 4, values += 4) {
      const Quad entries{values[0], values[1], values[2], values[3]};
      const Quad others{x[columns[0]], x[columns[1]], x[columns[2]], x[columns[3]]};
      sums[quad] += entries * (others - centres[quad]);
    }
  }
  memcpy(result, sums, sizeof(sums));
#endif
}

/// What one row adds to each of N sums.
template <class Real, int N> struct Addends { Real term[N]; };

/// Rows `first` to `first + Lanes` of A x, all in one slice.
template <class Real> struct Product {
  SlicedMatrix<Real> matrix;
  Array<const Real> x;

  template <int Lanes>
  KOKKOS_FORCEINLINE_FUNCTION void operator()(Index first, Real (&result)[Lanes]) const {
    if (matrix.exact.count() > 0) {
      for (int lane = 0; lane < Lanes; ++lane) {
        const double product =
            first + lane < matrix.rows ? matrix.exact.times(first + lane, x.data()) : 0;
        result[lane] = static_cast<Real>(matrix.exact_scale * product);
      }
      return;
    }
    const Slice slice = matrix.slices(first / slice_rows);
    const Index offset = Lanes == slice_rows ? 0 : first % slice_rows;
    const Index width = slice.width;
    const Index* columns = matrix.columns.data() + slice.first_column;
    const Real* values = matrix.values.data() + std::int64_t{slice.start} * slice_rows + offset;
    const Real* all = x.data();
    const Real* own = all + first;
    const Real* sums = matrix.row_sums.data() + first;
    read_ahead_of(sums, Lanes, 2048);
    read_ahead_of(own, Lanes, 2048);

#ifdef ANISOFLUX_HAS_WINDOWS
    if constexpr (Lanes == slice_rows && std::is_same_v<Real, float>) {
      if (slice.layout == Slice::windowed) {
        multiply_windowed(slice, columns, values, sums, all, own, result);
        return;
      }
    }
#endif
    for_lanes<Lanes>([&](int lane) { result[lane] = sums[lane] * own[lane]; });
    if (slice.layout == Slice::banded) {
      for (Index k = 0; k < width; ++k, values += slice_rows) {
        read_ahead_of(values, Lanes);
        const Real* band = all + columns[k] + offset;
        for_lanes<Lanes>(
            [&](int lane) { result[lane] += values[lane] * (band[lane] - own[lane]); });
      }
    } else if constexpr (Lanes == slice_rows) {
      add_scattered(width, columns, values, all, own, result);
    } else {
      columns += offset;
      for (Index k = 0; k < width; ++k, values += slice_rows, columns += slice_rows) {
        result[0] += *values * (all[*columns] - *own);
      }
    }
  }
};

template <int Lanes, class Body> struct EachRow {
  Body body;

  KOKKOS_FUNCTION void operator()(Index group) const {
    const std::int64_t first = std::int64_t{group} * Lanes;
    for_lanes<Lanes>([&](int lane) { body(first + lane); });
  }
};

template <int Lanes, class Real, class Body> struct EachProduct {
  Product<Real> product;
  Body body;

  KOKKOS_FUNCTION void operator()(Index group) const {
    const std::int64_t first = std::int64_t{group} * Lanes;
    Real result[Lanes];
    product(group * Lanes, result);
    for_lanes<Lanes>([&](int lane) { body(first + lane, result[lane]); });
  }
};

/// Sums of at most `depth` terms are taken in working precision, and sums of those in double.
template <int Lanes, int N, class Real, class Body> struct SumOfRows {
  using value_type = double[];
  static constexpr Index depth = Lanes == 1 ? 1 : 16;

  Body body;
  Index groups;
  int value_count = N;

  KOKKOS_FUNCTION void operator()(Index item, double* sums) const {
    Real partial[N][Lanes] = {};
    for (Index group = item * depth; group < min(groups, (item + 1) * depth); ++group) {
      body.add(group, partial);
    }
    for (int n = 0; n < N; ++n) {
      double total = 0;
      for (int lane = 0; lane < Lanes; ++lane) {
        total += partial[n][lane];
      }
      sums[n] += total;
    }
  }
};

template <class Real, class Body> struct RowTerms {
  Body body;

  template <int N, int Lanes>
  KOKKOS_FORCEINLINE_FUNCTION void add(Index group, Real (&partial)[N][Lanes]) const {
    const std::int64_t first = std::int64_t{group} * Lanes;
    for_lanes<Lanes>([&](int lane) {
      const Addends<Real, N> terms = body(first + lane);
      for (int n = 0; n < N; ++n) {
        partial[n][lane] += terms.term[n];
      }
    });
  }
};

template <class Real, class Body> struct ProductTerms {
  Product<Real> product;
  Body body;

  template <int N, int Lanes>
  KOKKOS_FORCEINLINE_FUNCTION void add(Index group, Real (&partial)[N][Lanes]) const {
    const std::int64_t first = std::int64_t{group} * Lanes;
    Real result[Lanes];
    product(group * Lanes, result);
    for_lanes<Lanes>([&](int lane) {
      const Addends<Real, N> terms = body(first + lane, result[lane]);
      for (int n = 0; n < N; ++n) {
        partial[n][lane] += terms.term[n];
      }
    });
  }
};

/// The row that a body is given. It is wide, so that compilers see consecutive addresses.
using Row = std::int64_t;

/// Launches over the padded rows of one matrix.
template <class Real> class RowLauncher {
public:
  RowLauncher(const ExecutionSpace& space, const SlicedMatrix<Real>& matrix)
      : space_(space), matrix_(matrix), slices_(slice_count(matrix.rows)) {}

  /// `body(i)`
  template <class Body> void each(const char* label, const Body& body) const {
    if (by_slices()) {
      for_each(space_, label, slices_, EachRow<cpu_lanes, Body>{body});
    } else {
      for_each(space_, label, slices_ * slice_rows, EachRow<1, Body>{body});
    }
  }

  /// `body(i, (A x)ᵢ)`, which must not write to `x`.
  template <class Body>
  void each_product(const char* label, const Array<const Real>& x, const Body& body) const {
    if (by_slices()) {
      for_each(space_, label, slices_, EachProduct<cpu_lanes, Real, Body>{{matrix_, x}, body});
    } else {
      for_each(space_, label, slices_ * slice_rows, EachProduct<1, Real, Body>{{matrix_, x}, body});
    }
  }

  /// Sums the `Addends<Real, N>` that `body(i)` returns.
  template <int N, class Body>
  std::array<double, N> sum(const char* label, const Body& body) const {
    return sum_terms<N>(label, RowTerms<Real, Body>{body});
  }

  /// Sums the `Addends<Real, N>` that `body(i, (A x)ᵢ)` returns.
  template <int N, class Body>
  std::array<double, N> sum_product(const char* label, const Array<const Real>& x,
                                    const Body& body) const {
    return sum_terms<N>(label, ProductTerms<Real, Body>{{matrix_, x}, body});
  }

private:
  static constexpr int cpu_lanes = runs_on_host ? slice_rows : 1;

  bool by_slices() const { return runs_on_host && matrix_.target == Target::cpu; }

  template <int N, class Body>
  std::array<double, N> sum_terms(const char* label, const Body& body) const {
    std::array<double, N> sums{};
    const Kokkos::View<double*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged> result(sums.data(), N);
    if (by_slices()) {
      using Sum = SumOfRows<cpu_lanes, N, Real, Body>;
      Kokkos::parallel_reduce(label, Range(space_, 0, (slices_ + Sum::depth - 1) / Sum::depth),
                              Sum{body, slices_}, result);
    } else {
      const Index rows = slices_ * slice_rows;
      Kokkos::parallel_reduce(label, Range(space_, 0, rows),
                              SumOfRows<1, N, Real, Body>{body, rows}, result);
    }
    fence(space_, label);
    return sums;
  }

  const ExecutionSpace& space_;
  const SlicedMatrix<Real>& matrix_;
  Index slices_;
};

} // namespace anisoflux::detail
