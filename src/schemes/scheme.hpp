#pragma once

// The interface behind which every scheme stands.

#include "assembly/sensitivity.hpp"
#include "mesh/control_volumes.hpp"
#include "support/ranks.hpp"

#include <anisoflux/sparse_matrix.hpp>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace anisoflux::detail {

struct MatrixHints;

/// Choices that change speed but not results. Tests run a GPU's on the CPU through these.
struct AssemblyTuning {
  int local_stride = Interleaving::default_stride;
  bool closed_form_on_boxes = true;
};

/// Values, gradients and fluxes on one mesh.
struct Fields {
  Fields(const ExecutionSpace& space, const Mesh& mesh)
      : values(allocate<double>(space, "anisoflux::solution::values", mesh.cell_count())),
        gradients(allocate<double>(space, "anisoflux::solution::gradients", mesh.cell_count(),
                                   mesh.dimension())),
        fluxes(allocate<double>(space, "anisoflux::solution::fluxes", mesh.face_count())) {}

  Array<double> values;
  Table<double> gradients;
  Array<double> fluxes;
};

/// Where a scheme's unknowns are: in each cell, or on each of the listed faces.
struct UnknownSites {
  bool on_faces = false;
  Array<const Index> faces{};
  /// The consecutive unknowns of one site. The first is the mean of u there.
  int block_size = 1;
};

struct SystemSize {
  std::int64_t unknowns;
  std::int64_t nonzeros;
};

/// A rough solve with a scheme's matrix: `solve` turns `rhs` into `x`.
struct RoughSystem {
  Array<double> rhs;
  Array<const double> x;
  std::function<void()> solve;
};

/// One scheme on one mesh, for one shape of tensor and one kind of condition on each face. It turns
/// Terms into a linear system, and that system's solution into Fields. Later terms may have a flow
/// only if the first ones do. Only the first call of each function allocates.
class Discretization {
public:
  explicit Discretization(const ExecutionSpace& space) : space_(space) {}
  Discretization(const Discretization&) = delete;
  Discretization& operator=(const Discretization&) = delete;
  virtual ~Discretization() = default;

  /// Builds the pattern too, the first time.
  virtual void assemble_matrix(const Terms& terms) = 0;
  /// `terms` may differ from those of the matrix in their load, boundary values and mean gradient.
  virtual void assemble_rhs(const Terms& terms) = 0;

  /// The first call may have to build it.
  virtual const SparseMatrix& matrix() const { return matrix_; }
  /// Without the rows of cells that are left out.
  virtual SystemSize size() const { return {matrix_.rows(), matrix_.nonzeros()}; }
  Array<const double> rhs() const { return rhs_; }
  virtual UnknownSites sites() const { return {}; }
  /// Adds what the scheme knows that helps to precondition its matrix.
  virtual void add_hints(MatrixHints& /*hints*/) const {}
  virtual const DiscreteProblem& problem() const = 0;
  virtual bool is_symmetric() const {
    return !problem().terms.has_flow() && !problem().options.exact_boundary_flux;
  }
  /// Whether u is sure to stay within the bounds of its data: only two-point fluxes promise that.
  virtual bool is_monotone() const { return !problem().matrices.dense; }

  virtual void evaluate(const Array<const double>& x, const Fields& fields) = 0;
  /// After evaluate. It is summed from fluxes, so that unlike rhs − matrix x it does not lose small
  /// differences under a large offset.
  virtual void residual(const Array<const double>& x, const Fields& fields,
                        const Array<double>& result) = 0;

  /// After evaluate. Finds the shift A⁻¹Su, where S is the stabilisation's part of the matrix A: it
  /// is how far the cell values would move, to first order, without the stabilisation. On entry
  /// `shift` holds a load to add to Su.
  virtual void find_shift(const Array<const double>& /*x*/, const Fields& /*fields*/,
                          const RoughSystem& /*system*/, const Array<double>& shift) {
    fill(space_, shift, 0);
  }

  /// The right-hand side of the adjoint system for the functional Σ weights(K) u(K).
  virtual Array<const double> adjoint_rhs(const Array<const double>& weights) const {
    return weights;
  }
  /// That functional's derivatives by each cell's load, and by a factor on its tensor. `x` and
  /// `adjoint` solve the system and the adjoint one.
  virtual void differentiate(const Array<const double>& x, const Array<const double>& weights,
                             const Array<const double>& adjoint, const Array<double>& by_load,
                             const Array<double>& by_tensor) = 0;

protected:
  ExecutionSpace space_;
  SparseMatrix matrix_;
  Array<double> rhs_;
};

/// What a Discretization is made from. The terms give the shape of the tensor and the conditions.
struct SchemeInput {
  const ExecutionSpace& space;
  const Mesh& mesh;
  const SchemeOptions& options;
  const Terms& terms;
  AssemblyTuning tuning{};
  /// Where the caller expects the values. They are the scheme's own unless `auto` began with
  /// another.
  Points points = Points::centroids;
  /// How `mesh` comes from the caller's; null if it is the caller's.
  const ControlVolumes* volumes = nullptr;
};

/// A scheme's entry in the list of schemes.
struct SchemeDefinition {
  enum class Meshes { any, admissible };

  Scheme id;
  /// The spelling of case files and reports.
  std::string_view name;
  Meshes meshes;
  /// Where it keeps its values, which also decides where it wants its boundary values.
  Points points;
  std::unique_ptr<Discretization> (*discretize)(const SchemeInput& input);
  /// The error that goes with a unit jump of the solution across faces, as measured on problems
  /// with known solutions. 0 for a scheme of high order, whose error is not estimated.
  double error_per_jump = 2;
  /// Why the scheme cannot take this rank's mesh, or "" if it can. May be null.
  std::string (*obstacle)(const ExecutionSpace& space, const Mesh& mesh,
                          const Ownership& owns) = nullptr;
  /// Whether it needs Terms::moments.
  bool reads_moments = false;
  /// Why the scheme cannot take the contacts of this rank's terms, or "". May be null.
  std::string (*contact_obstacle)(const ExecutionSpace& space, const Mesh& mesh,
                                  const Terms& terms) = nullptr;
};

template <class Kind> std::unique_ptr<Discretization> discretize_as(const SchemeInput& input) {
  return std::make_unique<Kind>(input);
}

/// Throws InputError for a value that is not in the list, as `automatic` is not.
SchemeDefinition definition_of(Scheme scheme);

/// The scheme that `auto` moves to.
inline constexpr Scheme high_order_scheme = Scheme::hho;

} // namespace anisoflux::detail
