#pragma once

#include "support/kernels.hpp"

namespace anisoflux::detail {

/// A coefficient as a function of u, for kernels: a Chebyshev series on each of some panels of the
/// u axis, and constant beyond them. Each component in each cell is a multiple of the function of
/// its *group*, so that one material costs one table however its strength varies.
struct LawTable {
  static constexpr int order = 9;
  /// After the series, a row holds the mean over its panel, a floor that keeps rounding from making
  /// the function negative, and how far the series may be off.
  enum Column { whole = order, floor, slack, columns };

  Array<const double> edges;
  /// By group, then by panel.
  Array<const double> rows;
  /// By cell, then by component.
  Array<const Index> groups;
  Array<const double> scales;
  /// 0 if there is no table.
  int components = 0;

  KOKKOS_FUNCTION bool exists() const { return components != 0; }
  KOKKOS_FUNCTION int panels() const { return edges.extent_int(0) - 1; }
  KOKKOS_FUNCTION Index group(Index cell, int i) const { return groups(cell * components + i); }

  KOKKOS_FUNCTION double value(Index cell, int i, double u) const {
    return scales(cell * components + i) * series(group(cell, i), panel_of(u), u);
  }

  /// The mean between two values of u, in either order.
  KOKKOS_FUNCTION double mean(Index cell, int i, double a, double b) const {
    const double low = min(a, b);
    const double high = max(a, b);
    if (!(low < high)) {
      return value(cell, i, a);
    }
    const Index of = group(cell, i);
    const int last = panel_of(high);
    double total = 0;
    if (low < edges(0)) {
      total += (min(high, edges(0)) - low) * series(of, 0, low);
    }
    if (high > edges(panels())) {
      total += (high - max(low, edges(panels()))) * series(of, last, high);
    }
    for (int panel = panel_of(low); panel <= last; ++panel) {
      const double from = max(low, edges(panel));
      const double to = min(high, edges(panel + 1));
      if (from == edges(panel) && to == edges(panel + 1)) {
        total += (to - from) * row(of, panel)[whole];
      } else if (from < to) {
        total += (to - from) * gauss_mean(of, panel, from, to);
      }
    }
    return scales(cell * components + i) * total / (high - low);
  }

  /// The same, averaged over the components.
  KOKKOS_FUNCTION double mean_of_all(Index cell, double a, double b) const {
    double total = 0;
    for (int i = 0; i < components; ++i) {
      total += mean(cell, i, a, b);
    }
    return total / components;
  }

  /// Whether a sample contradicts the table.
  KOKKOS_FUNCTION bool denies(Index cell, int i, double u, double sample) const {
    return u >= edges(0) && u <= edges(panels()) &&
           math::fabs(sample - value(cell, i, u)) >
               scales(cell * components + i) * row(group(cell, i), panel_of(u))[slack];
  }

private:
  KOKKOS_FUNCTION const double* row(Index of, int panel) const {
    return rows.data() + (static_cast<std::size_t>(of) * panels() + panel) * columns;
  }

  KOKKOS_FUNCTION int panel_of(double u) const {
    int first = 0;
    for (int last = panels() - 1; first < last;) {
      const int middle = (first + last + 1) / 2;
      first = u < edges(middle) ? first : middle;
      last = u < edges(middle) ? middle - 1 : last;
    }
    return first;
  }

  /// By Clenshaw's recurrence.
  KOKKOS_FUNCTION double series(Index of, int panel, double u) const {
    const double* const c = row(of, panel);
    const double share = (u - edges(panel)) / (edges(panel + 1) - edges(panel));
    const double x = min(max(2 * share - 1, -1.0), 1.0);
    double next = 0;
    double after = 0;
    for (int k = order - 1; k > 0; --k) {
      const double present = c[k] + 2 * x * next - after;
      after = next;
      next = present;
    }
    return max(c[0] + x * next - after, c[floor]);
  }

  /// Five points are exact for the series, and unlike an antiderivative lose no digits when the two
  /// ends are close.
  KOKKOS_FUNCTION double gauss_mean(Index of, int panel, double from, double to) const {
    const double middle = (from + to) / 2;
    const auto pair = [&](double node) {
      const double offset = node * (to - from) / 2;
      return (series(of, panel, middle - offset) + series(of, panel, middle + offset)) / 2;
    };
    return 64.0 / 225 * pair(0) + 0.47862867049936647 * pair(0.53846931010568309) +
           0.23692688505618909 * pair(0.90617984593866399);
  }
};

} // namespace anisoflux::detail
