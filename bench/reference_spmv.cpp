#include "measure.hpp"

#include <anisoflux/crs_matrix.hpp>

#include <KokkosSparse_spmv.hpp>

namespace anisoflux::bench {

void reference_spmv(const Subject& subject, const Meter& meter) {
  const CrsMatrix matrix = to_crs_matrix(subject.system.matrix);
  const Array<double> y("anisoflux::bench::y", subject.system.rhs.size());
  meter(subject.matrix_bytes() + 16 * subject.rows(),
        [&] { KokkosSparse::spmv("N", 1.0, matrix, subject.system.rhs, 0.0, y); });
}

} // namespace anisoflux::bench
