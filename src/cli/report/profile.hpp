#pragma once

// Where the time and the memory of a run went, as the Kokkos Tools hooks tell it.

#include <cstdint>
#include <string>
#include <vector>

namespace anisoflux::cli {

struct Profile {
  /// The launches of one label.
  struct Kernel {
    std::string name;
    std::int64_t launches = 0;
    double seconds = 0;
  };
  struct StageCost {
    std::string name;
    /// With its kernels.
    double seconds = 0;
    /// The most that all arrays held at one time during the stage.
    std::int64_t peak_bytes = 0;
    /// The slowest first.
    std::vector<Kernel> kernels{};
  };
  /// The arrays of one label.
  struct Arrays {
    std::string name;
    std::int64_t bytes = 0;
  };

  /// In the order in which they first ran. They add up to `seconds`.
  std::vector<StageCost> stages;
  double seconds = 0;
  /// Those that existed when arrays held the most, the largest first. They add up to `peak_bytes`.
  std::vector<Arrays> arrays;
  std::int64_t peak_bytes = 0;
  /// The most host memory that the process has occupied, arrays or not.
  std::int64_t resident_bytes = 0;
};

/// Takes over the hooks, and waits for each kernel from then on. Kokkos must be running.
void start_profile();
Profile finish_profile();

std::string to_text(const Profile& profile);

} // namespace anisoflux::cli
