#pragma once

// The processes of a run. There are two programs, so that a plain run loads neither MPI nor hypre:
// `anisoflux` links one_process.cpp, and under mpirun it executes `anisoflux-mpi`, which links
// mpi_processes.cpp.

#include <filesystem>
#include <functional>
#include <vector>

namespace anisoflux::cli {

/// Sets the threads, and starts and stops MPI. It may execute another program: make it first. Only
/// the first process keeps its standard streams.
class ProcessSession {
public:
  explicit ProcessSession(char** arguments);
  ProcessSession(const ProcessSession&) = delete;
  ProcessSession& operator=(const ProcessSession&) = delete;
  ~ProcessSession(); // NOLINT(performance-trivially-destructible): not so with MPI
};

struct Processes {
  int count = 1;
  int on_this_machine = 1;
  bool is_first = true;
};

Processes processes();

/// If the work throws in one process, it throws that error in all.
void run_together(const std::function<void()>& work);

/// The files that this process writes when a case asks for the VTU file `path`.
std::vector<std::filesystem::path> vtu_files(const std::filesystem::path& path);

} // namespace anisoflux::cli
