// ESRI's ASCII raster: keywords with a value each, then the rows from north to south, with line
// ends anywhere.

#include "io/tables/grid_order.hpp"
#include "io/tables/table.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <cmath>
#include <map>

namespace anisoflux::detail {
namespace {

/// Empty at the end.
std::string_view pop_esri_word(std::string_view& text) {
  const auto* start = std::find_if_not(text.begin(), text.end(), is_space);
  const auto* end = std::find_if(start, text.end(), is_space);
  const auto word = text.substr(start - text.begin(), end - start);
  text.remove_prefix(end - text.begin());
  return word;
}

bool is_esri_keyword(const std::string& word) {
  const auto keywords = {"ncols",     "nrows",    "xllcorner", "yllcorner", "xllcenter",
                         "yllcenter", "cellsize", "dx",        "dy",        "nodata_value"};
  return std::find(keywords.begin(), keywords.end(), word) != keywords.end();
}

/// ArcGIS writes the decimal mark of its user's language.
std::optional<double> parse_esri_number(std::string_view word) {
  const auto number = parse_real(word);
  return number ? number : parse_real(word, ',');
}

class EsriHeader {
public:
  /// Takes the header off `text`.
  explicit EsriHeader(std::string_view& text) {
    for (auto rest = text;; text = rest) {
      const std::string keyword = to_lower(pop_esri_word(rest).substr(0, 20));
      const auto value = parse_esri_number(pop_esri_word(rest));
      if (!value || !is_esri_keyword(keyword)) {
        return;
      }
      if (!values_.emplace(keyword, *value).second) {
        throw InputError("the header gives " + keyword + " twice");
      }
    }
  }

  bool has(const std::string& keyword) const { return values_.count(keyword) != 0; }

  std::int64_t count(const std::string& keyword) const {
    const double value = finite(keyword);
    if (value < 1 || value > 2e9 || value != std::trunc(value)) {
      throw InputError(message(keyword, " is ", value, ", and must be a count of cells"));
    }
    return static_cast<std::int64_t>(value);
  }

  /// Of the cells along the axis "x" or "y".
  std::vector<double> centres(const std::string& axis, std::int64_t cells) const {
    const double size = finite(has("d" + axis) ? "d" + axis : "cellsize");
    const bool is_centred = has(axis + "llcenter");
    const double first =
        is_centred ? finite(axis + "llcenter") : finite(axis + "llcorner") + size / 2;
    std::vector<double> centres(cells);
    for (std::int64_t i = 0; i < cells; ++i) {
      centres[i] = first + size * static_cast<double>(i);
    }
    if (size <= 0 || !std::isfinite(centres.back())) {
      throw InputError(message("the cell size is ", size, ", and must be positive and not huge"));
    }
    return centres;
  }

  bool marks_no_data(double value) const {
    const double mark = has("nodata_value") ? values_.at("nodata_value") : -9999;
    // The header and the values may round a large mark differently.
    return std::isnan(mark) ? std::isnan(value)
                            : value == mark || (std::isfinite(mark) && std::abs(mark) > 1e20 &&
                                                std::abs(value / mark - 1) < 1e-5);
  }

private:
  double finite(const std::string& keyword) const {
    if (!has(keyword) || !std::isfinite(values_.at(keyword))) {
      throw InputError("the header of the ESRI grid lacks a finite " + keyword);
    }
    return values_.at(keyword);
  }

  std::map<std::string, double> values_;
};

} // namespace

std::optional<ParsedTable> parse_esri_grid(std::string_view text, const TableOptions& options) {
  std::string_view rest = text;
  const EsriHeader header(rest);
  if (!header.has("ncols") && !header.has("nrows")) {
    return std::nullopt;
  }
  refuse_select(options, "an ESRI grid");
  const std::vector<std::int64_t> shape{header.count("ncols"), header.count("nrows")};
  if (!options.grid.empty() && thick_axes(shape) != thick_axes(options.grid)) {
    throw InputError(message("the raster has ", describe_shape(shape), " cells, but the mesh has ",
                             describe_shape(options.grid)));
  }
  ParsedTable file;
  std::vector<bool> is_marked;
  for (auto word = pop_esri_word(rest); !word.empty(); word = pop_esri_word(rest)) {
    const auto value = parse_esri_number(word);
    is_marked.push_back(value && header.marks_no_data(*value));
    if (!value || !(std::isfinite(*value) || is_marked.back())) {
      throw InputError(message("line ", line_number(text, text.size() - rest.size() - 1), ": ",
                               excerpt(word), " is not a finite number"));
    }
    file.table.values.push_back(*value);
  }
  if (static_cast<std::int64_t>(is_marked.size()) != shape[0] * shape[1]) {
    throw InputError(message("the raster has ", is_marked.size(), " values, but its header says ",
                             describe_shape(shape)));
  }
  fill_no_data(file, is_marked, options);
  if (!options.grid_cells.empty()) {
    return file; // a corner-point grid takes the rows in their order
  }
  if (options.top_first.value_or(true)) {
    file.pick_rows(top_first_order(shape));
  }
  file.axes = {0, 1};
  file.points.columns = 2;
  const auto columns = header.centres("x", shape[0]);
  for (const double y : header.centres("y", shape[1])) {
    for (const double x : columns) {
      file.points.values.insert(file.points.values.end(), {x, y});
    }
  }
  return file;
}

} // namespace anisoflux::detail
