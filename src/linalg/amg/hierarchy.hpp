#pragma once

#include "linalg/amg/coarsening/coarsening.hpp"
#include "linalg/amg/filtered_matrix.hpp"
#include "linalg/amg/galerkin.hpp"
#include "linalg/operator.hpp"

#include <memory>
#include <vector>

namespace anisoflux::detail {

/// The matrices of algebraic multigrid and the transfers between them, in double precision.
class Hierarchy {
public:
  struct Level {
    Rows matrix;
    Array<double> diagonal;
    /// 1 / √diagonal, which scales the sums in the Jacobi weights. Without it, the large entries of
    /// two stiff neighbours, such as close Voronoi sites, would make the weights around them tiny.
    Array<double> balance;
    /// The finest diagonal, restricted to this level.
    Array<double> mass;
    /// Where each row stores its diagonal; −1 unless it does so exactly once.
    Array<Index> diagonal_places;
    /// To and from the next level, if there is one.
    Prolongation prolongation{};
    Restriction restriction{};
  };

  Hierarchy(const ExecutionSpace& space, const Rows& matrix, const MatrixHints& hints,
            Target target);

  /// Forms the coarse matrices anew from the finest values. Keeps the transfers.
  void update();

  /// The caller's matrix. The finest level may hold a filtered copy instead.
  const Rows& matrix() const { return matrix_; }
  bool is_symmetric() const { return is_symmetric_; }
  bool is_filtered() const { return filtered_.has_value(); }
  bool is_geometric() const { return std::holds_alternative<GeometricParameters>(coarsening_); }
  /// See `SmootherLevel::anisotropy`.
  double smoothed_anisotropy() const { return is_geometric() ? anisotropy_ : 1; }
  /// From fine to coarse.
  const std::vector<Level>& levels() const { return levels_; }
  /// The inverse of the last matrix. Empty if that is too large, and is only smoothed.
  const Table<double>& inverse() const { return inverse_; }

  Target target() const { return target_; }

  /// A power of two that centres the diagonals on 1.
  double scale() const { return scale_; }
  /// Whether the scaled matrices, and the smoothest errors, are safely held in floats.
  bool suits_single_precision() const { return suits_single_precision_; }
  /// The entries of all levels, relative to those of the given matrix.
  double operator_complexity() const;

private:
  bool add_level(const MatrixHints& hints);
  void finish();

  ExecutionSpace space_;
  Target target_;
  Rows matrix_;
  bool is_symmetric_;
  double anisotropy_;
  std::optional<FilteredMatrix> filtered_;
  CoarseningParameters coarsening_;
  std::vector<Level> levels_;
  std::vector<std::unique_ptr<GalerkinProduct>> products_;
  Table<double> inverse_;
  Table<double> spare_inverse_;
  double scale_ = 1;
  bool suits_single_precision_ = false;
};

/// One V-cycle as a preconditioner, symmetric if the matrix is. It refers to `hierarchy`, which
/// must be updated before it is.
template <class Real>
std::unique_ptr<ApproximateInverse<Real>> make_multigrid(const ExecutionSpace& space,
                                                         const Hierarchy& hierarchy);

} // namespace anisoflux::detail
