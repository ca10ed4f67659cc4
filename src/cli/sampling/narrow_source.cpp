#include "cli/sampling/narrow_source.hpp"

#include "cli/case/gauss.hpp"
#include "cli/sampling/host_copies.hpp"
#include "cli/sampling/mesh_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace anisoflux::cli {
namespace {

/// A Gaussian is this steep in the cell at its centre when its deviation is 0.7 cells. The
/// centroids measure any wider one to four digits.
constexpr double steep = 0.25;

int power_of_three(int exponent) { return exponent == 0 ? 1 : 3 * power_of_three(exponent - 1); }

double magnitude_of(const Enclosure& range) { return std::max(-range.low, range.high); }

double measure_of(const Patch& patch) {
  Patch::Corner centre{};
  return patch.map({0.5, 0.5, 0.5}, centre);
}

/// Calls `visit(point, weight)` for the points of Gauss's rule.
template <class Visit> void visit_gauss_points(const Patch& patch, const Visit& visit) {
  for (int k = 0; k < power_of_three(patch.dimension); ++k) {
    Patch::Corner place{};
    double weight = 1;
    for (int axis = 0, rest = k; axis < patch.dimension; ++axis, rest /= 3) {
      place.at(axis) = gauss_points(3)[rest % 3].place;
      weight *= gauss_points(3)[rest % 3].weight;
    }
    Patch::Corner point{};
    weight *= patch.map(place, point);
    visit(point, weight);
  }
}

} // namespace

struct NarrowSource::Leaf {
  Patch patch;
  Enclosure range;
  double measure = measure_of(patch);
  /// A bound on the error of Gauss's rule at a jump, and an estimate elsewhere.
  double error = range.roughness == 0 ? 0
                                      : std::min(range.high - range.low, 1e100) * measure *
                                            std::pow(std::min(1.0, range.roughness / 4), 4.0);

  bool operator<(const Leaf& other) const { return error < other.error; }
};

NarrowSource::NarrowSource(const Case& description, const CaseMesh& domain,
                           const SampledField& source)
    : case_(&description), domain_(&domain), source_(&source) {
  const double end = description.time ? description.time->end : 0;
  for (const Piece& piece : source.pieces()) {
    Encloser& encloser = enclosers_.emplace_back(piece.expressions.front());
    EnclosedVariables& variables = encloser.variables();
    // Any u and q will do that the source is unlikely to vanish at.
    variables.solution = variables.speed = Enclosure::point(0.37);
    variables.velocity.fill(variables.speed);
    variables.time = Enclosure::sweep(0, end);
    const bool moves = encloser.enclose().is_mixed;
    variables.time = {0, end};
    variables.position.fill(Enclosure::sweep(-HUGE_VAL, HUGE_VAL));
    if (encloser.enclose().steepness != 0) {
      steep_pieces_.push_back(static_cast<int>(enclosers_.size()) - 1);
      moves_ = moves_ || moves;
    }
  }
}

Enclosure NarrowSource::enclose(int piece, const Extents& box) {
  const Placement& placement = domain_->placement;
  Extents lifted = placement.in_3d ? Extents::none() : box;
  for (int corner = 0; corner < 1 << placement.dimension && placement.in_3d; ++corner) {
    Point point{};
    for (int axis = 0; axis < placement.dimension; ++axis) {
      point[axis] = ((corner >> axis & 1) != 0 ? box.high : box.low)[axis];
    }
    placement.lift_point(point);
    lifted.include(point);
  }
  for (int axis = 0; axis < placement.coordinates(); ++axis) {
    // A jump on the surface of a cell is none within it.
    const double skin = 1e-10 * (lifted.high[axis] - lifted.low[axis]);
    enclosers_[piece].variables().position[axis] = {lifted.low[axis] + skin,
                                                    lifted.high[axis] - skin, skin > 0};
  }
  return enclosers_[piece].enclose();
}

Enclosure NarrowSource::enclose(Index cell, const Patch& patch) {
  return enclose(source_->owner(cell), patch.extents());
}

void NarrowSource::set_time(const Enclosure& time) {
  for (Encloser& encloser : enclosers_) {
    encloser.variables().time = time;
  }
}

std::vector<Index> NarrowSource::find_cells(double Enclosure::*measure) {
  std::vector<Index> cells;
  for (const int piece : steep_pieces_) {
    find_cells(measure, piece, 0, domain_->mesh.cell_count(), cells);
  }
  return cells;
}

