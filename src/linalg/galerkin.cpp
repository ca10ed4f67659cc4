#include "linalg/galerkin.hpp"

namespace anisoflux::detail {
namespace {

using Slot = GalerkinProduct::Slot;
using Work = GalerkinProduct::Work;

constexpr int cpu_table_bits = 12;

/// Sums values by column, in an open-addressed table that it leaves empty.
class Accumulator {
public:
  KOKKOS_FUNCTION Accumulator(Slot* slots, int bits)
      : slots_(slots), shift_(32 - bits), mask_((1U << static_cast<unsigned>(bits)) - 1) {}

  KOKKOS_FUNCTION Index size() const { return size_; }
  KOKKOS_FUNCTION bool has_room_for(Index more) const {
    return static_cast<std::uint32_t>(size_ + more) <= mask_ / 2;
  }

  /// Whether the column is new cannot be predicted, so no branch depends on it.
  KOKKOS_FORCEINLINE_FUNCTION void add(Index column, double value) {
    std::uint32_t place = (static_cast<std::uint32_t>(column) * 0x9E3779B1U) >> shift_;
    Index found = slots_[place].column;
    while ((found ^ column) > 0) { // neither this column nor empty, which is negative
      place = (place + 1) & mask_;
      found = slots_[place].column;
    }
    slots_[place].column = column;
    slots_[place].value += value;
    slots_[size_].used = static_cast<Index>(place);
    size_ += found < 0 ? 1 : 0;
  }

  /// Calls `visit(column, sum)` in the order of first use.
  template <class Visit> KOKKOS_FORCEINLINE_FUNCTION void drain(const Visit& visit) {
    for (Index k = 0; k < size_; ++k) {
      Slot& slot = slots_[slots_[k].used];
      visit(slot.column, slot.value);
      slot.column = -1;
      slot.value = 0;
    }
    size_ = 0;
  }

private:
  Slot* slots_;
  std::uint32_t shift_;
  std::uint32_t mask_;
  Index size_ = 0;
};

/// Leaves the coarse row in `result`. False if a table is too small.
KOKKOS_FORCEINLINE_FUNCTION bool form_row(const Work& work, Index row, Accumulator& restricted,
                                          Accumulator& result) {
  const Index* columns = work.fine.columns.data();
  const double* values = work.fine.values.data();
  const Index last = work.restriction.offsets(row + 1);
  for (Index r = work.restriction.offsets(row); r < last; ++r) {
    const Index fine_row = work.restriction.columns(r);
    const double weight = work.restriction.values(r);
    const Index begin = work.fine.begins(fine_row);
    const Index end = work.fine.ends(fine_row);
    if (!restricted.has_room_for(end - begin)) {
      return false;
    }
    for (Index k = begin; k < end; ++k) {
      restricted.add(columns[k], weight * values[k]);
    }
  }
  bool fits = true;
  result.add(row, 0);
  const Interpolant* prolongation = work.prolongation.data();
  restricted.drain([&](Index column, double value) {
    fits = fits && result.has_room_for(Interpolant::width);
    const Interpolant& interpolant = prolongation[column];
    for (int k = 0; fits && k < Interpolant::width; ++k) {
      // An unused place adds zero to the diagonal, which is cheaper than a mispredicted branch.
      const float weight = interpolant.weights[k];
      result.add(weight > 0 ? interpolant.columns[k] : row, value * weight);
    }
  });
  return fits;
}

/// Forms every `stride`th row, and stores as many as fit into the worker's part. Returns their
/// entries, in all and by worker in `counts` unless that is empty; negative if a table is too
/// small.
std::int64_t form_rows(const ExecutionSpace& space, const Work& work, Index stride,
                       const Array<Index>& counts) {
  constexpr std::int64_t failed = -(std::int64_t{1} << 40U);
  return reduce<Kokkos::Sum<std::int64_t>>(
      space, "anisoflux::linalg::galerkin_product", work.workers.count,
      KOKKOS_LAMBDA(Index worker, std::int64_t & total) {
        const std::int64_t slots = std::int64_t{1} << work.table_bits;
        Slot* tables = work.tables.data() + 2 * slots * worker;
        for (std::int64_t k = 0; k < 2 * slots; ++k) {
          tables[k] = {0, -1, 0};
        }
        Accumulator restricted(tables, work.table_bits);
        Accumulator result(tables + slots, work.table_bits);
        const Span rows = work.workers[worker];
        std::int64_t place = work.parts(worker);
        for (Index row = rows.begin; row < rows.end; row += stride) {
          if (!form_row(work, row, restricted, result)) {
            total = failed;
            return;
          }
          if (place + result.size() > work.parts(worker + 1)) {
            result.drain([&](Index, double) { ++place; });
            continue;
          }
          work.begins(row) = static_cast<Index>(place);
          result.drain([&](Index column, double value) {
            work.columns(place) = column;
            work.values(place++) = value;
          });
          work.ends(row) = static_cast<Index>(place);
        }
        const std::int64_t count = place - work.parts(worker);
        total += count;
        if (counts.extent(0) > 0) {
          counts(worker) = static_cast<Index>(min<std::int64_t>(count, max_index));
        }
      });
}

/// Gives each worker tables of 2^`bits` slots, and no room for results.
void hire_workers(const ExecutionSpace& space, Work& work, int bits, Target target) {
  const Index rows = work.begins.extent_int(0);
  const std::int64_t slots = std::int64_t{2} << bits;
  // On a GPU, as many workers as keep the tables to the size of the fine matrix.
  const auto affordable = static_cast<Index>(work.fine.nonzeros / slots) + 1;
  work.workers =
      target == Target::cpu ? thread_blocks(space, rows, 64) : Blocks{rows, min(rows, affordable)};
  work.table_bits = bits;
  work.tables = allocate<Slot>(space, "anisoflux::linalg::tables", slots * work.workers.count);
  work.parts = allocate<Index>(space, "anisoflux::linalg::parts", work.workers.count + 1);
  fill(space, work.parts, 0);
}

/// Sizes the parts from the entries that each worker found in every `stride`th row.
void share_out(const ExecutionSpace& space, Work& work, Index stride,
               const Array<const Index>& counts) {
  const auto parts = work.parts;
  const double factor = stride == 1 ? 1 : 1.2 * stride;
  for_each(
      space, "anisoflux::linalg::size_parts", work.workers.count, KOKKOS_LAMBDA(Index worker) {
        parts(worker) = static_cast<Index>(min<double>(factor * counts(worker), max_index));
      });
  const Index size = counts_to_offsets(space, parts, "coarse matrix entries");
  work.columns = allocate_large<Index>(space, "anisoflux::linalg::coarse_columns", size);
  work.values = allocate_large<double>(space, "anisoflux::linalg::coarse_values", size);
}

bool all_stored(const ExecutionSpace& space, const Array<const Index>& parts,
                const Array<const Index>& counts) {
  return find_first(
             space, "anisoflux::linalg::check_parts", counts.extent_int(0),
             KOKKOS_LAMBDA(Index w) { return counts(w) > parts(w + 1) - parts(w); }) < 0;
}

struct InterpolantEntries {
  Array<const Interpolant> rows;

