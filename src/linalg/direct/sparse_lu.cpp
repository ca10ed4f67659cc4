#include "linalg/direct/sparse_lu.hpp"

#ifdef ANISOFLUX_HAS_EIGEN

// A host code may use another version of Eigen, or another alignment. Under a name of its own, our
// copy shares no symbol with that one.
#define Eigen anisoflux_eigen // NOLINT(readability-identifier-naming)
#define EIGEN_MPL2_ONLY
#define EIGEN_DONT_PARALLELIZE
#define EIGEN_NO_CUDA
#define EIGEN_NO_HIP
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized" // false, in GCC 12's AVX-512 intrinsics
#endif

#include <Eigen/SparseLU>

#include <algorithm>
#include <cmath>
#include <limits>
#include <new>
#include <string>

namespace anisoflux::detail {
namespace {

using EigenMatrix = Eigen::SparseMatrix<double, Eigen::ColMajor, Index>;

/// A diagonal entry is the pivot unless it is below this share of its column's largest. A higher
/// share rounds less and fills more; the refinement that follows makes up for rounding.
constexpr double pivot_share = 1e-4;

/// `entry(k)` gives each triplet.
template <class Entry> EigenMatrix to_eigen(const HostEntries& matrix, const Entry& entry) {
  std::vector<Eigen::Triplet<double, Index>> triplets(matrix.rows.size());
  for (std::size_t k = 0; k < triplets.size(); ++k) {
    triplets[k] = entry(k);
  }
  EigenMatrix result(matrix.size, matrix.size);
  result.setFromTriplets(triplets.begin(), triplets.end());
  return result;
}

/// Counts each column of L by walking up the elimination tree from the entries of each row.
void count_factor(const EigenMatrix& upper, double most_entries, Elimination& elimination) {
  const auto size = static_cast<Index>(upper.rows());
  std::vector<Index> parents(size, -1);
  std::vector<Index> last_rows(size);
  std::vector<Index> lengths(size, 1);
  for (Index row = 0; row < size; ++row) {
    last_rows[row] = row;
    elimination.entries += 1;
    for (EigenMatrix::InnerIterator entry(upper, row); entry; ++entry) {
      for (Index column = entry.index(); last_rows[column] != row; column = parents[column]) {
        parents[column] = parents[column] < 0 ? row : parents[column];
        last_rows[column] = row;
        elimination.entries += 1;
        elimination.multiplications += 2.0 * lengths[column]++;
      }
    }
    if (elimination.entries > most_entries) {
      elimination.entries = elimination.multiplications = std::numeric_limits<double>::infinity();
      return;
    }
  }
}

} // namespace

/// Eigen's supernodal LU, after Demmel, Eisenstat, Gilbert, Li and Liu, SIAM J. Matrix Anal. Appl.
/// 20 (1999). It serves symmetric matrices too: Eigen's Cholesky has no dense blocks, and is
/// several times slower in 3D.
struct SparseLu::Factors : Eigen::SparseLU<EigenMatrix, Eigen::NaturalOrdering<Index>> {
  /// The factors are those of S A S in the new order, where S gives a unit diagonal.
  std::vector<Index> places;
  std::vector<double> scales;

  /// Room for this multiple of the matrix's entries. Growing later would copy the factors.
  void reserve(double fill) { m_perfv.fillfactor = static_cast<Eigen::Index>(fill) + 2; }
};

bool SparseLu::is_built() { return true; }

Elimination SparseLu::analyse(const HostEntries& matrix, double most_entries) {
  // The pattern of A + Aᵀ, with each row in the place that `place` gives it.
  const auto upper_pattern = [&](const auto& place) {
    return to_eigen(matrix, [&](std::size_t k) {
      const Index i = place(matrix.rows[k]);
      const Index j = place(matrix.columns[k]);
      return Eigen::Triplet<double, Index>(std::min(i, j), std::max(i, j), 1);
    });
  };
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, Index> order;
  Eigen::AMDOrdering<Index>()(upper_pattern([](Index row) { return row; }), order);
  Elimination result{std::vector<Index>(matrix.size)};
  for (Index place = 0; place < matrix.size; ++place) {
    result.places[order.indices()[place]] = place;
  }
  count_factor(upper_pattern([&](Index row) { return result.places[row]; }), most_entries, result);
  return result;
}

bool SparseLu::factor(HostEntries matrix, const Elimination& elimination) {
  factors_ = std::make_shared<Factors>();
  const std::vector<Index>& places = factors_->places = elimination.places;
  std::vector<double>& scales = factors_->scales;
  scales.resize(matrix.size);
  for (std::size_t k = 0; k < matrix.rows.size(); ++k) {
    scales[matrix.rows[k]] += matrix.rows[k] == matrix.columns[k] ? matrix.values[k] : 0;
  }
  for (double& scale : scales) {
    scale = scale == 0 ? 1 : 1 / std::sqrt(std::fabs(scale));
  }
  const EigenMatrix scaled = to_eigen(matrix, [&](std::size_t k) {
    const Index i = matrix.rows[k];
    const Index j = matrix.columns[k];
    return Eigen::Triplet<double, Index>(places[i], places[j],
                                         scales[i] * matrix.values[k] * scales[j]);
  });
  matrix = {};
  factors_->reserve(2 * elimination.entries / static_cast<double>(scaled.nonZeros()));
  factors_->isSymmetric(true); // in pattern, so that our order is kept
  factors_->setPivotThreshold(pivot_share);
  factors_->compute(scaled);
  const std::string error = factors_->lastErrorMessage();
  if (error.find("MEMORY") != std::string::npos) {
    throw std::bad_alloc();
  }
  return error.empty();
}

void SparseLu::solve(std::vector<double>& vector) const {
  const Factors& factors = *factors_;
  Eigen::VectorXd rhs(vector.size());
  for (std::size_t row = 0; row < vector.size(); ++row) {
    rhs[factors.places[row]] = factors.scales[row] * vector[row];
  }
  const Eigen::VectorXd x = factors.solve(rhs);
  for (std::size_t row = 0; row < vector.size(); ++row) {
    vector[row] = factors.scales[row] * x[factors.places[row]];
  }
}

} // namespace anisoflux::detail

#else

namespace anisoflux::detail {

bool SparseLu::is_built() { return false; }
Elimination SparseLu::analyse(const HostEntries&, double) { return {}; }
bool SparseLu::factor(HostEntries, const Elimination&) { return false; }
void SparseLu::solve(std::vector<double>&) const {}

} // namespace anisoflux::detail

#endif
