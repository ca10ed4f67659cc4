#include "io/formats/eclipse/corner_points.hpp"

#include "support/message.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anisoflux::detail {
namespace {

/// x, y and z of one end, and then of the other.
using Pillar = std::array<double, 6>;
/// In the order of CornerPoints::corners.
using CellDepths = std::array<double, 8>;

constexpr std::array<int, 4> corner_steps_i{0, 1, 1, 0};
constexpr std::array<int, 4> corner_steps_j{0, 0, 1, 1};

struct GridGeometry {
  std::vector<Pillar> pillars;
  /// Of the active cells.
  std::vector<CellDepths> depths;
};

GridGeometry read_pillars(const Deck& deck, const GridShape& shape,
                          const std::vector<std::int64_t>& cells) {
  const auto [nx, ny, nz] = shape;
  const auto& ends = deck.array("COORD", 6 * (nx + 1) * (ny + 1));
  const auto& depths = deck.array("ZCORN", 8 * deck.cells);
  GridGeometry geometry{std::vector<Pillar>(ends.size() / 6),
                        std::vector<CellDepths>(cells.size())};
  for (std::size_t i = 0; i < ends.size(); ++i) {
    geometry.pillars[i / 6][i % 6] = ends[i];
  }
  // ZCORN is an array of 2 nx by 2 ny by 2 nz corners.
  for (std::size_t n = 0; n < cells.size(); ++n) {
    for (int corner = 0; corner < 8; ++corner) {
      const std::int64_t i = 2 * (cells[n] % nx) + corner_steps_i[corner % 4];
      const std::int64_t j = 2 * (cells[n] / nx % ny) + corner_steps_j[corner % 4];
      const std::int64_t k = 2 * (cells[n] / nx / ny) + corner / 4;
      geometry.depths[n][corner] = depths[(k * 2 * ny + j) * 2 * nx + i];
    }
  }
  return geometry;
}

/// The sizes of the cells along one axis: by DX, which has one for each cell, or by DXV.
class CellSizes {
public:
  CellSizes(const Deck& deck, const GridShape& shape, int axis)
      : name_(message('D', "XYZ"[axis])), is_vector_(!deck.has(name_) && deck.has(name_ + 'V')),
        extent_(shape[axis]), stride_((axis > 0 ? shape[0] : 1) * (axis > 1 ? shape[1] : 1)),
        values_(is_vector_ ? deck.array(name_ + 'V', extent_) : deck.array(name_, deck.cells)) {}

  double of(std::int64_t cell) const { return values_[is_vector_ ? index(cell) : cell]; }

  /// Cells fill space only if their size depends on the index along the axis alone.
  std::vector<double> faces(const Deck& deck) const {
    std::vector<double> faces{0};
    for (std::int64_t i = 0; i < extent_; ++i) {
      faces.push_back(faces.back() + of(i * stride_));
    }
    for (std::int64_t cell = 0; cell < deck.cells; ++cell) {
      if (!(of(cell) >= 0 && std::abs(of(cell) - of(index(cell) * stride_)) <= 1e-6 * of(cell))) {
        throw InputError(message(name_, " of cell ", deck.describe_cell(cell), " is ", of(cell),
                                 ": it must be positive and the same across the grid; export the "
                                 "grid as COORD and ZCORN"));
      }
    }
    return faces;
  }

private:
  std::int64_t index(std::int64_t cell) const { return cell / stride_ % extent_; }

