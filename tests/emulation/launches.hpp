#pragma once

// A build with ANISOFLUX_EMULATE_GPU reads this before each source. It renames Kokkos's parallel
// loops, so that every kernel passes through the emulator, those of Kokkos Kernels too.

#include "tests/emulation/emulator.hpp"

#include <Kokkos_Core.hpp>

#include <type_traits>
#include <utility>

namespace anisoflux::detail::emulation {

/// Kokkos reads a reduction's types and `join` from its functor, so this derives from the body and
/// has a call operator that is no template.
template <class Body, class Item, class... Partials> struct Shuffled : Body {
  std::int64_t begin;
  Shuffle shuffle;

  void operator()(const Item& item, Partials... partials) const {
    if constexpr (std::is_integral_v<Item>) {
      Body::operator()(static_cast<Item>(begin + shuffle(item - begin)), partials...);
    } else {
      Body::operator()(item, partials...);
    }
    Loop::end_item();
  }
};

template <class T, class = void> struct ValueOf { using Type = T; };
template <class T> struct ValueOf<T, std::void_t<typename T::reducer>> {
  using Type = typename T::value_type;
};
template <class T> struct ValueOf<T, std::enable_if_t<Kokkos::is_view<T>::value>> {
  using Type = typename T::value_type;
};

/// How the body of a reduction takes its partial result.
template <class Body, class Result, class = void> struct PartialOf {
  using Type = typename ValueOf<std::decay_t<Result>>::Type&;
};
template <class Body, class Result>
struct PartialOf<Body, Result, std::enable_if_t<std::is_array_v<typename Body::value_type>>> {
  using Type = std::decay_t<typename Body::value_type>;
};

template <class Policy, class = void> struct ItemOf { using Type = Policy; };
template <class Policy> struct ItemOf<Policy, std::void_t<typename Policy::member_type>> {
  using Type = typename Policy::member_type;
};
template <class Policy> struct ItemOf<Policy, std::void_t<decltype(Policy::start)>> {
  using Type = std::decay_t<decltype(Policy::start)>;
};

struct Items {
  std::int64_t begin;
  std::int64_t count;
};

template <class... Traits> Items items_of(const Kokkos::RangePolicy<Traits...>& range) {
  return {static_cast<std::int64_t>(range.begin()),
          static_cast<std::int64_t>(range.end() - range.begin())};
}

template <class... Traits> Items items_of(const Kokkos::TeamPolicy<Traits...>& league) {
  return {0, league.league_size()};
}

template <class Count, std::enable_if_t<std::is_integral_v<Count>, int> = 0>
Items items_of(Count count) {
  return {0, static_cast<std::int64_t>(count)};
}

/// A loop within a team.
template <class Range> auto items_of(const Range& range) -> decltype(range.start, Items{}) {
  return {static_cast<std::int64_t>(range.start),
          static_cast<std::int64_t>(range.end) - static_cast<std::int64_t>(range.start)};
}

template <class Policy, class = void> inline constexpr bool has_tag = false;
template <class Policy>
inline constexpr bool has_tag<Policy, std::void_t<typename Policy::work_tag>> =
    !std::is_void_v<typename Policy::work_tag>;

/// Loops with work tags or several indices run as they are, and their items are not told apart.
template <class Policy, class = void> inline constexpr bool is_plain = false;
template <class Policy>
inline constexpr bool is_plain<Policy, std::void_t<decltype(items_of(std::declval<Policy>()))>> =
    !has_tag<Policy>;

template <class Result> constexpr bool is_on_device() {
  if constexpr (Kokkos::is_view<Result>::value) {
    // On a CPU the two memory spaces are one, but only the library's Views name their layout.
    return std::is_same_v<typename Result::array_layout, Kokkos::LayoutLeft>;
  } else {
    return false;
  }
}

/// Calls `start(policy, body)` with a body that is shuffled and measured.
template <class... Partials, class Policy, class Body, class Start>
void run_loop(const std::string* label, Order order, const Policy& policy, const Body& body,
              const Start& start) {
  if constexpr (is_plain<Policy>) {
    const Items items = items_of(policy);
    using Item = typename ItemOf<Policy>::Type;
    const Loop loop(label, items.count, !std::is_integral_v<Item>);
    start(policy,
          Shuffled<Body, Item, Partials...>{body, items.begin, make_shuffle(items.count, order)});
  } else {
    const Loop loop(label, 1);
    start(policy, body);
    Loop::end_item();
  }
}

template <class First>
inline constexpr bool is_label = std::is_convertible_v<const First&, std::string>;

} // namespace anisoflux::detail::emulation

namespace Kokkos {

template <class Policy, class Body>
void emulated_for(const std::string& label, const Policy& policy, const Body& body) {
  using namespace anisoflux::detail::emulation;
  run_loop(&label, Order::arbitrary, policy, body,
           [&](const auto& range, const auto& items) { parallel_for(label, range, items); });
}

template <class Policy, class Body> void emulated_for(const Policy& policy, const Body& body) {
  using namespace anisoflux::detail::emulation;
  run_loop(nullptr, Order::arbitrary, policy, body,
           [&](const auto& range, const auto& items) { parallel_for(range, items); });
}

template <class Policy, class Body, class... Results>
void emulated_reduce(const std::string& label, const Policy& policy, const Body& body,
                     Results&&... results) {
  using namespace anisoflux::detail::emulation;
  run_loop<typename PartialOf<Body, Results>::Type...>(
      &label, Order::repeatable, policy, body, [&](const auto& range, const auto& items) {
        parallel_reduce(label, range, items, std::forward<Results>(results)...);
      });
  if (!(is_on_device<std::decay_t<Results>>() && ...)) {
    note_wait();
  }
}

template <class Policy, class Body, class... Results,
          std::enable_if_t<!anisoflux::detail::emulation::is_label<Policy>, int> = 0>
void emulated_reduce(const Policy& policy, const Body& body, Results&&... results) {
  using namespace anisoflux::detail::emulation;
  run_loop<typename PartialOf<Body, Results>::Type...>(
      nullptr, Order::repeatable, policy, body, [&](const auto& range, const auto& items) {
        parallel_reduce(range, items, std::forward<Results>(results)...);
      });
}

/// A scan keeps its order, and its items are not told apart.
template <class Policy, class Body, class... Total>
void emulated_scan(const std::string& label, const Policy& policy, const Body& body,
                   Total&&... total) {
  using namespace anisoflux::detail::emulation;
  {
    const Loop loop(&label, items_of(policy).count);
    parallel_scan(label, policy, body, std::forward<Total>(total)...);
  }
  if (!(is_on_device<std::decay_t<Total>>() && ...)) {
    note_wait();
  }
}

template <class Policy, class... Rest,
          std::enable_if_t<!anisoflux::detail::emulation::is_label<Policy>, int> = 0>
void emulated_scan(const Policy& policy, Rest&&... rest) {
  using namespace anisoflux::detail::emulation;
  const Loop loop(nullptr, items_of(policy).count);
  parallel_scan(policy, std::forward<Rest>(rest)...);
}

} // namespace Kokkos

#define parallel_for emulated_for
#define parallel_reduce emulated_reduce
#define parallel_scan emulated_scan
