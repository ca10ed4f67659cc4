#include "solve/nonlinear/law.hpp"

#include "support/transfer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <tuple>
#include <utility>

namespace anisoflux::detail {
namespace {

constexpr const char* law_label = "anisoflux::solve::law";
constexpr int law_order = LawTable::order;
using Series = std::array<double, law_order>;

/// The error of a panel's integral, relative to that of its greatest value over the whole range.
constexpr double law_tolerance = 1e-9;
/// Cells whose samples are in proportion up to this share a table.
constexpr double same_law = 1e-12;

/// A table need not reach the last of a range by this much.
double noise_in(const Interval& range) {
  return 1e-9 * (range.high - range.low) + 1e3 * epsilon * range.magnitude() + 1e-200;
}

double chebyshev_angle(int k) { return std::acos(-1.0) * k / (law_order - 1); }

/// From the samples at the extrema of the last polynomial, the greatest u first.
Series chebyshev_series(const Series& samples) {
  static const auto cosines = [] {
    std::array<double, std::size_t{2} * (law_order - 1)> values{};
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = std::cos(chebyshev_angle(static_cast<int>(k)));
    }
    return values;
  }();
  const auto weight = [](int k) { return k == 0 || k == law_order - 1 ? 0.5 : 1; };
  Series series{};
  for (int k = 0; k < law_order; ++k) {
    for (int j = 0; j < law_order; ++j) {
      series[k] += weight(j) * (samples[j] - samples[0]) *
                   cosines[static_cast<std::size_t>(j) * k % cosines.size()];
    }
    series[k] *= 2 * weight(k) / (law_order - 1);
  }
  series[0] += samples[0];
  return series;
}

double tail_of(const Series& series) {
  return std::fabs(series[law_order - 1]) + std::fabs(series[law_order - 2]);
}

/// The entries of a coefficient that are tabulated, by cell and then by component.
struct LawSamples {
  Field::Rows rows;
  /// Tells the cells that are left out, where the others need not be valid.
  Field::Rows diffusion;
  int components;
  int dimension;

  KOKKOS_FUNCTION double operator()(Index item) const {
    const Index cell = item / components;
    const double value =
        rows(cell, diagonal_column(item % components, rows.extent_int(1), dimension));
    if (value >= 0 && is_finite(value)) {
      return value;
    }
    return diffusion.extent(0) != 0 && diffusion(cell, 0) == 0 ? 0 : not_a_number;
  }
};

/// Nothing, on all ranks, unless the coefficient has a row a cell, and `components` if that is set.
std::optional<LawSamples> samples_of(const Probe& probe, Field Problem::*field, int components) {
  const Problem& problem = probe.problem;
  const Field::Rows& rows = (problem.*field).rows();
  const Index cells = problem.mesh.cell_count();
  const int dim = problem.mesh.dimension();
  const int columns = rows.extent_int(1);
  const int found = columns == 1 ? 1 : dim;
  const bool is_tensor =
      field == &Problem::diffusion && (columns == dim || columns == dim * dim ||
                                       columns == stored_components(TensorShape::full, dim));
  if (probe.ranks.any(rows.extent_int(0) != cells || !(columns == 1 || is_tensor) ||
                      (components != 0 && components != found))) {
    return std::nullopt;
  }
  const Field::Rows& diffusion = problem.diffusion.rows();
  return LawSamples{rows, diffusion.extent_int(0) == cells ? diffusion : Field::Rows(), found, dim};
}

/// The least of `values` at which the coefficient contradicts the table, or infinity.
double find_surprise(const Probe& probe, const LawSamples& samples, const LawTable& table,
                     const Array<const double>& values) {
  const double least = reduce<Kokkos::Min<double>>(
      probe.space, "anisoflux::solve::check_law", table.groups.extent_int(0),
      KOKKOS_LAMBDA(Index item, double& first) {
        const Index cell = item / table.components;
        if (table.denies(cell, item % table.components, values(cell), samples(item))) {
          first = min(first, values(cell));
        }
      });
  return probe.ranks.fold(Ranks::Fold::min,
                          least < std::numeric_limits<double>::max() ? least : infinity);
}

/// Round `k` of `rounds`, which together give each cell values all over the range, and no two cells
/// the same.
void scatter_trials(const Probe& probe, const Interval& range, int k, int rounds) {
  const auto values = probe.values;
  for_each(
      probe.space, "anisoflux::solve::scan_law", values.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        constexpr double golden = 0.6180339887498949;
        const double turn = (cell + 1) * golden;
        values(cell) =
            range.low + (range.high - range.low) * (k + turn - math::floor(turn)) / rounds;
      });
}

