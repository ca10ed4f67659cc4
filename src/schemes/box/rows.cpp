#include "schemes/box/rows.hpp"

#include "assembly/rows.hpp"
#include "schemes/box/walk.hpp"
#include "support/memory.hpp"
#include "support/transfer.hpp"

#include <algorithm>

namespace anisoflux::detail {
namespace {

/// A row reads the weights of its neighbours, which a Pack's must have as Packs too.
constexpr PackRules row_rules{2, true};

/// A cell's row, in the form of a GridStencil.
template <int D, class Number, bool Inner> class BoxRow {
public:
  using Cell = BoxCell<D, Number, Inner>;

  Number sink{};
  Number one_way[2 * axes_for<D>];

  KOKKOS_FORCEINLINE_FUNCTION explicit BoxRow(const Cell& k) {
    const int count = k.problem.is_full() ? place({2 * k.dim(), 0}) : 0;
    for (int n = 0; n < count; ++n) {
      two_steps_[n] = Number{};
    }
    for (int a = 0; a < 2 * k.dim(); ++a) {
      one_step_[a] = one_way[a] = Number{};
    }
    if (k.is_left_out()) {
      return;
    }
    sink = load<Number>(k.problem.terms.diagonal(k.cell));
    const Number volume = k.volume();
    const BoxFaces faces(k);
    k.template repeat<2>([&](int a) ANISOFLUX_INLINE_BODY {
      Number total = volume * k.per_width(a / 2) * k.conduction(k.cell, a / 2) * faces[a].weight;
      if (k.problem.is_full()) {
        total += add_cross_terms(k, faces, volume, a, [](int, const Number&) {});
        if (faces[a].is_interior()) {
          total += add_neighbour(k.beyond(a, faces[a].neighbour), a);
        }
      }
      (!faces[a].is_interior() ? sink : one_step_[a]) += total;
    });
    if (k.has_flow()) {
      add_convection(k, faces);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION const Number& conductance(const BoxEntry& entry) const {
    return entry.second < 0 ? one_step_[entry.first] : two_steps_[place(entry)];
  }

private:
  /// A face of axis i is followed by those of the lower axes, or by itself again.
  KOKKOS_FORCEINLINE_FUNCTION static constexpr int place(const BoxEntry& entry) {
    const int i = entry.first / 2;
    return 2 * i * i + (entry.first % 2) * (2 * i + 1) + min(entry.second, 2 * i);
  }

  /// Calls `visit(b, entry)` for the cross terms' entries in row a of the cell's local matrix, and
  /// returns their sum.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION static Number
  add_cross_terms(const Cell& k, const BoxFaces<D, Number, Inner>& faces, const Number& volume,
                  int a, const Visit& visit) {
    const Number common = Cell::sign(a) / 4 * volume * faces[a].weight;
    Number total{};
    k.repeat([&](int j) ANISOFLUX_INLINE_BODY {
      if (j != a / 2 || faces.is_natural()) {
        const Number shared = common * faces(a / 2, j);
        const Number lower = -shared * faces[2 * j].weight;
        const Number upper = shared * faces[2 * j + 1].weight;
        visit(2 * j, lower);
        visit(2 * j + 1, upper);
        total += lower + upper;
      }
    });
    return total;
  }

  /// Adds what the cell beyond face a joins this one to, and returns its share of that face's
  /// conductance.
  KOKKOS_FORCEINLINE_FUNCTION Number add_neighbour(const Cell& other, int a) {
    const BoxFaces faces(other);
    const int back = a + 1 - 2 * (a % 2);
    return add_cross_terms(other, faces, other.volume(), back, [&](int b, const Number& entry) {
      if (b != back) {
        (!faces[b].is_interior() ? sink : two_steps_[place({max(a, b), min(a, b)})]) -= entry;
      }
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_convection(const Cell& k,
                                                  const BoxFaces<D, Number, Inner>& faces) {
    for (int a = 0; a < 2 * k.dim(); ++a) {
      sink += k.carried(a, faces[a], 0);
      if (faces[a].is_interior()) {
        const Number beyond = k.carried(a, faces[a], 1);
        sink += beyond;
        one_way[a] -= beyond;
      }
      // A natural face's slope follows from the differences across all the faces.
      for (int b = 0; b < 2 * k.dim() && faces[a].yield != 0; ++b) {
        Number per_difference = b == a ? faces[a].weight : Number{};
        if (k.problem.is_full()) {
          per_difference -= Cell::sign(a) * Cell::sign(b) / 2 * faces[a].yield *
                            faces(a / 2, b / 2) * faces[b].weight;
        }
        (!faces[b].is_interior() ? sink : one_way[b]) -= k.drift(a, faces[a]) * per_difference;
      }
    }
  }

  Number one_step_[2 * axes_for<D>];
  Number two_steps_[2 * axes_for<D> * axes_for<D>];
};

template <int D> KOKKOS_FORCEINLINE_FUNCTION Index step_beyond(BoxCell<D, double>& k, int a) {
  const Index neighbour = k.problem.box.neighbour(k.cell, a / 2, a % 2, k.at[a / 2]);
  k.at[a / 2] = k.position_beyond(a);
  return k.cell = neighbour;
}

/// The column of an entry in a cell's row, or `no_cell` if no tensor gives it a value.
template <int D>
KOKKOS_FORCEINLINE_FUNCTION Index column_of(const BoxCell<D, double>& k, const BoxEntry& entry) {
  if (entry.first < 0 || k.is_left_out()) {
    return entry.first < 0 ? k.cell : no_cell;
  }
  BoxCell<D, double> end = k;
  const Index between = step_beyond(end, entry.first);
  if (between == no_cell || entry.second < 0) {
    return between == no_cell || end.is_left_out() ? no_cell : between;
  }
  bool is_joined = !end.is_left_out();
  if (entry.second == entry.first) {
    bool is_natural = false;
    for (int b = 0; b < 2 * k.dim() && is_joined; ++b) {
      is_natural = is_natural || end.face(b).yield != 0;
    }
    is_joined = is_natural;
  } else if (!is_joined) {
    BoxCell<D, double> other_way = k;
    is_joined = step_beyond(other_way, entry.second) != no_cell && !other_way.is_left_out();
  }
  return is_joined && step_beyond(end, entry.second) != no_cell && !end.is_left_out() ? end.cell
                                                                                      : no_cell;
}

/// The columns of a row.
struct BoxColumns {
  Array<const BoxEntry> entries;

  /// Whether the row has all the entries but the far ones, in order.
  template <int D, class Number, bool Inner>
  KOKKOS_FORCEINLINE_FUNCTION static bool is_plain(const BoxCell<D, Number, Inner>& k) {
    return !k.problem.leaves_cells_out && k.depth() >= (k.problem.has_far_entries() ? 2 : 1);
  }

  /// Calls `visit(entry, column)`. Near a periodic side the columns are out of order, and may
  /// repeat.
  template <int D, class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void each(const BoxCell<D, double>& k, const Visit& visit) const {
    const bool plain = is_plain(k);
    const auto shift = [&](int a) {
      return a < 0 ? 0 : (2 * (a % 2) - 1) * k.problem.box.strides[a / 2];
    };
    for (int n = 0; n < entries.extent_int(0); ++n) {
      const BoxEntry entry = entries(n);
      const bool is_far = entry.first >= 0 && entry.first == entry.second;
      const Index column = !plain   ? column_of(k, entry)
                           : is_far ? no_cell
                                    : k.cell + shift(entry.first) + shift(entry.second);
      if (column != no_cell) {
        visit(entry, column);
      }
    }
  }
};

struct CountBoxColumns {
  static constexpr bool takes_packs = false;

  BoxColumns columns;
  int plain_count;
  /// Whether a periodic axis is so short that columns repeat.
  bool has_repeats;
  /// May be empty.
  Array<Index> counts;

  template <int D> KOKKOS_FUNCTION double operator()(const BoxCell<D, double>& k) const {
    int count = plain_count;
    if (!BoxColumns::is_plain(k)) {
      count = 0;
      columns.each(k, [&](const BoxEntry& entry, Index column) {
        bool is_new = true;
        for (int n = 0; has_repeats && (columns.entries(n).first != entry.first ||
                                        columns.entries(n).second != entry.second);
             ++n) {
          is_new = is_new && column_of(k, columns.entries(n)) != column;
        }
        count += is_new ? 1 : 0;
      });
    }
    if (counts.extent(0) != 0) {
      counts(k.cell) = count;
    }
    return k.is_left_out() ? 0 : count;
  }
};

struct WriteBoxColumns {
  static constexpr bool takes_packs = false;

  BoxColumns columns;
  Array<const Index> offsets;
  Array<Index> result;

  template <int D> KOKKOS_FUNCTION double operator()(const BoxCell<D, double>& k) const {
    ColumnSet set{result.data() + offsets(k.cell)};
    columns.each(k, [&](const BoxEntry&, Index column) {
      if (set.count == 0 || column > set.columns[set.count - 1]) {
        set.columns[set.count++] = column;
      } else {
        set.insert(column);
      }
    });
    return 0;
  }
};

/// Writes compressed rows if there are any, or else the stencil.
struct WriteBoxRows {
  static constexpr bool takes_packs = true;

  BoxColumns columns;
  SparseMatrix matrix;
  GridStencil stencil;
  double scale;

  template <int D, class Number, bool Inner>
  KOKKOS_FORCEINLINE_FUNCTION Number operator()(const BoxCell<D, Number, Inner>& k) const {
    if (stencil.layers.is_dropped(k.at[k.dim() - 1])) {
      return Number{};
    }
    const BoxRow<D, Number, Inner> row(k);
    if (matrix.offsets.extent(0) != 0) {
      BoxCell<D, double> single{k.problem, k.cell, {}};
      for (int i = 0; i < k.dim(); ++i) {
        single.at[i] = k.at[i];
      }
      for (int lane = 0; lane < lanes_of<Number>; ++lane, ++single.cell, ++single.at[0]) {
        compress(single, row, lane);
      }
      return Number{};
    }
    const Index place = k.cell - (k.at[k.dim() - 1] > stencil.layers.middle
                                      ? stencil.layers.dropped * stencil.layers.rows
                                      : 0);
    put_rounded(stencil.sinks()[place], scale * row.sink);
    for (int n = 0; n < stencil.count; ++n) {
      put_rounded(stencil.conductances(n)[place], scale * row.conductance(columns.entries(n)));
    }
    for (int a = 0; a < stencil.one_way_count; ++a) {
      put_rounded(stencil.one_way(a)[place], scale * row.one_way[a]);
    }
    return Number{};
  }

  template <int D, class Number, bool Inner>
  KOKKOS_FUNCTION void compress(const BoxCell<D, double>& k, const BoxRow<D, Number, Inner>& row,
                                int lane) const {
    const Index* const found = matrix.columns.data() + matrix.offsets(k.cell);
    double* const values = matrix.values.data() + matrix.offsets(k.cell);
    const int count = matrix.offsets(k.cell + 1) - matrix.offsets(k.cell);
    for (int n = 0; n < count; ++n) {
      values[n] = 0;
    }
    double diagonal = k.is_left_out() ? 1 : in_lane(row.sink, lane);
    int next = 0;
    int own = 0;
    columns.each(k, [&](const BoxEntry& entry, Index column) {
      next = next < count && found[next] == column ? next : lower_bound(found, count, column);
      if (entry.first < 0) {
        own = next;
      } else if (column != k.cell) {
        const double conductance = in_lane(row.conductance(entry), lane) +
                                   (entry.second < 0 ? in_lane(row.one_way[entry.first], lane) : 0);
        values[next] -= conductance;
        diagonal += conductance;
      }
      ++next;
    });
    values[own] = diagonal;
  }
};

StencilShape box_stencil_shape(const BoxProblem& problem) {
  StencilShape shape;
  for (int axis = 0; axis < problem.box.dimension; ++axis) {
    shape.grid.add_axis(problem.box.extents[axis], problem.box.periodic[axis]);
  }
  shape.offsets = near_offsets(shape.grid, problem.is_full() ? 2 : 1);
  shape.near = static_cast<int>(shape.offsets.size());
  for (int axis = 0; axis < problem.box.dimension && problem.has_far_entries(); ++axis) {
    if (problem.box.extents[axis] > 2) {
      shape.offsets.emplace_back()[axis] = 2;
    }
  }
  shape.has_one_way_part = problem.terms.has_flow();
  return shape;
}

BoxEntry entry_at(const Offset::Steps& steps, int sign) {
  BoxEntry entry{-1, -1};
  for (int axis = 0; axis < max_dimension; ++axis) {
    for (int k = 0; k < std::abs(steps[axis]); ++k) {
      entry = {2 * axis + (sign * steps[axis] > 0 ? 1 : 0), entry.first};
    }
  }
  return entry;
}

CountBoxColumns column_counter(const StencilShape& shape, const Array<const BoxEntry>& entries,
                               const Array<Index>& counts) {
  bool has_repeats = false;
  for (int axis = 0; axis < shape.grid.dimension; ++axis) {
    has_repeats = has_repeats || (shape.grid.periodic[axis] && shape.grid.extents[axis] < 5);
  }
  return {{entries}, 2 * shape.near + 1, has_repeats, counts};
}

} // namespace

BoxRows::BoxRows(const ExecutionSpace& space, const BoxProblem& problem)
    : space_(space), shape_(box_stencil_shape(problem)) {
  std::vector<BoxEntry> by_offset;
  std::vector<std::pair<Index, BoxEntry>> shifted{{0, {-1, -1}}};
  for (const Offset::Steps& steps : shape_.offsets) {
    by_offset.push_back(entry_at(steps, 1));
    for (const int sign : {-1, 1}) {
      shifted.emplace_back(sign * Offset(shape_.grid, steps).shift, entry_at(steps, sign));
    }
  }
  std::stable_sort(shifted.begin(), shifted.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  std::vector<BoxEntry> by_column(shifted.size());
  std::transform(shifted.begin(), shifted.end(), by_column.begin(),
                 [](const auto& entry) { return entry.second; });
  by_offset_ = to_device(space, "anisoflux::schemes::box_entries", by_offset);
  by_column_ = to_device(space, "anisoflux::schemes::box_entries", by_column);
}

void BoxRows::write(const BoxProblem& problem, const GridStencil& stencil, double scale) const {
  walk_box(space_, "anisoflux::schemes::box_stencil", problem,
           WriteBoxRows{{by_offset_}, {}, stencil, scale}, row_rules);
}

void BoxRows::write(const BoxProblem& problem, const SparseMatrix& matrix) const {
  walk_box(space_, "anisoflux::schemes::box_rows", problem,
           WriteBoxRows{{by_column_}, matrix, {}, 1}, row_rules);
}

std::int64_t BoxRows::count_nonzeros(const BoxProblem& problem) const {
  if (problem.leaves_cells_out || problem.has_far_entries() || shape_.grid.wraps) {
    return static_cast<std::int64_t>(sum_over_box(space_, "anisoflux::schemes::count_box_columns",
                                                  problem, column_counter(shape_, by_column_, {})));
  }
  std::int64_t count = shape_.grid.rows;
  for (const Offset::Steps& steps : shape_.offsets) {
    std::int64_t pairs = 1;
    for (int axis = 0; axis < shape_.grid.dimension; ++axis) {
      pairs *= shape_.grid.extents[axis] - std::abs(steps[axis]);
    }
    count += 2 * pairs;
  }
  return count;
}

SparseMatrix BoxRows::pattern(const BoxProblem& problem) const {
  const auto offsets =
      allocate<Index>(space_, "anisoflux::assembly::row_offsets", problem.box.cell_count + 1);
  sum_over_box(space_, "anisoflux::schemes::count_box_columns", problem,
               column_counter(shape_, by_column_, offsets));
  const Index nonzeros = counts_to_offsets(space_, offsets, "non-zeros");
  if (runs_on_host) {
    require_memory(1.0 * nonzeros * (sizeof(Index) + sizeof(double)), "the matrix");
  }
  const auto columns = allocate<Index>(space_, "anisoflux::assembly::columns", nonzeros);
  walk_box(space_, "anisoflux::schemes::box_columns", problem,
           WriteBoxColumns{{by_column_}, offsets, columns});
  return {offsets, columns, allocate<double>(space_, "anisoflux::assembly::values", nonzeros)};
}

} // namespace anisoflux::detail
