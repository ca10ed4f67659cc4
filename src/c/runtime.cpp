#include "c/handles.hpp"
#include "support/kokkos_compat.hpp"
#include "text/spelling.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <exception>

namespace anisoflux::detail::c {
namespace {

// Of fixed size, so that recording an error cannot itself fail.
thread_local std::array<char, 2048> last_error{};
std::atomic<std::int64_t> live_handles{0};
bool started_kokkos = false;

anisoflux_status record(anisoflux_status status, const char* function, const char* text) {
  std::snprintf(last_error.data(), last_error.size(), "%s: %s", function, text);
  return status;
}

} // namespace

Handle::Handle() { ++live_handles; }
Handle::~Handle() { --live_handles; }

anisoflux_status record_exception(const char* function) noexcept {
  try {
    throw;
  } catch (const InputError& error) {
    return record(ANISOFLUX_BAD_INPUT, function, error.what());
  } catch (const ConvergenceError& error) {
    return record(ANISOFLUX_NOT_CONVERGED, function, error.what());
  } catch (const std::exception& error) {
    return record(ANISOFLUX_FAILURE, function, error.what());
  } catch (...) {
    return record(ANISOFLUX_FAILURE, function, "unknown exception");
  }
}

void require_kokkos() {
  if (!Kokkos::is_initialized()) {
    throw Error("Kokkos is not running: call anisoflux_initialize first");
  }
}

void require_range(std::int64_t value, std::int64_t least, std::int64_t most, const char* name) {
  if (value < least || value > most) {
    throw InputError(message(name, " is ", value, ", and must be from ", least, " to ", most));
  }
}

void require_boundary(const std::string& name, const std::vector<std::string>& known) {
  if (std::find(known.begin(), known.end(), name) == known.end()) {
    throw InputError(
        message("there is no boundary \"", name, "\"; ", spelling::suggest(name, known)));
  }
}

extern "C" {

const char* anisoflux_last_error() { return last_error.data(); }

anisoflux_status anisoflux_initialize() {
  try {
    if (Kokkos::is_initialized()) {
      return ANISOFLUX_SUCCESS;
    }
    if (started_kokkos) {
      throw Error("Kokkos has been stopped, and cannot be started again");
    }
    std::string program = "anisoflux";
    std::string silent = "--kokkos-disable-warnings";
    std::array<char*, 3> arguments{program.data(), silent.data(), nullptr};
    int count = 2;
    Kokkos::initialize(count, arguments.data());
    started_kokkos = true;
    return ANISOFLUX_SUCCESS;
  } catch (...) {
    return record_exception(__func__);
  }
}

anisoflux_status anisoflux_finalize() {
  return guarded(__func__, [] {
    if (live_handles > 0) {
      throw InputError(message("handles not yet destroyed: ", live_handles.load()));
    }
    if (started_kokkos) {
      Kokkos::finalize();
    }
  });
}

} // extern "C"
} // namespace anisoflux::detail::c