/// Round `k` of those that give each cell a value in each panel.
void visit_panels(const Probe& probe, const LawTable& table, int k) {
  const auto values = probe.values;
  for_each(
      probe.space, "anisoflux::solve::scan_law", values.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        const int panel = (cell % table.panels() + k) % table.panels();
        values(cell) = 0.6 * table.edges(panel) + 0.4 * table.edges(panel + 1);
      });
}

} // namespace

/// Sorts the cells into groups whose samples have all been in proportion.
class LawGroups {
public:
  LawGroups(const ExecutionSpace& space, Index items)
      : space_(space), groups_(allocate<Index>(space, law_label, items)),
        scales_(allocate<double>(space, law_label, items)),
        ratios_(allocate<double>(space, law_label, items)) {
    fill(space, groups_, 0);
    fill(space, scales_, 0);
    set_leaders(std::vector<Index>(items > 0 ? 1 : 0, 0));
  }

  Index count() const { return leaders_.extent_int(0); }
  /// The group's part in samples that were taken when there were only `then` groups.
  Index ancestor(Index group, std::size_t then) const {
    while (static_cast<std::size_t>(group) >= then) {
      group = parents_[group];
    }
    return group;
  }
  const Array<Index>& groups() const { return groups_; }
  const Array<double>& scales() const { return scales_; }

  /// Each group's sample, or nothing if one is not valid.
  std::optional<std::vector<double>> take(const LawSamples& samples) {
    const auto groups = groups_;
    const auto scales = scales_;
    const auto ratios = ratios_;
    const Index items = ratios.extent_int(0);
    if (find_first(
            space_, law_label, items, KOKKOS_LAMBDA(Index item) {
              const double sample = samples(item);
              if (scales(item) == 0) {
                scales(item) = sample > 0 ? sample : 1;
              }
              ratios(item) = sample / scales(item);
              return !is_finite(ratios(item));
            }) >= 0) {
      return std::nullopt;
    }
    const auto first = leaders_;
    if (find_first(
            space_, law_label, items, KOKKOS_LAMBDA(Index item) {
              const double led = ratios(first(groups(item)));
              return math::fabs(ratios(item) - led) > 2 * same_law * led;
            }) >= 0) {
      split();
    }
    const auto leaders = leaders_;
    const auto gathered = gathered_;
    for_each(
        space_, law_label, count(),
        KOKKOS_LAMBDA(Index group) { gathered(group) = ratios(leaders(group)); });
    return to_host(space_, gathered);
  }

private:
  void set_leaders(const std::vector<Index>& leaders) {
    leaders_ = to_device(space_, law_label, leaders);
    gathered_ = allocate<double>(space_, law_label, leaders.size());
  }

  /// On the host, as it happens only once or twice for a table.
  void split() {
    const std::vector<double> ratios = to_host(space_, ratios_);
    const std::vector<Index> before = to_host(space_, groups_);
    std::vector<Index> order(ratios.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](Index a, Index b) {
      return std::tie(before[a], ratios[a], a) < std::tie(before[b], ratios[b], b);
    });
    std::vector<Index> after(before.size());
    std::vector<Index> leaders(count());
    Index leader = -1;
    for (const Index item : order) {
      if (leader < 0 || before[item] != before[leader]) {
        leader = leaders[before[item]] = item;
        after[item] = before[item];
      } else if (ratios[item] > (1 + same_law) * ratios[leader]) {
        leader = item;
        after[item] = static_cast<Index>(leaders.size());
        leaders.push_back(item);
        parents_.push_back(before[item]);
      }
      after[item] = after[leader];
    }
    groups_ = to_device(space_, law_label, after);
    set_leaders(leaders);
  }

  ExecutionSpace space_;
  Array<Index> groups_;
  Array<double> scales_;
  Array<double> ratios_;
  Array<Index> leaders_;
  Array<double> gathered_;
  /// The group that each was split from.
  std::vector<Index> parents_{0};
};

class Law::Builder {
public:
  Builder(const Probe& probe, Field Problem::*field, int components, const Interval& range)
      : probe_(probe), field_(field), components_(components), range_(range),
        groups_(probe.space, probe.problem.mesh.cell_count() * components) {}

  /// These return false if the coefficient is not valid at one of their samples.
  bool start() { return add(range_.low, range_.high); }

  /// Makes `u` an edge, so that the panels on both sides have a sample there.
  bool split_at(double u) {
    const auto panel = std::find_if(panels_.begin(), panels_.end(), [&](const Panel& one) {
      return one.low + resolution() < u && u < one.high - resolution();
    });
    if (panel == panels_.end()) {
      return true;
    }
    const Interval whole{panel->low, panel->high};
    panels_.erase(panel);
    return add(whole.low, u) && add(u, whole.high);
  }

