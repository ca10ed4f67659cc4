#pragma once

#include "cli/report/summary.hpp"

#include <filesystem>
#include <fstream>

namespace anisoflux::cli {

/// A CSV file with a row for the start and for each step: the stored amount, the balance and the
/// probes. It is whole after every step.
class History {
public:
  explicit History(std::filesystem::path path) : path_(std::move(path)) {}

  /// Step 0 is written with step 1, which first tells what was stored at the start.
  void add(const SolveSummary& summary);

private:
  void write_row(const SolveSummary& summary);

  std::filesystem::path path_;
  std::ofstream file_;
  SolveSummary start_;
};

} // namespace anisoflux::cli
