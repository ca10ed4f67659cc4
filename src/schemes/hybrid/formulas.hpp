#pragma once

// The hybrid form of the SUSHI scheme: R. Eymard, T. Gallouët and R. Herbin, IMA Journal of
// Numerical Analysis 30 (2010). With x_K the centroid, δ = u_σ − u_K and λ = n·Λn,
//
//     ∇_K u = (1/m_K) Σ m_σ n δ
//     a(u, u) = Σ_K [m_K Λ_K ∇_K u·∇_K u + alpha Σ_σ (m_σ λ / d_K) (δ − ∇_K u·(x_σ − x_K))²].

#include "assembly/build_local.hpp"
#include "assembly/contacts.hpp"

namespace anisoflux::detail {

/// Under a scalar coefficient, the local matrix fades into the two-point one as the flow comes to
/// dominate a cell. That one is monotone, and its error is then far below the fitted diffusion.
class Fading {
public:
  KOKKOS_FUNCTION Fading(const DiscreteProblem& problem, Index cell)
      : problem_(problem), cell_(cell) {
    if (!problem.terms.has_flow() || problem.terms.tensors.shape != TensorShape::scalar) {
      return;
    }
    constexpr double complete_at = 8; // a cell Péclet number: lower is safer, higher more accurate
    thickness_ = problem.geometry.thickness(cell);
    for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
      const Index face = problem.geometry.half_face(cell, a).face;
      const double ratio = problem.terms.flow(face) / two_point(a) / complete_at;
      progress_ = min(1.0, max(progress_, ratio * ratio));
    }
  }

  KOKKOS_FUNCTION void apply(const LocalMatrix& local) const {
    const double kept = (1 - progress_) * (1 - progress_);
    for (int a = 0; a < local.faces() && progress_ > 0; ++a) {
      for (int b = 0; b < local.faces(); ++b) {
        local(a, b) *= kept;
      }
      local(a, a) += (1 - kept) * two_point(a);
    }
  }

  /// As in ProportionalGrowth. A greater coefficient also lessens the fading.
  KOKKOS_FUNCTION double derivative(int a, double term, double differences) const {
    return progress_ > 0 && progress_ < 1
               ? term + 4 * progress_ / (1 - progress_) * (term - two_point(a) * differences)
               : term;
  }

private:
  KOKKOS_FUNCTION double two_point(int a) const {
    const Geometry& geometry = problem_.geometry;
    const HalfFace half = geometry.half_face(cell_, a);
    return geometry.areas(half.face) *
           problem_.terms.tensors.diagonal(cell_, 0, geometry.dimension) /
           geometry.centroid_distance(half, thickness_, geometry.dimension);
  }

  const DiscreteProblem& problem_;
  Index cell_;
  /// The square of the cell's greatest Péclet number over that at which the fading is complete.
  double progress_ = 0;
  double thickness_ = 0;
};

template <int D> struct HybridCell {
  const DiscreteProblem& problem;
  Index cell;
  double alpha;
  double thickness = problem.geometry.thickness(cell);
  double per_volume = 1 / problem.geometry.volumes(cell);

  KOKKOS_FUNCTION double tensor(int i, int j) const { return problem.terms.tensors(cell, i, j, D); }

  KOKKOS_FORCEINLINE_FUNCTION FaceTerms<D> face(const HalfFace& half) const {
    const Geometry& geometry = problem.geometry;
    const double area = geometry.areas(half.face);
    FaceTerms<D> terms;
    terms.slope = 1;
    terms.penalty = alpha * area *
                    problem.terms.tensors.along(cell, geometry.normals, half.face, D) /
                    geometry.centroid_distance(half, thickness, D);
    for (int i = 0; i < D; ++i) {
      terms.gradient[i] = area * per_volume * geometry.normal(half, i);
      terms.tested[i] = geometry.reach(half, i);
    }
    return terms;
  }

  KOKKOS_FUNCTION void adjust(const LocalMatrix& local) const {
    Fading(problem, cell).apply(local);
    put_contacts_in_series(problem, cell, local);
  }
};

} // namespace anisoflux::detail
