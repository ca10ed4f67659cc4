#include "linalg/amg/galerkin.hpp"

namespace anisoflux::detail {
namespace {

using Slot = GalerkinProduct::Slot;
using Work = GalerkinProduct::Work;

// The first size of the hash tables. Sparse ones spare a CPU collisions, small ones a GPU memory.
constexpr int cpu_table_bits = 12;
constexpr int gpu_table_bits = 8;
/// A CPU sizes the result from one row in so many, with a margin that makes a second pass rare.
constexpr Index cpu_sample_stride = 37;
constexpr double sample_margin = 1.2;

/// Items that are all loaded before any is stored. Processors that are set not to speculate on
/// store addresses, as in many clouds, would otherwise take them strictly one after another.
constexpr Index lane_count = Interpolant::width;

/// Columns from here on stand for the unused places of an Interpolant.
constexpr Index first_dummy = max_index - lane_count;

/// Sums values by column, in an open-addressed table.
///
/// Whether a column is new cannot be predicted, so neither a branch nor an address depends on it:
/// every addition is logged, and the log is later reduced to the first use of each slot.
class Accumulator {
public:
  /// The table has 2^`bits` slots, and the log half as many entries.
  KOKKOS_FUNCTION Accumulator(Slot* slots, Index* log, int bits)
      : slots_(slots), log_(log), settled_(log), end_(log), shift_(32 - bits) {}

  /// The number of columns.
  KOKKOS_FORCEINLINE_FUNCTION Index settle() {
    Index* kept = settled_;
    const auto keep = [&](Index entry) {
      *kept = entry & max_index;
      kept += static_cast<std::uint32_t>(entry) >> 31U;
    };
    for (const Index* next = settled_; next != end_; next += lane_count) {
      const Index entries[lane_count] = {next[0], next[1], next[2], next[3]};
      for (const Index entry : entries) {
        keep(entry);
      }
    }
    settled_ = end_ = kept;
    return static_cast<Index>(end_ - log_);
  }

  KOKKOS_FORCEINLINE_FUNCTION bool make_room_for(std::int64_t more) {
    const std::int64_t capacity = ~0U >> (shift_ + 1);
    return end_ - log_ + more <= capacity || settle() + more <= capacity;
  }

  KOKKOS_FORCEINLINE_FUNCTION void add(const Index (&columns)[lane_count],
                                       const double (&values)[lane_count]) {
    add_one(columns[0], values[0]);
    add_one(columns[1], values[1]);
    add_one(columns[2], values[2]);
    add_one(columns[3], values[3]);
  }

  /// After `settle`, in the order of first use.
  KOKKOS_FUNCTION const Slot& operator[](Index k) const { return slots_[log_[k]]; }

