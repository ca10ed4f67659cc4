#pragma once

// What the C functions share: the handles, the barrier for exceptions, and checks of arguments.

#include "support/message.hpp"

#include <anisoflux/anisoflux.h>
#include <anisoflux/solver.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace anisoflux::detail::c {

/// Counts the handles alive, whose Views must be released before Kokkos stops.
struct Handle {
  Handle();
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle();
};

/// Call from a catch block.
anisoflux_status record_exception(const char* function) noexcept;
void require_kokkos();

template <class Body> anisoflux_status guarded(const char* function, const Body& body) noexcept {
  try {
    require_kokkos();
    body();
    return ANISOFLUX_SUCCESS;
  } catch (...) {
    return record_exception(function);
  }
}

template <class T> T& require(T* pointer, const char* name) {
  if (pointer == nullptr) {
    throw InputError(message(name, " is NULL"));
  }
  return *pointer;
}

void require_range(std::int64_t value, std::int64_t least, std::int64_t most, const char* name);
void require_boundary(const std::string& name, const std::vector<std::string>& known);

/// Stores the handle that `make` returns, or NULL if it throws.
template <class T, class Make>
anisoflux_status create(const char* function, T** result, const Make& make) noexcept {
  if (result != nullptr) {
    *result = nullptr;
  }
  return guarded(function, [&] {
    T*& handle = require(result, "the place for the new handle");
    handle = make();
  });
}

/// Once the program has stopped its own Kokkos, releasing a View would abort it.
template <class T> void destroy(T* handle) noexcept {
  if (Kokkos::is_initialized()) {
    delete handle;
  }
}

template <class T> std::vector<T> to_vector(const T* array, std::size_t size, const char* name) {
  return size == 0 ? std::vector<T>() : std::vector<T>(&require(array, name), array + size);
}

/// These take the caller's layout, item after item, to and from the library's.
template <class T> Table<T> upload(const T* array, Index rows, int columns, const char* name);
template <class T> void download(const Table<const T>& table, T* array, std::int64_t size);
void download(const Array<const double>& values, double* array, std::int64_t size);
Field upload_field(const double* array, Index rows, int components, const char* name);

/// Marks a solver as running the caller's functions, while it lives.
class Busy {
public:
  explicit Busy(anisoflux_solver& handle);
  Busy(const Busy&) = delete;
  Busy& operator=(const Busy&) = delete;
  ~Busy();

private:
  anisoflux_solver* handle_;
};

void require_idle(const anisoflux_solver& handle);
/// Begins each call that changes the solver's state.
void forget_results(anisoflux_solver& handle);
/// Adds the warnings that are new, too.
void keep_report(anisoflux_solver& handle, const Mesh& mesh, const Report& report);

} // namespace anisoflux::detail::c

struct anisoflux_mesh {
  anisoflux::Mesh mesh;
  anisoflux::detail::c::Handle counted{};
};

struct anisoflux_problem {
  anisoflux::Problem problem;
  anisoflux::detail::c::Handle counted{};
};

struct anisoflux_solver {
  anisoflux::Options options;
  anisoflux::Solver solver;
  /// Empty unless the last solve or step succeeded.
  std::optional<anisoflux::Solution> solution{};
  std::optional<anisoflux::Report> report{};
  std::string warnings{};
  anisoflux::Solver::Update update{};
  bool is_busy = false;
  anisoflux::detail::c::Handle counted{};
};
