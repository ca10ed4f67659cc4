#include "measure.hpp"

#include "linalg/local_engine.hpp"
#include "linalg/matrix/products.hpp"

#include <algorithm>

namespace anisoflux::bench {
namespace {

template <class Real> Array<Real> ones_for(const detail::Operator<Real>& matrix) {
  const auto x = detail::make_vector<Real>(ExecutionSpace(), "anisoflux::bench::x", matrix.rows);
  detail::for_each(
      ExecutionSpace(), "anisoflux::bench::fill", matrix.rows,
      KOKKOS_LAMBDA(Index i) { x(i) = 1; });
  return x;
}

/// Values, such columns as are stored, and two vectors. Padding does not count.
template <class Real>
double product_bytes(const Subject& subject, const detail::SlicedMatrix<Real>& matrix) {
  return sizeof(Real) * (subject.nonzeros() + 2 * subject.rows()) +
         4 * std::min<double>(matrix.columns_in_use, subject.nonzeros() - subject.rows());
}

/// The product of a Krylov method in single precision.
double operator_bytes(const Subject& subject, const detail::Hierarchy& hierarchy) {
  if (hierarchy.is_filtered()) {
    return subject.matrix_bytes() + 2 * sizeof(float) * subject.rows();
  }
  return product_bytes(subject, detail::make_sliced<float>(ExecutionSpace(), hierarchy.matrix(),
                                                           detail::native_target));
}

/// Two products on each level, and both transfers.
double cycle_bytes(const Subject& subject, const detail::Hierarchy& hierarchy) {
  const bool is_sliced = !hierarchy.is_filtered();
  double bytes = is_sliced ? 2 * operator_bytes(subject, hierarchy) : 0;
  for (const auto& level : hierarchy.levels()) {
    const bool is_counted = &level == &hierarchy.levels().front() && is_sliced;
    bytes += is_counted ? 0 : 16.0 * static_cast<double>(level.matrix.nonzeros);
    bytes += 16.0 * static_cast<double>(level.restriction.values.size());
    bytes += 28.0 * level.matrix.count();
  }
  return bytes;
}

double iteration_bytes(const Subject& subject, const detail::Hierarchy& hierarchy) {
  return cycle_bytes(subject, hierarchy) + operator_bytes(subject, hierarchy) + 40 * subject.rows();
}

/// Each level is read twice, to coarsen it and to multiply, and written in both precisions.
double setup_bytes(const Subject& subject, const detail::Hierarchy& hierarchy) {
  double coarse = 0;
  for (const auto& level : hierarchy.levels()) {
    const bool is_given = &level == &hierarchy.levels().front() && !hierarchy.is_filtered();
    coarse += is_given ? 0 : static_cast<double>(level.matrix.nonzeros);
  }
  return 2 * subject.matrix_bytes() + 4 * subject.nonzeros() + 44 * coarse;
}

detail::Hierarchy hierarchy_of(const Subject& subject) {
  return {ExecutionSpace(), detail::rows_of(subject.system.matrix), hints_for(subject.benchmark),
          detail::native_target};
}

template <class Real> void time_spmv(const Subject& subject, const Meter& meter) {
  const ExecutionSpace space;
  const detail::Rows rows = detail::rows_of(subject.system.matrix);
  const auto matrix = detail::make_sliced<Real>(space, rows, detail::native_target);
  detail::load_values(space, rows, 1, 1, {}, matrix);
  const detail::StoredOperator<Real, detail::SlicedProduct<Real>> sliced(space, matrix, matrix.rows,
                                                                         matrix.target);
  const auto x = ones_for(sliced);
  const auto y = ones_for(sliced);
  meter(product_bytes(subject, matrix), [&] { sliced.multiply(x, y); });
}

void time_setup(const Subject& subject, const Meter& meter) {
  const auto hints = hints_for(subject.benchmark);
  meter(setup_bytes(subject, hierarchy_of(subject)), [&] {
    detail::make_linear_engine(ExecutionSpace(), {})->setup(subject.system.matrix, hints);
  });
}

void time_update(const Subject& subject, const Meter& meter) {
  detail::LocalEngine engine(ExecutionSpace(), {});
  engine.setup(subject.system.matrix, hints_for(subject.benchmark));
  meter(setup_bytes(subject, *engine.hierarchy()), [&] { engine.update(); });
}

void time_cycle(const Subject& subject, const Meter& meter) {
  const detail::Hierarchy hierarchy = hierarchy_of(subject);
  const auto multigrid = detail::make_multigrid<float>(ExecutionSpace(), hierarchy);
  const auto r = ones_for(multigrid->matrix());
  const auto z = ones_for(multigrid->matrix());
  meter(cycle_bytes(subject, hierarchy), [&] { multigrid->apply(r, z); });
}

/// The first coarse matrix, by the route of a CPU or by that of a GPU, which calls SpGEMM.
template <detail::Target Route> void time_galerkin(const Subject& subject, const Meter& meter) {
  const ExecutionSpace space;
  const detail::Hierarchy hierarchy = hierarchy_of(subject);
  const detail::Hierarchy::Level& fine = hierarchy.levels().front();
  const auto multiply =
      Route == detail::Target::cpu ? detail::galerkin_by_rows : detail::galerkin_by_entries;
  const auto restriction = detail::make_restriction(space, fine.prolongation, Route);
  const std::int64_t coarse = hierarchy.levels().at(1).matrix.nonzeros;
  const double bytes = 12 * static_cast<double>(fine.matrix.nonzeros + coarse) +
                       16 * static_cast<double>(restriction.values.size());
  meter(bytes, [&] { multiply(space, fine.matrix, fine.prolongation, restriction); });
}

/// The iterations of a solve from zero. Both methods are charged the bytes of ours.
template <Method Kind> void time_iterations(const Subject& subject, const Meter& meter) {
  const ExecutionSpace space;
  LinearOptions options;
  options.method = Kind;
  detail::LocalEngine engine(space, options);
  engine.setup(subject.system.matrix, hints_for(subject.benchmark));
  const auto x = detail::allocate<double>(space, "anisoflux::bench::x", subject.system.rhs.size());
  const auto run = [&] {
    detail::fill(space, x, 0.0);
    return engine.solve(subject.system.rhs, x).report.iterations;
  };
  meter(run() * iteration_bytes(subject, hierarchy_of(subject)), run);
}

/// From the mesh to the fluxes.
void time_solve(const Subject& subject, const Meter& meter) {
  const auto run = [&] { return solve(subject.benchmark.problem, subject.benchmark.options); };
  double bytes = subject.matrix_bytes();
  {
    const detail::Hierarchy hierarchy = hierarchy_of(subject);
    bytes += setup_bytes(subject, hierarchy) +
             run().report.iterations * iteration_bytes(subject, hierarchy);
  }
  meter(bytes, run);
}

} // namespace

std::vector<Kernel> solver_kernels() {
  return {{"spmv_float", time_spmv<float>},
          {"spmv_double", time_spmv<double>},
          {"spmv_kokkos_kernels", reference_spmv},
          {"galerkin", time_galerkin<detail::Target::cpu>},
          {"galerkin_kokkos_kernels", time_galerkin<detail::Target::gpu>},
          {"setup", time_setup},
          {"update", time_update},
          {"cycle", time_cycle},
          {"cg", time_iterations<Method::cg>},
          {"cg_kokkos_kernels", time_iterations<Method::kk_cg>},
          {"solve", time_solve}};
}

} // namespace anisoflux::bench
