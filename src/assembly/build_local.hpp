#pragma once

// Builds local matrices from a scheme's formulas. In each cell the scheme has a gradient
// g = Σ G(a) δ(a) over the faces a, and the energy
//
//     g·Bg + Σ t(a) δ(a)² + Σ c(a) (w(a) δ(a) − p(a)·g)².
//
// With H = c w p, and c p pᵀ moved into B, the matrix is
// M(a, b) = G(a)·B G(b) − H(a)·G(b) − G(a)·H(b), plus t + c w² on the diagonal. Its factors
// are G and Q = BG/2 − H.

#include "assembly/discrete_problem.hpp"
#include "assembly/prefetch.hpp"

namespace anisoflux::detail {

/// One face's terms in the energy above.
template <int D> struct FaceTerms {
  double gradient[D]{}; // G
  double two_point = 0; // t
  double penalty = 0;   // c
  double slope = 0;     // w
  double tested[D]{};   // p
};

/// Turns G, H (in the workspace) and the diagonal into M. `inner` is B.
template <int D>
KOKKOS_FORCEINLINE_FUNCTION void couple_faces(const DiscreteProblem& problem, Index cell,
                                              const LocalMatrix& local,
                                              const double (&inner)[D][D]) {
  const Geometry& geometry = problem.geometry;
  const Index first = geometry.offsets(cell);
  const bool symmetric = !problem.options.exact_boundary_flux;
  for (int a = 0; a < local.faces(); ++a) {
    double test[D];
    for (int i = 0; i < D; ++i) {
      test[i] = local.gradient(a, i);
    }
    if (!symmetric) {
      const HalfFace half = geometry.half_face(cell, a);
      for (int i = 0; i < D && half.on_boundary(); ++i) {
        test[i] = geometry.areas(half.face) * geometry.normal(half, i) / geometry.volumes(cell);
      }
    }
    double pulled[D];
    for (int i = 0; i < D; ++i) {
      pulled[i] = -local.at(a, i);
      for (int j = 0; j < D; ++j) {
        pulled[i] += inner[i][j] * test[j];
      }
    }
    for (int b = symmetric ? a : 0; b < local.faces(); ++b) {
      double entry = a == b ? local(a, a) : 0;
      for (int i = 0; i < D; ++i) {
        entry += pulled[i] * local.gradient(b, i) - test[i] * local.at(b, i);
      }
      local(a, b) = entry = problem.stencil.couples(first + a, first + b) ? entry : 0;
      if (symmetric) {
        local(b, a) = entry;
      }
    }
  }
}

/// Turns H, which is in the place of Q, into Q. `inner` is B.
template <int D>
KOKKOS_FORCEINLINE_FUNCTION void finish_factors(const LocalMatrix& local,
                                                const double (&inner)[D][D]) {
  for (int a = 0; a < local.faces(); ++a) {
    double pulled[D]{};
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j) {
        pulled[i] += inner[i][j] * local.gradient(a, j);
      }
    }
    for (int i = 0; i < D; ++i) {
      local.factor(a, i) = pulled[i] / 2 - local.factor(a, i);
    }
  }
}

/// A Robin face is a conductance in series with the cell; a flux face exchanges input and output.
/// Row `a` of the matrix stands for the given `part` of the face. Other faces stay as they are.
KOKKOS_INLINE_FUNCTION void eliminate_face(const DiscreteProblem& problem, const HalfFace& half,
                                           double part, const LocalMatrix& local, int a) {
  if (problem.kind(half) <= FaceKind::dirichlet) {
    return;
  }
  const bool is_robin = problem.kind(half) == FaceKind::robin;
  const double conductance = is_robin ? part * problem.film_conductance(half) : 0;
  const double per_pivot = 1 / (local(a, a) + conductance);
  for (int b = local.first(a); b < local.end(a); ++b) {
    for (int c = 0; c < local.faces() && b != a; ++c) {
      if (c != a) {
        local(b, c) -= local(b, a) * local(a, c) * per_pivot;
      }
    }
  }
  const double kept = is_robin ? conductance * per_pivot : per_pivot;
  for (int b = local.first(a); b < local.end(a); ++b) {
    if (b != a) {
      local(b, a) *= kept;
      local(a, b) *= is_robin ? kept : -kept;
    }
  }
  local(a, a) = is_robin ? local(a, a) * kept : kept;
}

