#pragma once

#include <chrono>
#include <string>

namespace anisoflux::cli {

class Stopwatch {
public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// One line on standard error that overwrites itself. Silent unless that is a terminal.
class Progress {
public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void phase(std::string text);
  /// Announces step `step` of `steps`, from 1, with an estimate of the time that remains.
  void step(int step, int steps);
  void iteration(int iteration, double residual);

private:
  bool is_due() const;
  void show(const std::string& line);

  bool enabled_;
  std::string phase_;
  Stopwatch since_shown_;
  Stopwatch since_second_step_;
};

} // namespace anisoflux::cli
