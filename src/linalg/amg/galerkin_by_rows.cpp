// A row of Pᵀ A is summed in a dense vector, and its product with P in another. Both are zero again
// after each row. Gustavson, ACM Trans. Math. Softw. 4 (1978).
//
// The inner loops load all the places of a group before they store to any. Processors that are set
// not to speculate on store addresses, as in many clouds, would otherwise take one term at a time.

#include "linalg/amg/galerkin.hpp"
#include "support/unroll.hpp"

#include <cstring>

namespace anisoflux::detail {
namespace {

/// The result is sized from one row in so many, with a margin that makes a second pass rare.
constexpr Index sample_stride = 37;
constexpr double sample_margin = 1.2;
/// Each block has a dense fine vector. There may be this many, or as many as the matrix outweighs.
constexpr Index affordable_blocks = 16;
/// Terms of Pᵀ A are logged until they fill a run, and their sums are then multiplied by P.
constexpr Index run_length = 16384;
/// Each place of an Interpolant has a spare coarse column, which takes its terms if it is unused.
constexpr Index spare_columns = Interpolant::width;

/// Adds `weight` times `Count` entries to `totals`. Logs each column that was zero there, and −1
/// for any other: that cannot be predicted, so neither a branch nor an address may depend on it. A
/// sum that has cancelled only logs its column twice. The columns' rows of P are prefetched.
template <int Count>
KOKKOS_FORCEINLINE_FUNCTION void add_entries(const Index* columns, const double* values,
                                             double weight, double* totals, Index* log,
                                             const Interpolant* prolongation) {
  Index places[Count];
  ANISOFLUX_UNROLL
  for (int k = 0; k < Count; ++k) {
    places[k] = columns[k];
    read_ahead(prolongation + places[k], 0);
  }
  ANISOFLUX_UNROLL
  for (int k = 0; k < Count; ++k) {
    std::uint64_t bits = 0;
    memcpy(&bits, totals + places[k], sizeof(bits));
    totals[places[k]] += weight * values[k];
    log[k] = places[k] | -static_cast<Index>(bits != 0);
  }
}

/// Closes the gaps in a log, and returns its new end.
KOKKOS_FORCEINLINE_FUNCTION Index* drop_repeats(Index* log, Index* end) {
  Index* kept = log;
  end[0] = end[1] = end[2] = -1;
  for (const Index* next = log; next < end; next += 4) {
    const Index group[4] = {next[0], next[1], next[2], next[3]};
    ANISOFLUX_UNROLL
    for (const Index column : group) {
      *kept = column;
      kept += column >= 0 ? 1 : 0;
    }
  }
  return kept;
}

/// A thread takes a block of coarse rows, with a column of each Table and a part of the result.
struct BlockWork {
  Rows fine;
  Array<const Interpolant> prolongation;
  Transposed<float> restriction;

  Blocks blocks{};
  Table<double> fine_sums{};
  Table<Index> fine_columns{};
  Table<double> sums{};
  /// Only while the pattern is sought: the columns of a row, as flags and as a list.
  Table<bool> is_found{};
  Table<Index> found{};
  /// Where the part of each block starts.
  Array<Index> parts{};

