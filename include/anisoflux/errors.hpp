#pragma once

/// @file
/// The exceptions that the library throws.

#include <anisoflux/report.hpp>

#include <memory>
#include <stdexcept>
#include <string>

namespace anisoflux {

/// Base of every exception that the library throws itself.
class Error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// The mesh, a coefficient, an option or a file is wrong. The text names the cause and the place.
class InputError : public Error {
public:
  using Error::Error;
};

/// An iteration stopped short of its tolerance.
class ConvergenceError : public Error {
public:
  /// Keeps a copy of the report.
  ConvergenceError(const std::string& message, const Report& report)
      : Error(message), report_(std::make_shared<const Report>(report)) {}

  /// How far the iteration came.
  const Report& report() const noexcept { return *report_; }

private:
  std::shared_ptr<const Report> report_; // shared, so that copying the exception cannot throw
};

/// Throws InputError if this process cannot have `bytes` more of memory, on the host or on its GPU.
/// `what` is the subject of the message, as in "a box of 700 x 700 x 700 cells". The host's memory
/// must do for that many `processes`, each with the same need.
void require_memory(double bytes, const std::string& what, int processes = 1);

} // namespace anisoflux
