#pragma once

// The matrix of the closed form, as a stencil and as compressed rows.

#include "linalg/structured/stencil.hpp"
#include "schemes/box/formulas.hpp"

#include <anisoflux/sparse_matrix.hpp>

namespace anisoflux::detail {

/// An entry of a row: the cell beyond one face and then, unless `second` is −1, beyond a face of
/// that cell, of the same axis or a lower one. The diagonal entry has −1 for both.
struct BoxEntry {
  int first;
  int second;
};

class BoxRows {
public:
  BoxRows(const ExecutionSpace& space, const BoxProblem& problem);

  const StencilShape& shape() const { return shape_; }
  void write(const BoxProblem& problem, const GridStencil& stencil, double scale) const;

  /// Of the cells that take part.
  std::int64_t count_nonzeros(const BoxProblem& problem) const;
  /// A matrix without its values. A cell that is left out keeps its diagonal entry.
  SparseMatrix pattern(const BoxProblem& problem) const;
  void write(const BoxProblem& problem, const SparseMatrix& matrix) const;

private:
  ExecutionSpace space_;
  StencilShape shape_;
  /// For each offset of the shape.
  Array<const BoxEntry> by_offset_;
  /// All of them, by ascending column.
  Array<const BoxEntry> by_column_;
};

} // namespace anisoflux::detail
