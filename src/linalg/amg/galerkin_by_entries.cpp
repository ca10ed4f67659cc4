// Kokkos Kernels' SpGEMM finds the patterns of A P and Pᵀ (A P). The values are summed here: its
// own sums allocate on every call, and on a GPU they are atomic and so vary in their last bits.

#include "linalg/amg/galerkin.hpp"
#include "support/sort.hpp"

namespace anisoflux::detail {
namespace {

SparseMatrix compress_prolongation(const ExecutionSpace& space, const Prolongation& prolongation) {
  const char* const label = "anisoflux::linalg::compress_prolongation";
  const Index rows = prolongation.rows.extent_int(0);
  const auto offsets = allocate<Index>(space, label, rows + 1);
  for_each(
      space, label, rows, KOKKOS_LAMBDA(Index row) {
        Index count = 0;
        prolongation.for_entries(row, [&](Index, float) { ++count; });
        offsets(row) = count;
      });
  const auto columns =
      allocate<Index>(space, label, counts_to_offsets(space, offsets, "matrix entries"));
  const auto values = allocate<double>(space, label, columns.size());
  for_each(
      space, label, rows, KOKKOS_LAMBDA(Index row) {
        const Index first = offsets(row);
        Index place = first;
        prolongation.for_entries(row, [&](Index column, float weight) {
          columns(place) = column;
          values(place++) = weight;
        });
        sort_row(columns.data() + first, values.data() + first, place - first);
      });
  return {offsets, columns, values};
}

/// The matrix itself if its columns ascend, as the vendors' libraries demand, or else a copy.
SparseMatrix with_sorted_rows(const ExecutionSpace& space, const Rows& matrix) {
  const char* const label = "anisoflux::linalg::sorted_rows";
  const Index entries = matrix.columns.extent_int(0);
  const Index unsorted = find_first(
      space, label, matrix.count(), KOKKOS_LAMBDA(Index row) {
        bool falls = false;
        for (Index k = matrix.begins(row) + 1; k < matrix.ends(row); ++k) {
          falls = falls || matrix.columns(k) < matrix.columns(k - 1);
        }
        return falls;
      });
  if (unsorted < 0) {
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): a product only reads its factors
    return {matrix.begins, matrix.columns,
            Array<double>(const_cast<double*>(matrix.values.data()), entries)};
  }
  const auto columns = allocate<Index>(space, label, entries);
  const auto values = allocate<double>(space, label, entries);
  for_each(
      space, label, entries, KOKKOS_LAMBDA(Index k) {
        columns(k) = matrix.columns(k);
        values(k) = matrix.values(k);
      });
  kk_sort_rows(space, matrix.begins, columns, values);
  return {matrix.begins, columns, values};
}

/// Sets each entry of `result` to `value(row, column)`. A row has as many threads as the mean row
/// has entries.
template <class Value>
void set_entries(const ExecutionSpace& space, const char* label, const SparseMatrix& result,
                 const Value& value) {
  const Index threads = max(1, result.nonzeros() / result.rows());
  for_each(
      space, label, threads * result.rows(), KOKKOS_LAMBDA(Index item) {
        const Index row = item / threads;
        const std::int64_t end = result.offsets(row + 1);
        for (auto k = std::int64_t{result.offsets(row)} + item % threads; k < end; k += threads) {
          result.values(k) = value(row, result.columns(k));
        }
      });
}

/// An entry of A P.
struct ProlongedEntry {
  Rows fine;
  Array<const Interpolant> prolongation;

  KOKKOS_FUNCTION double operator()(Index row, Index column) const {
    double total = 0;
    fine.for_entries(row, [&](Index other, double value) {
      const Interpolant& interpolant = prolongation(other);
      float weight = 0;
      for (int k = 0; k < Interpolant::width; ++k) {
        weight += interpolant.columns[k] == column ? interpolant.weights[k] : 0;
      }
      total += weight * value;
    });
    return total;
  }
};

/// An entry of Pᵀ (A P).
struct RestrictedEntry {
  Rows restriction;
  Rows prolonged;

  KOKKOS_FUNCTION double operator()(Index row, Index column) const {
    double total = 0;
    restriction.for_entries(row, [&](Index fine_row, double weight) {
      total += weight * prolonged.sorted_entry(fine_row, column);
    });
    return total;
  }
};

class ProductByEntries final : public GalerkinProduct {
public:
  ProductByEntries(const ExecutionSpace& space, const Rows& fine, const Prolongation& prolongation,
                   const Restriction& restriction)
      : fine_(fine),
        prolongation_(prolongation.rows), restriction_{restriction.offsets, restriction.columns,
                                                       restriction.double_values},
        prolonged_(kk_multiply(space, with_sorted_rows(space, fine),
                               compress_prolongation(space, prolongation),
                               prolongation.coarse_count)),
        result_(kk_multiply(space, restriction_, prolonged_, prolongation.coarse_count)) {
    coarse = rows_of(result_);
    sum_values(space);
  }

  void update(const ExecutionSpace& space) const override { sum_values(space); }

private:
  void sum_values(const ExecutionSpace& space) const {
    set_entries(space, "anisoflux::linalg::galerkin_prolong", prolonged_,
                ProlongedEntry{fine_, prolongation_});
    set_entries(space, "anisoflux::linalg::galerkin_restrict", result_,
                RestrictedEntry{rows_of(restriction_), rows_of(prolonged_)});
  }

  Rows fine_;
  Array<const Interpolant> prolongation_;
  SparseMatrix restriction_;
  SparseMatrix prolonged_;
  SparseMatrix result_;
};

} // namespace

std::unique_ptr<GalerkinProduct> galerkin_by_entries(const ExecutionSpace& space, const Rows& fine,
                                                     const Prolongation& prolongation,
                                                     const Restriction& restriction) {
  // SpGEMM asks how much memory is free, and on SYCL throws unless it was built for an Intel GPU.
#if defined(KOKKOS_ENABLE_SYCL) && !defined(KOKKOS_ARCH_INTEL_GPU)
  return galerkin_by_rows(space, fine, prolongation, restriction);
#else
  return std::make_unique<ProductByEntries>(space, fine, prolongation, restriction);
#endif
}

} // namespace anisoflux::detail