  Array<Index> begins{};
  Array<Index> ends{};
  Array<Index> columns{};
  Array<double> values{};
};

/// One thread's vectors.
template <bool FindsPattern> struct RowSums {
  double* fine_sums;
  Index* fine_columns;
  double* sums;
  bool* is_found = nullptr;
  Index* found = nullptr;
  Index length = 0;

  KOKKOS_FUNCTION RowSums(const BlockWork& work, Index block)
      : fine_sums(&work.fine_sums(0, block)), fine_columns(&work.fine_columns(0, block)),
        sums(&work.sums(0, block)) {
    if constexpr (FindsPattern) {
      is_found = &work.is_found(0, block);
      found = &work.found(0, block);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void note(Index column) {
    if (FindsPattern && !is_found[column]) {
      is_found[column] = true;
      found[length++] = column;
    }
  }

  /// Adds a row of Pᵀ A P to `sums`.
  KOKKOS_FUNCTION void add_row(const BlockWork& work, Index row) {
    const Index* fine_rows = work.restriction.columns.data();
    const Index* columns = work.fine.columns.data();
    const double* values = work.fine.values.data();
    const Index all = work.restriction.columns.extent_int(0);
    const Index last = work.restriction.offsets(row + 1);
    const Interpolant* const prolongation = work.prolongation.data();
    double* const totals = fine_sums;
    Index* logged = fine_columns;
    for (Index r = work.restriction.offsets(row); r < last; ++r) {
      const Index far = fine_rows[item_ahead(r, all, 24)];
      read_ahead(fine_rows + r, 1024);
      read_ahead(&work.restriction.values(r), 1024);
      read_ahead(&work.fine.begins(far), 0);
      read_ahead(&work.fine.ends(far), 0);
      read_ahead(totals + far, 0);
      const Index later = work.fine.begins(fine_rows[item_ahead(r, all, 8)]);
      read_ahead_of(values + later, 24, 0);
      read_ahead_of(columns + later, 24, 0);
      const double weight = work.restriction.values(r);
      const std::int64_t end = work.fine.ends(fine_rows[r]);
      for (std::int64_t k = work.fine.begins(fine_rows[r]); k < end;) {
        const std::int64_t stop = min(end, k + run_length);
        for (; k + 4 <= stop; k += 4, logged += 4) {
          add_entries<4>(columns + k, values + k, weight, totals, logged, prolongation);
        }
        for (; k < stop; ++k, ++logged) {
          add_entries<1>(columns + k, values + k, weight, totals, logged, prolongation);
        }
        if (logged - fine_columns >= run_length) {
          prolong(work, logged);
          logged = fine_columns;
        }
      }
    }
    prolong(work, logged);
  }

  /// Moves the logged entries of Pᵀ A, times P, to `sums`.
  [[gnu::noinline]] KOKKOS_FUNCTION void prolong(const BlockWork& work, Index* log_end) {
    const Index* end = drop_repeats(fine_columns, log_end);
    const Interpolant* prolongation = work.prolongation.data();
    const Index first_spare = work.begins.extent_int(0);
    RowSums local = *this; // which stays in registers
    constexpr int width = Interpolant::width;
    constexpr Index group = 32;
    for (const Index* first = fine_columns; first < end; first += group) {
      const Index count = min(Index{group}, static_cast<Index>(end - first));
      Index places[group][width];
      double terms[group][width];
      for (Index item = 0; item < count; ++item) {
        const Index column = first[item];
        const double value = local.fine_sums[column];
        const Interpolant& interpolant = prolongation[column];
        local.fine_sums[column] = 0;
        for_lanes<width>([&](int k) {
          const Index given = interpolant.columns[k];
          places[item][k] = interpolant.weights[k] != 0 ? given : first_spare + k;
          terms[item][k] = value * interpolant.weights[k];
        });
      }
      for (Index item = 0; item < count; ++item) {
        const Index own[width] = {places[item][0], places[item][1], places[item][2],
                                  places[item][3]};
        ANISOFLUX_UNROLL
        for (int k = 0; k < width; ++k) {
          local.sums[own[k]] += terms[item][k];
        }
        ANISOFLUX_UNROLL
        for (const Index place : own) {
          local.note(place);
        }
      }
    }
    length = local.length;
  }
};

/// Forms every `stride`th row, and stores as many as fit into the block's part. Returns their
/// entries, in all and by block in `counts`.
std::int64_t form_rows(const ExecutionSpace& space, const BlockWork& work, Index stride,
                       const Array<Index>& counts) {
  return reduce<Kokkos::Sum<std::int64_t>>(
      space, "anisoflux::linalg::galerkin_product", work.blocks.count,
      KOKKOS_LAMBDA(Index block, std::int64_t & total) {
        RowSums<true> row_sums(work, block);
        const Span rows = work.blocks[block];
        std::int64_t place = work.parts(block);
        for (Index row = rows.begin; row < rows.end; row += stride) {
          row_sums.length = 0;
          row_sums.note(row); // every row stores its diagonal
          row_sums.add_row(work, row);
          const bool fits = place + row_sums.length <= work.parts(block + 1);
          if (fits) {
            work.begins(row) = static_cast<Index>(place);
            work.ends(row) = static_cast<Index>(place + row_sums.length);
          }
          if (fits) {
            read_ahead_of(work.values.data() + place, row_sums.length);
            read_ahead_of(work.columns.data() + place, row_sums.length);
          }
          for (Index k = 0; k < row_sums.length; ++k, ++place) {
            const Index column = row_sums.found[k];
            if (fits) {
              work.columns(place) = column;
              work.values(place) = row_sums.sums[column];
            }
            row_sums.sums[column] = 0;
            row_sums.is_found[column] = false;
          }
        }
        const std::int64_t count = place - work.parts(block);
        total += count;
        counts(block) = static_cast<Index>(min<std::int64_t>(count, max_index));
      });
}

void update_rows(const ExecutionSpace& space, const BlockWork& work) {
  for_each(
      space, "anisoflux::linalg::galerkin_update", work.blocks.count, KOKKOS_LAMBDA(Index block) {
        RowSums<false> row_sums(work, block);
        const Span rows = work.blocks[block];
        for (Index row = rows.begin; row < rows.end; ++row) {
          const Index length = work.ends(row) - work.begins(row);
          read_ahead_of(work.values.data() + work.begins(row), length);
          read_ahead_of(work.columns.data() + work.begins(row), length);
          row_sums.add_row(work, row);
          for (Index k = work.begins(row); k < work.ends(row); ++k) {
            work.values(k) = row_sums.sums[work.columns(k)];
            row_sums.sums[work.columns(k)] = 0;
          }
        }
      });
}

/// Cuts the rows into blocks, each with its vectors and as yet no room for results.
void partition_rows(const ExecutionSpace& space, BlockWork& work, Index rows) {
  const char* const label = "anisoflux::linalg::galerkin_sums";
  const Index fine_rows = work.fine.count();
  const auto most = max(affordable_blocks, static_cast<Index>(work.fine.nonzeros / fine_rows));
  work.blocks = thread_blocks(space, rows, max(64, rows / most));
  const Index blocks = work.blocks.count;
  const auto fine_sums = work.fine_sums = allocate<double>(space, label, fine_rows, blocks);
  const auto sums = work.sums = allocate<double>(space, label, rows + spare_columns, blocks);
  const auto is_found = work.is_found = allocate<bool>(space, label, rows + spare_columns, blocks);
  work.fine_columns = allocate<Index>(space, label, 2 * run_length + 4, blocks);
  work.found = allocate<Index>(space, label, rows, blocks);
  for_each(
      space, label, blocks, KOKKOS_LAMBDA(Index block) {
        for (Index k = 0; k < fine_rows; ++k) {
          fine_sums(k, block) = 0;
        }
        for (Index k = 0; k < rows + spare_columns; ++k) {
          sums(k, block) = 0;
          is_found(k, block) = k >= rows;
        }
      });
  work.begins = allocate<Index>(space, "anisoflux::linalg::coarse_begins", rows);
  work.ends = allocate<Index>(space, "anisoflux::linalg::coarse_ends", rows);
  work.parts = allocate<Index>(space, "anisoflux::linalg::parts", blocks + 1);
  fill(space, work.parts, 0);
}

/// Sizes the parts from the entries that each block found in every `stride`th row.
void size_output(const ExecutionSpace& space, BlockWork& work, Index stride,
                 const Array<const Index>& counts) {
  const auto parts = work.parts;
  const double factor = stride == 1 ? 1 : sample_margin * stride;
  for_each(
      space, "anisoflux::linalg::size_parts", work.blocks.count, KOKKOS_LAMBDA(Index block) {
        parts(block) = static_cast<Index>(min<double>(factor * counts(block), max_index));
      });
  const Index size = counts_to_offsets(space, parts, "coarse matrix entries");
  work.columns = allocate<Index>(space, "anisoflux::linalg::coarse_columns", size);
  work.values = allocate<double>(space, "anisoflux::linalg::coarse_values", size);
}

bool all_stored(const ExecutionSpace& space, const Array<const Index>& parts,
                const Array<const Index>& counts) {
  return find_first(
             space, "anisoflux::linalg::check_parts", counts.extent_int(0),
             KOKKOS_LAMBDA(Index w) { return counts(w) > parts(w + 1) - parts(w); }) < 0;
}

class ProductByRows final : public GalerkinProduct {
public:
  ProductByRows(const ExecutionSpace& space, const Rows& fine, const Prolongation& prolongation,
                const Transposed<float>& restriction)
      : work_{fine, prolongation.rows, restriction} {
    partition_rows(space, work_, prolongation.coarse_count);
    const auto counts = allocate<Index>(space, "anisoflux::linalg::counts", work_.blocks.count);
    form_rows(space, work_, sample_stride, counts);
    size_output(space, work_, sample_stride, counts);
    const std::int64_t nonzeros = form_rows(space, work_, 1, counts);
    if (!all_stored(space, work_.parts, counts)) {
      size_output(space, work_, 1, counts);
      form_rows(space, work_, 1, counts);
    }
    work_.is_found = {};
    work_.found = {};
    coarse = {work_.begins, work_.ends, work_.columns, work_.values, nonzeros};
  }

  void update(const ExecutionSpace& space) const override { update_rows(space, work_); }

private:
  BlockWork work_;
};

} // namespace

std::unique_ptr<GalerkinProduct> galerkin_by_rows(const ExecutionSpace& space, const Rows& fine,
                                                  const Prolongation& prolongation,
                                                  const Restriction& restriction) {
  return std::make_unique<ProductByRows>(space, fine, prolongation, restriction);
}

} // namespace anisoflux::detail
