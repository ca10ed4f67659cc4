#pragma once

#include "distributed/communicator.hpp"

#include <anisoflux/views.hpp>

namespace anisoflux::detail {

/// Items of this rank, by the other rank. What one rank sends matches, in order, what the other
/// receives.
struct HaloLists {
  Parcels<Index> sent;
  Parcels<Index> received;
};

/// Whether MPI may be given the memory of a View: on a CPU, or if the build says that it is
/// GPU-aware.
extern const bool mpi_reads_views;

/// Copies entries of an array from the ranks that own them to those that hold ghosts of them.
class Halo {
public:
  Halo(const ExecutionSpace& space, Communicator& communicator, const HaloLists& lists,
       bool through_host = !mpi_reads_views);

  /// Rank after rank.
  const std::vector<Index>& sent() const { return sent_; }
  const std::vector<Index>& received() const { return received_; }

  /// Takes a value for each of `sent()`, and returns one for each of `received()`.
  template <class T> std::vector<T> exchange(const std::vector<T>& leaving) const {
    std::vector<T> arriving(received_.size());
    exchange_bytes(leaving.data(), arriving.data(), sizeof(T));
    return arriving;
  }

  template <class T> void share(std::vector<T>& values) const {
    std::vector<T> leaving(sent_.size());
    for (std::size_t k = 0; k < sent_.size(); ++k) {
      leaving[k] = values[sent_[k]];
    }
    const std::vector<T> arriving = exchange(leaving);
    for (std::size_t k = 0; k < received_.size(); ++k) {
      values[received_[k]] = arriving[k];
    }
  }

  /// `values` is on the device. Allocates no View.
  void share(double* values) const;

private:
  struct Neighbour {
    int rank;
    std::size_t sent;
    std::size_t received;
  };

  void exchange_bytes(const void* leaving, void* arriving, std::size_t item_bytes) const;

  ExecutionSpace space_;
  Communicator* communicator_;
  bool through_host_;
  std::vector<Neighbour> neighbours_;
  std::vector<Index> sent_;
  std::vector<Index> received_;
  Array<const Index> sent_on_device_;
  Array<const Index> received_on_device_;
  Array<double> leaving_;
  Array<double> arriving_;
};

/// to[k] = from[items(k)], on the device.
void gather_items(const ExecutionSpace& space, const double* from, const Array<const Index>& items,
                  double* to);

} // namespace anisoflux::detail
