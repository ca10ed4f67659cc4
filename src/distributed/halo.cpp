#include "distributed/halo.hpp"

#include "support/transfer.hpp"

namespace anisoflux::detail {

#ifdef ANISOFLUX_GPU_AWARE_MPI
const bool mpi_reads_views = true;
#else
const bool mpi_reads_views = runs_on_host;
#endif

void gather_items(const ExecutionSpace& space, const double* from, const Array<const Index>& items,
                  double* to) {
  for_each(
      space, "anisoflux::mpi::gather", items.extent_int(0),
      KOKKOS_LAMBDA(Index k) { to[k] = from[items(k)]; });
}

Halo::Halo(const ExecutionSpace& space, Communicator& communicator, const HaloLists& lists,
           bool through_host)
    : space_(space), communicator_(&communicator), through_host_(through_host) {
  for (int other = 0; other < communicator.size(); ++other) {
    const auto& sent = lists.sent[other];
    const auto& received = lists.received[other];
    if (!sent.empty() || !received.empty()) {
      neighbours_.push_back({other, sent.size(), received.size()});
      sent_.insert(sent_.end(), sent.begin(), sent.end());
      received_.insert(received_.end(), received.begin(), received.end());
    }
  }
  sent_on_device_ = to_device(space, "anisoflux::mpi::halo_sent", sent_);
  received_on_device_ = to_device(space, "anisoflux::mpi::halo_received", received_);
  leaving_ = allocate<double>(space, "anisoflux::mpi::halo_leaving", sent_.size());
  arriving_ = allocate<double>(space, "anisoflux::mpi::halo_arriving", received_.size());
}

void Halo::exchange_bytes(const void* leaving, void* arriving, std::size_t item_bytes) const {
  std::vector<Communicator::Message<const void>> sent;
  std::vector<Communicator::Message<void>> received;
  const auto* from = static_cast<const char*>(leaving);
  auto* to = static_cast<char*>(arriving);
  for (const Neighbour& neighbour : neighbours_) {
    sent.push_back({neighbour.rank, from, neighbour.sent * item_bytes});
    received.push_back({neighbour.rank, to, neighbour.received * item_bytes});
    from += sent.back().bytes;
    to += received.back().bytes;
  }
  communicator_->transfer(sent, received);
}

void Halo::share(double* values) const {
  const auto buffer = arriving_;
  const auto ghosts = received_on_device_;
  gather_items(space_, values, sent_on_device_, leaving_.data());
  if (through_host_) {
    const std::vector<double> arriving = exchange(to_host(space_, leaving_));
    copy_to_device(space_, arriving.data(), buffer.data(), arriving.size() * sizeof(double));
  } else {
    fence(space_, "anisoflux::mpi::halo"); // MPI knows nothing of the kernels' queue
    exchange_bytes(leaving_.data(), buffer.data(), sizeof(double));
  }
  for_each(
      space_, "anisoflux::mpi::fill_ghosts", ghosts.extent_int(0),
      KOKKOS_LAMBDA(Index k) { values[ghosts(k)] = buffer(k); });
}

} // namespace anisoflux::detail
