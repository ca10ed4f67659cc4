#pragma once

// Labelled allocations and launches on an execution-space instance.

#include "support/emulation.hpp"
#include "support/kokkos_compat.hpp"

#include <anisoflux/views.hpp>

#include <cstdint>
#include <limits>
#include <string>
#include <type_traits>

namespace anisoflux::detail {

using Range = Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>>;

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr Index max_index = std::numeric_limits<Index>::max();

template <class T> KOKKOS_INLINE_FUNCTION constexpr T min(T a, T b) { return b < a ? b : a; }
template <class T> KOKKOS_INLINE_FUNCTION constexpr T max(T a, T b) { return a < b ? b : a; }
KOKKOS_INLINE_FUNCTION bool is_finite(double x) { return math::fabs(x) < infinity; }

/// True where kernels run on a CPU, and algorithms shaped for one are preferred.
inline constexpr bool runs_on_host =
    !emulates_gpu && Kokkos::SpaceAccessibility<ExecutionSpace, Kokkos::HostSpace>::accessible;

/// Asks Linux to back untouched host memory with huge pages. Without them a first pass over an
/// array spends as long on page faults as on arithmetic. An emulated GPU poisons it instead.
void prepare_memory(void* data, std::size_t bytes);

/// Uninitialised.
template <class T>
Array<T> allocate(const ExecutionSpace& space, const char* label, std::size_t size) {
  Array<T> array(Kokkos::view_alloc(space, Kokkos::WithoutInitializing, std::string(label)), size);
  prepare_memory(array.data(), array.size() * sizeof(T));
  return array;
}

/// Uninitialised.
template <class T>
Table<T> allocate(const ExecutionSpace& space, const char* label, std::size_t rows, int columns) {
  Table<T> table(Kokkos::view_alloc(space, Kokkos::WithoutInitializing, std::string(label)), rows,
                 columns);
  prepare_memory(table.data(), table.size() * sizeof(T));
  return table;
}

template <class Body>
void for_each(const ExecutionSpace& space, const char* label, Index count, const Body& body) {
  Kokkos::parallel_for(label, Range(space, 0, count), body);
}

/// `body(i, partial)` folds item i into `partial`; Reducer is Kokkos::Sum<T>, Kokkos::Min<T>, ...
template <class Reducer, class Body>
auto reduce(const ExecutionSpace& space, const char* label, Index count, const Body& body) {
  typename Reducer::value_type result{};
  Kokkos::parallel_reduce(label, Range(space, 0, count), body, Reducer(result));
  return result;
}

template <class Term> struct SumOf {
  Term term;
  KOKKOS_FUNCTION void operator()(Index i, double& partial) const { partial += term(i); }
};

/// Σ term(i)
template <class Term>
double sum(const ExecutionSpace& space, const char* label, Index count, const Term& term) {
  return reduce<Kokkos::Sum<double>>(space, label, count, SumOf<Term>{term});
}

template <class Test> struct FirstWhere {
  Test test;
  KOKKOS_FUNCTION void operator()(Index i, Index& first) const {
    if (test(i) && i < first) {
      first = i;
    }
  }
};

/// The least i for which `test(i)` holds, or -1. Every item is tested, so `test` may also write.
template <class Test>
Index find_first(const ExecutionSpace& space, const char* label, Index count, const Test& test) {
  const Index first = reduce<Kokkos::Min<Index>>(space, label, count, FirstWhere<Test>{test});
  return first < count ? first : -1;
}

// Kokkos::deep_copy would do, but instantiates a kernel for every layout and rank in each file.
void fill(const ExecutionSpace& space, const Array<double>& array, double value);
void fill(const ExecutionSpace& space, const Array<Index>& array, Index value);
void copy(const ExecutionSpace& space, const Array<const double>& from, const Array<double>& to);

/// 0, 1, ..., `count` − 1
Array<Index> first_numbers(const ExecutionSpace& space, const char* label, Index count);

/// Turns the counts in all entries but the last into offsets, and returns the total, which the
/// last entry receives too. Throws InputError, naming `what`, if the total overflows Index.
Index counts_to_offsets(const ExecutionSpace& space, const Array<Index>& counts, const char* what);

/// The ascending i whose `flags(i)`, each 0 or 1, is 1. `flags` has one spare entry at its end,
/// and comes back holding offsets: for a selected i, its position in the result.
Array<Index> select(const ExecutionSpace& space, const char* label, const Array<Index>& flags);

/// Calls `body(std::integral_constant<int, dimension>)`. A kernel cannot be defined inside the
/// generic lambda under nvcc: call a function template from it.
template <int D = 1, class Body> decltype(auto) with_dimension(int dimension, const Body& body) {
  if constexpr (D < max_dimension) {
    if (dimension != D) {
      return with_dimension<D + 1>(dimension, body);
    }
  }
  return body(std::integral_constant<int, D>{});
}

} // namespace anisoflux::detail
