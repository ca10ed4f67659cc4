#include "cli/case/series.hpp"

#include "cli/case/case_values.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/io.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>

namespace anisoflux::cli {
namespace {

void read_series_file(const Setting& section, const CaseFolder& folder, Series& series,
                      std::vector<std::string>& warnings) {
  Setting source = section;
  source.items.erase(std::remove_if(source.items.begin(), source.items.end(),
                                    [](const Setting& key) { return key.name == "interpolation"; }),
                     source.items.end());
  source.allow_only({"file", "select", "decimal"});
  const TableSpec spec = read_table_spec(source, folder);
  TableFile file;
  try {
    file = read_table(spec.file, spec.options);
  } catch (const InputError& error) {
    section.fail(error.what());
  }
  if (file.table.columns != 2) {
    section.fail(fmt::format("expected two columns, of times and values, and {} has {}: name them, "
                             "as in select = [\"time\", \"rate\"]",
                             spec.file.string(), file.table.columns));
  }
  // The reader knows the names of a tensor's columns only, and these two have their order.
  std::copy_if(
      file.warnings.begin(), file.warnings.end(), std::back_inserter(warnings),
      [](const std::string& text) { return text.find("taken as they come") == std::string::npos; });
  for (std::size_t row = 0; row < file.table.rows(); ++row) {
    series.times.push_back(file.table.values[2 * row]);
    series.values.push_back(file.table.values[2 * row + 1]);
  }
}

Series read_one_series(const Setting& section, const CaseFolder& folder,
                       std::vector<std::string>& warnings) {
  section.allow_only({"file", "select", "decimal", "times", "values", "interpolation"});
  require_free_name(section.name, section.place());
  Series series{section.name, section.place(), {}, {}};
  if (section.one_of({"file", "times"}).name == "file") {
    read_series_file(section, folder, series, warnings);
  } else {
    section.allow_only({"times", "values", "interpolation"});
    series.times = read_numbers(section.require("times"));
    series.values = read_numbers(section.require("values"));
  }
  if (series.times.empty() || series.times.size() != series.values.size()) {
    section.fail(
        fmt::format("there are {} times and {} values", series.times.size(), series.values.size()));
  }
  const auto& times = series.times;
  if (const auto fall = std::is_sorted_until(times.begin(), times.end()); fall != times.end()) {
    section.fail(fmt::format("the times must ascend, but {} follows {}, in row {}", *fall,
                             *(fall - 1), fall - times.begin() + 1));
  }
  if (const Setting* interpolation = section.find("interpolation")) {
    series.is_stepped = interpolation->as_text() == "step";
    if (!series.is_stepped && interpolation->text != "linear") {
      interpolation->fail_expecting(R"("linear" or "step")");
    }
  }
  return series;
}

void make_known(Setting& setting, const SeriesList& list) {
  setting.series = list;
  for (Setting& item : setting.items) {
    make_known(item, list);
  }
}

} // namespace

std::size_t Series::rows_until(double time) const {
  return std::upper_bound(times.begin(), times.end(), time) - times.begin();
}

double Series::operator()(double time) const {
  if (std::isnan(time)) {
    return time;
  }
  const std::size_t next = rows_until(time);
  if (next == 0 || next == times.size() || is_stepped) {
    return values[next == 0 ? 0 : next - 1];
  }
  const double share = (time - times[next - 1]) / (times[next] - times[next - 1]);
  return values[next - 1] + share * (values[next] - values[next - 1]);
}

void read_series(Setting& root, const CaseFolder& folder, std::vector<std::string>& warnings) {
  const Setting* sections = root.find("series");
  if (sections == nullptr) {
    return;
  }
  std::vector<Series> list;
  for (const Setting& section : sections->entries()) {
    list.push_back(read_one_series(section, folder, warnings));
  }
  make_known(root, std::make_shared<const std::vector<Series>>(std::move(list)));
}

} // namespace anisoflux::cli