  bool refine() {
    // Rounding an offset in u shakes the samples.
    const double enough = std::max(law_tolerance, 8 * resolution() / (range_.high - range_.low));
    while (worst().error > enough && !is_full()) {
      if (!split_at((worst().low + worst().high) / 2)) {
        return false;
      }
    }
    return true;
  }

  /// The limits bound the table's memory and the calls of the update.
  bool is_full() const {
    constexpr double most_numbers = 1 << 24;
    constexpr std::size_t fewest = 4;
    constexpr std::size_t most = 400;
    const double per_panel =
        static_cast<int>(LawTable::columns) * probe_.ranks.fold(Ranks::Fold::max, groups_.count());
    return panels_.size() >=
           std::clamp(static_cast<std::size_t>(most_numbers / per_panel), fewest, most);
  }

  double uncertainty() const { return worst().error; }
  bool varies() const { return probe_.ranks.any(varies_); }

  LawTable table() {
    std::sort(panels_.begin(), panels_.end(),
              [](const Panel& a, const Panel& b) { return a.low < b.low; });
    std::vector<double> edges{range_.low};
    for (const Panel& panel : panels_) {
      edges.push_back(panel.high);
    }
    std::vector<double> rows;
    for (Index group = 0; group < groups_.count(); ++group) {
      double peak = 0;
      for (const Panel& panel : panels_) {
        const Series samples = samples_in(panel, group);
        peak = std::max(peak, *std::max_element(samples.begin(), samples.end()));
      }
      for (const Panel& panel : panels_) {
        append_row(samples_in(panel, group), peak, rows);
      }
    }
    return {to_device(probe_.space, law_label, edges), to_device(probe_.space, law_label, rows),
            groups_.groups(), groups_.scales(), components_};
  }

private:
  struct Panel {
    double low;
    double high;
    /// For each node, of each group that there was then.
    std::array<std::vector<double>, law_order> samples{};
    double error = 0;
  };

  double resolution() const { return 4 * epsilon * range_.magnitude(); }

  const Panel& worst() const {
    return *std::max_element(panels_.begin(), panels_.end(),
                             [](const Panel& a, const Panel& b) { return a.error < b.error; });
  }

  Series samples_in(const Panel& panel, Index group) const {
    Series samples{};
    for (int j = 0; j < law_order; ++j) {
      samples[j] = panel.samples[j][groups_.ancestor(group, panel.samples[j].size())];
    }
    return samples;
  }

  bool add(double low, double high) {
    Panel panel{low, high};
    // The end nodes keep just inside, where a jump or a singularity at an edge does not reach them.
    const double reach = (high - low) / 2 - std::max(1e-13 * (high - low), resolution() / 4);
    for (int j = 0; j < law_order; ++j) {
      fill(probe_.space, probe_.values, (low + high) / 2 + reach * std::cos(chebyshev_angle(j)));
      const auto samples = probe_() ? samples_of(probe_, field_, components_) : std::nullopt;
      auto taken = samples ? groups_.take(*samples) : std::nullopt;
      if (probe_.ranks.any(!taken) || !taken) {
        return false;
      }
      panel.samples[j] = std::move(*taken);
    }
    for (Index group = 0; group < groups_.count(); ++group) {
      const Series samples = samples_in(panel, group);
      const auto [least, greatest] = std::minmax_element(samples.begin(), samples.end());
      if (*least < *greatest) {
        panel.error = std::max(panel.error, tail_of(chebyshev_series(samples)) / *greatest);
      }
      varies_ = varies_ || *least < *greatest ||
                (!panels_.empty() && samples_in(panels_[0], group)[0] != *least);
    }
    panel.error = probe_.ranks.fold(Ranks::Fold::max, std::min(panel.error, 1.0)) * (high - low) /
                  (range_.high - range_.low);
    panels_.push_back(std::move(panel));
    return true;
  }

  static void append_row(const Series& samples, double peak, std::vector<double>& rows) {
    const auto [least, greatest] = std::minmax_element(samples.begin(), samples.end());
    Series series = chebyshev_series(samples);
    double mean = 0;
    for (int k = 0; k < law_order; k += 2) {
      mean += series[k] / (1 - k * k);
    }
    // What is left of a coefficient that vanishes: it keeps every cell in the problem.
    const double floor = std::max(*least / 2, 1e-14 * (*greatest > 0 ? *greatest : peak));
    double slack = 1e-6 * *greatest + 20 * tail_of(series) + (*least == 0 ? 2 * floor : 0);
    if (constexpr double rough = 1e-3; tail_of(series) > rough * *greatest) {
      // The series would oscillate about a jump.
      series = {mean};
      slack = infinity;
    }
    rows.insert(rows.end(), series.begin(), series.end());
    rows.insert(rows.end(), {std::max(mean, floor), floor, slack});
  }

