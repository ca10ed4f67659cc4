#include "schemes/build_forms.hpp"

#include "schemes/convection.hpp"

// Every scheme has, in each cell, a gradient g = Σ G(a) δ(a) and an energy
//
//     g·Bg + Σ c(a) (w(a) δ(a) − p(a)·g)²
//
// or, for `egh`, a plain sum of squares of δ as its second term. With H = c w p, and c p pᵀ moved
// into B, the matrix is M(a, b) = G(a)·B G(b) − H(a)·G(b) − G(a)·H(b), plus a diagonal.

namespace anisoflux::detail {
namespace {

/// Fills in G, H and the diagonal, and adds to B.
template <int D>
KOKKOS_FORCEINLINE_FUNCTION void weigh_faces(const DiscreteProblem& problem, Index cell,
                                             const Form& form, double thickness,
                                             double (&inner)[D][D]) {
  const Geometry& geometry = problem.geometry;
  const Tensors& tensors = problem.terms.tensors;
  const Scheme scheme = problem.options.name;
  const double alpha = problem.options.alpha;
  const double per_volume = 1 / geometry.volumes(cell);

  for (int a = 0; a < form.faces(); ++a) {
    const HalfFace half = geometry.half_face(cell, a);
    const Index other = half.on_boundary() ? cell : half.neighbour;
    const double area = geometry.areas(half.face);
    double slope = 1;   // w
    double penalty = 0; // c
    if (scheme == Scheme::hybrid) {
      penalty = alpha * area * tensors.along(cell, geometry.normals, half.face, D) /
                geometry.centroid_distance(half, thickness, D);
      form(a, a) = penalty;
    } else if (const Distances distances = geometry.distances(half, D); scheme == Scheme::egh) {
      const double least = problem.least_eigenvalues(cell * tensors.step);
      const double weight =
          distances.harmonic_weight(least, problem.least_eigenvalues(other * tensors.step));
      slope = 1 / distances.total();
      form(a, a) = alpha * area * distances.own * least * weight * weight;
    } else {
      const double conduction = tensors.along(cell, geometry.normals, half.face, D);
      slope = distances.harmonic_weight(conduction,
                                        tensors.along(other, geometry.normals, half.face, D));
      penalty = alpha * area * distances.own * conduction;
      form(a, a) = penalty * slope * slope;
    }

    double tested[D]; // p
    for (int i = 0; i < D; ++i) {
      const double normal = geometry.normal(half, i);
      const double reach = geometry.reach(half, i);
      tested[i] = scheme == Scheme::hybrid ? reach : normal;
      form.gradient(a, i) = area * per_volume * slope * (scheme == Scheme::hybrid ? normal : reach);
      form.at(a, i) = penalty * slope * tested[i];
    }
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j) {
        inner[i][j] += penalty * tested[i] * tested[j];
      }
    }
  }
}

template <int D>
KOKKOS_FORCEINLINE_FUNCTION void couple_faces(const DiscreteProblem& problem, Index cell,
                                              const Form& form, const double (&inner)[D][D]) {
  const Geometry& geometry = problem.geometry;
  const bool symmetric = !problem.options.exact_boundary_flux;
  for (int a = 0; a < form.faces(); ++a) {
    double test[D];
    for (int i = 0; i < D; ++i) {
      test[i] = form.gradient(a, i);
    }
    if (!symmetric) {
      const HalfFace half = geometry.half_face(cell, a);
      for (int i = 0; i < D && half.on_boundary(); ++i) {
        test[i] = geometry.areas(half.face) * geometry.normal(half, i) / geometry.volumes(cell);
      }
    }
    double pulled[D];
    for (int i = 0; i < D; ++i) {
      pulled[i] = -form.at(a, i);
      for (int j = 0; j < D; ++j) {
        pulled[i] += inner[i][j] * test[j];
      }
    }
    for (int b = symmetric ? a : 0; b < form.faces(); ++b) {
      double entry = a == b ? form(a, a) : 0;
      for (int i = 0; i < D; ++i) {
        entry += pulled[i] * form.gradient(b, i) - test[i] * form.at(b, i);
      }
      form(a, b) = entry;
      if (symmetric) {
        form(b, a) = entry;
      }
    }
  }
}

KOKKOS_FUNCTION void flush_rounding(const Geometry& geometry, Index cell, const Form& form,
                                    double thickness) {
  double remoteness = 0;
  for (int i = 0; i < geometry.dimension; ++i) {
    remoteness = max(remoteness, math::fabs(geometry.points(cell, i)));
  }
  const double noise = min(1e-6, 64 * epsilon * (1 + remoteness / thickness));
  for (int a = 0; a < form.faces(); ++a) {
    const double row_noise = noise * noise * form(a, a);
    for (int b = a + 1; b < form.faces(); ++b) {
      if (max(form(a, b) * form(a, b), form(b, a) * form(b, a)) <= row_noise * form(b, b)) {
        form(a, b) = form(b, a) = 0;
      }
    }
  }
}

