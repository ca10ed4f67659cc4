#include "solving.hpp"

namespace anisoflux::test {

Array<double> upload_vector(const std::vector<double>& vector) {
  return detail::to_device(ExecutionSpace(), "anisoflux::test::vector", vector);
}

SparseMatrix upload_matrix(const HostMatrix& matrix) {
  return {detail::to_device(ExecutionSpace(), "anisoflux::test::offsets", matrix.offsets),
          detail::to_device(ExecutionSpace(), "anisoflux::test::columns", matrix.columns),
          upload_vector(matrix.values)};
}

HostMatrix download_rows(const detail::Rows& rows) {
  const ExecutionSpace space;
  const auto begins = detail::to_host(space, rows.begins);
  const auto ends = detail::to_host(space, rows.ends);
  const auto columns = detail::to_host(space, rows.columns);
  const auto values = detail::to_host(space, rows.values);
  HostMatrix matrix;
  for (Index row = 0; row < rows.count(); ++row) {
    std::vector<std::pair<Index, double>> entries;
    for (Index k = begins[row]; k < ends[row]; ++k) {
      entries.emplace_back(columns[k], values[k]);
    }
    matrix.add_row(entries);
  }
  return matrix;
}

HostSolver::HostSolver(HostMatrix matrix, const detail::MatrixHints& hints, detail::Target target,
                       const LinearOptions& options)
    : host(std::move(matrix)), device(upload_matrix(host)),
      engine(ExecutionSpace(), options, target), tolerance_(options.tolerance) {
  engine.setup(device, hints);
}

detail::LinearOutcome HostSolver::solve(const std::vector<double>& rhs) {
  x.resize(rhs.size());
  const auto solution = upload_vector(x);
  const detail::LinearOutcome outcome = engine.solve(upload_vector(rhs), solution);
  x = detail::to_host(ExecutionSpace(), solution);
  const double residual = relative_residual(host, rhs, x);
  if (outcome.converged) {
    EXPECT_FALSE(residual > 1.1 * tolerance_) << residual; // it is NaN for a zero right-hand side
  } else {
    EXPECT_GT(outcome.report.residual, tolerance_);
    EXPECT_NEAR(outcome.report.residual, residual,
                (outcome.at_rounding_level ? 2 : 0.01) * residual);
  }
  for (const double value : x) {
    if (!std::isfinite(value)) {
      ADD_FAILURE() << "the solution is not finite";
      break;
    }
  }
  return outcome;
}

int HostSolver::iterations() {
  x.clear();
  const detail::LinearOutcome outcome = solve(std::vector<double>(host.rows(), 1.0));
  EXPECT_TRUE(outcome.converged) << "residual " << outcome.report.residual;
  return outcome.report.iterations;
}

void HostSolver::update(const HostMatrix& changed) {
  ASSERT_EQ(changed.columns, host.columns);
  host = changed;
  detail::copy(ExecutionSpace(), upload_vector(host.values), device.values);
  engine.update();
}

std::string target_name(const testing::TestParamInfo<detail::Target>& info) {
  return info.param == detail::Target::cpu ? "cpu" : "gpu";
}

} // namespace anisoflux::test
