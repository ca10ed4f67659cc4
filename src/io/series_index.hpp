#pragma once

#include <filesystem>
#include <string>
#include <utility>

namespace anisoflux::detail {

/// The .pvd file of a time series. It is whole after every step.
class SeriesIndex {
public:
  explicit SeriesIndex(std::filesystem::path pvd) : path_(std::move(pvd)) {}

  std::size_t steps() const { return steps_; }
  /// "u_0007.vtu", beside "u.pvd".
  std::filesystem::path step_path(std::size_t step) const;
  /// Lists a file that lies beside the .pvd file.
  void add(double time, const std::filesystem::path& file);

private:
  std::filesystem::path path_;
  std::string entries_;
  std::size_t steps_ = 0;
};

} // namespace anisoflux::detail
