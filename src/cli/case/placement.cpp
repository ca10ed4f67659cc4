#include "cli/case/placement.hpp"

#include "cli/case/setting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace anisoflux::cli {
namespace {

constexpr std::array<Shape, 4> all_shapes{Shape::scalar, Shape::diagonal, Shape::symmetric,
                                          Shape::general};

/// Which component holds entry (i, j), or -1 if the shape makes it zero.
int component_of(Shape shape, int order, int i, int j) {
  if (shape == Shape::general) {
    return i * order + j;
  }
  if (shape == Shape::symmetric) {
    const int row = std::min(i, j);
    return row * order - row * (row - 1) / 2 + std::abs(j - i);
  }
  if (i != j) {
    return -1;
  }
  return shape == Shape::diagonal ? i : 0;
}

/// The share of the user's axis `given` in the mesh's axis `local`.
double axis_weight(const Placement& placement, int local, int given) {
  if (placement.tilted) {
    return placement.axes.at(local).at(given);
  }
  return local == given ? 1 : 0;
}

std::string describe_space(const Placement& placement) {
  if (placement.tilted) {
    return fmt::format("the mesh is a {} that is tilted in 3D",
                       placement.dimension == 1 ? "line" : "plane");
  }
  return fmt::format("the mesh has {} dimension{}", placement.dimension,
                     placement.dimension == 1 ? "" : "s");
}

/// In order of precedence. Three columns on a plane mean its upper triangle, unless it is tilted:
/// then it has no axes that the user knows, and they might as well be a diagonal in 3D.
std::vector<TensorLayout> table_layouts(const Placement& placement) {
  std::vector<TensorLayout> layouts;
  for (const Shape shape : all_shapes) {
    if (!placement.tilted || shape == Shape::scalar) {
      layouts.push_back({shape, placement.dimension});
    }
  }
  if (placement.in_3d) {
    if (placement.dimension == 1) {
      layouts.push_back({Shape::diagonal, 3});
    }
    layouts.push_back({Shape::symmetric, 3});
    layouts.push_back({Shape::general, 3});
  }
  return layouts;
}

} // namespace

void Placement::lift_vector(std::array<double, max_dimension>& vector) const {
  if (!in_3d) {
    return;
  }
  const std::array<double, 2> local{vector[0], dimension > 1 ? vector[1] : 0};
  for (std::size_t i = 0; i < 3; ++i) {
    vector[i] = local[0] * axes[0][i] + local[1] * axes[1][i];
  }
}

void Placement::lift_point(std::array<double, max_dimension>& point) const {
  if (!in_3d) {
    return;
  }
  lift_vector(point);
  for (std::size_t i = 0; i < 3; ++i) {
    point[i] += origin[i];
  }
}

std::vector<double> Placement::project_point(const std::vector<double>& point, double tolerance,
                                             const std::string& place) const {
  std::array<double, max_dimension> local{};
  for (const Term& term : vector_terms(static_cast<int>(point.size()), *this, place)) {
    local.at(term.to) += term.weight * (point[term.from] - (in_3d ? origin.at(term.from) : 0));
  }
  auto lifted = local;
  lift_point(lifted);
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (std::abs(lifted.at(i) - point[i]) > tolerance) {
      refuse(place, "the position is not on the mesh's line or plane");
    }
  }
  return {local.begin(), local.begin() + dimension};
}

int component_count(Shape shape, int order) {
  return component_of(shape, order, order - 1, order - 1) + 1;
}

