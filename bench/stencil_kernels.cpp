// The kernels of the path for boxes.

#include "discretized.hpp"
#include "measure.hpp"

#include "linalg/structured/grid_matrix.hpp"

namespace anisoflux::bench {
namespace {

/// A problem's matrix on its box, with its multigrid and two vectors.
class OnStencils {
public:
  explicit OnStencils(const Subject& subject)
      : discretized_(subject.benchmark), discretization_(discretized_.assembled()),
        rows_(subject.rows()) {
    discretization_->add_hints(hints_);
    multigrid = make();
    x = detail::make_vector<float>(ExecutionSpace(), "anisoflux::bench::x",
                                   subject.system.matrix.rows());
    y = detail::make_vector<float>(ExecutionSpace(), "anisoflux::bench::y",
                                   subject.system.matrix.rows());
    matrix().residual(subject.system.rhs, {}, 1, x);
  }

  const detail::GridMatrix& matrix() const { return *hints_.on_grid; }
  std::unique_ptr<detail::ApproximateInverse<float>> make() const {
    return detail::make_structured_multigrid(ExecutionSpace(), matrix(), detail::native_target);
  }

  /// The finest stencil, and some vectors as long. The coarse levels do not count.
  double bytes(int vectors) const {
    return sizeof(float) * rows_ *
           static_cast<double>(1 + matrix().shape().offsets.size() + vectors);
  }

  std::unique_ptr<detail::ApproximateInverse<float>> multigrid;
  Array<float> x;
  Array<float> y;

private:
  Discretized discretized_;
  std::unique_ptr<detail::Discretization> discretization_;
  detail::MatrixHints hints_;
  double rows_;
};

void time_stencil_assembly(const Subject& subject, const Meter& meter) {
  const OnStencils box(subject);
  const detail::StencilArrays arrays(ExecutionSpace(), box.matrix().shape());
  meter(box.bytes(0) + tensor_bytes(subject.benchmark.problem) + 8 * subject.rows(),
        [&] { box.matrix().write(arrays.whole(), 1); });
}

void time_stencil_residual(const Subject& subject, const Meter& meter) {
  const OnStencils box(subject);
  meter(tensor_bytes(subject.benchmark.problem) + 28 * subject.rows(),
        [&] { box.matrix().residual(subject.system.rhs, subject.system.rhs, 1, box.y); });
}

void time_stencil_product(const Subject& subject, const Meter& meter) {
  const OnStencils box(subject);
  meter(box.bytes(2), [&] { box.multigrid->matrix().multiply(box.x, box.y); });
}

/// The stencil is written, and read for its row norms, its weights and its Galerkin product.
void time_stencil_setup(const Subject& subject, const Meter& meter) {
  const OnStencils box(subject);
  meter(4 * box.bytes(1), [&] { box.make(); });
}

void time_stencil_update(const Subject& subject, const Meter& meter) {
  const OnStencils box(subject);
  box.multigrid->update();
  meter(4 * box.bytes(1), [&] { box.multigrid->update(); });
}

void time_stencil_cycle(const Subject& subject, const Meter& meter) {
  const OnStencils box(subject);
  meter(4 * box.bytes(5), [&] { box.multigrid->apply(box.x, box.y); });
}

} // namespace

std::vector<Kernel> stencil_kernels() {
  return {{"stencil_assembly", time_stencil_assembly}, {"stencil_residual", time_stencil_residual},
          {"stencil_product", time_stencil_product},   {"stencil_setup", time_stencil_setup},
          {"stencil_update", time_stencil_update},     {"stencil_cycle", time_stencil_cycle}};
}

} // namespace anisoflux::bench
