#pragma once

#include "linalg/operator.hpp"
#include "linalg/structured/stencil.hpp"

namespace anisoflux::detail {

/// A matrix whose rows are the cells of a box, in the forms that solvers want. It follows the
/// values of its source. A cell that is left out has an empty row, and a right-hand side of zero.
struct GridMatrix : ExactMatrix {
  /// With all its layers.
  virtual StencilShape shape() const = 0;
  /// Whether its layers are alike, as Layers asks. It is symmetric if they are.
  virtual bool repeats_layers() const = 0;
  /// The size of its greatest entries, within a few powers of ten.
  virtual double size() const = 0;
  /// Writes the matrix times `scale` into the stored layers of a stencil of its shape.
  virtual void write(const GridStencil& stencil, double scale) const = 0;
  /// Compressed rows, with a unit diagonal in empty ones. They are built at the first call.
  virtual const SparseMatrix& sparse() const = 0;
};

/// Shares a symmetric matrix with ascending columns, whose rows reach one cell along each axis at
/// most. Null if an axis has fewer than three cells.
std::unique_ptr<GridMatrix> put_on_grid(const ExecutionSpace& space, const SparseMatrix& matrix,
                                        const Grid& grid);

/// Multigrid that halves the box's axes, in single precision. Null where the algebraic one is
/// better: if a flow dominates, or if the strong axes differ much from place to place.
std::unique_ptr<ApproximateInverse<float>>
make_structured_multigrid(const ExecutionSpace& space, const GridMatrix& matrix, Target target);

} // namespace anisoflux::detail