  std::string name_;
  bool is_vector_;
  std::int64_t extent_;
  std::int64_t stride_;
  const std::vector<double>& values_;
};

/// Each cell is a brick. One without TOPS lies under the cell above it.
GridGeometry stack_bricks(const Deck& deck, const GridShape& shape,
                          const std::vector<std::int64_t>& cells,
                          std::vector<std::string>& warnings) {
  GridGeometry geometry;
  const auto xs = CellSizes(deck, shape, 0).faces(deck);
  for (const double y : CellSizes(deck, shape, 1).faces(deck)) {
    for (const double x : xs) {
      geometry.pillars.push_back({x, y, 0, x, y, 0});
    }
  }
  const CellSizes heights(deck, shape, 2);
  const std::int64_t layer = shape[0] * shape[1];
  auto tops = deck.has("TOPS") ? deck.array("TOPS", deck.cells) : std::vector<double>(layer);
  tops.resize(deck.cells, std::nan(""));
  bool has_steps = false;
  for (std::int64_t cell = 0; cell < deck.cells; ++cell) {
    if (cell >= layer && std::isnan(tops[cell])) {
      tops[cell] = tops[cell - layer] + heights.of(cell - layer);
    }
    has_steps =
        has_steps || std::abs(tops[cell] - tops[cell / layer * layer]) > 1e-6 * heights.of(cell);
  }
  if (has_steps) {
    warnings.emplace_back(
        "the layers given by TOPS and DZ are not level, so their cells form steps "
        "and exchange flow where they touch, not by I, J and K as in Eclipse");
  }
  for (const std::int64_t cell : cells) {
    CellDepths& depths = geometry.depths.emplace_back();
    std::fill_n(depths.begin(), 4, tops[cell]);
    std::fill_n(depths.begin() + 4, 4, tops[cell] + heights.of(cell));
  }
  return geometry;
}

/// A pillar whose ends are level is vertical.
std::array<double, 3> point_on(const Pillar& pillar, double z) {
  const double along = pillar[5] == pillar[2] ? 0 : (z - pillar[2]) / (pillar[5] - pillar[2]);
  return {pillar[0] + along * (pillar[3] - pillar[0]), pillar[1] + along * (pillar[4] - pillar[1]),
          z};
}

IndexLists group_by_column(const std::vector<std::int64_t>& cells, std::int64_t columns) {
  IndexLists lists{std::vector<Index>(columns + 1), std::vector<Index>(cells.size())};
  for (const std::int64_t cell : cells) {
    ++lists.offsets[cell % columns + 1];
  }
  std::partial_sum(lists.offsets.begin(), lists.offsets.end(), lists.offsets.begin());
  auto next = lists.offsets;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    lists.items[next[cells[i] % columns]++] = static_cast<Index>(i);
  }
  return lists;
}

class CornerFinder {
public:
  CornerFinder(const Deck& deck, ExpansionBudget& budget, std::vector<std::string>& warnings)
      : deck_(deck), warnings_(warnings) {
    grid_.shape = deck.shape.value_or(GridShape{});
    layer_ = grid_.shape[0] * grid_.shape[1];
    budget.spend(deck.cells, sizeof(CellDepths));
    budget.spend((grid_.shape[0] + 1) * (grid_.shape[1] + 1), sizeof(Pillar));
    const auto* mask = deck.has("ACTNUM") ? &deck.array("ACTNUM", deck.cells) : nullptr;
    for (std::int64_t cell = 0; cell < deck.cells; ++cell) {
      if (mask == nullptr || (*mask)[cell] != 0) {
        active_.push_back(cell);
      }
    }
    geometry_ = deck.has("ZCORN") || deck.has("COORD")
                    ? read_pillars(deck, grid_.shape, active_)
                    : stack_bricks(deck, grid_.shape, active_, warnings);
  }

  CornerPoints find() {
    orient();
    remove_overlaps();
    spare_thin_cells();
    merge_pillars();
    place_vertices();
    grid_.columns = group_by_column(grid_.numbers, layer_);
    return std::move(grid_);
  }

private:
  /// Makes the depths rise with the layers, and sets the tolerance.
  void orient() {
    double thickness = 0;
    double farthest = 0;
    for (std::size_t n = 0; n < active_.size(); ++n) {
      const CellDepths& depths = geometry_.depths[n];
      for (int corner = 0; corner < 8; ++corner) {
        if (!(std::abs(depths[corner]) < 1e100)) {
          throw InputError(message("a depth of cell ", deck_.describe_cell(active_[n]),
                                   " is missing or out of range"));
        }
        thickness += corner < 4 ? -depths[corner] : depths[corner];
        farthest = std::max(farthest, std::abs(depths[corner]));
      }
    }
    sign_ = thickness < 0 ? -1 : 1;
    grid_.starts_at_top = (sign_ > 0) != deck_.z_is_up;
    for (CellDepths& depths : geometry_.depths) {
      for (double& depth : depths) {
        depth *= sign_;
      }
    }
    // Most programs keep depths in single precision.
    const double corners = 4 * std::max(static_cast<double>(active_.size()), 1.0);
    tolerance_ = std::min(2e-7 * farthest, 1e-3 * std::abs(thickness) / corners);
  }

  /// Also closes the gaps between layers that are within the tolerance.
  void remove_overlaps() {
    std::vector<double> floors(4 * layer_, -HUGE_VAL);
    std::vector<std::int64_t> moved;
    for (std::size_t n = 0; n < active_.size(); ++n) {
      for (int corner = 0; corner < 8; ++corner) {
        double& depth = geometry_.depths[n][corner];
        double& floor = floors[4 * (active_[n] % layer_) + corner % 4];
        if (depth < floor - tolerance_ && (moved.empty() || moved.back() != active_[n])) {
          moved.push_back(active_[n]);
        }
        const bool touches = corner < 4 && depth <= floor + tolerance_;
        depth = floor = touches ? floor : std::max(depth, floor);
      }
    }
    if (!moved.empty()) {
      warnings_.push_back(message(moved.size(),
                                  " cells are inverted at a corner or reach into the "
                                  "layer before, the first ",
                                  deck_.describe_cell(moved[0]),
                                  ": those corners were moved to where they touch"));
    }
  }

