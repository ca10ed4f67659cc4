#pragma once

#include "linalg/krylov/krylov.hpp"
#include "linalg/matrix/row_launcher.hpp"
#include "support/memory.hpp"
#include "support/message.hpp"

#include <cmath>
#include <vector>

namespace anisoflux::detail {

/// The least-squares problem of one GMRES cycle, kept triangular by Givens rotations.
class Hessenberg {
public:
  explicit Hessenberg(std::size_t size)
      : stride_(size + 1), entries_(stride_ * size), cosines_(size), sines_(size), rhs_(stride_) {}

  void start(double norm) { rhs_[0] = norm; }
  double* column(std::size_t j) { return &entries_[j * stride_]; }

  /// Takes in column j. False, and nothing changes, if it is singular or not finite.
  bool rotate(std::size_t j) {
    double* h = column(j);
    for (std::size_t i = 0; i < j; ++i) {
      const double upper = cosines_[i] * h[i] + sines_[i] * h[i + 1];
      h[i + 1] = cosines_[i] * h[i + 1] - sines_[i] * h[i];
      h[i] = upper;
    }
    const double length = std::hypot(h[j], h[j + 1]);
    if (!(length > 0) || !is_finite(length)) {
      return false;
    }
    cosines_[j] = h[j] / length;
    sines_[j] = h[j + 1] / length;
    h[j] = length;
    rhs_[j + 1] = -sines_[j] * rhs_[j];
    rhs_[j] *= cosines_[j];
    return true;
  }

  double residual(std::size_t columns) const { return std::fabs(rhs_[columns]); }