std::vector<int> tensor_columns(const Placement& placement) {
  std::vector<int> columns;
  for (const TensorLayout& layout : table_layouts(placement)) {
    columns.push_back(component_count(layout.shape, layout.order));
  }
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

std::vector<int> vector_columns(const Placement& placement) {
  if (placement.in_3d && !placement.tilted) {
    return {placement.dimension, 3};
  }
  return {placement.coordinates()};
}

std::vector<int> oriented_orders(const Placement& placement) {
  if (placement.tilted || placement.dimension == 3) {
    return {3};
  }
  return placement.dimension < 3 ? std::vector{placement.dimension, 3}
                                 : std::vector{placement.dimension};
}

TensorLayout find_layout(const Coefficient& tensor, int columns, const Placement& placement) {
  if (tensor.form == Coefficient::Form::aligned || tensor.form == Coefficient::Form::rotated) {
    const bool is_aligned = tensor.form == Coefficient::Form::aligned;
    const auto orders = oriented_orders(placement);
    const std::string& place = tensor.parts[is_aligned ? 2 : 0].place;
    if (std::count(orders.begin(), orders.end(), columns) == 0) {
      refuse(place, fmt::format("{}: give {} components, not {}", describe_space(placement),
                                orders.front(), columns));
    }
    if (!is_aligned && columns != 2 && columns != 3) {
      refuse(place, fmt::format("angles turn 2 or 3 principal values, not {}", columns));
    }
    return {Shape::symmetric, columns};
  }
  if (tensor.is_table()) {
    for (const TensorLayout& layout : table_layouts(placement)) {
      if (component_count(layout.shape, layout.order) == columns) {
        return layout;
      }
    }
    refuse(tensor.place,
           fmt::format("{}, so a tensor has {} columns, not {}", describe_space(placement),
                       fmt::join(tensor_columns(placement), " or "), columns));
  }
  if (tensor.form == Coefficient::Form::scalar) {
    return {Shape::scalar, placement.dimension};
  }
  const bool is_list = tensor.form == Coefficient::Form::list;
  const int order = placement.tilted ? 3 : placement.dimension;
  // A list of 3 on a flat plane could be a diagonal in 3D, or be meant as an upper triangle.
  const bool is_spatial_matrix = placement.in_3d && !is_list && tensor.size == 3;
  if (tensor.size != order && !is_spatial_matrix) {
    refuse(tensor.place,
           fmt::format("{0}: give a scalar, a diagonal of {1} or a {1} x {1} matrix, not {2}",
                       describe_space(placement), order,
                       is_list ? fmt::format("a list of {}", tensor.size)
                               : fmt::format("a {0} x {0} matrix", tensor.size)));
  }
  if (is_list) {
    return {Shape::diagonal, tensor.size};
  }
  return {tensor.form == Coefficient::Form::matrix ? Shape::general : Shape::symmetric,
          tensor.size};
}

Shape shape_on_mesh(const TensorLayout& layout, const Placement& placement) {
  return placement.tilted && layout.shape == Shape::diagonal ? Shape::symmetric : layout.shape;
}

std::vector<Term> tensor_terms(const TensorLayout& layout, Shape shape,
                               const Placement& placement) {
  const int dimension = placement.dimension;
  std::vector<Term> terms;
  int next = 0;
  for (int entry = 0; entry < dimension * dimension; ++entry) {
    const int a = entry / dimension;
    const int b = entry % dimension;
    if (component_of(shape, dimension, a, b) != next) {
      continue; // zero, or a repeat of an earlier component
    }
    const int to = next++;
    if (layout.shape == Shape::scalar) {
      if (a == b) {
        terms.push_back({to, 0, 1});
      }
      continue;
    }
    for (int given = 0; given < layout.order * layout.order; ++given) {
      const int i = given / layout.order;
      const int j = given % layout.order;
      const int from = component_of(layout.shape, layout.order, i, j);
      const double weight = axis_weight(placement, a, i) * axis_weight(placement, b, j);
      if (from >= 0 && weight != 0) {
        terms.push_back({to, from, weight});
      }
    }
  }
  return terms;
}

std::vector<Term> vector_terms(int components, const Placement& placement,
                               const std::string& place) {
  const auto allowed = vector_columns(placement);
  if (std::find(allowed.begin(), allowed.end(), components) == allowed.end()) {
    refuse(place, fmt::format("{}: give {} components, not {}", describe_space(placement),
                              allowed.front(), components));
  }
  std::vector<Term> terms;
  for (int local = 0; local < placement.dimension; ++local) {
    for (int given = 0; given < components; ++given) {
      if (const double weight = axis_weight(placement, local, given); weight != 0) {
        terms.push_back({local, given, weight});
      }
    }
  }
  return terms;
}

} // namespace anisoflux::cli
