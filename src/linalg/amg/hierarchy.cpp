#include "linalg/amg/hierarchy.hpp"

#include "linalg/matrix/dense_inverse.hpp"

#include <cmath>

namespace anisoflux::detail {
namespace {

using Level = Hierarchy::Level;

/// A level this small is inverted. A larger limit saves levels, and costs its cube in each update.
constexpr Index most_dense_rows = 150;
/// Coarsening stops once it keeps more than this share of the rows: a level would not repay itself.
constexpr double most_kept_share = 0.85;
/// A row with Σⱼ|aᵢⱼ| below this multiple of its diagonal is left to the smoother.
constexpr double dominance = 1.2;
/// The widest ratio of diagonal entries whose squares still fit in a float.
constexpr double most_spread = 1e16;

/// Rounding a vector to floats adds noise whose energy, relative to the vector's own, is at most
/// 4e-15 times the condition number.
constexpr double most_condition = 1e10;

KOKKOS_INLINE_FUNCTION double balance_for(double diagonal) {
  return diagonal > 0 ? 1 / math::sqrt(diagonal) : 0;
}

/// Finds the diagonal and `Couplings::strongest`.
void measure_rows(const ExecutionSpace& space, const Level& level, const Array<double>& strongest) {
  const Rows matrix = level.matrix;
  const auto diagonals = level.diagonal;
  const auto places = level.diagonal_places;
  const auto balance = level.balance;
  for_each(
      space, "anisoflux::linalg::measure_rows", matrix.count(), KOKKOS_LAMBDA(Index row) {
        matrix.read_ahead_of_row(row);
        const Index end = matrix.ends(row);
        Index place = 0;
        Index repeats = 0;
        double least = 0;
        double magnitude = 0;
        for (Index k = matrix.begins(row); k < end; ++k) {
          const Index is_diagonal = matrix.columns(k) == row ? 1 : 0;
          place |= k & -is_diagonal;
          repeats += is_diagonal;
          least = min(least, matrix.values(k));
          magnitude += math::fabs(matrix.values(k));
        }
        const double diagonal = repeats == 1 ? matrix.values(place) : matrix.entry(row, row);
        places(row) = repeats == 1 ? place : -1;
        diagonals(row) = diagonal;
        balance(row) = balance_for(diagonal);
        const bool dominant = magnitude < dominance * diagonal;
        strongest(row) = dominant || !(diagonal > 0) ? 0 : -least;
      });
}

void update_diagonal(const ExecutionSpace& space, const Level& level) {
  const Rows matrix = level.matrix;
  const auto diagonals = level.diagonal;
  const auto places = level.diagonal_places;
  const auto balance = level.balance;
  for_each(
      space, "anisoflux::linalg::update_diagonal", matrix.count(), KOKKOS_LAMBDA(Index row) {
        const Index place = places(row);
        read_ahead(matrix.values.data() + max(place, 0));
        diagonals(row) = place >= 0 ? matrix.values(place) : matrix.entry(row, row);
        balance(row) = balance_for(diagonals(row));
      });
}

Level make_level(const ExecutionSpace& space, const Rows& matrix, bool is_finest) {
  const auto diagonal = allocate<double>(space, "anisoflux::linalg::diagonal", matrix.count());
  return {matrix, diagonal, allocate<double>(space, "anisoflux::linalg::balance", matrix.count()),
          is_finest ? diagonal : allocate<double>(space, "anisoflux::linalg::mass", matrix.count()),
          allocate<Index>(space, "anisoflux::linalg::diagonal_places", matrix.count())};
}

/// A lower estimate of max xᵀD x / xᵀA x on the finest level, over this level's basis functions.
double condition(const ExecutionSpace& space, const Level& level, const Table<double>& inverse) {
  const auto mass = level.mass;
  const auto diagonal = level.diagonal;
  return reduce<Kokkos::Max<double>>(
      space, "anisoflux::linalg::condition", level.matrix.count(),
      KOKKOS_LAMBDA(Index row, double& largest) {
        double response = 0;
        for (Index column = 0; column < inverse.extent_int(1); ++column) {
          response += inverse(row, column) * mass(column);
        }
        const double own = diagonal(row) > 0 ? mass(row) / diagonal(row) : double{infinity};
        largest = max(largest, max(own, math::fabs(response)));
      });
}

Kokkos::MinMaxScalar<double> range_of(const ExecutionSpace& space,
                                      const Array<const double>& values) {
  return reduce<Kokkos::MinMax<double>>(
      space, "anisoflux::linalg::range", values.extent_int(0),
      KOKKOS_LAMBDA(Index i, Kokkos::MinMaxScalar<double> & range) {
        range.min_val = min(range.min_val, values(i));
        range.max_val = max(range.max_val, values(i));
      });
}

} // namespace

Hierarchy::Hierarchy(const ExecutionSpace& space, const Rows& matrix, const MatrixHints& hints,
                     Target target)
    : space_(space), target_(target), matrix_(matrix),
      is_symmetric_(hints.symmetry == Symmetry::symmetric), anisotropy_(hints.anisotropy) {
  if (is_mild(hints) && matrix.count() > most_dense_rows) {
    filtered_ = filter(space, matrix);
  }
  levels_.push_back(make_level(space, filtered_ ? rows_of(filtered_->matrix) : matrix, true));

  while (add_level(hints)) {
  }
  const Index last = levels_.back().matrix.count();
  if (last <= most_dense_rows) {
    inverse_ = allocate<double>(space, "anisoflux::linalg::inverse", last, last);
    if (target == Target::gpu) {
      spare_inverse_ = allocate<double>(space, "anisoflux::linalg::inverse", last, last);
    }
  }
  finish();
}

bool Hierarchy::add_level(const MatrixHints& hints) {
  Level& fine = levels_.back();
  const Index rows = fine.matrix.count();
  const auto strongest = allocate<double>(space_, "anisoflux::linalg::strongest", rows);
  measure_rows(space_, fine, strongest);

  if (rows <= most_dense_rows) {
    return false;
  }
  coarsening_ = choose_coarsening(space_, fine.matrix, fine.diagonal, hints,
                                  levels_.size() > 1 ? &coarsening_ : nullptr);
  const Prolongation prolongation = std::visit(
      [&](const auto& parameters) {
        return coarsen(space_, {fine.matrix, strongest, parameters.threshold}, parameters, target_);
      },
      coarsening_);
  if (prolongation.coarse_count == 0 || prolongation.coarse_count > most_kept_share * rows) {
    return false;
  }
  fine.prolongation = prolongation;
  fine.restriction = make_restriction(space_, prolongation, target_);
  const auto multiply = target_ == Target::cpu ? galerkin_by_rows : galerkin_by_entries;
  products_.push_back(multiply(space_, fine.matrix, prolongation, fine.restriction));
  levels_.push_back(make_level(space_, products_.back()->coarse, false));
  return true;
}

void Hierarchy::update() {
  if (filtered_) {
    update_filtered(space_, matrix_, *filtered_);
  }
  for (const auto& product : products_) {
    product->update(space_);
  }
  for (const Level& level : levels_) {
    update_diagonal(space_, level);
  }
  finish();
}

void Hierarchy::finish() {
  if (spare_inverse_.size() > 0) {
    invert_by_entries(space_, levels_.back().matrix, levels_.back().diagonal, inverse_,
                      spare_inverse_);
  } else if (inverse_.size() > 0) {
    invert(space_, levels_.back().matrix, inverse_);
  }
  double worst = 0;
  for (std::size_t l = 0; l < levels_.size(); ++l) {
    const bool is_last = l + 1 == levels_.size();
    if (l > 0 || is_last) {
      worst = max(worst, condition(space_, levels_[l], is_last ? inverse_ : Table<double>()));
    }
    if (!is_last) {
      restrict_to<double>(space_, levels_[l].restriction, levels_[l].mass, levels_[l + 1].mass);
    }
  }
  const auto range = range_of(space_, levels_[0].diagonal);
  const bool is_sound = range.min_val > 0 && is_finite(range.max_val);
  scale_ =
      is_sound ? 1 / power_of_two_near(std::sqrt(range.min_val) * std::sqrt(range.max_val)) : 1;
  suits_single_precision_ =
      is_sound && worst < most_condition && range.max_val < most_spread * range.min_val;
}

double Hierarchy::operator_complexity() const {
  std::int64_t total = 0;
  for (const Level& level : levels_) {
    total += level.matrix.nonzeros;
  }
  return static_cast<double>(total) / static_cast<double>(matrix_.nonzeros);
}

} // namespace anisoflux::detail