  const Probe& probe_;
  Field Problem::*field_;
  int components_;
  Interval range_;
  LawGroups groups_;
  std::vector<Panel> panels_;
  bool varies_ = false;
};

bool Law::is_candidate(const Probe& probe) const {
  return !has_given_up_ && samples_of(probe, field_, 0).has_value();
}

void Law::give_up() {
  *this = Law(field_, scan_size_);
  has_given_up_ = true;
}

bool Law::tabulate(const Probe& probe, const Interval& range) {
  const auto shape = samples_of(probe, field_, 0);
  if (!shape) {
    return false;
  }
  Builder builder(probe, field_, shape->components, range);
  if (!builder.start() ||
      !std::all_of(surprises_.begin(), surprises_.end(),
                   [&](double u) { return builder.split_at(u); }) ||
      !builder.refine()) {
    return false;
  }
  LawTable table = builder.table();

  constexpr double fewest_rounds = 4;
  constexpr double most_rounds = 4096;
  const double cells = probe.ranks.fold(Ranks::Fold::max, probe.values.extent_int(0));
  const auto rounds = static_cast<int>(std::clamp(scan_size_ / cells, fewest_rounds, most_rounds));
  double last = infinity;
  for (int k = 0; k < rounds && !builder.is_full();) {
    scatter_trials(probe, range, k, rounds);
    const auto samples = probe() ? samples_of(probe, field_, table.components) : std::nullopt;
    const double u = samples ? find_surprise(probe, *samples, table, probe.values) : infinity;
    if (u == infinity) {
      ++k;
      continue;
    }
    // The table has a sample at that very value by now, so the other cells' values must matter.
    if (u == std::exchange(last, u)) {
      give_up();
      return true;
    }
    if (!builder.split_at(u) || !builder.refine()) {
      return false;
    }
    table = builder.table();
    remember(u);
  }
  table_ = table;
  range_ = range;
  varies_ = builder.varies();
  uncertainty_ = builder.uncertainty();
  return true;
}

void Law::remember(double surprise) {
  constexpr std::size_t most = 8; // older ones are those of a law that has changed since
  surprises_.insert(surprises_.begin(), surprise);
  surprises_.resize(std::min(surprises_.size(), most));
}

bool Law::covers(const Probe& probe, const Interval& wanted) const {
  const double noise = noise_in(wanted);
  return !(wanted.high - wanted.low > noise) || !is_candidate(probe) ||
         (range_.low <= wanted.low + noise && range_.high >= wanted.high - noise);
}

bool Law::cover(const Probe& probe, const Interval& wanted, const Interval& bounds) {
  const double width = wanted.high - wanted.low;
  const double noise = noise_in(wanted);
  const bool reaches_down = range_.low <= wanted.low + noise;
  const bool reaches_up = range_.high >= wanted.high - noise;
  constexpr double oversize = 64; // a table that is much too wide resolves too little
  if (!(width > noise) || !is_candidate(probe) ||
      (reaches_down && reaches_up && range_.high - range_.low < oversize * width)) {
    return true;
  }
  if (table_.exists()) {
    const Interval roomy{reaches_down ? wanted.low : std::max(wanted.low - width, bounds.low),
                         reaches_up ? wanted.high : std::min(wanted.high + width, bounds.high)};
    if ((roomy.low < wanted.low || roomy.high > wanted.high) &&
        tabulate(probe, hull(roomy, wanted))) {
      return true;
    }
  }
  return tabulate(probe, wanted);
}

void Law::review(const Probe& probe) {
  if (!table_.exists()) {
    return;
  }
  const double cells = probe.ranks.fold(Ranks::Fold::max, probe.values.extent_int(0));
  constexpr double samples_wanted = 512;
  const int rounds = std::min(table_.panels(), 1 + static_cast<int>(samples_wanted / cells));
  for (int k = 0; k < rounds; ++k) {
    visit_panels(probe, table_, k);
    const auto samples = probe() ? samples_of(probe, field_, table_.components) : std::nullopt;
    if (samples && find_surprise(probe, *samples, table_, probe.values) != infinity) {
      table_ = {};
      range_ = {};
      return;
    }
  }
}

bool Law::follow(const Probe& probe, const Array<const double>& values) {
  if (!table_.exists()) {
    return false;
  }
  const auto surprise = [&] {
    const auto samples = samples_of(probe, field_, table_.components);
    return samples ? find_surprise(probe, *samples, table_, values) : range_.low;
  };
  const double u = surprise();
  if (u == infinity) {
    return false;
  }
  remember(u);
  if (!tabulate(probe, range_)) {
    *this = Law(field_, scan_size_);
  } else if (table_.exists()) {
    copy(probe.space, values, probe.values);
    if (probe() && surprise() == u) {
      give_up();
    }
  }
  return true;
}

} // namespace anisoflux::detail