void NarrowSource::find_cells(double Enclosure::*measure, int piece, Index first, Index last,
                              std::vector<Index>& cells) {
  constexpr Index block = 256; // more cells than these are steep together anyway
  const bool is_one = last - first == 1;
  if ((is_one && source_->owner(first) != piece) ||
      (last - first <= block &&
       !(enclose(piece, shapes_.value().extents(first, last)).*measure > steep))) {
    return;
  }
  if (is_one) {
    cells.push_back(first);
    return;
  }
  const Index middle = first + (last - first) / 2;
  find_cells(measure, piece, first, middle, cells);
  find_cells(measure, piece, middle, last, cells);
}

bool NarrowSource::hides(const CellShapes& shapes, Index cell, const Extents& box,
                         const Enclosure& range) {
  const int dimension = domain_->mesh.dimension();
  // The samples stand as the centroids of a grid of such cells would. The digits of a number in
  // base 3 tell the sample's place along each axis, and 0 is the middle.
  const auto sample = [&](int number) -> std::optional<Enclosure> {
    Point point{};
    for (int axis = 0; axis < dimension; ++axis, number /= 3) {
      const int place = (number % 3 + 1) % 3 - 1;
      point[axis] = box.low[axis] + (place + 0.5) * (box.high[axis] - box.low[axis]);
    }
    return shapes.is_outside(cell, point)
               ? std::nullopt
               : std::optional(enclose(source_->owner(cell), {point, point}));
  };
  const Enclosure middle = sample(0).value_or(range);
  Enclosure seen = middle;
  const auto see = [&](const std::optional<Enclosure>& other, Enclosure& into) {
    into.low = other ? std::min(into.low, other->low) : into.low;
    into.high = other ? std::max(into.high, other->high) : into.high;
  };
  // Whether the first range goes farther from zero than the second, by that share of its way.
  const auto exceeds = [](const Enclosure& a, const Enclosure& b, double share) {
    return (a.high > 0 && (1 - share) * a.high > std::max(b.high, 0.0)) ||
           (a.low < 0 && (1 - share) * a.low < std::min(b.low, 0.0));
  };
  for (int axis = 0; axis < dimension; ++axis) {
    const auto ahead = sample(power_of_three(axis));
    const auto behind = sample(2 * power_of_three(axis));
    Enclosure beside = ahead.value_or(behind.value_or(middle));
    see(behind, beside);
    // At the boundary a slope would pass for a peak, unless the source ends within the cell.
    if (exceeds(middle, beside, 0.5) && ((ahead && behind) || range.may_jump)) {
      return true;
    }
    see(beside, seen);
  }
  for (int number = 0; number < power_of_three(dimension) && exceeds(range, seen, 0.3); ++number) {
    see(sample(number), seen);
  }
  return exceeds(range, seen, 0.3);
}

double NarrowSource::typical_magnitude(const CellShapes& shapes) {
  constexpr Index most_samples = 1000;
  const Distribution& processes = *domain_->distribution;
  const Index count = domain_->mesh.cell_count();
  const Index stride = (count / most_samples) | 1;
  double total = 0;
  double measure = 0;
  for (Index cell = 0; cell < count; cell += stride) {
    const Extents box = shapes.extents(cell, cell + 1);
    Point point{};
    double size = processes.owns(cell) ? stride : 0;
    for (int axis = 0; axis < domain_->mesh.dimension(); ++axis) {
      // Off the centroid, where a spot is likeliest to have been put.
      point[axis] = box.low[axis] + 0.382 * (box.high[axis] - box.low[axis]);
      size *= box.high[axis] - box.low[axis];
    }
    const double magnitude = magnitude_of(enclose(source_->owner(cell), {point, point}));
    total += std::isfinite(magnitude) ? size * magnitude : 0;
    measure += size;
  }
  total = processes.sum(total);
  return total / processes.sum(measure);
}

