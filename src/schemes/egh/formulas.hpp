#pragma once

// The scheme of R. Eymard, T. Gallouët and R. Herbin, "A cell-centered finite volume approximation
// for second order partial derivative operators with full matrix on unstructured meshes in any
// space dimension", sections 2.2 and 3.1. K is a cell, σ one of its faces and L the cell beyond;
// δ = u_L − u_K, with the boundary value in place of u_L on the boundary.
//
//     gradient  ∇_K u = (1/m_K) Σ_σ A_KL δ
//     form      a(u, v) = Σ_K m_K Λ_K ∇_K u·∇_K v + Σ_σ τ_σ α_σ δ(u) δ(v)
//     flux      F_KL = −τ_σ α_σ δ + Λ_L A_LK·∇_L u − Λ_K A_KL·∇_K u
//
// On the boundary the flux has no term in L. The paper prints its last term with a plus sign
// there, which does not follow from the form.

#include "mesh/geometry.hpp"

namespace anisoflux::detail::egh {

/// τ_σ = m_σ / d_σ, where d_σ is the distance from x_K to x_L, or to the boundary.
KOKKOS_FORCEINLINE_FUNCTION double transmissibility(const Geometry& geometry, const HalfFace& sigma,
                                                    const Distances& d) {
  return geometry.areas(sigma.face) / d.total();
}

/// Component i of A_KL = τ_σ (x_σ − x_K).
KOKKOS_FORCEINLINE_FUNCTION double a_kl(const Geometry& geometry, const HalfFace& sigma, double tau,
                                        int i) {
  return tau * geometry.reach(sigma, i);
}

/// Entry (i, j) of Λ_K = Λ − α_K I: what is left of the tensor for the gradient to carry.
KOKKOS_FORCEINLINE_FUNCTION double reduced_tensor(double lambda_ij, double alpha_k, int i, int j) {
  return lambda_ij - (i == j ? alpha_k : 0);
}

/// K's share of τ_σ α_σ, where α_σ is the harmonic mean of α_K and α_L. The two shares add up to
/// it.
KOKKOS_FORCEINLINE_FUNCTION double two_point_share(double m_sigma, const Distances& d,
                                                   double alpha_k, double alpha_l) {
  const double weight = d.harmonic_weight(alpha_k, alpha_l);
  return m_sigma * d.own * alpha_k * weight * weight;
}

} // namespace anisoflux::detail::egh
