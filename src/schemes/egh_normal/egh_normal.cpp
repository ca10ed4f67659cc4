// The gradient of `egh`, stabilised by the normal diffusivity λ = n·Λn. With the slope s = w δ on
// the cell's side of a face, where w is the harmonic weight of λ,
//
//     ∇_K u = (1/m_K) Σ m_σ (x_σ − x_K) s
//     a(u, u) = Σ_K [m_K Λ_K ∇_K u·∇_K u + alpha Σ_σ m_σ d_K λ (s − ∇_K u·n)²].

#include "assembly/build_local.hpp"
#include "assembly/contacts.hpp"
#include "schemes/box/box.hpp"
#include "schemes/cell_centred.hpp"
#include "schemes/contact_obstacles.hpp"

namespace anisoflux::detail {
namespace {

template <int D> struct EghNormalCell {
  const DiscreteProblem& problem;
  Index cell;
  double alpha;
  double per_volume = 1 / problem.geometry.volumes(cell);

  KOKKOS_FUNCTION double tensor(int i, int j) const { return problem.terms.tensors(cell, i, j, D); }

  KOKKOS_FORCEINLINE_FUNCTION FaceTerms<D> face(const HalfFace& half) const {
    const Geometry& geometry = problem.geometry;
    const Tensors& tensors = problem.terms.tensors;
    const Index other = half.on_boundary() ? cell : half.neighbour;
    const double area = geometry.areas(half.face);
    const Distances distances = geometry.distances(half, D);
    const double lambda = tensors.along(cell, geometry.normals, half.face, D);
    FaceTerms<D> terms;
    terms.slope = distances.harmonic_weight(
        lambda, tensors.step == 0 ? lambda : tensors.along(other, geometry.normals, half.face, D));
    terms.penalty = alpha * area * distances.own * lambda;
    for (int i = 0; i < D; ++i) {
      terms.gradient[i] = area * per_volume * terms.slope * geometry.reach(half, i);
      terms.tested[i] = geometry.normal(half, i);
    }
    return terms;
  }

  KOKKOS_FUNCTION void adjust(const LocalMatrix& local) const {
    scale_across_contacts(problem, cell, local);
  }
};

/// A factor on a cell's tensor also moves the harmonic weights on both sides of its faces.
KOKKOS_FUNCTION double through_weights(const DiscreteProblem& problem, const HalfFace& half) {
  const Geometry& geometry = problem.geometry;
  const Tensors& tensors = problem.terms.tensors;
  const int dim = geometry.dimension;
  const Distances distances = geometry.distances(half, dim);
  const double resistance_share =
      distances.own * distances.harmonic_weight(
                          tensors.along(geometry.cell_of(half), geometry.normals, half.face, dim),
                          tensors.along(half.neighbour, geometry.normals, half.face, dim));
  return (resistance_share - 1) * problem.at(half, LocalMatrix::difference) +
         resistance_share * problem.at(geometry.opposite(half), LocalMatrix::difference);
}

void add_weight_derivatives(const ExecutionSpace& space, const DiscreteProblem& problem,
                            const Array<double>& by_tensor) {
  for_each(
      space, "anisoflux::schemes::weight_derivatives", problem.geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) {
        for (int a = 0; a < problem.geometry.faces_of(cell); ++a) {
          const HalfFace half = problem.geometry.half_face(cell, a);
          by_tensor(cell) -= half.on_boundary() ? 0 : through_weights(problem, half);
        }
      });
}

class EghNormal final : public CellCentred {
public:
  explicit EghNormal(const SchemeInput& input)
      : CellCentred(input, {false, input.options.alpha == 1}) {}

private:
  void build(const CellProblem& problem) override {
    build_local_matrices<EghNormalCell>(space_, problem, problem.options.alpha);
  }
  void differentiate_weights(const CellProblem& problem,
                             const Array<double>& by_tensor) const override {
    add_weight_derivatives(space_, problem, by_tensor);
  }
};

} // namespace

SchemeDefinition egh_normal_scheme() {
  SchemeDefinition definition{Scheme::egh_normal, "egh-normal",
                              SchemeDefinition::Meshes::admissible, Points::cell_points,
                              discretize_box_or<EghNormal>};
  definition.contact_obstacle = oblique_contact;
  return definition;
}

} // namespace anisoflux::detail
