// The module itself: Kokkos, interrupts and exceptions.

#include "python/bindings.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/version.h>

#include <atomic>
#include <cstdlib>

namespace anisoflux::detail::python {
namespace {

struct Stopped {};

std::atomic<bool> is_asked_to_stop{false};
std::atomic<int> last_iteration{0};
std::atomic<double> last_residual{0};

/// Makes this thread the one that launches kernels. After a fork it is called again. Kokkos is
/// never finalised, as arrays that hold Views may be freed at any point of Python's exit.
void start_kokkos() {
  static bool has_started = false;
  // Kokkos 3 keeps its threads' state with the thread that started it, which a fork has lost.
  if (!Kokkos::is_initialized() || (has_started && KOKKOS_VERSION < 30700)) {
    std::string program = "anisoflux";
    std::string silent = "--kokkos-disable-warnings";
    std::array<char*, 3> arguments{program.data(), silent.data(), nullptr};
    int count = 2;
    Kokkos::initialize(count, arguments.data());
    if (!std::exchange(has_started, true)) {
      std::atexit([] { Kokkos::Tools::finalize(); }); // a profiler writes its results then
    }
  }
}

template <class... Arguments> void raise_error(const char* type, const Arguments&... arguments) {
  const nb::object error = nb::module_::import_("anisoflux._errors").attr(type)(arguments...);
  PyErr_SetObject(error.type().ptr(), error.ptr());
}

/// A message may quote a file's bytes.
nb::object text_of(const std::exception& error) {
  return nb::bytes(error.what()).attr("decode")("utf-8", "replace");
}

void translate(const std::exception_ptr& exception, void* /*payload*/) {
  try {
    std::rethrow_exception(exception);
  } catch (const Stopped&) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
  } catch (const ConvergenceError& error) {
    const nb::object report = nb::module_::import_("anisoflux._report").attr("make_report");
    raise_error("ConvergenceError", text_of(error), report(to_dict(error.report())));
  } catch (const InputError& error) {
    raise_error("InputError", text_of(error));
  } catch (const Error& error) {
    raise_error("Error", text_of(error));
  }
}

void bind_runtime(nb::module_& module) {
  nb::set_leak_warnings(false); // the package's thread outlives the interpreter
  nb::register_exception_translator(translate);
  module.attr("version") =
      message(ANISOFLUX_VERSION_MAJOR, '.', ANISOFLUX_VERSION_MINOR, '.', ANISOFLUX_VERSION_PATCH);
  module.def("start", start_kokkos);
  module.def("threads", [] { return ExecutionSpace().concurrency(); });
  module.def("ask_to_stop", [](bool asks) { is_asked_to_stop = asks; });
  module.def("take_progress",
             [] { return std::make_pair(last_iteration.exchange(0), last_residual.load()); });
}

} // namespace

void stop_if_asked() {
  if (is_asked_to_stop) {
    throw Stopped();
  }
}

void note_progress(int iteration, double residual) {
  last_residual = residual;
  last_iteration = iteration;
}

} // namespace anisoflux::detail::python

NB_MODULE(_core, module) {
  using namespace anisoflux::detail::python;
  bind_runtime(module);
  bind_meshes(module);
  bind_problems(module);
  bind_solvers(module);
  bind_files(module);
}
