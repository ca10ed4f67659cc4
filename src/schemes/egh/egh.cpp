#include "assembly/build_local.hpp"
#include "assembly/contacts.hpp"
#include "problem/spectrum.hpp"
#include "schemes/box/box.hpp"
#include "schemes/cell_centred.hpp"
#include "schemes/contact_obstacles.hpp"
#include "schemes/egh/formulas.hpp"

namespace anisoflux::detail {
namespace {

template <int D> struct EghCell {
  const DiscreteProblem& problem;
  Index cell;
  /// α_K, for each row of the tensors.
  const Array<double>& alphas;

  KOKKOS_FUNCTION double alpha(Index of) const { return alphas(of * problem.terms.tensors.step); }

  KOKKOS_FUNCTION double tensor(int i, int j) const {
    return egh::reduced_tensor(problem.terms.tensors(cell, i, j, D), alpha(cell), i, j);
  }

  KOKKOS_FORCEINLINE_FUNCTION FaceTerms<D> face(const HalfFace& half) const {
    const Geometry& geometry = problem.geometry;
    const Distances distances = geometry.distances(half, D);
    const double tau = egh::transmissibility(geometry, half, distances);
    const double per_volume = 1 / geometry.volumes(cell);
    FaceTerms<D> terms;
    for (int i = 0; i < D; ++i) {
      terms.gradient[i] = egh::a_kl(geometry, half, tau, i) * per_volume;
    }
    terms.two_point = egh::two_point_share(geometry.areas(half.face), distances, alpha(cell),
                                           alpha(half.on_boundary() ? cell : half.neighbour));
    return terms;
  }

  KOKKOS_FUNCTION void adjust(const LocalMatrix& local) const {
    scale_across_contacts(problem, cell, local);
  }
};

/// α_K is `alpha` times the least eigenvalue of the cell's tensor.
void find_alphas(const ExecutionSpace& space, const Tensors& tensors, int dimension, double alpha,
                 const Array<double>& alphas) {
  for_each(
      space, "anisoflux::schemes::egh_alphas", alphas.extent_int(0), KOKKOS_LAMBDA(Index row) {
        alphas(row) = alpha * (tensors.shape == TensorShape::scalar
                                   ? tensors.values(row, 0)
                                   : spectrum_of(tensors, row, dimension).least);
      });
}

/// If α_K is the whole tensor, the gradient carries nothing and the fluxes are two-point ones.
CellCentred::Traits egh_traits(const SchemeInput& input) {
  return {input.options.alpha == 1 && input.terms.tensors.shape == TensorShape::scalar, false};
}

class Egh final : public CellCentred {
public:
  explicit Egh(const SchemeInput& input) : CellCentred(input, egh_traits(input)) {}

private:
  void build(const CellProblem& problem) override {
    const Tensors& tensors = problem.terms.tensors;
    if (alphas_.extent(0) != tensors.values.extent(0)) {
      alphas_ =
          allocate<double>(space_, "anisoflux::schemes::egh_alphas", tensors.values.extent(0));
    }
    find_alphas(space_, tensors, problem.geometry.dimension, problem.options.alpha, alphas_);
    build_local_matrices<EghCell>(space_, problem, alphas_);
  }

  Array<double> alphas_;
};

} // namespace

SchemeDefinition egh_scheme() {
  SchemeDefinition definition{Scheme::egh, "egh", SchemeDefinition::Meshes::admissible,
                              Points::cell_points, discretize_box_or<Egh>};
  definition.contact_obstacle = oblique_contact;
  return definition;
}

} // namespace anisoflux::detail
