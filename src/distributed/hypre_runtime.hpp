#pragma once

// Where hypre computes, and how it reaches the library's arrays.

#include "distributed/communicator.hpp"
#include "support/transfer.hpp"

#include <HYPRE_utilities.h>

namespace anisoflux::detail {

static_assert(std::is_same_v<HYPRE_Complex, double>, "hypre must be built for real doubles");

/// Whether hypre is built for the GPU backend that Kokkos uses. SYCL does not count: hypre has a
/// queue of its own there, which need not know Kokkos's memory.
#if (defined(HYPRE_USING_CUDA) && defined(KOKKOS_ENABLE_CUDA)) ||                                  \
    (defined(HYPRE_USING_HIP) && defined(KOKKOS_ENABLE_HIP))
inline constexpr bool hypre_on_device = !runs_on_host;
#else
inline constexpr bool hypre_on_device = false;
#endif

inline constexpr HYPRE_MemoryLocation hypre_memory =
    hypre_on_device ? HYPRE_MEMORY_DEVICE : HYPRE_MEMORY_HOST;

/// A hypre that is built for a GPU runs the loops of its Struct interface there, whatever its
/// memory location and execution policy.
#if defined(HYPRE_USING_GPU) || defined(HYPRE_USING_DEVICE_OPENMP)
inline constexpr bool hypre_has_struct = hypre_on_device;
#else
inline constexpr bool hypre_has_struct = true;
#endif

/// Starts hypre, and has it work in `hypre_memory` while this object lives. Those settings are
/// global, and the host code may use hypre too, so they are put back and hypre is never finalised.
class HypreScope {
public:
  HypreScope();
  HypreScope(const HypreScope&) = delete;
  HypreScope& operator=(const HypreScope&) = delete;
  ~HypreScope();

private:
  HYPRE_MemoryLocation memory_before_{};
  HYPRE_ExecutionPolicy policy_before_{};
};

/// Throws Error on all ranks if hypre has flagged an error on any.
void check_hypre_status(Communicator& communicator);

/// After MPI has ended, hypre's objects can no longer be destroyed.
bool mpi_has_ended();

/// Owns one of hypre's objects.
template <class Handle, HYPRE_Int (*destroy)(Handle)> class HypreObject {
public:
  HypreObject() = default;
  HypreObject(const HypreObject&) = delete;
  HypreObject& operator=(const HypreObject&) = delete;
  ~HypreObject() {
    if (handle_ != nullptr && !mpi_has_ended()) {
      const HypreScope scope;
      destroy(handle_);
    }
  }

  /// For the function that creates the object.
  Handle* place() { return &handle_; }
  // NOLINTNEXTLINE(google-explicit-constructor): it stands for the handle in hypre's calls
  operator Handle() const { return handle_; }

private:
  Handle handle_ = nullptr;
};

/// Returns once hypre's kernels, which run on a stream of its own, have ended.
void wait_for_hypre();

/// An array as hypre takes it, while this object lives: the array itself if hypre computes where
/// Kokkos does, else a copy on the host.
template <class T, bool InPlace = runs_on_host || hypre_on_device> class HypreArray {
public:
  HypreArray(const ExecutionSpace& space, const Array<T>& array) : space_(space), array_(array) {
    if constexpr (InPlace) {
      fence(space, "anisoflux::mpi::hand_to_hypre");
    } else {
      copy_ = to_host(space, array);
    }
  }
  HypreArray(const HypreArray&) = delete;
  HypreArray& operator=(const HypreArray&) = delete;
  ~HypreArray() { wait_for_hypre(); }

  T* data() { return InPlace ? array_.data() : copy_.data(); }

  /// Puts what hypre has written into the array.
  void keep() {
    wait_for_hypre();
    if constexpr (!InPlace) {
      copy_to_device(space_, copy_.data(), array_.data(), copy_.size() * sizeof(T));
    }
  }

private:
  ExecutionSpace space_;
  Array<T> array_;
  std::vector<T> copy_;
};

} // namespace anisoflux::detail
