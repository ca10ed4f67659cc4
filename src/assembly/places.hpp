#pragma once

// A row of the matrix is a sum of many terms, in an order that never changes. Building the pattern
// notes each term's place in its row, so that assembling the values needs no search.

#include "assembly/interleave.hpp"
#include "assembly/pattern.hpp"
#include "support/cpu_hints.hpp"
#include "support/select_where.hpp"
#include "support/unroll.hpp"

#include <cstdint>

namespace anisoflux::detail {

/// A position within a row. One byte keeps the places smaller than the matrix; a row of `nowhere`
/// entries or more has none, and is searched.
enum class Place : std::uint8_t { nowhere = 255 };

KOKKOS_INLINE_FUNCTION constexpr bool is_long_row(Index length) {
  return length >= static_cast<Index>(Place::nowhere);
}

/// The places of one row's terms, one after another.
struct PlaceCursor {
  Place* place;
  int stride;

  KOKKOS_FORCEINLINE_FUNCTION Place& next() {
    Place& current = *place;
    place += stride;
    return current;
  }
};

struct Places {
  Interleaving records{};
  Array<Place> data{};

  /// Of the k-th of the rows that were given to build_placed_pattern.
  KOKKOS_FUNCTION PlaceCursor of(Index k) const {
    return {data.data() + records.start(k), records.stride};
  }
};

/// One row of a matrix, for the one thread that gives it all its terms in their order.
class PlacedRow {
public:
  /// Clears the row.
  KOKKOS_FORCEINLINE_FUNCTION PlacedRow(const SparseMatrix& matrix, Index row, PlaceCursor places)
      : row_(matrix, row), places_(places) {
    row_.clear();
  }

  /// For a term that has a column.
  KOKKOS_FORCEINLINE_FUNCTION void add(const Index& column, double value) {
    if (is_long_row(row_.length())) {
      row_.add(column, value);
    } else {
      row_[static_cast<int>(places_.next())] += value;
    }
  }

  /// The same for a row that is known not to be long.
  KOKKOS_FORCEINLINE_FUNCTION void add_placed(double value) {
    row_[static_cast<int>(places_.next())] += value;
  }
  KOKKOS_FUNCTION bool is_long() const { return is_long_row(row_.length()); }

  /// For a term that the stencil may have skipped, since it is zero or has no column.
  KOKKOS_FORCEINLINE_FUNCTION void add_unless_skipped(const Index& column, double value) {
    if (is_long_row(row_.length())) {
      if (column != no_cell && value != 0) {
        row_.add(column, value);
      }
    } else if (const Place place = places_.next(); place != Place::nowhere) {
      row_[static_cast<int>(place)] += value;
    }
  }

private:
  MatrixRow row_;
  PlaceCursor places_;
};

/// Numbers a row's distinct columns as they come, through a hash table, and notes each term's
/// number. The count stops at `nowhere`.
struct ColumnNumbering {
  PlaceCursor places;
  Index* columns;
  /// 2^bits slots, each a column's number or `nowhere`.
  Place* slots;
  unsigned bits;
  int count = 0;

  KOKKOS_FORCEINLINE_FUNCTION void skip() { places.next() = Place::nowhere; }

  /// An empty slot reads as the next number, so that new and known columns take the same path.
  KOKKOS_FORCEINLINE_FUNCTION void insert(Index column) {
    columns[count] = column;
    unsigned slot = (static_cast<unsigned>(column) * 0x9e3779b1U) >> (32 - bits);
    int number = min(static_cast<int>(slots[slot]), count);
    while (columns[number] != column) {
      slot = (slot + 1) & ((1U << bits) - 1);
      number = min(static_cast<int>(slots[slot]), count);
    }
    places.next() = slots[slot] = static_cast<Place>(number);
    count = min(count + (number == count ? 1 : 0), static_cast<int>(Place::nowhere));
  }
};

/// Writes each term's column to its place.
struct ColumnPlacing {
  PlaceCursor places;
  Index* columns;

  KOKKOS_FORCEINLINE_FUNCTION void skip() { places.next(); }
  KOKKOS_FORCEINLINE_FUNCTION void insert(Index column) {
    columns[static_cast<int>(places.next())] = column;
  }
};

/// Lists the column of each term, or `max_index` if it has none.
struct ColumnListing {
  Index* next;

