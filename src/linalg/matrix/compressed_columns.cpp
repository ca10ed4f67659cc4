#include "linalg/matrix/compressed_columns.hpp"

#ifdef ANISOFLUX_COMPRESSES_COLUMNS

#include <immintrin.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace anisoflux::detail {
namespace {

// In `columns`, a slice has the part of its list beyond its own rows, and then its places, laid
// out as its values are.

constexpr Index longest_list = 256; // a place must fit in a byte
/// Lists are padded to a multiple of this, and read so many at a time.
constexpr Index list_step = 4;
constexpr Index words_of_places = slice_rows / sizeof(Index);

class SliceCompressor {
public:
  /// Writes the slice at `to` and returns the size of its list, or 0 if it is better without.
  Index build(const Rows& matrix, Index first_row, Index width, Index* to) {
    // The places are kept here until the size of the list, which goes before them, is known.
    std::uint8_t places[longest_list][slice_rows];
    if (width > longest_list) {
      return 0;
    }
    for (Index lane = 0; lane < slice_rows; ++lane) {
      list_[lane] = first_row + lane;
      last_place_[slot_of(first_row + lane)] = static_cast<std::uint8_t>(lane);
    }
    Index size = slice_rows;
    for (Index lane = 0; lane < slice_rows; ++lane) {
      const Index row = first_row + lane;
      const Span entries =
          row < matrix.count() ? Span{matrix.begins(row), matrix.ends(row)} : Span{};
      const Index* columns = matrix.columns.data();
      Index filled = 0;
      for (Index k = entries.begin; k < entries.end; ++k) {
        if (size == longest_list) {
          return 0;
        }
        if (columns[k] != row) {
          places[filled++][lane] = place_of(columns[k], size);
        }
      }
      read_ahead_of(columns + entries.begin, entries.end - entries.begin);
      for (; filled < width; ++filled) {
        places[filled][lane] = static_cast<std::uint8_t>(lane);
      }
    }
    for (; size % list_step != 0; ++size) {
      list_[size] = first_row;
    }
    // It must save at least a third of the reads, which also makes it fit in the slice's room.
    if (3 * (size - slice_rows) > 2 * width * slice_rows) {
      return 0;
    }
    to = std::copy(list_.data() + slice_rows, list_.data() + size, to);
    std::memcpy(to, places, sizeof(places[0]) * width);
    return size;
  }

private:
  static constexpr unsigned slot_bits = 12;

  static std::uint32_t slot_of(Index column) {
    return (static_cast<std::uint32_t>(column) * 0x9E3779B1U) >> (32U - slot_bits);
  }

  /// Appends the column if it is new. Two columns in one slot only cost a repeat in the list, so
  /// the table needs neither probing nor clearing.
  std::uint8_t place_of(Index column, Index& size) {
    std::uint8_t& last = last_place_[slot_of(column)];
    const Index guess = last;
    const Index is_new =
        static_cast<Index>(guess >= size) | static_cast<Index>(list_[guess] != column);
    const auto place = static_cast<std::uint8_t>(guess + is_new * (size - guess));
    last = place;
    list_[size] = column;
    size += is_new;
    return place;
  }

  std::array<Index, longest_list> list_{};
  std::array<std::uint8_t, std::size_t{1} << slot_bits> last_place_{};
};

// NOLINTBEGIN(portability-simd-intrinsics)
/// Adds Σ values (list[places] − own), for a list of at most 32 `Groups` values.
template <int Groups>
__m512 add_picked(const float* list, const std::uint8_t* places, const float* values, Index width,
                  __m512 own, __m512 sums) {
  constexpr __mmask16 all = 0xFFFF; // the forms without a mask draw false warnings from GCC 12
  for (Index k = 0; k < width; ++k, places += slice_rows, values += slice_rows) {
    read_ahead(places, 2048);
    read_ahead(values);
    const __m512i place =
        _mm512_maskz_cvtepu8_epi32(all, _mm_loadu_si128(reinterpret_cast<const __m128i*>(places)));
    const __m512i group = _mm512_maskz_srli_epi32(all, place, 5);
    // Each lane holds its place until its group's turn, and its value from then on.
    __m512 picked = _mm512_castsi512_ps(place);
    for (int g = 0; g < Groups; ++g) {
      picked = _mm512_mask2_permutex2var_ps(
          _mm512_load_ps(list + 32 * g), _mm512_castps_si512(picked),
          _mm512_cmpeq_epi32_mask(group, _mm512_set1_epi32(g)), _mm512_load_ps(list + 32 * g + 16));
    }
    sums = _mm512_fmadd_ps(_mm512_loadu_ps(values), _mm512_sub_ps(picked, own), sums);
  }
  return sums;
}

} // namespace

void multiply_compressed(const Slice& slice, const Index* columns, const float* values,
                         const float* row_sums, const float* x, const float* own, float* result) {
  alignas(64) float list[longest_list];
  const __m512 centres = _mm512_loadu_ps(own);
  _mm512_store_ps(list, centres);
  for (Index k = slice_rows; k < slice.listed; k += list_step, columns += list_step) {
    read_ahead(columns, 2048);
    _mm_store_ps(list + k, _mm_setr_ps(x[columns[0]], x[columns[1]], x[columns[2]], x[columns[3]]));
  }
  const auto* places = reinterpret_cast<const std::uint8_t*>(columns);
  __m512 sums = _mm512_mul_ps(_mm512_loadu_ps(row_sums), centres);
  if (slice.listed <= 64) {
    sums = add_picked<2>(list, places, values, slice.width, centres, sums);
  } else if (slice.listed <= 96) {
    sums = add_picked<3>(list, places, values, slice.width, centres, sums);
  } else if (slice.listed <= 128) {
    sums = add_picked<4>(list, places, values, slice.width, centres, sums);
  } else if (slice.listed <= 192) {
    sums = add_picked<6>(list, places, values, slice.width, centres, sums);
  } else {
    sums = add_picked<8>(list, places, values, slice.width, centres, sums);
  }
  _mm512_storeu_ps(result, sums);
}
// NOLINTEND(portability-simd-intrinsics)

std::int64_t compress_columns(const ExecutionSpace& space, const Rows& matrix,
                              const Array<Slice>& slices, const Array<Index>& columns) {
  const Blocks blocks = thread_blocks(space, slices.extent_int(0), 64);
  return reduce<Kokkos::Sum<std::int64_t>>(
      space, "anisoflux::linalg::compress_columns", slices.extent(0) == 0 ? 0 : blocks.count,
      [=](Index block, std::int64_t& in_use) {
        SliceCompressor compressor;
        const Span span = blocks[block];
        const Index start = slices(span.begin).first_column;
        Index end = start;
        for (Index number = span.begin; number < span.end; ++number) {
          Slice& slice = slices(number);
          Index* to = columns.data() + end;
          const Index* from = columns.data() + slice.first_column;
          slice.first_column = end;
          if (slice.layout == Slice::banded) {
            std::memmove(to, from, sizeof(Index) * slice.width);
            end += slice.width;
          } else if (const Index size =
                         compressor.build(matrix, number * slice_rows, slice.width, to);
                     size > 0) {
            slice.layout = Slice::compressed;
            slice.listed = static_cast<std::int16_t>(size);
            end += size - slice_rows + slice.width * words_of_places;
          } else {
            end += slice.width * slice_rows;
          }
        }
        in_use += end - start;
      });
}

} // namespace anisoflux::detail

#endif
