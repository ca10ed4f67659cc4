#pragma once

// The process: its threads and its signals.

#include <anisoflux/errors.hpp>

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

} // namespace anisoflux::cli
