#include "distributed/communicator.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>
#include <new>
#include <numeric>
#include <string>

namespace anisoflux::detail {
namespace {

constexpr int no_rank = std::numeric_limits<int>::max();

/// MPI counts in `int`, so longer messages go in parts.
constexpr std::size_t longest_message = std::size_t{1} << 30U;

int part_length(std::size_t bytes, std::size_t start) {
  return static_cast<int>(std::min(longest_message, bytes - start));
}

double greater_or_nan(double a, double b) { return a > b || std::isnan(a) ? a : b; }

struct Failure {
  enum Kind { input, convergence, memory, other };

  Kind kind = other;
  std::string text;
};

Failure describe_failure(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    return {Failure::input, error.what()};
  } catch (const ConvergenceError& error) {
    return {Failure::convergence, error.what()};
  } catch (const std::bad_alloc&) {
    return {Failure::memory, ""};
  } catch (const std::exception& error) {
    return {Failure::other, error.what()};
  } catch (...) {
    return {Failure::other, "a rank threw an exception of an unknown type"};
  }
}

} // namespace

struct Communicator::Votes {
  double sum = 0;
  double greatest = 0;
  double least = 0;
  unsigned bits = 0;
  int failed_rank = no_rank;
};

Communicator::Communicator(MPI_Comm parent) {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  if (started == 0 || finished != 0) {
    throw InputError("MPI is not running: call MPI_Init first");
  }
  if (parent == MPI_COMM_NULL) {
    throw InputError("the communicator is MPI_COMM_NULL");
  }
  if (MPI_Comm_dup(parent, &handle_) != MPI_SUCCESS) {
    throw Error("MPI cannot duplicate the communicator");
  }
  // Ranks cannot agree on a failure of MPI itself.
  MPI_Comm_set_errhandler(handle_, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_rank(handle_, &rank_);
  MPI_Comm_size(handle_, &size_);
  MPI_Type_contiguous(sizeof(Votes), MPI_BYTE, &votes_type_);
  MPI_Type_commit(&votes_type_);
  MPI_Op_create(fold_votes, 1, &votes_operation_);
}

Communicator::~Communicator() {
  int finished = 0;
  MPI_Finalized(&finished);
  if (finished == 0) {
    MPI_Op_free(&votes_operation_);
    MPI_Type_free(&votes_type_);
    MPI_Comm_free(&handle_);
  }
}

void Communicator::fold_votes(void* from, void* into, int* count, MPI_Datatype* /*type*/) {
  for (std::size_t start = 0; start < *count * sizeof(Votes); start += sizeof(Votes)) {
    // MPI does not align a buffer of bytes.
    Votes a;
    Votes b;
    std::memcpy(&a, static_cast<char*>(from) + start, sizeof(a));
    std::memcpy(&b, static_cast<char*>(into) + start, sizeof(b));
    const Votes both{a.sum + b.sum, greater_or_nan(a.greatest, b.greatest),
                     std::min(a.least, b.least), a.bits | b.bits,
                     std::min(a.failed_rank, b.failed_rank)};
    std::memcpy(static_cast<char*>(into) + start, &both, sizeof(both));
  }
}

Communicator::Votes Communicator::vote(Votes own, const std::exception_ptr& failure) {
  own.failed_rank = failure ? rank_ : no_rank;
  Votes all;
  MPI_Allreduce(&own, &all, 1, votes_type_, votes_operation_, handle_);
  failure_is_known_ = all.failed_rank != no_rank;
  if (failure_is_known_) {
    throw_failure_of(all.failed_rank, failure);
  }
  return all;
}

void Communicator::throw_failure_of(int failed_rank, const std::exception_ptr& own) {
  const Failure here = own ? describe_failure(own) : Failure{};
  std::array<int, 2> header{here.kind, static_cast<int>(here.text.size())};
  MPI_Bcast(header.data(), 2, MPI_INT, failed_rank, handle_);
  std::string text = here.text;
  text.resize(header[1]);
  MPI_Bcast(text.data(), header[1], MPI_CHAR, failed_rank, handle_);
  if (own && here.kind == header[0] && here.text == text) {
    std::rethrow_exception(own);
  }
  switch (header[0]) {
  case Failure::input:
    throw InputError(text);
  case Failure::convergence:
    throw ConvergenceError(text, {});
  case Failure::memory:
    throw std::bad_alloc();
  default:
    throw Error(text);
  }
}

void Communicator::agree(const std::function<void()>& work) {
  failure_is_known_ = false;
  std::exception_ptr failure;
  try {
    work();
  } catch (...) {
    if (failure_is_known_) {
      throw;
    }
    failure = std::current_exception();
  }
  vote({}, failure);
}

MPI_Comm Communicator::checked_handle() {
  vote({});
  return handle_;
}

double Communicator::sum(double value) { return vote({value}).sum; }

double Communicator::max(double value) { return vote({0, value}).greatest; }

unsigned Communicator::unite(unsigned bits) { return vote({0, 0, 0, bits}).bits; }

void Communicator::require_same(double value, const char* name) {
  // A NaN is left to the check that knows what the value may be.
  const Votes all = vote({0, value, value});
  if (all.least < all.greatest) {
    throw InputError(message(name, " must be the same on all ranks"));
  }
}

std::vector<std::int64_t> Communicator::offsets(std::int64_t count) {
  std::vector<std::int64_t> counts(size_ + 1);
  MPI_Allgather(&count, 1, MPI_INT64_T, counts.data() + 1, 1, MPI_INT64_T, checked_handle());
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  return counts;
}

std::vector<Communicator::Message<void>>
Communicator::announce(const std::vector<Message<const void>>& sent) {
  std::vector<std::uint64_t> leaving(size_);
  std::vector<std::uint64_t> arriving(size_);
  for (const auto& message : sent) {
    leaving[message.rank] = message.bytes;
  }
  MPI_Alltoall(leaving.data(), 1, MPI_UINT64_T, arriving.data(), 1, MPI_UINT64_T, checked_handle());
  std::vector<Message<void>> received;
  for (int other = 0; other < size_; ++other) {
    if (arriving[other] != 0) {
      received.push_back({other, nullptr, arriving[other]});
    }
  }
  return received;
}

void Communicator::transfer(const std::vector<Message<const void>>& sent,
                            const std::vector<Message<void>>& received) {
  // hypre sends on this communicator too, with small tags.
  constexpr int tag = 32000;
  std::vector<MPI_Request> requests;
  requests.reserve(sent.size() + received.size());
  checked_handle();
  for (const auto& [other, data, bytes] : received) {
    for (std::size_t start = 0; start < bytes; start += longest_message) {
      MPI_Irecv(static_cast<char*>(data) + start, part_length(bytes, start), MPI_BYTE, other, tag,
                handle_, &requests.emplace_back());
    }
  }
  for (const auto& [other, data, bytes] : sent) {
    for (std::size_t start = 0; start < bytes; start += longest_message) {
      MPI_Isend(static_cast<const char*>(data) + start, part_length(bytes, start), MPI_BYTE, other,
                tag, handle_, &requests.emplace_back());
    }
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

void Communicator::broadcast_bytes(void* data, std::size_t bytes) {
  checked_handle();
  for (std::size_t start = 0; start < bytes; start += longest_message) {
    MPI_Bcast(static_cast<char*>(data) + start, part_length(bytes, start), MPI_BYTE, 0, handle_);
  }
}

} // namespace anisoflux::detail
