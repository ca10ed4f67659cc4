#pragma once

// The module anisoflux._core, a thin layer under python/anisoflux. That package checks the shapes
// of arrays, and makes every call from one thread of its own, as Kokkos requires.

#include "python/arrays.hpp"

#include <anisoflux/report.hpp>

#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

namespace anisoflux::detail::python {

void bind_meshes(nb::module_& module);
void bind_files(nb::module_& module);
void bind_problems(nb::module_& module);
void bind_solvers(nb::module_& module);

nb::dict to_dict(const Report& report);

/// Throws if the call is to stop. What it throws is no std::exception, which the nonlinear
/// iteration would take for the refusal of a trial value.
void stop_if_asked();

/// Leaves the state of the linear solver for another thread to show.
void note_progress(int iteration, double residual);

/// Runs `call`, which calls Python. Its exception gives way to a request to stop.
template <class Call> void call_python(const Call& call) {
  stop_if_asked();
  try {
    const nb::gil_scoped_acquire gil;
    call();
  } catch (const nb::python_error&) {
    stop_if_asked();
    throw;
  }
}

} // namespace anisoflux::detail::python