  KOKKOS_FORCEINLINE_FUNCTION void skip() { *next++ = max_index; }
  KOKKOS_FORCEINLINE_FUNCTION void insert(Index column) { *next++ = column; }
};

/// `place_terms` for a row of at most `Lanes` terms, which a CPU's vector lanes compare all with
/// all.
template <int Lanes, class RowStencil>
KOKKOS_FORCEINLINE_FUNCTION int place_few_terms(const RowStencil& stencil, Index row, Index terms,
                                                PlaceCursor places) {
  Index columns[Lanes];
  for_lanes<Lanes>([&](int lane) { columns[lane] = max_index; });
  ColumnListing listing{columns};
  stencil.collect(row, listing);

  Index distinct[Lanes];
  for_lanes<Lanes>([&](int lane) {
    Index repeats = 0;
    ANISOFLUX_UNROLL
    for (int other = 0; other < Lanes; ++other) {
      repeats |= -Index{columns[other] == columns[lane]} & -Index{other < lane};
    }
    distinct[lane] = columns[lane] | (repeats & max_index);
  });
  Index found[Lanes];
  for_lanes<Lanes>([&](int lane) {
    Index lower = 0;
    ANISOFLUX_UNROLL
    for (int other = 0; other < Lanes; ++other) {
      lower += Index{distinct[other] < columns[lane]};
    }
    found[lane] = columns[lane] == max_index ? static_cast<Index>(Place::nowhere) : lower;
  });
  int count = 0;
  for (int term = 0; term < terms; ++term) {
    places.next() = static_cast<Place>(found[term]);
    count += distinct[term] != max_index ? 1 : 0;
  }
  return count;
}

/// Sets the places of a row's terms, and returns its length. It stops counting at a long row.
template <class RowStencil>
KOKKOS_FORCEINLINE_FUNCTION int place_terms(const RowStencil& stencil, Index row,
                                            PlaceCursor places) {
  constexpr int nowhere = static_cast<int>(Place::nowhere);
  constexpr int lanes = 8;           // the columns are padded to whole vector registers
  constexpr unsigned most_bits = 10; // leaves three slots in four empty, at the least
  Index columns[nowhere + lanes];
  Place slots[1U << most_bits];

  const Index terms = stencil.most(row);
  if constexpr (runs_on_host) {
    if (terms <= 2 * lanes) {
      return terms <= lanes ? place_few_terms<lanes>(stencil, row, terms, places)
                            : place_few_terms<2 * lanes>(stencil, row, terms, places);
    }
  }
  const unsigned bits = terms <= 64 ? 9 : most_bits;
  for (unsigned slot = 0; slot < 1U << bits; ++slot) {
    slots[slot] = Place::nowhere;
  }
  ColumnNumbering numbering{places, columns, slots, bits};
  stencil.collect(row, numbering);
  const int count = numbering.count;
  if (is_long_row(count)) {
    return count;
  }

  // A column's place is the number of lower ones. Counting them has no branch, unlike sorting.
  for (int lane = 0; lane < lanes; ++lane) {
    columns[count + lane] = max_index;
  }
  const int padded = (count + lanes - 1) / lanes * lanes;
  Place* const place_of = slots;
  place_of[nowhere] = Place::nowhere;
  for (int number = 0; number < count; ++number) {
    int lower = 0;
    for (int other = 0; other < padded; ++other) {
      lower += columns[other] < columns[number] ? 1 : 0;
    }
    place_of[number] = static_cast<Place>(lower);
  }
  for (Index term = 0; term < terms; ++term) {
    Place& place = places.next();
    place = place_of[static_cast<int>(place)];
  }
  return count;
}

/// Writes the columns of the rows that have places.
template <class RowStencil>
void place_columns(const ExecutionSpace& space, const RowStencil& stencil,
                   const Array<const Index>& rows, const Places& places,
                   const Array<const Index>& offsets, const Array<Index>& columns) {
  for_each(
      space, "anisoflux::assembly::place_columns", rows.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Index row = rows(k);
        if (!is_long_row(offsets(row + 1) - offsets(row))) {
          ColumnPlacing placing{places.of(k), columns.data() + offsets(row)};
          stencil.collect(row, placing);
        }
      });
}

struct PlacedPattern {
  SparseMatrix matrix;
  Places places;
};

/// As build_pattern for all rows, and keeps the places. `stencil.most(row)` must be the exact
/// number of terms, and for each of them `stencil.collect(row, set)` must call `set.insert(column)`
/// or `set.skip()`.
template <class RowStencil>
PlacedPattern build_placed_pattern(const ExecutionSpace& space, const RowStencil& stencil,
                                   const Array<const Index>& rows, int stride,
                                   const Array<Index>& offsets) {
  const char* const label = "anisoflux::assembly::places";
  const Interleaving records = interleave(
      space, label, rows.extent_int(0), stride,
      KOKKOS_LAMBDA(Index k) { return stencil.most(rows(k)); }, "terms in the rows of the matrix");
  const Places places{records, allocate<Place>(space, label, records.size)};
  const Index first_long_row = find_first(
      space, "anisoflux::assembly::place_terms", rows.extent_int(0), KOKKOS_LAMBDA(Index k) {
        return is_long_row(offsets(rows(k)) = place_terms(stencil, rows(k), places.of(k)));
      });

  Array<Index> long_rows;
  if (first_long_row >= 0) {
    long_rows = select_where(
        space, "anisoflux::assembly::long_rows", rows.extent_int(0),
        KOKKOS_LAMBDA(Index k) { return is_long_row(offsets(rows(k))); });
    for_each(
        space, "anisoflux::assembly::long_rows", long_rows.extent_int(0),
        KOKKOS_LAMBDA(Index k) { long_rows(k) = rows(long_rows(k)); });
  }
  const auto write_the_rest = [&](const Array<const Index>& starts, const Array<Index>& columns) {
    place_columns(space, stencil, rows, places, starts, columns);
  };
  return {build_pattern(space, stencil, long_rows, offsets, write_the_rest), places};
}

} // namespace anisoflux::detail
