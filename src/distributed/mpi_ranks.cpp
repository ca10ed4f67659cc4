// Each rank runs the ordinary solver on its own mesh, in which the cut faces are walls. The rows of
// its own cells lie too far from those to feel them, and only these rows are used.

#include "distributed/engine.hpp"
#include "distributed/linked_pieces.hpp"
#include "solve/driver.hpp"
#include "support/message.hpp"

namespace anisoflux {
namespace detail {
namespace {

void negate_items(const ExecutionSpace& space, const Array<const Index>& items,
                  const Array<double>& values) {
  for_each(
      space, "anisoflux::mpi::turn_fluxes", items.extent_int(0),
      KOKKOS_LAMBDA(Index k) { values(items(k)) = -values(items(k)); });
}

/// One number that tells tensors apart, and scales as they do.
KOKKOS_FUNCTION double fingerprint(const Tensors& tensors, Index cell) {
  double total = 0;
  for (int k = 0; k < tensors.values.extent_int(1); ++k) {
    total += (1 + 0.0137 * k) * tensors.values(cell * tensors.step, k);
  }
  return total;
}

/// The first ghost whose tensor is not its owner's, or −1. `prints` is workspace.
Index find_unshared_tensor(const SubdomainData& subdomain, const Tensors& tensors,
                           const Array<double>& prints) {
  const char* const label = "anisoflux::mpi::compare_tensors";
  for_each(
      subdomain.space, label, prints.extent_int(0),
      KOKKOS_LAMBDA(Index cell) { prints(cell) = fingerprint(tensors, cell); });
  subdomain.cells.share(prints.data());
  return find_first(
      subdomain.space, label, prints.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        return math::fabs(fingerprint(tensors, cell) - prints(cell)) >
               1e-6 * math::fabs(prints(cell));
      });
}

class MpiDecomposition final : public Decomposition {
public:
  explicit MpiDecomposition(std::shared_ptr<const SubdomainData> subdomain)
      : subdomain_(std::move(subdomain)), communicator_(subdomain_->communicator.get()) {}

  bool is_alone() const override { return false; }
  Ownership ownership() const override { return {subdomain_->owned}; }

  double fold(Fold operation, double value) override {
    if (operation == Fold::sum) {
      return communicator_->sum(value);
    }
    return operation == Fold::max ? communicator_->max(value) : communicator_->min(value);
  }

  unsigned unite(unsigned bits) override { return communicator_->unite(bits); }
  void agree(const std::function<void()>& work) override { communicator_->agree(work); }

  void require_same(double value, const char* name) override {
    communicator_->require_same(value, name);
  }

  void require_own(const Mesh& mesh) const override {
    if (data_of(mesh).cell_numbers != data_of(subdomain_->part.mesh).cell_numbers) {
      throw InputError(message("on rank ", communicator_->rank(),
                               " the problem's mesh is not the mesh() of the solver's subdomain"));
    }
  }

  void require_shared(const Tensors& tensors) override {
    const Mesh& mesh = subdomain_->part.mesh;
    if (prints_.extent(0) == 0) {
      prints_ = allocate<double>(subdomain_->space, "anisoflux::mpi::tensor_fingerprints",
                                 mesh.cell_count());
    }
    agree([&] {
      if (const Index cell = find_unshared_tensor(*subdomain_, tensors, prints_); cell >= 0) {
        throw InputError(message("the diffusion in ", describe_cell(subdomain_->space, mesh, cell),
                                 " differs between its owner, rank ", subdomain_->part.owners[cell],
                                 ", and its ghost on rank ", communicator_->rank(),
                                 ": ghosts need their coefficients too"));
      }
    });
  }

  void share(const Array<double>& values, const Table<double>& gradients,
             const Array<double>& fluxes) override {
    subdomain_->cells.share(values.data());
    for (std::size_t axis = 0; axis < gradients.extent(1); ++axis) {
      subdomain_->cells.share(gradients.data() + axis * gradients.stride(1));
    }
    subdomain_->faces.share(fluxes.data());
    negate_items(subdomain_->space, subdomain_->turned_faces, fluxes);
  }