bool NarrowSource::is_narrow_in(const CellShapes& shapes, Index cell, double typical) {
  // A narrow source is concentrated. Any other has its ripples, as where it changes its sign.
  const double least = 3 * typical;
  if (magnitude_of(enclose(source_->owner(cell), shapes.extents(cell, cell + 1))) <= least) {
    return false;
  }
  if (domain_->mesh.dimension() > 3) {
    const Extents box = shapes.extents(cell, cell + 1);
    return hides(shapes, cell, box, enclose(source_->owner(cell), box));
  }
  const std::vector<Patch> patches = shapes.patches(cell);
  Extents box = Extents::none();
  for (const Patch& patch : patches) {
    box.include(patch.extents().low);
    box.include(patch.extents().high);
  }
  Enclosure range = enclose(source_->owner(cell), box);
  if (patches.empty() || !(range.steepness > steep) || !hides(shapes, cell, box, range)) {
    return false;
  }
  // An enclosure may be far too wide, so only values that the source takes can prove it narrow.
  constexpr std::size_t enough = 100;
  double amount = 0;
  double measure = 0;
  range.low = HUGE_VAL;
  range.high = -HUGE_VAL;
  for (const Leaf& leaf : refine(cell, patches, enough)) {
    Patch::Corner centre{};
    leaf.patch.map({0.5, 0.5, 0.5}, centre);
    const Point point{centre[0], centre[1], centre[2]};
    // A strip across the patches can be too thin for any of their centres.
    const Enclosure value = leaf.range.may_jump && leaf.patch.dimension > 1 &&
                                    leaf.measure < 0.1 * measure_of(patches[0])
                                ? leaf.range
                                : enclose(source_->owner(cell), {point, point});
    range.low = std::min(range.low, value.low);
    range.high = std::max(range.high, value.high);
    amount += magnitude_of(value) * leaf.measure;
    measure += leaf.measure;
  }
  Point middle{};
  for (int axis = 0; axis < domain_->mesh.dimension(); ++axis) {
    middle[axis] = (box.low[axis] + box.high[axis]) / 2;
  }
  const double sampled = magnitude_of(enclose(source_->owner(cell), {middle, middle})) * measure;
  if (std::max(amount, sampled) < 0.02 * typical * domain_->summary().volume) {
    return false;
  }
  return magnitude_of(range) > least && hides(shapes, cell, box, range);
}

std::vector<NarrowSource::Leaf> NarrowSource::refine(Index cell, const std::vector<Patch>& patches,
                                                     std::size_t most) {
  std::vector<Leaf> leaves;
  const auto add = [&](const Leaf& leaf) {
    leaves.push_back(leaf);
    std::push_heap(leaves.begin(), leaves.end());
  };
  for (const Patch& patch : patches) {
    add({patch, enclose(cell, patch)});
  }
  const auto is_good = [&] {
    double gross = 0;
    double error = 0;
    for (const Leaf& leaf : leaves) {
      gross += std::max({leaf.range.low, -leaf.range.high,
                         leaf.error == 0 ? magnitude_of(leaf.range) : 0}) *
               leaf.measure;
      error += leaf.error;
    }
    return error <= 1e-4 * gross;
  };
  while (leaves.size() < most && leaves.front().error > 0 &&
         (leaves.size() % 16 != 0 || !is_good())) {
    std::pop_heap(leaves.begin(), leaves.end());
    const Leaf worst = leaves.back();
    leaves.pop_back();
    // Across the longest edge, unless the source is clearly smoother on another cut, as it is on
    // one along a strip.
    int best = 0;
    for (int axis = 1; axis < worst.patch.dimension; ++axis) {
      best = worst.patch.length(axis) > worst.patch.length(best) ? axis : best;
    }
    const auto roughness_of_cut = [&](int axis) {
      return enclose(cell, worst.patch.part(axis, 0.5, 0.5)).roughness;
    };
    double least = roughness_of_cut(best);
    for (int axis = 0; axis < worst.patch.dimension && least > 0; ++axis) {
      if (const double roughness = axis == best ? least : roughness_of_cut(axis);
          roughness < least / 4) {
        least = roughness;
        best = axis;
      }
    }
    for (const double from : {0.0, 0.5}) {
      const Patch half = worst.patch.part(best, from, from + 0.5);
      add({half, enclose(cell, half)});
    }
  }
  return leaves;
}

void NarrowSource::place_points(const CellShapes& shapes, std::size_t most_leaves) {
  const Mesh& mesh = domain_->mesh;
  const std::vector<double> volumes = download(mesh.cell_measures());
  std::vector<std::vector<double>> points(mesh.dimension());
  std::vector<Index> owners;
  double gross = 0;
  double doubt = 0;
  starts_ = {0};
  weights_.clear();
  for (const Index cell : cells_) {
    const std::vector<Patch> patches = shapes.patches(cell);
    double amount = 0;
    double error = 0;
    double measure = 0;
    for (const Leaf& leaf :
         patches.empty() ? std::vector<Leaf>() : refine(cell, patches, most_leaves)) {
      const auto add = [&](const Patch::Corner& point, double weight) {
        for (int axis = 0; axis < mesh.dimension(); ++axis) {
          points[axis].push_back(point.at(axis));
        }
        owners.push_back(cell);
        weights_.push_back(weight);
        measure += weight;
      };
      Patch::Corner centre{};
      double whole = 0;
      visit_gauss_points(leaf.patch, [&](const Patch::Corner& point, double weight) {
        if (leaf.range.sweeps) {
          add(point, weight);
          return;
        }
        // Where the source is constant, one point will do.
        whole += weight;
        for (int axis = 0; axis < 3 && whole > 0; ++axis) {
          centre.at(axis) += (point.at(axis) - centre.at(axis)) * weight / whole;
        }
      });
      if (whole > 0) {
        add(centre, whole);
      }
      amount += std::min(magnitude_of(leaf.range), 1e100) * leaf.measure;
      error += leaf.error;
    }
    starts_.push_back(weights_.size());
    if (domain_->distribution->owns(cell)) {
      gross += amount;
      // The errors at a jump mostly cancel. The part of a cell that its patches miss has no such
      // luck.
      doubt += error / 30 + amount * std::fabs(1 - measure / volumes[cell]);
    }
  }
  const Distribution& processes = *domain_->distribution;
  is_in_doubt_ = processes.sum(doubt - 0.01 * gross) > 0 || is_in_doubt_;

  const Table<double> table(uninitialised("anisoflux::cli::source_points"), owners.size(),
                            mesh.dimension());
  for (int axis = 0; axis < mesh.dimension(); ++axis) {
    upload(points[axis], table.data() + axis * table.stride(1));
  }
  const Array<Index> cells(uninitialised("anisoflux::cli::source_cells"), owners.size());
  upload(owners, cells.data());
  sites_ = {
      table,
      [mesh, cells](Index site) { return "part of " + mesh.describe_cell(download(cells)[site]); },
      cells};
  radii_ = std::move(points[0]);
}

