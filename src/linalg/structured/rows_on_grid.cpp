// A GridMatrix for a scheme that assembles compressed rows.

#include "linalg/matrix/crs_operators.hpp"
#include "linalg/matrix/rows.hpp"
#include "linalg/structured/grid_matrix.hpp"
#include "linalg/structured/runs.hpp"
#include "support/lower_bound.hpp"

namespace anisoflux::detail {
namespace {

void read_stencil(const ExecutionSpace& space, const SparseMatrix& matrix,
                  const GridStencil& stencil, double scale) {
  for_each(
      space, "anisoflux::linalg::read_stencil", stencil.stored().grid.rows,
      KOKKOS_LAMBDA(Index stored) {
        const Index row = stencil.layers.row_at(stored);
        const Index first = matrix.offsets(row);
        const int count = matrix.offsets(row + 1) - first;
        const Index* const columns = matrix.columns.data() + first;
        double total = 0;
        double magnitude = 0;
        for (int k = 0; k < count; ++k) {
          total += matrix.values(first + k);
          magnitude += math::fabs(matrix.values(first + k));
        }
        // What rounding leaves of a sum that should be zero would add up on the coarse levels.
        stencil.sinks()[stored] =
            math::fabs(total) > 4 * epsilon * magnitude ? static_cast<float>(scale * total) : 0;

        const Run<> run(stencil.grid, row, 1);
        int place = count - stencil.count - 1;
        for (int n = 0; n < stencil.count; ++n) {
          std::ptrdiff_t column = -1;
          const Stretch stretch = run.reach(
              stencil.offsets[n], 1, [&](int, std::ptrdiff_t shift) { column = row + shift; });
          column = stretch.begin < stretch.end ? row + stretch.shift : column;
          // In most rows the offsets are the last entries, in order.
          if (++place < 0 || place >= count || columns[place] != column) {
            place = lower_bound(columns, count, static_cast<Index>(column));
          }
          const bool is_there = place < count && columns[place] == column;
          stencil.conductances(n)[stored] =
              is_there ? static_cast<float>(-scale * matrix.values(first + place)) : 0;
        }
      });
}

bool has_like_layers(const ExecutionSpace& space, const SparseMatrix& matrix, const Grid& grid) {
  const Index layer = grid.strides[grid.dimension - 1];
  const Index first = Layers::irregular * layer;
  return find_first(
             space, "anisoflux::linalg::compare_layers", grid.rows - 2 * first,
             KOKKOS_LAMBDA(Index k) {
               const Index own = matrix.offsets(first + k);
               const Index model = matrix.offsets(first + k % layer);
               const int count = matrix.offsets(first + k + 1) - own;
               if (count != matrix.offsets(first + k % layer + 1) - model) {
                 return true;
               }
               double difference = 0;
               double size = 0;
               for (int n = 0; n < count; ++n) {
                 difference += math::fabs(matrix.values(own + n) - matrix.values(model + n));
                 size += math::fabs(matrix.values(own + n));
               }
               return !(difference <= Layers::tolerance * size);
             }) < 0;
}

double mean_diagonal(const ExecutionSpace& space, const Rows& rows) {
  return mean_over_rows(
      space, rows, KOKKOS_LAMBDA(Index row) { return math::fabs(rows.entry(row, row)); });
}

class RowsOnGrid final : public GridMatrix {
public:
  RowsOnGrid(const ExecutionSpace& space, const SparseMatrix& matrix, const Grid& grid)
      : space_(space), matrix_(matrix),
        exact_(make_exact_matrix(space, matrix, native_target)), shape_{grid,
                                                                        near_offsets(
                                                                            grid, grid.dimension)} {
    shape_.near = static_cast<int>(shape_.offsets.size());
  }

  double residual(const Array<const double>& b, const Array<const double>& x, double factor,
                  const Array<float>& r) const override {
    return exact_->residual(b, x, factor, r);
  }
  double residual(const Array<const double>& b, const Array<const double>& x, double factor,
                  const Array<double>& r) const override {
    return exact_->residual(b, x, factor, r);
  }
  double magnitude(const Array<const double>& x, double factor) const override {
    return exact_->magnitude(x, factor);
  }

  StencilShape shape() const override { return shape_; }
  bool repeats_layers() const override { return has_like_layers(space_, matrix_, shape_.grid); }
  double size() const override { return mean_diagonal(space_, rows_of(matrix_)); }
  void write(const GridStencil& stencil, double scale) const override {
    read_stencil(space_, matrix_, stencil, scale);
  }
  const SparseMatrix& sparse() const override { return matrix_; }

private:
  ExecutionSpace space_;
  SparseMatrix matrix_;
  std::unique_ptr<ExactMatrix> exact_;
  StencilShape shape_;
};

} // namespace

std::unique_ptr<GridMatrix> put_on_grid(const ExecutionSpace& space, const SparseMatrix& matrix,
                                        const Grid& grid) {
  for (int axis = 0; axis < grid.dimension; ++axis) {
    if (grid.extents[axis] < 3) {
      return nullptr; // a column would not tell which offset it is
    }
  }
  return std::make_unique<RowsOnGrid>(space, matrix, grid);
}

} // namespace anisoflux::detail