  void share_cells(const Array<double>& values) override { subdomain_->cells.share(values.data()); }

  void link_pieces(const Array<const Index>& piece_of_cell, const Array<Index>& pins) override {
    pieces_ = LinkedPieces(*subdomain_, piece_of_cell, pins);
  }

  void sum_over_pieces(const Array<double>& sums) override { pieces_.sum(*subdomain_, sums); }

  std::unique_ptr<LinearEngine> make_engine(const ExecutionSpace& space,
                                            const LinearOptions& options,
                                            const ControlVolumes& volumes,
                                            const UnknownSites& sites) override {
    Unknowns unknowns = sites.on_faces
                            ? number_faces(*subdomain_, volumes, sites.faces, sites.block_size)
                            : number_volumes(*subdomain_, volumes);
    size_.unknowns = unknowns.starts.back();
    std::unique_ptr<LinearEngine> engine;
    agree([&] {
      engine = make_hypre_engine(space, *communicator_, std::move(unknowns), options,
                                 volumes.mesh.dimension(), size_.nonzeros);
    });
    return engine;
  }

  std::unique_ptr<LinearEngine> make_cell_engine(const ExecutionSpace& space,
                                                 const LinearOptions& options,
                                                 const Mesh& mesh) override {
    Unknowns unknowns = number_volumes(*subdomain_, {mesh});
    std::unique_ptr<LinearEngine> engine;
    agree([&] {
      engine = make_hypre_engine(space, *communicator_, std::move(unknowns), options,
                                 mesh.dimension(), uncounted_nonzeros_);
    });
    return engine;
  }

  SystemSize size_of(const Discretization& /*discretization*/) override { return size_; }

private:
  std::shared_ptr<const SubdomainData> subdomain_;
  Communicator* communicator_;
  LinkedPieces pieces_;
  Array<double> prints_;
  SystemSize size_{};
  std::int64_t uncounted_nonzeros_ = 0;
};

/// A single rank keeps the library's own multigrid.
std::shared_ptr<Decomposition> ranks_of(const mpi::Subdomain& subdomain) {
  if (Access::contents(subdomain)->communicator->size() == 1) {
    return std::make_shared<Decomposition>();
  }
  return std::make_shared<MpiDecomposition>(Access::contents(subdomain));
}

template <class... Values> void require_same_options(Decomposition& ranks, Values... values) {
  (ranks.require_same(static_cast<double>(values), "the options"), ...);
}

void require_same_scheme(Decomposition& ranks, const SchemeOptions& options) {
  require_same_options(ranks, options.name, options.alpha, options.exact_boundary_flux,
                       options.convection, options.bounds);
}

} // namespace
} // namespace detail

namespace mpi {

Solver make_solver(const Subdomain& subdomain, Options options) {
  const auto ranks = detail::ranks_of(subdomain);
  std::unique_ptr<detail::Driver> driver;
  ranks->agree([&] {
    const LinearOptions& linear = options.solver;
    const PicardOptions& picard = options.picard;
    detail::require_same_scheme(*ranks, options.scheme);
    detail::require_same_options(*ranks, linear.method, linear.preconditioner, linear.tolerance,
                                 linear.max_iterations, linear.restart, picard.tolerance,
                                 picard.max_iterations, picard.relaxation, picard.probe,
                                 options.time_method);
    driver = std::make_unique<detail::Driver>(detail::Access::contents(subdomain)->space,
                                              std::move(options), ranks);
  });
  return detail::Access::wrap<Solver>(std::move(driver));
}

SchemeChoice choose_scheme(const Subdomain& subdomain, const Problem& problem,
                           const SchemeOptions& options) {
  const auto ranks = detail::ranks_of(subdomain);
  SchemeChoice choice;
  ranks->agree([&] {
    detail::require_same_scheme(*ranks, options);
    choice = detail::choose_scheme_on(detail::Access::contents(subdomain)->space, *ranks, problem,
                                      options);
  });
  return choice;
}

} // namespace mpi
} // namespace anisoflux
