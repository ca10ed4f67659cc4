// MODFLOW's binary arrays, for input or of heads. Each record, often a layer, has a header (KSTP,
// KPER, PERTIM, TOTIM, a TEXT of 16 characters, M1, M2, M3) and then M1 x M2 reals.

#include "io/binary_numbers.hpp"
#include "io/tables/grid_order.hpp"
#include "io/tables/table.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <cmath>

namespace anisoflux::detail {
namespace {

struct ModflowRecords {
  std::vector<double> values;
  /// M1 and M2 of the first record.
  std::vector<std::int64_t> shape;
};

/// Nothing in the file tells its precision, except that its records then fill it exactly.
template <class Real> std::optional<ModflowRecords> read_modflow_records(std::string_view bytes) {
  constexpr std::size_t text_start = 2 * sizeof(std::int32_t) + 2 * sizeof(Real);
  constexpr std::size_t text_end = text_start + 16;
  constexpr std::size_t header_size = text_end + 3 * sizeof(std::int32_t);
  const auto is_printable = [](char c) { return c >= ' ' && c <= '~'; };
  ModflowRecords records;
  do {
    if (bytes.size() < header_size ||
        !std::all_of(&bytes[text_start], &bytes[text_end], is_printable)) {
      return std::nullopt;
    }
    const std::int64_t columns = load_number<std::int32_t>(&bytes[text_end], host_is_big_endian);
    const std::int64_t rows = load_number<std::int32_t>(&bytes[text_end + 4], host_is_big_endian);
    bytes.remove_prefix(header_size);
    if (columns < 1 || rows < 1 ||
        columns * rows > static_cast<std::int64_t>(bytes.size() / sizeof(Real))) {
      return std::nullopt;
    }
    for (std::int64_t i = 0; i < columns * rows; ++i) {
      records.values.push_back(load_number<Real>(bytes.data(), host_is_big_endian));
      bytes.remove_prefix(sizeof(Real));
    }
    if (records.shape.empty()) {
      records.shape = {columns, rows};
    }
  } while (!bytes.empty());
  return records;
}

} // namespace

std::optional<ParsedTable> parse_modflow_binary(std::string_view bytes,
                                                const TableOptions& options) {
  auto records = read_modflow_records<double>(bytes);
  if (!records) {
    records = read_modflow_records<float>(bytes);
  }
  if (!records) {
    return std::nullopt;
  }
  refuse_select(options, "a MODFLOW array");
  const auto stated = thick_axes(records->shape);
  const auto extents = thick_axes(options.grid);
  if (stated.size() == 2 && extents.size() > 1 &&
      !std::equal(stated.begin(), stated.end(), extents.begin())) {
    throw InputError(message("the array has layers of ", describe_shape(stated),
                             " cells, but the mesh has ", describe_shape(options.grid)));
  }
  ParsedTable file;
  file.table.values = std::move(records->values);
  require_finite(file.table, options);
  // MODFLOW 6 gives inactive cells the head 1e30, and dry ones -1e30.
  constexpr double least_mark = 0.99e30;
  const auto& values = file.table.values;
  std::vector<bool> is_marked(values.size());
  std::transform(values.begin(), values.end(), is_marked.begin(),
                 [](double value) { return std::abs(value) >= least_mark; });
  fill_no_data(file, is_marked, options);
  if (static_cast<std::int64_t>(values.size()) == grid_size(options.grid)) {
    turn_from_top(file, options);
  }
  return file;
}

} // namespace anisoflux::detail
