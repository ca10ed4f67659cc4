#include "linalg/matrix/kk_spmv.hpp"

#include "linalg/matrix/kk_compat.hpp"

#include <KokkosSparse_CrsMatrix.hpp>
#include <KokkosSparse_spmv.hpp>

namespace anisoflux::detail {

template <class Real> struct KkSpmv<Real>::State {
  using Matrix = KokkosSparse::CrsMatrix<const Real, const Index, Device, void, const Index>;

  explicit State(const Matrix& given) : matrix(given) {}

  Matrix matrix;
#if ANISOFLUX_KK_VERSION >= 40300
  /// Keeps a vendor's descriptors and workspace from one product to the next. This algorithm asks
  /// for no analysis of the values, which may change.
  KokkosSparse::SPMVHandle<ExecutionSpace, Matrix, KkView<const Real>, KkView<Real>> handle{
      KokkosSparse::SPMV_FAST_SETUP};
#endif
};

template <class Real>
KkSpmv<Real>::KkSpmv(const Array<const Index>& offsets, const Array<const Index>& columns,
                     const Array<const Real>& values, Index width)
    : state_(std::make_shared<State>(
          typename State::Matrix("anisoflux::linalg::crs_matrix", max(0, offsets.extent_int(0) - 1),
                                 width, columns.extent_int(0), values, offsets, columns))) {}

template <class Real>
void KkSpmv<Real>::multiply(const ExecutionSpace& space, Real factor, const Array<const Real>& x,
                            const Array<Real>& y) const {
  const auto& matrix = state_->matrix;
  const KkView<const Real> from(x.data(), matrix.numCols());
  const KkView<Real> to(y.data(), matrix.numRows());
#if ANISOFLUX_KK_VERSION >= 40300
  const KkRegion region;
  KokkosSparse::spmv(space, &state_->handle, "N", factor, matrix, from, Real{0}, to);
#else
  on_default_instance(space, [&] { KokkosSparse::spmv("N", factor, matrix, from, Real{0}, to); });
#endif
}

template class KkSpmv<float>;
template class KkSpmv<double>;

} // namespace anisoflux::detail
