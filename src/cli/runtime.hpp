#pragma once

// The process: threads, signals, the clock and the terminal.

#include <anisoflux/errors.hpp>

#include <chrono>
#include <string>

namespace anisoflux::cli {

/// A container may see every core of its host, yet be given the time of only this many.
double cpu_quota();

/// Gives OpenMP defaults that suit a shared machine, unless the user has tuned it. GCC's runtime
/// reads its settings before main, so this may execute the program afresh: call it first.
void prepare_threads(char** arguments);

/// From here on, SIGINT and SIGTERM only set a flag, so that no file is left half written. A second
/// signal ends the process at once.
void defer_interrupts();

class Interrupted : public Error {
public:
  Interrupted() : Error("interrupted") {}
};

void throw_if_interrupted();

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
