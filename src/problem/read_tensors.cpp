#include "problem/read_tensors.hpp"

#include "mesh/mesh_data.hpp"
#include "support/field_values.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"
#include "support/unroll.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>

namespace anisoflux::detail {
namespace {

/// Loose enough for a tensor that was rotated in single precision.
constexpr double asymmetry_allowed = 1e-6;

KOKKOS_INLINE_FUNCTION bool is_symmetric_pair(double upper, double lower, double diagonals) {
  return (upper - lower) * (upper - lower) <=
         asymmetry_allowed * asymmetry_allowed * math::fabs(diagonals);
}

/// By elimination, which destroys the packed upper triangle `a`. NaN and infinity fail.
template <int D> KOKKOS_FORCEINLINE_FUNCTION bool is_positive_definite(double* a) {
  double floors[D];
  ANISOFLUX_UNROLL
  for (int i = 0; i < D; ++i) {
    floors[i] = epsilon * math::fabs(a[packed(i, i, D)]);
  }
  bool positive = true;
  ANISOFLUX_UNROLL
  for (int k = 0; k < D; ++k) {
    const double pivot = a[packed(k, k, D)];
    positive = positive && pivot > floors[k];
    const double per_pivot = 1 / pivot;

    ANISOFLUX_UNROLL
    for (int i = 0; i < D; ++i) {
      ANISOFLUX_UNROLL
      for (int j = 0; j < D; ++j) {
        if (k < i && i <= j) {
          a[packed(i, j, D)] -= a[packed(k, i, D)] * per_pivot * a[packed(k, j, D)];
        }
      }
    }
  }
  return positive;
}

KOKKOS_INLINE_FUNCTION Flags classify(bool was_zero, bool is_zero, bool is_valid) {
  return when(was_zero != is_zero, flag::new_structure) |
         (is_zero ? flag::zero_tensor : flag::nonzero_tensor | when(!is_valid, flag::invalid));
}

/// Gives a zero on the diagonal its stand-in, unless the whole tensor is zero.
KOKKOS_INLINE_FUNCTION Flags lift_zero(double& entry, double trace) {
  const bool lifts = entry == 0 && trace > 0;
  entry = lifts ? zero_axis_share * trace : entry;
  return when(lifts, flag::zero_axis);
}

template <int D> struct ReadFullTensor {
  Field::Rows given;
  Tensors tensors;

  KOKKOS_FUNCTION Flags operator()(Index row) const {
    const bool was_zero = tensors.values(row, 0) == 0;
    const bool square = given.extent(1) == static_cast<std::size_t>(D * D);
    double a[D * (D + 1) / 2];
    bool is_zero = true;
    bool symmetric = true;
    Flags flags = 0;
    double trace = 0;
    for (int i = 0; i < D; ++i) {
      trace += given(row, square ? i * D + i : packed(i, i, D));
    }
    ANISOFLUX_UNROLL
    for (int i = 0; i < D; ++i) {
      ANISOFLUX_UNROLL
      for (int j = 0; j < D; ++j) {
        if (j < i) {
          continue;
        }
        double entry = given(row, square ? i * D + j : packed(i, j, D));
        if (square && i != j) {
          const double lower = given(row, j * D + i);
          symmetric = symmetric && is_symmetric_pair(entry, lower,
                                                     given(row, i * D + i) * given(row, j * D + j));
          entry = (entry + lower) / 2;
        }
        flags |= i == j ? lift_zero(entry, trace) : 0;
        is_zero = is_zero && entry == 0;
        a[packed(i, j, D)] = entry;
        flags |= store(tensors.values(row, packed(i, j, D)), entry, flag::new_values);
      }
    }
    return flags |
           classify(was_zero, is_zero && symmetric, symmetric && is_positive_definite<D>(a));
  }
};

struct ReadDiagonalTensor {
  Field::Rows given;
  Tensors tensors;