  /// The coefficients of the first `columns` directions, times `factor`. Ends the cycle.
  const double* solve(std::size_t columns, double factor) {
    for (std::size_t j = columns; j-- > 0;) {
      const double* h = column(j);
      rhs_[j] /= h[j];
      for (std::size_t i = 0; i < j; ++i) {
        rhs_[i] -= h[i] * rhs_[j];
      }
      rhs_[j] *= factor;
    }
    return rhs_.data();
  }

private:
  std::size_t stride_;
  std::vector<double> entries_;
  std::vector<double> cosines_;
  std::vector<double> sines_;
  std::vector<double> rhs_;
};

/// Vectors that one kernel takes together. More save launches and cost registers.
constexpr int batch_size = 8;

template <class Real, class Factor> struct VectorBatch {
  const Real* vectors[batch_size];
  Factor factors[batch_size];

  /// Those from `first` up to `end`. Spare places repeat the first, with a zero factor.
  VectorBatch(const std::vector<Array<Real>>& all, const double* all_factors, int first, int end) {
    for (int k = 0; k < batch_size; ++k) {
      const bool used = first + k < end;
      vectors[k] = all[used ? first + k : first].data();
      factors[k] = static_cast<Factor>(used ? all_factors[first + k] : 0);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION Factor combination(Row i) const {
    Factor total = 0;
    for (int k = 0; k < batch_size; ++k) {
      total += factors[k] * vectors[k][i];
    }
    return total;
  }
};

/// Restarted flexible GMRES. It keeps the preconditioned directions, because applying a rounded
/// preconditioner to their combination would not give the residual that was minimised.
/// Saad, SIAM J. Sci. Comput. 14 (1993).
template <class Real> class Gmres final : public Krylov {
public:
  Gmres(const ExecutionSpace& space, const ApproximateInverse<Real>& inverse, int restart)
      : space_(space), inverse_(inverse), restart_(restart), hessenberg_(restart) {
    const Index rows = inverse.matrix().rows;
    basis_.push_back(make_vector<Real>(space, "anisoflux::linalg::gmres_basis", rows));
  }

  void run(Iteration& iteration) override {
    const std::size_t held = directions_.size();
    int longest = 0;
    while (iteration.replace_residual(basis_[0])) {
      double norm = iteration.scaled_norm();
      hessenberg_.start(norm);
      int size = 0;
      for (bool due = false; !due && size < restart_;) {
        make_room_for(size + 1);
        divide(basis_[size], norm);
        inverse_.apply(basis_[size], directions_[size]);
        norm = extend_basis(size);
        if (!hessenberg_.rotate(size)) {
          iteration.break_down();
          break;
        }
        due = iteration.advance(hessenberg_.residual(++size));
      }
      const double* steps = hessenberg_.solve(size, iteration.unit() * inverse_.matrix().scale);
      for (int first = 0; first < size; first += batch_size) {
        move({directions_, steps, first, size}, iteration.x());
      }
      longest = max(longest, size);
    }
    if (directions_.size() >
        held) { // so that a later solve with a few more steps allocates nothing
      make_room_for(min(restart_, longest + batch_size / 2));
    }
  }

  // The kernels are public because nvcc demands it.

  /// Orthogonalises A times direction j against the basis, a batch at a time; returns its norm.
  double extend_basis(int j) {
    const auto w = basis_[j + 1];
    inverse_.matrix().multiply(directions_[j], w);
    double* h = hessenberg_.column(j);
    for (int first = 0; first <= j; first += batch_size) {
      const auto dots = project({basis_, h, first, j + 1}, w);
      for (int k = first; k <= min(j, first + batch_size - 1); ++k) {
        h[k] = dots[k - first];
      }
      h[j + 1] = subtract({basis_, h, first, j + 1}, w);
    }
    return h[j + 1];
  }

  std::array<double, batch_size> project(const VectorBatch<Real, Real>& batch,
                                         const Array<Real>& w) const {
    return rows().template sum<batch_size>(
        "anisoflux::linalg::gmres_project", KOKKOS_LAMBDA(Row i) {
          Addends<Real, batch_size> terms{};
          for (int k = 0; k < batch_size; ++k) {
            terms.term[k] = batch.vectors[k][i] * w(i);
          }
          return terms;
        });
  }

  double subtract(const VectorBatch<Real, Real>& batch, const Array<Real>& w) const {
    return std::sqrt(rows().template sum<1>(
        "anisoflux::linalg::gmres_subtract", KOKKOS_LAMBDA(Row i) {
          const Real value = w(i) - batch.combination(i);
          w(i) = value;
          return Addends<Real, 1>{{value * value}};
        })[0]);
  }

  void divide(const Array<Real>& v, double norm) const {
    const auto factor = static_cast<Real>(1 / norm);
    rows().each(
        "anisoflux::linalg::gmres_normalise", KOKKOS_LAMBDA(Row i) { v(i) *= factor; });
  }

  void move(const VectorBatch<Real, double>& batch, const Array<double>& x) const {
    for_each(
        space_, "anisoflux::linalg::gmres_move", x.extent_int(0),
        KOKKOS_LAMBDA(Index i) { x(i) += batch.combination(i); });
  }

private:
  RowLauncher<Real> rows() const { return {space_, inverse_.matrix()}; }

  /// Vectors come in batches as a cycle needs them, and stay.
  void make_room_for(int steps) {
    const auto held = static_cast<int>(directions_.size());
    if (steps <= held) {
      return;
    }
    const int more = min(batch_size, restart_ - held);
    const std::size_t size = basis_[0].size();
    require_device_memory(2.0 * more * static_cast<double>(size * sizeof(Real)),
                          message("lengthening GMRES's cycle beyond ", held, " steps"));
    for (int k = 0; k < more; ++k) {
      const auto direction = allocate<Real>(space_, "anisoflux::linalg::gmres_search", size);
      basis_.push_back(allocate<Real>(space_, "anisoflux::linalg::gmres_basis", size));
      directions_.push_back(direction);
    }
  }

  ExecutionSpace space_;
  const ApproximateInverse<Real>& inverse_;
  int restart_;
  Hessenberg hessenberg_;
  std::vector<Array<Real>> basis_;
  std::vector<Array<Real>> directions_;
};

} // namespace anisoflux::detail
