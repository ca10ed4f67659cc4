#pragma once

#include "solve/bounds.hpp"
#include "solve/nonlinear/law_table.hpp"
#include "solve/nonlinear/probe.hpp"

#include <vector>

namespace anisoflux::detail {

/// Where a Field of tensors with `components` columns has entry (i, i).
KOKKOS_INLINE_FUNCTION int diagonal_column(int i, int components, int dim) {
  if (components <= dim) {
    return i;
  }
  return components == dim * dim ? i * dim + i : packed(i, i, dim);
}

/// Tabulates how the storage, or the diagonal of the diffusion, depends on u in each cell. It gives
/// all cells the same trial value, and halves the panels until their series fit. A scan with a
/// different value in each cell then looks for peaks that the panels have missed.
class Law {
public:
  /// The scan takes about `scan_size` samples, counting each cell's.
  Law(Field Problem::*field, int scan_size) : field_(field), scan_size_(scan_size) {}

  /// Empty if the coefficient does not depend on u, or if it depends on that of other cells.
  LawTable table() const { return varies_ ? table_ : LawTable{}; }
  /// Whether there may be a table: the coefficient has rows, and has not proved to be nonlocal.
  bool is_candidate(const Probe& probe) const;
  /// Whether `cover` would have nothing to add.
  bool covers(const Probe& probe, const Interval& wanted) const;
  /// The relative error that an integral may have, for want of panels.
  double uncertainty() const { return uncertainty_; }

  /// Has the table cover `wanted`, and more within `bounds` if it has to grow. Returns false if the
  /// coefficient is not valid all over `wanted`; the table then stays as it was.
  bool cover(const Probe& probe, const Interval& wanted, const Interval& bounds);
  /// Before a step: drops the table if a sample in one of its panels contradicts it. A peak may
  /// have changed that no cell is in.
  void review(const Probe& probe);
  /// After an update with `values`: tabulates anew if the coefficient is no longer what the table
  /// says, as when it depends on time. Returns whether it called the update.
  bool follow(const Probe& probe, const Array<const double>& values);
  /// Goes without a table from now on.
  void give_up();

private:
  class Builder;

  bool tabulate(const Probe& probe, const Interval& range);
  void remember(double surprise);

  Field Problem::*field_;
  int scan_size_;
  LawTable table_;
  Interval range_;
  bool varies_ = false;
  bool has_given_up_ = false;
  double uncertainty_ = 0;
  /// Values of u at which an earlier table has missed something.
  std::vector<double> surprises_;
};

} // namespace anisoflux::detail