  KOKKOS_FUNCTION Flags operator()(Index row) const {
    const bool was_zero = tensors.values(row, 0) == 0;
    bool is_zero = true;
    bool positive = true;
    Flags flags = 0;
    double trace = 0;
    for (int i = 0; i < given.extent_int(1); ++i) {
      trace += given(row, i);
    }
    for (int i = 0; i < given.extent_int(1); ++i) {
      double entry = given(row, i);
      flags |= lift_zero(entry, trace);
      is_zero = is_zero && entry == 0;
      positive = positive && entry > 0 && is_finite(entry);
      flags |= store(tensors.values(row, i), entry, flag::new_values);
    }
    return flags | classify(was_zero, is_zero, positive);
  }
};

TensorShape shape_of(int components, int dim) {
  if (components == 1) {
    return TensorShape::scalar;
  }
  if (components == dim) {
    return TensorShape::diagonal;
  }
  if (components == dim * (dim + 1) / 2 || components == dim * dim) {
    return TensorShape::full;
  }
  throw InputError(message("the diffusion has ", components, " components; in ", dim,
                           "D it needs 1 (a scalar), ", dim, " (a diagonal), ", dim * (dim + 1) / 2,
                           " (an upper triangle) or ", dim * dim, " (a matrix)"));
}

const char* fault_of(const std::vector<double>& entries, std::size_t dim) {
  if (!std::all_of(entries.begin(), entries.end(), is_finite)) {
    return "is not finite (NaN or infinite)";
  }
  for (std::size_t i = 0; i < dim && entries.size() == dim * dim; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (!is_symmetric_pair(entries[i * dim + j], entries[j * dim + i],
                             entries[i * dim + i] * entries[j * dim + j])) {
        return "is not symmetric";
      }
    }
  }
  return "is not positive definite";
}

} // namespace

Flags read_tensor_rows(const ExecutionSpace& space, const Field::Rows& given, int dim,
                       const Tensors& tensors, const std::function<std::string(Index)>& place) {
  const auto refuse = [&](Index row) {
    const std::vector<double> entries = to_host(space, given, row);
    throw InputError(message("the diffusion tensor ", format_point(entries), ' ', place(row), ' ',
                             fault_of(entries, dim)));
  };
  const char* label = "anisoflux::problem::read_tensors";
  const Index rows = given.extent_int(0);
  if (tensors.shape != TensorShape::full) {
    return inspect_all(space, label, rows, ReadDiagonalTensor{given, tensors}, refuse);
  }
  return with_dimension<2>(dim, [&](auto d) {
    return inspect_all(space, label, rows, ReadFullTensor<decltype(d)::value>{given, tensors},
                       refuse);
  });
}

Flags TensorReader::read(const ExecutionSpace& space, const Mesh& mesh, const Field& diffusion) {
  const int dim = mesh.dimension();
  require_rows(diffusion, "the diffusion", mesh.cell_count(), "cell");
  const int components = diffusion.components();
  const TensorShape shape = shape_of(components, dim);

  Field::Rows given = diffusion.rows();
  if (diffusion.is_uniform()) {
    if (staged_.extent_int(0) != components) {
      staged_ = allocate<double>(space, "anisoflux::problem::uniform_tensor", components);
    }
    copy_to_device(space, diffusion.uniform().data(), staged_.data(), components * sizeof(double));
    given = Field::Rows(staged_.data(), Kokkos::LayoutStride(1, 1, components, 1));
  }

  const Index rows = given.extent_int(0);
  Flags flags = when(shape != tensors_.shape, flag::new_structure);
  if (shape != tensors_.shape || tensors_.values.extent_int(0) != rows) {
    const auto values =
        allocate<double>(space, "anisoflux::problem::tensors", rows, stored_components(shape, dim));
    for_each(
        space, "anisoflux::problem::reset_tensors", rows, KOKKOS_LAMBDA(Index row) {
          for (int k = 0; k < values.extent_int(1); ++k) {
            values(row, k) = not_a_number;
          }
        });
    tensors_ = {values, shape, rows > 1 ? 1 : 0, tensors_.has_zero_axes};
    flags |= when(had_zero_, flag::new_structure);
  }

  flags |= read_tensor_rows(space, given, dim, tensors_, [&](Index row) {
    return message("in ", describe_cell(space, mesh, row),
                   diffusion.is_uniform() ? " and every other cell" : "");
  });
  // Which faces conduct is part of the structure.
  const bool had_zero_axes = std::exchange(tensors_.has_zero_axes, (flags & flag::zero_axis) != 0);
  flags |= when((had_zero_axes || tensors_.has_zero_axes) && (flags & flag::new_values) != 0,
                flag::new_structure);
  had_zero_ = (flags & flag::zero_tensor) != 0;
  return flags;
}

void require_active_cells(Flags flags) {
  if ((flags & flag::nonzero_tensor) == 0) {
    throw InputError("the diffusion is zero in every cell, and no cell has a flow or, in a time "
                     "step, storage: so no cell is left to solve on");
  }
}

} // namespace anisoflux::detail