/// `Formulas` is made for one cell, from `data`. It has `tensor(i, j)`, an entry of B over the
/// cell's volume; `face(half)`, a face's terms; and `adjust(local)`, which may change M unless
/// it is factored.
template <int D, template <int> class Formulas, class Data> struct BuildLocalMatrix {
  /// A CPU gains from copies of the code in which the usual layouts are constants.
  static constexpr bool has_copies = runs_on_host && has_factors(D);

  DiscreteProblem problem;
  Data data;

  KOKKOS_FUNCTION void operator()(Index k) const {
    const Index cell = problem.matrices.cells(k);
    read_ahead_of_geometry(problem.geometry, cell, D);
    read_ahead_of_local(problem.matrices, cell, 4096);
    if constexpr (has_copies) {
      const LocalMatrices& matrices = problem.matrices;
      const int faces = problem.geometry.faces_of(cell);
      if (matrices.is_usual(cell) && !problem.geometry.is_periodic()) {
        build(cell, matrices.usual<D>(cell, faces));
        return;
      }
      if (faces == D + 1 && matrices.stride == 1 && matrices.dense &&
          matrices.is_factored.extent(0) == 0 && !problem.geometry.is_periodic()) {
        build(cell, LocalMatrix(&problem.local(cell)(0, 0), 1, D + 1, D, true));
        return;
      }
    }
    build(cell, problem.local(cell));
  }

  KOKKOS_FORCEINLINE_FUNCTION void build(Index cell, const LocalMatrix& local) const {
    const Formulas<D> formulas{problem, cell, data};
    double inner[D][D];
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j) {
        inner[i][j] = problem.geometry.volumes(cell) * formulas.tensor(i, j);
      }
    }
    const int held = local.is_factored() ? LocalMatrix::first_factor : 0; // where H goes
    for (int a = 0; a < local.faces(); ++a) {
      const FaceTerms<D> face = formulas.face(problem.geometry.half_face(cell, a));
      local(a, a) = face.two_point + face.penalty * face.slope * face.slope;
      for (int i = 0; i < D; ++i) {
        local.gradient(a, i) = face.gradient[i];
        local.at(a, held + i) = face.penalty * face.slope * face.tested[i];
        for (int j = 0; j < D; ++j) {
          inner[i][j] += face.penalty * face.tested[i] * face.tested[j];
        }
      }
    }
    if (local.is_factored()) {
      finish_factors<D>(local, inner);
      return;
    }
    if (problem.matrices.dense) {
      couple_faces<D>(problem, cell, local, inner);
    }
    const LocalMatrix stored = problem.local(cell); // `local` keeps its address to itself
    formulas.adjust(stored);
    for (int a = 0; a < local.faces() && !problem.links.is_inner(cell); ++a) {
      eliminate_face(problem, problem.geometry.half_face(cell, a), 1, stored, a);
    }
  }
};

/// Computes the local matrices, and eliminates their flux and Robin faces.
template <template <int> class Formulas, class Data>
void build_local_matrices(const ExecutionSpace& space, const DiscreteProblem& problem,
                          const Data& data) {
  with_dimension(problem.geometry.dimension, [&](auto dim) {
    for_each(space, "anisoflux::assembly::local_matrices", problem.matrices.count(),
             BuildLocalMatrix<decltype(dim)::value, Formulas, Data>{problem, data});
  });
}

} // namespace anisoflux::detail
