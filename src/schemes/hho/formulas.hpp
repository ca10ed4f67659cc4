#pragma once

// The hybrid high-order method of degree 2, after Di Pietro, Ern and Lemaire, with the
// stabilisation of Lehrenfeld and Schöberl. A cell has a cubic u_K, and each face a quadratic û_σ.
// The gradient G is the quadratic vector field with
//
//     ∫_K G·q = −∫_K u_K div q + Σ ∫_σ û_σ q·n    for every quadratic q.
//
// With Π the projection on quadratics, in the cell or on a face,
//
//     a(u, u) = Σ_K [∫_K |Π(√Λ G)|² + alpha Σ_σ (n·Λn / d_Kσ) ∫_σ (û_σ − Π u_K)²].
//
// Projecting √Λ G rather than integrating ΛG·G puts fewer constraints on u along the strong
// direction, which is what keeps the scheme from locking.

#include "assembly/contacts.hpp"
#include "assembly/convection.hpp"
#include "problem/spectrum.hpp"
#include "schemes/hho/local_system.hpp"

namespace anisoflux::detail {

template <int D> class HhoCell {
public:
  static constexpr int cubics = CellBasis<D>::size;
  static constexpr int quadratics = polynomial_count(D, 2);
  static constexpr int modes = FaceBasis<D>::size;

  /// Entry (l, j) is coefficient l of the projection on a face of the cell's polynomial j.
  using Trace = double[modes][cubics];

  KOKKOS_FUNCTION HhoCell(const HhoProblem& problem, Index cell)
      : problem_(problem), geometry_(problem.geometry), cell_(cell),
        origin_(problem.origin_of_cell(cell)), faces_(geometry_.faces_of(cell)),
        volume_(geometry_.volumes(cell)), system_(problem.system(cell)),
        is_sampled_(problem.moments.roots.extent(0) != 0) {
    square_root<D>(problem.terms.tensors, cell, root_);
  }

  /// Fills the matrix with the diffusion and, if asked, the convection.
  KOKKOS_FUNCTION void couple(bool with_flow) const {
    for (int i = 0; i < system_.size(); ++i) {
      for (int j = 0; j < system_.size(); ++j) {
        system_(i, j) = 0;
      }
    }
    // The traces wait in the faces' rows, below the diagonal, while the upper triangle is summed.
    store_traces();
    add_gradient_energy();
    for (int i = 0; i < system_.size(); ++i) {
      for (int j = i < cubics ? 0 : cubics; j < i; ++j) {
        system_(i, j) = system_(j, i);
      }
    }
    const Vec3 velocity = with_flow ? mean_velocity() : Vec3{};
    for (int a = 0; a < faces_; ++a) {
      Trace trace;
      for (int l = 0; l < modes; ++l) {
        for (int j = 0; j < cubics; ++j) {
          trace[l][j] = system_(problem_.place(a) + l, j);
          system_(problem_.place(a) + l, j) = system_(j, problem_.place(a) + l);
        }
      }
      add_face(a, trace, with_flow, velocity);
    }
  }

  /// Adds the reaction, the storage and the conditions, and condenses.
  KOKKOS_FUNCTION void close() const {
    const Vec3 arm = problem_.value_arm(cell_);
    for (int i = 0; i < cubics; ++i) {
      const double tested = problem_.terms.diagonal(cell_) * problem_.value_of(system_, arm, i);
      for (int j = 0; j < cubics && tested != 0; ++j) {
        system_(i, j) += tested * problem_.value_of(system_, arm, j);
      }
      system_(i, i) += i > 0 ? volume_ * problem_.moments.reaction(origin_) : 0;
    }
    for (int a = 0; a < faces_; ++a) {
      if (const HalfFace half = geometry_.half_face(cell_, a); half.on_boundary()) {
        add_condition(half, problem_.place(a));
      }
    }
    for (int k = 0; k < cubics; ++k) {
      system_.exchange(k);
    }
    for (int a = 0; a < faces_; ++a) {
      const HalfFace half = geometry_.half_face(cell_, a);
      for (int l = 0; l < modes; ++l) {
        if (l >= problem_.given_modes(half)) {
          system_.exchange(problem_.place(a) + l);
        } else if (problem_.kind(half) == FaceKind::robin) {
          const double film = problem_.film_conductance(half);
          system_.put_in_series(problem_.place(a) + l, film, film);
        } else if (is_contact(problem_, half)) {
          add_contact(half, problem_.place(a) + l);
        }
      }
    }
  }

private:
  /// The mean of (√Λ)_ab φ_i φ_j.
  KOKKOS_FORCEINLINE_FUNCTION double root(int a, int b, int i, int j) const {
    if (is_sampled_) {
      return problem_.moments.roots(origin_, Moments::root_column(D, packed(a, b, D), i, j));
    }
    return i == j ? root_[packed(a, b, D)] : 0;
  }

  KOKKOS_FUNCTION void store_traces() const {
    const Bases& bases = problem_.moments.bases;
    CellBasis<D> basis;
    basis.load(bases.of_cells, origin_);
    for (int a = 0; a < faces_; ++a) {
      const HalfFace half = geometry_.half_face(cell_, a);
      const Index face = problem_.origin_of_face(half.face);
      const Vec3 reach = Quadrature::reach(geometry_, half);
      FaceBasis<D> face_basis;
      face_basis.load(bases.of_faces, face);
      Trace trace = {};
      bases.quadrature.on_face(face, [&](const Vec3& arm, double weight) {
        double on_face[modes];
        double in_cell[cubics];
        face_basis.evaluate(arm, on_face);
        basis.monomials(reach + arm, in_cell);
        for (int l = 0; l < modes; ++l) {
          for (int j = 0; j < cubics; ++j) {
            trace[l][j] += weight * on_face[l] * in_cell[j];
          }
        }
      });
      for (int l = 0; l < modes; ++l) {
        trace[l][0] = l == 0 ? 1 : 0; // without rounding, so that a constant has no energy
        basis.combine(trace[l]);
        for (int j = 0; j < cubics; ++j) {
          system_(problem_.place(a) + l, j) = trace[l][j];
        }
      }
    }
    for (int j = 0; j < cubics; ++j) {
      Vec3 slope;
      for (int a = 0; a < faces_ && j > 0; ++a) {
        slope += weighted_normal(a) * system_(problem_.place(a), j);
      }
      for (int axis = 0; axis < D; ++axis) {
        system_.at(HhoLocalSystem::slope + axis, j) = slope[axis];
      }
    }
  }

  /// m_σ n / m_K
  KOKKOS_FUNCTION Vec3 weighted_normal(int a) const {
    const HalfFace half = geometry_.half_face(cell_, a);
    return problem_.normal(half) * (geometry_.areas(half.face) / volume_);
  }

  /// Adds the square of each coefficient (c, i) of Π(√Λ G).
  ///
  /// In G, the integral of φ_k ∂φ_j over the cell vanishes unless φ_k has the lower degree. Then
  /// it equals an integral over the faces, so the traces are all that is needed.
  KOKKOS_FUNCTION void add_gradient_energy() const {
    constexpr int row = HhoLocalSystem::input;
    for (int c = 0; c < D; ++c) {
      for (int i = 0; i < quadratics; ++i) {
        double roots[quadratics][D];
        for (int j = 0; j < quadratics; ++j) {
          for (int b = 0; b < D; ++b) {
            roots[j][b] = root(c, b, i, j);
          }
        }
        for (int k = 0; k < cubics; ++k) {
          system_.at(row, k) = 0;
        }
        for (int a = 0; a < faces_; ++a) {
          add_face_to_row(a, roots, row);
        }
        for (int k = 0; k < system_.size(); ++k) {
          if (system_.at(row, k) != 0) {
            system_.add_row(k, volume_ * system_.at(row, k), system_.size() + row, k);
          }
        }
      }
    }
  }

  KOKKOS_FUNCTION void add_face_to_row(int a, const double (&roots)[quadratics][D], int row) const {
    const Vec3 normal = weighted_normal(a);
    double pulled[quadratics] = {};
    for (int j = 0; j < quadratics; ++j) {
      for (int b = 0; b < D; ++b) {
        pulled[j] += roots[j][b] * normal[b];
      }
    }
    for (int k = problem_.place(a); k < problem_.place(a + 1); ++k) {
      double total = 0;
      for (int j = D + 1; j < quadratics; ++j) {
        total += pulled[j] * system_(k, j);
      }
      for (int j = 1; j <= D; ++j) {
        system_.at(row, j) -= total * system_(k, j);
      }
      for (int j = 0; j <= D; ++j) {
        total += pulled[j] * system_(k, j);
      }
      system_.at(row, 0) -= total * system_(k, 0);
      system_.at(row, k) = total;
    }
  }

  /// The constant velocity that best explains the flows through the faces.
  KOKKOS_FUNCTION Vec3 mean_velocity() const {
    Vec3 velocity;
    for (int a = 0; a < faces_; ++a) {
      const HalfFace half = geometry_.half_face(cell_, a);
      velocity += Quadrature::reach(geometry_, half) * (problem_.outflow(half) / volume_);
    }
    return velocity;
  }

  /// m_σ alpha n·Λn / d_Kσ, with the cell's mean tensor.
  KOKKOS_FUNCTION double penalty(const HalfFace& half) const {
    const Vec3 normal = problem_.normal(half);
    double conduction = 0;
    for (int c = 0; c < D; ++c) {
      for (int i = 0; i < quadratics; ++i) {
        double coefficient = 0;
        for (int b = 0; b < D; ++b) {
          coefficient += root(c, b, i, 0) * normal[b];
        }
        conduction += coefficient * coefficient;
      }
    }
    return problem_.options.alpha * geometry_.areas(half.face) * conduction /
           problem_.distance(half);
  }

  /// The stabilisation, and the face's share of the convection. What flows out carries the cell's
  /// trace, and what flows in carries û. Within the cell the convection is written as its skew part
  /// plus integrals over the faces, which conserves and is stable whatever the flows are.
  KOKKOS_FUNCTION void add_face(int a, const Trace& trace, bool with_flow,
                                const Vec3& velocity) const {
    const HalfFace half = geometry_.half_face(cell_, a);
    const double stiffness = penalty(half);
    const double flow = with_flow ? problem_.outflow(half) : 0;
    const double inward = stiffness + max(-flow, 0.0);
    const double skew = geometry_.areas(half.face) * dot(velocity, problem_.normal(half)) / 2;
    for (int i = 0; i < cubics; ++i) {
      for (int j = 0; j < cubics; ++j) {
        double product = 0;
        for (int l = 0; l < modes; ++l) {
          product += trace[l][i] * trace[l][j];
        }
        double weight = inward;
        if (with_flow && i == 0) {
          weight += flow;
        } else if (with_flow && j > 0) {
          const int rise = CellBasis<D>::degree_of(j) - CellBasis<D>::degree_of(i);
          weight += flow / 2 + (rise > 0 ? skew : rise < 0 ? -skew : 0);
        }
        system_(i, j) += weight * product;
      }
      system_(i, i) += i > 0 ? flow / 2 : 0;
      for (int l = 0; l < modes; ++l) {
        system_(i, problem_.place(a) + l) -= inward * trace[l][i];
        system_(problem_.place(a) + l, i) -= (inward + flow) * trace[l][i];
      }
    }
    for (int k = problem_.place(a); k < problem_.place(a + 1); ++k) {
      system_(k, k) += inward;
    }
  }

  /// The face's unknown is the value in the middle of the contact. A flow crosses each half of it
  /// as it does a thin layer.
  KOKKOS_FUNCTION void add_contact(const HalfFace& half, int row) const {
    const double rho = problem_.distance(half) / normal_conduction(problem_, half);
    const double conductance =
        geometry_.areas(half.face) / problem_.terms.contacts.added(half.face, rho);
    const double flow = problem_.outflow(half);
    system_.put_in_series(row, fitted_conductance(problem_.options.convection, flow, conductance),
                          fitted_conductance(problem_.options.convection, -flow, conductance));
  }

  /// Where a single value stands off the centroid, the face's first unknown becomes the value
  /// there.
  KOKKOS_FUNCTION void add_condition(const HalfFace& half, int first) const {
    const bool is_dirichlet = problem_.kind(half) == FaceKind::dirichlet;
    for (int l = is_dirichlet ? problem_.given_modes(half) : 0; l < modes; ++l) {
      system_(first + l, first + l) += problem_.carrying_flow(half);
    }
    const Vec3 arm = problem_.foot_arm(half);
    for (int j = 1; j < cubics && problem_.options.exact_boundary_flux; ++j) {
      const double change = problem_.change(system_, arm, j);
      for (int i = 0; i < system_.size(); ++i) {
        system_(i, j) -= system_(i, first) * change;
      }
    }
  }

  const HhoProblem& problem_;
  const Geometry& geometry_;
  Index cell_;
  Index origin_;
  int faces_;
  double volume_;
  HhoLocalSystem system_;
  bool is_sampled_;
  /// √Λ, packed, where that is constant.
  double root_[D * (D + 1) / 2];
};

} // namespace anisoflux::detail
