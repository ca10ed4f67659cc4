#pragma once

#include "matrices.hpp"

#include "linalg/local_engine.hpp"
#include "support/transfer.hpp"

#include <gtest/gtest.h>

namespace anisoflux::test {

Array<double> upload_vector(const std::vector<double>& vector);
SparseMatrix upload_matrix(const HostMatrix& matrix);
HostMatrix download_rows(const detail::Rows& rows);

/// An engine that has been set up, beside its matrix on the host.
class HostSolver {
public:
  HostSolver(HostMatrix matrix, const detail::MatrixHints& hints, detail::Target target,
             const LinearOptions& options = {});

  /// From `x` as it stands, or from zero if that is empty. Checks the report against the residual
  /// that the host computes.
  detail::LinearOutcome solve(const std::vector<double>& rhs);
  /// Of a solve from zero for a right-hand side of ones, which must converge.
  int iterations();
  /// Takes the values of a matrix with the same pattern.
  void update(const HostMatrix& changed);

  HostMatrix host;
  SparseMatrix device;
  detail::LocalEngine engine;
  std::vector<double> x;

private:
  double tolerance_;
};

inline const detail::MatrixHints symmetric_hints{Symmetry::symmetric};
inline const detail::MatrixHints general_hints{Symmetry::general};

/// Runs with the algorithms for a CPU and with those for a GPU.
class OnEachTarget : public testing::TestWithParam<detail::Target> {};

inline auto each_target() { return testing::Values(detail::Target::cpu, detail::Target::gpu); }
std::string target_name(const testing::TestParamInfo<detail::Target>& info);

} // namespace anisoflux::test
