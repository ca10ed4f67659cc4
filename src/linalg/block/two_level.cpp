#include "linalg/block/two_level.hpp"

#include "linalg/amg/hierarchy.hpp"
#include "linalg/block/colouring.hpp"
#include "linalg/matrix/crs_operators.hpp"
#include "support/unroll.hpp"

namespace anisoflux::detail {
namespace {

/// The matrix as blocks of B rows. `means` has an entry for each block: the block's first.
template <int B> struct BlockRows {
  SparseMatrix matrix;
  SparseMatrix means;
  /// The inverse of each diagonal block, by rows.
  Array<double> inverses;

  /// Row i of a row of blocks.
  KOKKOS_FUNCTION const double* values_of(Index block, int i) const {
    return matrix.values.data() + matrix.offsets(block * B + i);
  }

  /// The first `Count` entries of r − A z in a row of blocks.
  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION void residual(Index block, const double* r, const double* z,
                                            double (&result)[Count]) const {
    const Index first = means.offsets(block);
    const Index length = means.offsets(block + 1) - first;
    for (int i = 0; i < Count; ++i) {
      const double* values = values_of(block, i);
      double sums[B] = {};
      for (Index k = 0; k < length; ++k, values += B) {
        const double* known = z + means.columns(first + k) * B;
        ANISOFLUX_UNROLL
        for (int j = 0; j < B; ++j) {
          sums[j] += values[j] * known[j];
        }
      }
      result[i] = r[block * B + i];
      for (int j = 0; j < B; ++j) {
        result[i] -= sums[j];
      }
    }
  }

  /// By Gauss–Jordan elimination.
  KOKKOS_FUNCTION void invert_diagonal(Index block, Index place) const {
    double a[B][B];
    for (int i = 0; i < B; ++i) {
      for (int j = 0; j < B; ++j) {
        a[i][j] = values_of(block, i)[place * B + j];
      }
    }
    for (int k = 0; k < B; ++k) {
      const double per_pivot = 1 / a[k][k];
      a[k][k] = 1;
      for (int j = 0; j < B; ++j) {
        a[k][j] *= per_pivot;
      }
      for (int i = 0; i < B; ++i) {
        const double factor = i == k ? 0 : a[i][k];
        a[i][k] -= factor;
        for (int j = 0; j < B; ++j) {
          a[i][j] -= factor * a[k][j];
        }
      }
    }
    for (int k = 0; k < B * B; ++k) {
      inverses(block * B * B + k) = a[k / B][k % B];
    }
  }
};

SparseMatrix pattern_of_means(const ExecutionSpace& space, const SparseMatrix& matrix, int size) {
  const char* const label = "anisoflux::linalg::block_means";
  const Index blocks = matrix.rows() / size;
  const auto offsets = allocate<Index>(space, label, blocks + 1);
  const auto columns = allocate<Index>(space, label, matrix.nonzeros() / (size * size));
  for_each(
      space, label, blocks + 1, KOKKOS_LAMBDA(Index block) {
        const Index first = matrix.offsets(block * size);
        offsets(block) = first / (size * size);
        for (Index k = first; block < blocks && k < matrix.offsets(block * size + 1); k += size) {
          columns(offsets(block) + (k - first) / size) = matrix.columns(k) / size;
        }
      });
  return {offsets, columns, allocate<double>(space, label, columns.size())};
}

template <int B> class TwoLevel final : public ApproximateInverse<double> {
public:
  TwoLevel(const ExecutionSpace& space, const SparseMatrix& matrix, Symmetry symmetry)
      : space_(space), rows_{matrix, pattern_of_means(space, matrix, B),
                             allocate<double>(space, "anisoflux::linalg::block_inverses",
                                              static_cast<std::size_t>(matrix.rows()) * B)},
        symmetry_(symmetry), operator_(make_crs_operator(space, matrix, native_target)),
        colours_(colour_rows(space, rows_.means)),
        residual_(make_vector<double>(space, "anisoflux::linalg::block_means", rows_.means.rows())),
        correction_(
            make_vector<double>(space, "anisoflux::linalg::block_means", rows_.means.rows())) {
    update();
  }

  const Operator<double>& matrix() const override { return *operator_; }
  double cost() const override { return 10; }

  /// The means are a small part of the matrix, so their hierarchy is always built anew.
  void update() override {
    const BlockRows<B> rows = rows_;
    for_each(
        space_, "anisoflux::linalg::load_blocks", rows.means.rows(), KOKKOS_LAMBDA(Index block) {
          const Index first = rows.means.offsets(block);
          for (Index k = 0; k < rows.means.offsets(block + 1) - first; ++k) {
            rows.means.values(first + k) = rows.values_of(block, 0)[k * B];
            if (rows.means.columns(first + k) == block) {
              rows.invert_diagonal(block, k);
            }
          }
        });
    cycle_.reset();
    hierarchy_.reset();
    hierarchy_ = std::make_unique<Hierarchy>(space_, rows_of(rows.means), MatrixHints{symmetry_},
                                             native_target);
    cycle_ = make_multigrid<double>(space_, *hierarchy_);
  }

  void apply(const Array<const double>& r, const Array<double>& z) const override {
    fill(space_, z, 0);
    for (const auto& colour : colours_) {
      relax(colour, r, z);
    }
    const BlockRows<B> rows = rows_;
    const auto residual = residual_;
    const auto correction = correction_;
    for_each(
        space_, "anisoflux::linalg::restrict_blocks", rows.means.rows(),
        KOKKOS_LAMBDA(Index block) {
          double rest[1];
          rows.residual(block, r.data(), z.data(), rest);
          residual(block) = rest[0];
        });
    cycle_->apply(residual, correction);
    const double factor = hierarchy_->scale();
    for_each(
        space_, "anisoflux::linalg::correct_blocks", rows.means.rows(),
        KOKKOS_LAMBDA(Index block) { z(block * B) += factor * correction(block); });
    for (auto colour = colours_.rbegin(); colour != colours_.rend(); ++colour) {
      relax(*colour, r, z);
    }
  }

  void relax(const Array<const Index>& blocks, const Array<const double>& r,
             const Array<double>& z) const {
    const BlockRows<B> rows = rows_;
    for_each(
        space_, "anisoflux::linalg::relax_blocks", blocks.extent_int(0), KOKKOS_LAMBDA(Index k) {
          const Index block = blocks(k);
          double rest[B];
          rows.residual(block, r.data(), z.data(), rest);
          for (int i = 0; i < B; ++i) {
            double step = 0;
            for (int j = 0; j < B; ++j) {
              step += rows.inverses((block * B + i) * B + j) * rest[j];
            }
            z(block * B + i) += step;
          }
        });
  }

private:
  ExecutionSpace space_;
  BlockRows<B> rows_;
  Symmetry symmetry_;
  std::unique_ptr<Operator<double>> operator_;
  std::vector<Array<const Index>> colours_;
  Array<double> residual_;
  Array<double> correction_;
  std::unique_ptr<Hierarchy> hierarchy_;
  std::unique_ptr<ApproximateInverse<double>> cycle_;
};

} // namespace

std::unique_ptr<ApproximateInverse<double>> make_two_level(const ExecutionSpace& space,
                                                           const SparseMatrix& matrix,
                                                           int block_size, Symmetry symmetry) {
  if (block_size == 3) {
    return std::make_unique<TwoLevel<3>>(space, matrix, symmetry);
  }
  return std::make_unique<TwoLevel<6>>(space, matrix, symmetry);
}

} // namespace anisoflux::detail
