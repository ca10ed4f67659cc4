#pragma once

#include "io/limits.hpp"

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

/// A netCDF file in memory: named dimensions, and named arrays over them. Throws InputError.
class NetcdfFile {
public:
  /// The bytes must outlive the object.
  explicit NetcdfFile(std::string_view bytes);
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;
  ~NetcdfFile();

  /// 0 if there is no such dimension.
  std::size_t dimension(const std::string& name) const;
  bool has(const std::string& variable) const;

  /// Refuses a variable that is missing, or that does not hold `count` numbers. Of a variable over
  /// time, the first step.
  std::vector<double> numbers(const std::string& variable, std::size_t count);
  /// The rows of a table of characters. Empty if there is no such variable.
  std::vector<std::string> names(const std::string& variable);
  /// Empty if there is no such attribute.
  std::string text(const std::string& variable, const char* attribute) const;

  ExpansionBudget& budget() { return budget_; }

private:
  int find(const std::string& variable) const;
  std::vector<std::size_t> shape_of(const std::string& variable) const;

  int id_ = -1;
  int (*close_)(int) = nullptr;
  ExpansionBudget budget_;
};

} // namespace anisoflux::detail
