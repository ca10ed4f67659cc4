#include "solving.hpp"

#include "tests/support/expect.hpp"

#include <anisoflux/crs_matrix.hpp>

#include <KokkosSparse_spmv.hpp>

namespace anisoflux::test {

TEST(CrsMatrix, ServesKokkosKernelsAfterTheOriginalIsGone) {
  const HostMatrix host = make_matrix(rotated_grid(6, 3));
  const CrsMatrix matrix = to_crs_matrix(upload_matrix(host));
  const auto x = random_vector(host.rows(), 1);
  const auto y = upload_vector(x);
  KokkosSparse::spmv("N", 1.0, matrix, upload_vector(x), 0.0, y);
  EXPECT_THAT(detail::to_host(ExecutionSpace(), y),
              testing::Pointwise(testing::DoubleNear(1e-14), host.times(x)));
}

TEST(CrsMatrix, SharesItsArraysBothWays) {
  const SparseMatrix original = upload_matrix(make_matrix({{5}}));
  const SparseMatrix back = to_sparse_matrix(to_crs_matrix(original));
  EXPECT_EQ(back.offsets.data(), original.offsets.data());
  EXPECT_EQ(back.columns.data(), original.columns.data());
  EXPECT_EQ(back.values.data(), original.values.data());
  EXPECT_EQ(back.rows(), 5);
}

TEST(CrsMatrix, TakesTheUsualTypeIfSquare) {
  const HostMatrix host = make_matrix({{5}});
  const SparseMatrix arrays = upload_matrix(host);
  const auto columns =
      detail::to_device(ExecutionSpace(), "anisoflux::test::columns", host.columns);
  const auto of_width = [&](Index width) {
    return KokkosSparse::CrsMatrix<double, Index, Device, void, Index>(
        "anisoflux::test::matrix", 5, width, arrays.nonzeros(), arrays.values, arrays.offsets,
        columns);
  };
  EXPECT_EQ(to_sparse_matrix(of_width(5)).columns.data(), columns.data());
  EXPECT_THAT([&] { to_sparse_matrix(of_width(7)); }, is_refused_with("5 rows", "7 columns"));
}

} // namespace anisoflux::test