  /// Lowers the tolerance until it collapses no cell that has a thickness beyond rounding.
  void spare_thin_cells() {
    const double rounding = 1e-5 * tolerance_;
    for (const CellDepths& depths : geometry_.depths) {
      double thickness = 0;
      for (int corner = 0; corner < 4; ++corner) {
        thickness = std::max(thickness, depths[corner + 4] - depths[corner]);
      }
      if (thickness > 2 * rounding) {
        tolerance_ = std::min(tolerance_, thickness / 2);
      }
    }
  }

  void merge_pillars() {
    std::map<Pillar, Index> known;
    for (Pillar pillar : geometry_.pillars) {
      if (!std::all_of(pillar.begin(), pillar.end(),
                       [](double x) { return std::abs(x) < 1e100; })) {
        throw InputError(
            message("pillar ", grid_.pillars.size() + 1, " is missing or out of range"));
      }
      if (pillar[2] == pillar[5] || (pillar[0] == pillar[3] && pillar[1] == pillar[4])) {
        pillar = {pillar[0], pillar[1], 0, pillar[0], pillar[1], 0};
      }
      const auto number = static_cast<Index>(grid_.pillars.size());
      grid_.pillars.push_back(known.try_emplace(pillar, number).first->second);
    }
  }

  void place_vertices() {
    std::vector<std::vector<double>> levels(grid_.pillars.size());
    for (std::size_t n = 0; n < active_.size(); ++n) {
      const auto pillars = grid_.pillars_of(active_[n] % layer_);
      for (int corner = 0; corner < 8; ++corner) {
        auto& list = levels[pillars[corner % 4]];
        if (list.empty() || list.back() != geometry_.depths[n][corner]) {
          list.push_back(geometry_.depths[n][corner]);
        }
      }
    }
    std::vector<Index> firsts;
    for (std::size_t pillar = 0; pillar < levels.size(); ++pillar) {
      auto& list = levels[pillar];
      std::sort(list.begin(), list.end());
      std::size_t kept = 0;
      for (const double level : list) {
        if (kept == 0 || level - list[kept - 1] > tolerance_) {
          list[kept++] = level;
        }
      }
      list.resize(kept);
      firsts.push_back(static_cast<Index>(grid_.vertices.size()));
      for (const double level : list) {
        auto& vertex =
            grid_.vertices.emplace_back(point_on(geometry_.pillars[pillar], sign_ * level));
        vertex[2] = deck_.z_is_up ? vertex[2] : 0 - vertex[2];
      }
    }
    for (std::size_t n = 0; n < active_.size(); ++n) {
      auto pillars = grid_.pillars_of(active_[n] % layer_);
      std::array<Index, 8> corners{};
      for (int corner = 0; corner < 8; ++corner) {
        const auto& list = levels[pillars[corner % 4]];
        const auto after = std::upper_bound(list.begin(), list.end(), geometry_.depths[n][corner]);
        corners[corner] =
            firsts[pillars[corner % 4]] + static_cast<Index>(after - list.begin()) - 1;
      }
      std::sort(pillars.begin(), pillars.end());
      const bool has_area = std::unique(pillars.begin(), pillars.end()) - pillars.begin() > 2;
      if (has_area && !std::equal(corners.begin(), corners.begin() + 4, corners.begin() + 4)) {
        grid_.numbers.push_back(active_[n]);
        grid_.corners.push_back(corners);
      }
    }
    if (grid_.numbers.empty()) {
      throw InputError("no cell is active and has a volume");
    }
  }

  const Deck& deck_;
  std::vector<std::string>& warnings_;
  CornerPoints grid_;
  std::int64_t layer_ = 0;
  std::vector<std::int64_t> active_;
  GridGeometry geometry_;
  /// −1 if the file's depths fall from layer to layer.
  double sign_ = 1;
  /// Depths on a pillar that differ by no more are one vertex.
  double tolerance_ = 0;
};

} // namespace

std::array<Index, 4> CornerPoints::pillars_of(std::int64_t column) const {
  std::array<Index, 4> found{};
  for (int corner = 0; corner < 4; ++corner) {
    found[corner] = pillars[(column / shape[0] + corner_steps_j[corner]) * (shape[0] + 1) +
                            column % shape[0] + corner_steps_i[corner]];
  }
  return found;
}

CornerPoints find_corner_points(const Deck& deck, ExpansionBudget& budget,
                                std::vector<std::string>& warnings) {
  return CornerFinder(deck, budget, warnings).find();
}

} // namespace anisoflux::detail
