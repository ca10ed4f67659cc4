#include "support/field_values.hpp"

#include <anisoflux/tensors.hpp>

#include <algorithm>

namespace anisoflux {
namespace detail {
namespace {

struct AlignedFormula {
  int dimension;
  FieldValues direction;
  FieldValues along;
  FieldValues across;

  KOKKOS_FUNCTION void operator()(Index row, double* upper) const {
    double b[max_dimension] = {};
    for (int i = 0; i < dimension; ++i) {
      b[i] = direction(row, i);
    }
    aligned_tensor_at(dimension, b, along(row), across(row), upper);
  }
};

struct RotatedFormula {
  int dimension;
  int angle_count;
  FieldValues values;
  FieldValues angles;

  KOKKOS_FUNCTION void operator()(Index row, double* upper) const {
    double principal[3] = {};
    double turns[3] = {};
    for (int i = 0; i < dimension; ++i) {
      principal[i] = values(row, i);
      turns[i] = i < angle_count ? angles(row, i) : 0;
    }
    rotated_tensor_at(dimension, principal, turns, upper);
  }
};

/// Uniform if there are no rows.
template <class Formula>
Field tabulate_tensor(const ExecutionSpace& space, Index rows, const Formula& formula) {
  const int components = formula.dimension * (formula.dimension + 1) / 2;
  if (rows == 0) {
    std::vector<double> upper(components);
    formula(0, upper.data());
    return upper;
  }
  const char* const label = "anisoflux::problem::oriented_tensors";
  const auto tensors = allocate<double>(space, label, rows, components);
  for_each(
      space, label, rows, KOKKOS_LAMBDA(Index row) {
        double upper[max_dimension * (max_dimension + 1) / 2] = {};
        formula(row, upper);
        for (int i = 0; i < components; ++i) {
          tensors(row, i) = upper[i];
        }
      });
  return tensors;
}

/// The field's own number of components if that is in range, else the nearest that is.
int components_within(const Field& field, int least, int most) {
  return std::clamp(field.components(), least, most);
}

/// 0 if all are uniform.
template <class... Fields> Index common_rows(const Fields&... fields) {
  return (fields.is_uniform() && ...) ? 0 : std::max({1, fields.rows().extent_int(0)...});
}

} // namespace
} // namespace detail

Field aligned_tensor(const Field& direction, const Field& along, const Field& across,
                     const ExecutionSpace& space) {
  using namespace detail;
  const Index rows = common_rows(direction, along, across);
  const int dimension = components_within(direction, 1, max_dimension);
  return tabulate_tensor(
      space, rows,
      AlignedFormula{dimension, field_values(direction, "the direction", rows, "cell", dimension),
                     field_values(along, "the value along the direction", rows, "cell"),
                     field_values(across, "the value across the direction", rows, "cell")});
}

Field rotated_tensor(const Field& values, const Field& angles, const ExecutionSpace& space) {
  using namespace detail;
  const Index rows = common_rows(values, angles);
  const int dimension = components_within(values, 2, 3);
  const int count = components_within(angles, 1, dimension == 2 ? 1 : 3);
  return tabulate_tensor(
      space, rows,
      RotatedFormula{dimension, count,
                     field_values(values, "the field of principal values", rows, "cell", dimension),
                     field_values(angles, "the field of angles", rows, "cell", count)});
}

} // namespace anisoflux