  template <class Visit> KOKKOS_FUNCTION void operator()(Index row, const Visit& visit) const {
    for (int k = 0; k < Interpolant::width; ++k) {
      if (rows(row).weights[k] > 0) {
        visit(rows(row).columns[k], rows(row).weights[k]);
      }
    }
  }
};

} // namespace

Restriction make_restriction(const ExecutionSpace& space, const Prolongation& prolongation,
                             Target target) {
  return transpose_entries<float>(space, InterpolantEntries{prolongation.rows},
                                  prolongation.rows.extent_int(0), prolongation.coarse_count,
                                  target);
}

GalerkinProduct::GalerkinProduct(const ExecutionSpace& space, const Rows& fine,
                                 const Prolongation& prolongation, const Restriction& restriction,
                                 Target target)
    : work_{fine, prolongation.rows, restriction} {
  const Index rows = prolongation.coarse_count;
  work_.begins = allocate<Index>(space, "anisoflux::linalg::coarse_begins", rows);
  work_.ends = allocate<Index>(space, "anisoflux::linalg::coarse_ends", rows);

  // A CPU sizes the result from a sample, and seldom needs a second pass. A GPU's workers have too
  // few rows for that. Sparse tables spare a CPU collisions, and small ones spare a GPU memory.
  const Index sample_stride = target == Target::cpu ? 37 : 1;
  for (int bits = target == Target::cpu ? cpu_table_bits : 7;; ++bits) {
    hire_workers(space, work_, bits, target);
    const auto counts = allocate<Index>(space, "anisoflux::linalg::counts", work_.workers.count);
    nonzeros_ = form_rows(space, work_, sample_stride, counts);
    for (Index stride = sample_stride; nonzeros_ >= 0; stride = 1) {
      share_out(space, work_, stride, counts);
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