KOKKOS_FUNCTION void fade_under_flow(const DiscreteProblem& problem, Index cell, const Form& form) {
  const Fading fading(problem, cell);
  for (int a = 0; a < form.faces() && fading.progress > 0; ++a) {
    for (int b = 0; b < form.faces(); ++b) {
      form(a, b) *= fading.kept();
    }
    form(a, a) += (1 - fading.kept()) * fading.two_point(problem, cell, a);
  }
}

/// A Robin face is a conductance in series with the cell; a flux face exchanges input and output.
KOKKOS_FUNCTION void eliminate_face(const Form& form, int a, bool is_robin, double conductance) {
  const double per_pivot = 1 / (form(a, a) + conductance);
  for (int b = form.first(a); b < form.end(a); ++b) {
    for (int c = 0; c < form.faces() && b != a; ++c) {
      if (c != a) {
        form(b, c) -= form(b, a) * form(a, c) * per_pivot;
      }
    }
  }
  const double kept = is_robin ? conductance * per_pivot : per_pivot;
  for (int b = form.first(a); b < form.end(a); ++b) {
    if (b != a) {
      form(b, a) *= kept;
      form(a, b) *= is_robin ? kept : -kept;
    }
  }
  form(a, a) = is_robin ? form(a, a) * kept : kept;
}

KOKKOS_FUNCTION void eliminate_boundary(const DiscreteProblem& problem, Index cell,
                                        const Form& form) {
  for (int a = 0; a < form.faces(); ++a) {
    const HalfFace half = problem.geometry.half_face(cell, a);
    const FaceKind kind = problem.kind(half);
    if (kind == FaceKind::robin) {
      eliminate_face(form, a, true, problem.film_conductance(half));
    } else if (!has_value(kind)) {
      eliminate_face(form, a, false, 0);
    }
  }
}

template <int D>
void build_forms_in(const ExecutionSpace& space, const DiscreteProblem& problem,
                    const Array<const Index>& cells) {
  for_each(
      space, "anisoflux::scheme::forms", cells.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Index cell = cells(k);
        const Form form = problem.form(cell);
        const Tensors& tensors = problem.terms.tensors;
        const double thickness = problem.geometry.thickness(cell);
        const double isotropic_part =
            problem.options.name == Scheme::egh
                ? problem.options.alpha * problem.least_eigenvalues(cell * tensors.step)
                : 0;
        double inner[D][D];
        for (int i = 0; i < D; ++i) {
          for (int j = 0; j < D; ++j) {
            inner[i][j] = problem.geometry.volumes(cell) *
                          (tensors(cell, i, j, D) - (i == j ? isotropic_part : 0));
          }
        }
        weigh_faces<D>(problem, cell, form, thickness, inner);
        if (problem.forms.dense) {
          couple_faces<D>(problem, cell, form, inner);
          flush_rounding(problem.geometry, cell, form, thickness);
          fade_under_flow(problem, cell, form);
        }
        eliminate_boundary(problem, cell, form);
      });
}

} // namespace

void build_forms(const ExecutionSpace& space, const DiscreteProblem& problem,
                 const Array<const Index>& cells) {
  with_dimension(problem.geometry.dimension,
                 [&](auto dim) { build_forms_in<decltype(dim)::value>(space, problem, cells); });
}

void condense_cells(const ExecutionSpace& space, const DiscreteProblem& problem) {
  for_each(
      space, "anisoflux::scheme::condense_cells", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        const Form form = problem.form(cell);
        // The sums skip the faces whose flux is given; `difference` holds the mask meanwhile.
        for (int a = 0; a < form.faces(); ++a) {
          const bool counts = has_value(problem.kind(problem.geometry.half_face(cell, a)));
          form.at(a, Form::difference) = counts ? 1 : 0;
        }
        double pivot = problem.terms.diagonal(cell);
        for (int a = 0; a < form.faces(); ++a) {
          double row = 0;
          double column = 0;
          for (int b = 0; b < form.faces(); ++b) {
            row += form(a, b) * form.at(b, Form::difference);
            column += form(b, a) * form.at(b, Form::difference);
          }
          const Carried carried = problem.carried(problem.geometry.half_face(cell, a));
          form.at(a, Form::row_sum) = row * form.at(a, Form::difference) + carried.own;
          const double drift = problem.terms.has_flow() ? problem.drift_by_input(cell, a) : 0;
          form.at(a, Form::column_sum) = column - drift;
          pivot += form.at(a, Form::row_sum) - drift * form.at(a, Form::difference);
        }
        problem.pivots(cell) = pivot;
      });
}

} // namespace anisoflux::detail
