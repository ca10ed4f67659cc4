#pragma once

// The stages of a run. Each moment belongs to one of them, so their times add up to the whole.

#include <array>
#include <cstddef>

namespace anisoflux::cli {

/// Charges the time of its scope to a stage, less that of the stages within it. Kokkos Tools see it
/// as a region.
class Stage {
public:
  /// `check` is a call of the solver, within which the library times its own three stages.
  enum Name : std::size_t { mesh, sample, check, output, other };
  using Seconds = std::array<double, other + 1>;

  explicit Stage(Name name);
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  ~Stage();

  /// The time of each stage since the last call.
  static Seconds take_seconds();

private:
  Name outer_;
};

} // namespace anisoflux::cli
