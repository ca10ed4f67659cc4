#pragma once

#include <memory>
#include <string>
#include <vector>

namespace anisoflux::cli {

class CaseFolder;
struct Setting;

/// A function of one variable, usually the time, given as a table. Beyond its ends it keeps their
/// values.
struct Series {
  std::string name;
  std::string place;
  /// Ascending. One that is given twice is a jump.
  std::vector<double> times;
  std::vector<double> values;
  /// Whether each value holds until the next time. Otherwise they are joined by straight lines.
  bool is_stepped = false;

  /// The number of times that are not above this one.
  std::size_t rows_until(double time) const;
  double operator()(double time) const;
};

using SeriesList = std::shared_ptr<const std::vector<Series>>;

/// Reads [series.NAME], and makes the names known to every expression under `root`. Doubts about
/// the files go to `warnings`.
void read_series(Setting& root, const CaseFolder& folder, std::vector<std::string>& warnings);

} // namespace anisoflux::cli
