#include "measure.hpp"

#include "support/kernels.hpp"

namespace anisoflux::bench {
namespace {

double seconds_of(const std::function<void()>& kernel) {
  const ExecutionSpace space;
  detail::fence(space, "anisoflux::bench::timer");
  const Kokkos::Timer timer;
  kernel();
  detail::fence(space, "anisoflux::bench::timer");
  return timer.seconds();
}

Array<double> ones(Index size) {
  auto array = detail::allocate<double>(ExecutionSpace(), "anisoflux::bench::triad", size);
  detail::fill(ExecutionSpace(), array, 1.0);
  return array;
}

void triad(const Array<double>& a, const Array<const double>& b, const Array<const double>& c) {
  detail::for_each(
      ExecutionSpace(), "anisoflux::bench::triad", a.extent_int(0),
      KOKKOS_LAMBDA(Index i) { a(i) = b(i) + 3 * c(i); });
}

} // namespace

Triad::Triad(Index size) : a_(ones(size)), b_(ones(size)), c_(ones(size)) {}

double Triad::run() const {
  return 24.0 * static_cast<double>(a_.size()) / seconds_of([&] { triad(a_, b_, c_); });
}

void Meter::operator()(double bytes, const std::function<void()>& kernel) const {
  double seconds = 0;
  double seconds_at_triad = 0;
  for ([[maybe_unused]] const auto repeat : state_) {
    seconds_at_triad += bytes / triad_.run();
    const double elapsed = seconds_of(kernel);
    state_.SetIterationTime(elapsed);
    seconds += elapsed;
  }
  constexpr auto rate = benchmark::Counter::kIsIterationInvariantRate;
  state_.counters["cells"] = {cells_, rate};
  state_.counters["bytes"] = {bytes, rate};
  state_.counters["of_triad"] = seconds_at_triad / seconds;
}

} // namespace anisoflux::bench
