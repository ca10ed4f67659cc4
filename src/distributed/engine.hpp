#pragma once

#include "distributed/unknowns.hpp"
#include "linalg/linear_engine.hpp"

namespace anisoflux::detail {

/// Solves with hypre, from the rows that this rank owns. Each set-up writes the whole system's
/// number of entries to `nonzeros`, which like the communicator must outlive the engine.
std::unique_ptr<LinearEngine> make_hypre_engine(const ExecutionSpace& space,
                                                Communicator& communicator, Unknowns unknowns,
                                                const LinearOptions& options, int dimension,
                                                std::int64_t& nonzeros);

} // namespace anisoflux::detail
