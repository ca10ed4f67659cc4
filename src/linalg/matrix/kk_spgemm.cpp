#include "linalg/matrix/kk_spgemm.hpp"

#include "linalg/matrix/kk_compat.hpp"
#include "support/memory.hpp"
#include "support/message.hpp"

#include <KokkosKernels_Handle.hpp>
#include <KokkosSparse_spgemm_numeric.hpp>
#include <KokkosSparse_spgemm_symbolic.hpp>

#if KOKKOS_VERSION >= 30700
#include <KokkosSparse_SortCrs.hpp>
#else
#include <KokkosKernels_Sorting.hpp>
#include <KokkosKernels_SparseUtils.hpp>
#endif

namespace anisoflux::detail {
namespace {

#if ANISOFLUX_KK_VERSION >= 40600
namespace spgemm = KokkosSparse;
#else
namespace spgemm = KokkosSparse::Experimental;
#endif

#if KOKKOS_VERSION >= 30700
using KokkosSparse::sort_crs_matrix;
#elif KOKKOS_VERSION >= 30500
using KokkosKernels::sort_crs_matrix;
#else
using KokkosKernels::Impl::sort_crs_matrix;
#endif

template <class T> KkView<T> for_kk(const Array<T>& array) {
  return KkView<T>(array.data(), array.size());
}

} // namespace

SparseMatrix kk_multiply(const ExecutionSpace& space, const SparseMatrix& left,
                         const SparseMatrix& right, Index width) {
  const char* const label = "anisoflux::linalg::sparse_product";
  KokkosKernels::Experimental::KokkosKernelsHandle<Index, Index, double, ExecutionSpace,
                                                   MemorySpace, MemorySpace>
      handle;
  handle.create_spgemm_handle();
  const auto offsets = allocate<Index>(space, label, left.rows() + 1);
  fill(space, offsets, 0);
  on_default_instance(space, [&] {
    spgemm::spgemm_symbolic(&handle, left.rows(), right.rows(), width, for_kk(left.offsets),
                            for_kk(left.columns), false, for_kk(right.offsets),
                            for_kk(right.columns), false, for_kk(offsets));
  });
  const auto entries = static_cast<Index>(handle.get_spgemm_handle()->get_c_nnz());
  if (entries < 0) {
    throw InputError(
        message("multigrid needs a matrix of more entries than one process can index, ", max_index,
                ": use a coarser mesh or more MPI ranks"));
  }
  require_device_memory(1.0 * entries * (sizeof(Index) + sizeof(double)), "a level of multigrid");
  const auto columns = allocate<Index>(space, label, entries);
  const auto values = allocate<double>(space, label, entries);
  auto kk_columns = for_kk(columns);
  auto kk_values = for_kk(values);
  on_default_instance(space, [&] {
    spgemm::spgemm_numeric(&handle, left.rows(), right.rows(), width, for_kk(left.offsets),
                           for_kk(left.columns), for_kk<const double>(left.values), false,
                           for_kk(right.offsets), for_kk(right.columns),
                           for_kk<const double>(right.values), false, for_kk<const Index>(offsets),
                           kk_columns, kk_values);
  });
  if (ANISOFLUX_KK_VERSION < 40000) { // later versions sort the product themselves
    kk_sort_rows(space, offsets, columns, values);
  }
  return {offsets, columns, values};
}

void kk_sort_rows(const ExecutionSpace& space, const Array<const Index>& offsets,
                  const Array<Index>& columns, const Array<double>& values) {
  if (columns.size() > 1) {
    on_default_instance(space, [&] {
#if ANISOFLUX_KK_VERSION >= 40000 // the product's own types, so that the sort is compiled once
      sort_crs_matrix<ExecutionSpace>(for_kk(offsets), for_kk(columns), for_kk(values));
#else
      sort_crs_matrix<ExecutionSpace>(offsets, columns, values);
#endif
    });
  }
}

} // namespace anisoflux::detail
