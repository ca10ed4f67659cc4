#pragma once

#include <anisoflux/views.hpp>

#include <functional>

namespace anisoflux::detail {

/// Which cells this process owns. The others are ghosts of another rank's cells.
struct Ownership {
  /// Empty if it owns them all.
  Array<const bool> flags;

  KOKKOS_FUNCTION bool operator()(Index cell) const { return flags.extent(0) == 0 || flags(cell); }
};

/// The collective operations of the processes that share a solve. This base class is the case of a
/// single process. Every rank makes the same calls in the same order.
class Ranks {
public:
  enum class Fold { sum, min, max };

  Ranks() = default;
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  virtual bool is_alone() const { return true; }
  virtual Ownership ownership() const { return {}; }

  /// Combines one value from each rank.
  virtual double fold(Fold /*operation*/, double value) { return value; }
  /// The bits that are set on any rank.
  virtual unsigned unite(unsigned bits) { return bits; }
  bool any(bool value) { return unite(value ? 1 : 0) != 0; }
  bool all(bool value) { return !any(!value); }

  /// If the work throws on any rank, every rank throws that error: here, or from the next of these
  /// calls that it makes within the work.
  virtual void agree(const std::function<void()>& work) { work(); }

  /// Throws InputError unless all ranks give the same value.
  virtual void require_same(double /*value*/, const char* /*name*/) {}
};

} // namespace anisoflux::detail