  KOKKOS_FORCEINLINE_FUNCTION void clear() {
    const Index size = settle();
    for (Index k = 0; k < size; k += 2) {
      const Index first = log_[k];
      const Index second = log_[min(k + 1, size - 1)];
      slots_[first] = slots_[second] = {0, -1};
    }
    settled_ = end_ = log_;
  }

private:
  KOKKOS_FORCEINLINE_FUNCTION void add_one(Index column, double value) {
    std::uint32_t place = (static_cast<std::uint32_t>(column) * 0x9E3779B1U) >> shift_;
    Index found = slots_[place].column;
    if (__builtin_expect(static_cast<long>((found ^ column) > 0), 0) != 0) {
      do { // the slot holds neither this column nor nothing, which is negative
        place = (place + 1) & (~0U >> shift_);
        found = slots_[place].column;
      } while ((found ^ column) > 0);
    }
    slots_[place].column = column;
    slots_[place].value += value;
    *end_++ = static_cast<Index>(place) | (found & ~max_index);
  }
  Slot* slots_;
  Index* log_;
  Index* settled_;
  Index* end_;
  std::uint32_t shift_;
};

// The two stages are functions of their own, which work on copies of the accumulators. Inlined,
// their inner loops run out of registers and take three times as long.

/// Adds a row of Pᵀ A. False if the table is too small.
[[gnu::noinline]] KOKKOS_FUNCTION bool restrict_rows(const Work& work, Index row,
                                                     Accumulator& sums) {
  Accumulator local = sums;
  const Index* columns = work.fine.columns.data();
  const double* values = work.fine.values.data();
  const Index last = work.restriction.offsets(row + 1);
  const Index all = work.restriction.columns.extent_int(0);
  for (Index r = work.restriction.offsets(row); r < last; ++r) {
    constexpr Index lead = 12;
    work.fine.read_ahead_of_row(work.restriction.columns(r + min(Index{lead}, all - 1 - r)), 0);
    const Index fine_row = work.restriction.columns(r);
    const double weight = work.restriction.values(r);
    const std::int64_t begin = work.fine.begins(fine_row);
    const std::int64_t end = work.fine.ends(fine_row);
    if (!local.make_room_for(end - begin + lane_count)) {
      return false;
    }
    std::int64_t k = begin;
    for (; k + lane_count <= end; k += lane_count) {
      local.add({columns[k], columns[k + 1], columns[k + 2], columns[k + 3]},
                {weight * values[k], weight * values[k + 1], weight * values[k + 2],
                 weight * values[k + 3]});
    }
    if (k < end) {
      const std::int64_t second = min(k + 1, end - 1);
      const std::int64_t third = min(k + 2, end - 1);
      local.add({columns[k], columns[second], columns[third], columns[k]},
                {weight * values[k], second > k ? weight * values[second] : 0,
                 third > second ? weight * values[third] : 0, 0});
    }
  }
  sums = local;
  return true;
}

/// Adds `restricted` times P. False if the table is too small.
[[gnu::noinline]] KOKKOS_FUNCTION bool prolong_columns(const Interpolant* prolongation,
                                                       Accumulator& restricted, Accumulator& sums) {
  // A CPU overlaps the loads of a group. A GPU has other threads for that, and few registers.
  constexpr Index group = runs_on_host ? 16 : 1;
  Accumulator local = sums;
  const Index size = restricted.settle();
  for (Index first = 0; first < size; first += group) {
    const Index count = min(Index{group}, size - first);
    Index columns[group][lane_count];
    double values[group][lane_count];
    for (Index item = 0; item < count; ++item) {
      const Slot slot = restricted[first + item];
      const Interpolant& interpolant = prolongation[slot.column];
      for_lanes<lane_count>([&](int k) {
        const Index column = interpolant.columns[k];
        columns[item][k] = interpolant.weights[k] != 0 ? column : first_dummy + k;
        values[item][k] = slot.value * interpolant.weights[k];
      });
    }
    if (!local.make_room_for(count * lane_count)) {
      return false;
    }
    for (Index item = 0; item < count; ++item) {
      const Index* c = columns[item];
      const double* v = values[item];
      local.add({c[0], c[1], c[2], c[3]}, {v[0], v[1], v[2], v[3]});
    }
  }
  sums = local;
  return true;
}

/// Forms every `stride`th row, and stores as many as fit into the block's part. Returns their
/// entries, in all and by block in `counts` unless that is empty; negative if a table is too
/// small.
std::int64_t form_rows(const ExecutionSpace& space, const Work& work, Index stride,
                       const Array<Index>& counts) {
  constexpr std::int64_t failed = -(std::int64_t{1} << 40U);
  return reduce<Kokkos::Sum<std::int64_t>>(
      space, "anisoflux::linalg::galerkin_product", work.blocks.count,
      KOKKOS_LAMBDA(Index block, std::int64_t & total) {
        const std::int64_t slots = std::int64_t{1} << work.table_bits;
        Slot* tables = work.tables.data() + 2 * slots * block;
        for (std::int64_t k = 0; k < 2 * slots; ++k) {
          tables[k] = {0, -1};
        }
        Index* logs = work.logs.data() + slots * block;
        Accumulator restricted(tables, logs, work.table_bits);
        Accumulator result(tables + slots, logs + slots / 2, work.table_bits);
        const Span rows = work.blocks[block];
        std::int64_t place = work.parts(block);
        for (Index row = rows.begin; row < rows.end; row += stride) {
          // The dummies come first, to be skipped, and then the diagonal, which every row stores.
          result.add({first_dummy, first_dummy + 1, first_dummy + 2, first_dummy + 3}, {});
          result.add({row, row, row, row}, {});
          if (!restrict_rows(work, row, restricted) ||
              !prolong_columns(work.prolongation.data(), restricted, result)) {
            total = failed;
            return;
          }
          const Index length = result.settle() - lane_count;
          if (place + length <= work.parts(block + 1)) {
            work.begins(row) = static_cast<Index>(place);
            work.ends(row) = static_cast<Index>(place + length);
            for (Index k = 0; k < length; ++k) {
              const Slot slot = result[lane_count + k];
              work.columns(place + k) = slot.column;
              work.values(place + k) = slot.value;
            }
          }
          place += length;
          restricted.clear();
          result.clear();
        }
        const std::int64_t count = place - work.parts(block);
        total += count;
        if (counts.extent(0) > 0) {
          counts(block) = static_cast<Index>(min<std::int64_t>(count, max_index));
        }
      });
}

/// Cuts the rows into blocks, each with tables of 2^`bits` slots and as yet no room for results.
void partition_rows(const ExecutionSpace& space, Work& work, int bits, Target target) {
  const Index rows = work.begins.extent_int(0);
  const std::int64_t slots = std::int64_t{2} << bits;
  // On a GPU, as many blocks as keep the tables to the size of the fine matrix.
  const auto affordable = static_cast<Index>(work.fine.nonzeros / slots) + 1;
  work.blocks =
      target == Target::cpu ? thread_blocks(space, rows, 64) : Blocks{rows, min(rows, affordable)};
  work.table_bits = bits;
  work.tables = allocate<Slot>(space, "anisoflux::linalg::tables", slots * work.blocks.count);
  work.logs = allocate<Index>(space, "anisoflux::linalg::logs", slots / 2 * work.blocks.count);
  work.parts = allocate<Index>(space, "anisoflux::linalg::parts", work.blocks.count + 1);
  fill(space, work.parts, 0);
}

/// Sizes the parts from the entries that each block found in every `stride`th row.
void size_output(const ExecutionSpace& space, Work& work, Index stride,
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

} // namespace

GalerkinProduct::GalerkinProduct(const ExecutionSpace& space, const Rows& fine,
                                 const Prolongation& prolongation, const Restriction& restriction,
                                 Target target)
    : work_{fine, prolongation.rows, restriction} {
  const Index rows = prolongation.coarse_count;
  work_.begins = allocate<Index>(space, "anisoflux::linalg::coarse_begins", rows);
  work_.ends = allocate<Index>(space, "anisoflux::linalg::coarse_ends", rows);

  // A GPU's blocks have too few rows for a sample, and are counted in full.
  const Index sample_stride = target == Target::cpu ? cpu_sample_stride : 1;
  for (int bits = target == Target::cpu ? cpu_table_bits : gpu_table_bits;; ++bits) {
    partition_rows(space, work_, bits, target);
    const auto counts = allocate<Index>(space, "anisoflux::linalg::counts", work_.blocks.count);
    nonzeros_ = form_rows(space, work_, sample_stride, counts);
    for (Index stride = sample_stride; nonzeros_ >= 0; stride = 1) {
      size_output(space, work_, stride, counts);
      nonzeros_ = form_rows(space, work_, 1, counts);
      if (nonzeros_ >= 0 && all_stored(space, work_.parts, counts)) {
        return;
      }
    }
  }
}

void GalerkinProduct::update(const ExecutionSpace& space) const { form_rows(space, work_, 1, {}); }

Rows GalerkinProduct::coarse() const {
  return {work_.begins, work_.ends, work_.columns, work_.values, nonzeros_};
}

} // namespace anisoflux::detail
