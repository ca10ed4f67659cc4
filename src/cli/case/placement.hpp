#pragma once

// From the coordinates and components that users write to those that the mesh works in.

#include "cli/case/case.hpp"

#include <array>

namespace anisoflux::cli {

/// Where a mesh lies. A line or plane mesh from a file is at origin + Σ local[i] axes[i] in 3D.
struct Placement {
  int dimension = 0;
  bool in_3d = false;
  bool tilted = false;
  std::array<double, 3> origin{};
  std::array<std::array<double, 3>, 3> axes{};

  /// How many coordinates an expression may name.
  int coordinates() const { return in_3d ? 3 : dimension; }

  /// Both turn the mesh's components into the user's, in place.
  void lift_vector(std::array<double, max_dimension>& vector) const;
  void lift_point(std::array<double, max_dimension>& point) const;
  /// A point further than `tolerance` from the line or plane is refused.
  std::vector<double> project_point(const std::vector<double>& point, double tolerance,
                                    const std::string& place) const;
};

/// Component `to` of the result receives `weight` times the given component `from`.
struct Term {
  int to = 0;
  int from = 0;
  double weight = 1;
};

/// From the narrowest to the widest: 1, d, d(d+1)/2 and d² components.
enum class Shape { scalar, diagonal, symmetric, general };

int component_count(Shape shape, int order);

/// A tensor as the user gave it.
struct TensorLayout {
  Shape shape = Shape::scalar;
  int order = 1;
};

/// The numbers of columns that a table of tensors, or of vectors, may have.
std::vector<int> tensor_columns(const Placement& placement);
std::vector<int> vector_columns(const Placement& placement);
/// The numbers of components that a direction, or a list of principal values, may have. A tensor in
/// 3D is projected on a line or plane mesh.
std::vector<int> oriented_orders(const Placement& placement);

/// `columns` counts the columns of a table, the components of a direction or the principal values.
/// Throws InputError if the size does not fit the mesh.
TensorLayout find_layout(const Coefficient& tensor, int columns, const Placement& placement);
/// The narrowest shape that holds the tensor in the mesh's coordinates.
Shape shape_on_mesh(const TensorLayout& layout, const Placement& placement);
std::vector<Term> tensor_terms(const TensorLayout& layout, Shape shape, const Placement& placement);

std::vector<Term> vector_terms(int components, const Placement& placement,
                               const std::string& place);

} // namespace anisoflux::cli
