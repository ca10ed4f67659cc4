#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <type_traits>
#include <vector>

namespace anisoflux::detail {

/// A list for each rank.
template <class T> using Parcels = std::vector<std::vector<T>>;

/// Collective operations that an exception cannot leave waiting.
///
/// Each one starts with the same reduction, which also asks whether a rank has failed. A rank that
/// throws inside `agree` joins that reduction in place of its own next operation, and the others
/// then throw its error, wherever they are.
class Communicator {
public:
  /// Works on a duplicate.
  explicit Communicator(MPI_Comm parent);
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  ~Communicator();

  int rank() const { return rank_; }
  int size() const { return size_; }

  /// Ends on all ranks alike. Calls may nest, and the work may communicate.
  void agree(const std::function<void()>& work);
  /// For calls that go to MPI or hypre directly: nothing may throw between this and them.
  MPI_Comm checked_handle();

  double sum(double value);
  /// These two let NaN win.
  double max(double value);
  double min(double value) { return -max(-value); }
  unsigned unite(unsigned bits);
  /// Throws InputError, naming the value, unless it is the same on all ranks.
  void require_same(double value, const char* name);

  /// The sum of the counts of the ranks before each rank, and then of all.
  std::vector<std::int64_t> offsets(std::int64_t count);

  template <class Memory> struct Message {
    int rank;
    Memory* data;
    std::size_t bytes;
  };
  /// Each end of a message knows of it, and of its size.
  void transfer(const std::vector<Message<const void>>& sent,
                const std::vector<Message<void>>& received);

  /// Returns what each rank had for this one.
  template <class T> Parcels<T> all_to_all(const Parcels<T>& parcels) {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<Message<const void>> sent;
    sent.reserve(size_);
    for (int other = 0; other < size_; ++other) {
      sent.push_back({other, parcels[other].data(), parcels[other].size() * sizeof(T)});
    }
    std::vector<Message<void>> received = announce(sent);
    Parcels<T> result(size_);
    for (Message<void>& message : received) {
      result[message.rank].resize(message.bytes / sizeof(T));
      message.data = result[message.rank].data();
    }
    transfer(sent, received);
    return result;
  }

  /// On rank 0, the list of each rank. Elsewhere the lists are empty.
  template <class T> Parcels<T> gather(std::vector<T> items) {
    Parcels<T> parcels(size_);
    parcels.front() = std::move(items);
    return all_to_all(parcels);
  }

  /// From rank 0.
  template <class T> void broadcast(std::vector<T>& items) {
    std::size_t count = items.size();
    broadcast_bytes(&count, sizeof(count));
    items.resize(count);
    broadcast_bytes(items.data(), count * sizeof(T));
  }

private:
  struct Votes;

  static void fold_votes(void* from, void* into, int* count, MPI_Datatype* type);
  Votes vote(Votes own, const std::exception_ptr& failure = nullptr);
  [[noreturn]] void throw_failure_of(int failed_rank, const std::exception_ptr& own);
  std::vector<Message<void>> announce(const std::vector<Message<const void>>& sent);
  void broadcast_bytes(void* data, std::size_t bytes);

  MPI_Comm handle_ = MPI_COMM_NULL;
  MPI_Datatype votes_type_ = MPI_DATATYPE_NULL;
  MPI_Op votes_operation_ = MPI_OP_NULL;
  int rank_ = 0;
  int size_ = 1;
  /// Whether all ranks know of the exception that is on its way up.
  bool failure_is_known_ = false;
};

} // namespace anisoflux::detail
