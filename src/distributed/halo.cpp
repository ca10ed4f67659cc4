#include "distributed/halo.hpp"

#include "support/transfer.hpp"

namespace anisoflux::detail {

void gather_items(const ExecutionSpace& space, const double* from, const Array<const Index>& items,
                  double* to) {
  for_each(
      space, "anisoflux::mpi::gather", items.extent_int(0),
      KOKKOS_LAMBDA(Index k) { to[k] = from[items(k)]; });
}

Halo::Halo(const ExecutionSpace& space, Communicator& communicator, const HaloLists& lists)
    : space_(space), communicator_(&communicator) {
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
  buffer_ =
      allocate<double>(space, "anisoflux::mpi::halo_buffer", max(sent_.size(), received_.size()));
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
  const auto buffer = buffer_;
  const auto ghosts = received_on_device_;
  std::vector<double> leaving(sent_.size());
  gather_items(space_, values, sent_on_device_, buffer.data());
  copy_to_host(space_, buffer.data(), leaving.data(), leaving.size() * sizeof(double));
  const std::vector<double> arriving = exchange(leaving);
  copy_to_device(space_, arriving.data(), buffer.data(), arriving.size() * sizeof(double));
  for_each(
      space_, "anisoflux::mpi::fill_ghosts", ghosts.extent_int(0),
      KOKKOS_LAMBDA(Index k) { values[ghosts(k)] = buffer(k); });
}

} // namespace anisoflux::detail
