#include "linalg/krylov/krylov.hpp"

#if __has_include(<KokkosSparse_gmres.hpp>)

#include <anisoflux/crs_matrix.hpp>

#include <KokkosKernels_Handle.hpp>
#include <KokkosSparse_gmres.hpp>

#include <stdexcept>

namespace anisoflux::detail {
namespace {

template <class T> using KkVector = Kokkos::View<T*, Device>;

/// Our preconditioner behind the interface of Kokkos Kernels, which works on the default instance.
class KkPreconditioner final : public KokkosSparse::Experimental::Preconditioner<CrsMatrix> {
public:
  KkPreconditioner(const ExecutionSpace& space, const ApproximateInverse<double>& inverse)
      : space_(space), inverse_(inverse),
        r_(make_vector<double>(space, "anisoflux::linalg::kk_input", inverse.matrix().rows)),
        z_(make_vector<double>(space, "anisoflux::linalg::kk_output", inverse.matrix().rows)) {}

  /// y = alpha M x + beta y
  void apply(const KkVector<const double>& x, const KkVector<double>& y, const char* /*transpose*/,
             double alpha, double beta) const override {
    fence(ExecutionSpace(), "anisoflux::linalg::leave_kk_gmres");
    copy(space_, x, r_);
    inverse_.apply(r_, z_);
    const auto z = z_;
    const double factor = alpha * inverse_.matrix().scale;
    for_each(
        space_, "anisoflux::linalg::kk_combine", y.extent_int(0),
        KOKKOS_LAMBDA(Index i) { y(i) = factor * z(i) + (beta == 0 ? 0 : beta * y(i)); });
    fence(space_, "anisoflux::linalg::enter_kk_gmres");
  }

  void setParameters() override {}
  void initialize() override {}
  bool isInitialized() const override { return true; }
  void compute() override {}
  bool isComputed() const override { return true; }

private:
  ExecutionSpace space_;
  const ApproximateInverse<double>& inverse_;
  Array<double> r_;
  Array<double> z_;
};

/// Calls Kokkos Kernels' GMRES for one cycle at a time, on the scaled residual: its thresholds are
/// absolute, and convergence is ours to judge. It allocates its basis in every call.
class KkGmres final : public Krylov {
public:
  KkGmres(const ExecutionSpace& space, const SparseMatrix& matrix,
          const ApproximateInverse<double>& inverse, int restart)
      : space_(space), matrix_(to_crs_matrix(matrix)), preconditioner_(space, inverse),
        restart_(restart),
        r_(allocate<double>(space, "anisoflux::linalg::kk_residual", matrix.rows())),
        step_(allocate<double>(space, "anisoflux::linalg::kk_step", matrix.rows())) {}

  void run(Iteration& iteration) override {
    using Handle =
        KokkosKernels::Experimental::KokkosKernelsHandle<Index, Index, double, ExecutionSpace,
                                                         MemorySpace, MemorySpace>;
    Handle handle;
    while (iteration.replace_residual(r_)) {
      const double norm = iteration.scaled_norm();
      handle.create_gmres_handle(min(restart_, iteration.remaining()),
                                 iteration.scaled_goal() / norm, 0);
      fill(space_, step_, 0.0);
      fence(space_, "anisoflux::linalg::enter_kk_gmres");
      try {
        KokkosSparse::Experimental::gmres(&handle, matrix_, r_, step_, &preconditioner_);
      } catch (const std::runtime_error& error) {
        // A breakdown has no type of its own, and must not hide a lack of memory.
        const std::string text = error.what();
        if (text.find("breakdown") == std::string::npos && text.find("nan") == std::string::npos) {
          throw;
        }
        iteration.break_down();
        continue;
      }
      fence(ExecutionSpace(), "anisoflux::linalg::leave_kk_gmres");
      add_scaled(space_, iteration.unit(), step_, iteration.x(), {step_.extent_int(0)});
      const auto* cycle = handle.get_gmres_handle();
      iteration.advance(norm * cycle->get_end_rel_res(), max(1, cycle->get_num_iters()));
    }
  }

private:
  ExecutionSpace space_;
  CrsMatrix matrix_;
  KkPreconditioner preconditioner_;
  int restart_;
  Array<double> r_;
  Array<double> step_;
};

} // namespace

std::unique_ptr<Krylov> make_kk_gmres(const ExecutionSpace& space, const SparseMatrix& matrix,
                                      const ApproximateInverse<double>& inverse, int restart) {
  return std::make_unique<KkGmres>(space, matrix, inverse, restart);
}

} // namespace anisoflux::detail

#endif
