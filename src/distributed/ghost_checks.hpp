#pragma once

// Faults of a caller's partition that no two ranks would see by comparing their ghosts. A third
// rank, chosen by a hash, meets both sides of each.

#include "distributed/part.hpp"
#include "distributed/topology.hpp"

#include <array>

namespace anisoflux::detail {

using Position = std::array<double, max_dimension>;

/// A row of a Table that was copied to the host.
Position position_in(const std::vector<double>& table, Index row, int dimension);
/// In the maximum norm.
double separation_of(const Position& a, const Position& b);
/// To rounding, for positions in a cell of the given width.
bool coincide(const Position& a, const Position& b, double width);

/// Throws InputError for a number that is negative, or that two cells have.
void check_numbers(Communicator& communicator, const std::vector<std::int64_t>& numbers,
                   const std::vector<int>& owners);

/// Throws InputError where cells of two ranks touch and a rank has no ghost of the other's: the
/// face between them would pass for a boundary.
void check_seams(const ExecutionSpace& space, Communicator& communicator, const Part& part,
                 const Topology& topology);

} // namespace anisoflux::detail
