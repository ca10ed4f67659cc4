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
  /// Announces step `step`, from 1, which begins at the share `done` of the run, with an estimate
  /// of the time that remains. `steps` is 0 if their number is not known.
  void step(int step, int steps, double done);
  void iteration(int iteration, double residual);

private:
  bool is_due() const;
  void show(const std::string& line);

  bool enabled_;
  std::string phase_;
  Stopwatch since_shown_;
  Stopwatch since_second_step_;
  double done_at_second_step_ = 0;
};

} // namespace anisoflux::cli