void NarrowSource::search(const TimeWindow& window) {
  if (steep_pieces_.empty() || (std::exchange(has_searched_, true) && !moves_)) {
    return;
  }
  const CellShapes& shapes = shapes_ ? *shapes_ : shapes_.emplace(case_->mesh, *domain_);
  const Distribution& processes = *domain_->distribution;
  const Enclosure span{window.weight != 0 ? window.earlier : window.begin, window.end};
  if (moves_) {
    // One moment shows the source's shape more sharply than the whole step, if it is on then.
    const Extents whole = shapes.extents(0, domain_->mesh.cell_count());
    set_time(Enclosure::point((window.begin + window.end) / 2));
    const bool is_on = std::any_of(steep_pieces_.begin(), steep_pieces_.end(),
                                   [&](int piece) { return enclose(piece, whole).steepness != 0; });
    if (processes.sum(is_on ? 1 : 0) == 0) {
      set_time(span);
    }
  }
  const std::vector<Index> steep_cells = find_cells(&Enclosure::steepness);
  const double typical = typical_magnitude(shapes);
  const bool is_narrow = std::any_of(steep_cells.begin(), steep_cells.end(), [&](Index cell) {
    return processes.owns(cell) && is_narrow_in(shapes, cell, typical);
  });
  is_found_ = processes.sum(is_narrow ? 1 : 0) > 0;
  if (is_found_ && domain_->mesh.dimension() > 3) {
    is_in_doubt_ = true;
    is_found_ = false;
  }
  if (is_found_) {
    if (moves_) {
      set_time(span);
    }
    cells_ = find_cells(&Enclosure::roughness);
    const double count = processes.sum(static_cast<double>(std::count_if(
        cells_.begin(), cells_.end(), [&](Index cell) { return processes.owns(cell); })));
    // The source is evaluated at all the points in each step, and one that moves is searched anew.
    const double all_leaves = moves_ ? 1e4 : 1e5;
    const double most = moves_ ? 8 << 2 * domain_->mesh.dimension() : 5000;
    place_points(shapes, static_cast<std::size_t>(std::clamp(all_leaves / count, 16.0, most)));
  }
  if (!moves_) {
    shapes_.reset();
  }
}

void NarrowSource::integrate(SampledField& source, const SampleState& state,
                             bool axisymmetric) const {
  const Table<double> samples(uninitialised("anisoflux::cli::samples"), weights_.size(), 1);
  source.fill(sites_, state, samples);
  const std::vector<double> values = download(samples);
  std::vector<Index> cells;
  std::vector<double> means;
  for (std::size_t k = 0; k < cells_.size(); ++k) {
    double total = 0;
    double measure = 0;
    for (std::size_t point = starts_[k]; point < starts_[k + 1]; ++point) {
      const double weight = weights_[point] * (axisymmetric ? radii_[point] : 1);
      total += weight * values[point];
      measure += weight;
    }
    if (measure > 0) {
      cells.push_back(cells_[k]);
      means.push_back(total / measure);
    }
  }
  set_rows(cells, means, source.table());
}

void NarrowSource::warn(std::vector<std::string>& warnings) const {
  if (is_in_doubt_) {
    warnings.push_back(source_->pieces()[steep_pieces_.front()].place +
                       ": the source has a feature that is narrower than the cells, and the amount "
                       "that it delivers may be off: refine the mesh there, or give it as a well");
  }
}

} // namespace anisoflux::cli
