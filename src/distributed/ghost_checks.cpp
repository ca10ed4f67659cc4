#include "distributed/ghost_checks.hpp"

#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>
#include <tuple>

namespace anisoflux::detail {
namespace {

std::uint64_t mix_into(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
  return hash ^ (hash >> 32U);
}

struct OuterFace {
  std::uint64_t key;
  std::int64_t cell;
  int rank;
  /// The cell's volume over the face's measure, or that measure's own length if it is less.
  double width;
  Position centre;
};

/// Keyed by their place in a fine grid over the whole mesh. Rounding parts few pairs, and one pair
/// is enough.
Parcels<OuterFace> list_outer_faces(const ExecutionSpace& space, Communicator& communicator,
                                    const Part& part, const Topology& topology) {
  const MeshArrays& arrays = part.mesh.arrays();
  const int dimension = part.mesh.dimension();
  const auto centres = to_host(space, arrays.face_centroids);
  const auto areas = to_host(space, arrays.face_measures);
  const auto volumes = to_host(space, arrays.cell_measures);
  Position low{};
  Position step{};
  for (int axis = 0; axis < dimension; ++axis) {
    const double* column = &centres[areas.size() * axis];
    const auto [least, most] = std::minmax_element(column, column + areas.size());
    low[axis] = communicator.min(*least);
    step[axis] = (communicator.max(*most) - low[axis]) / 1000003; // a prime: no mesh lies on it
  }

  Parcels<OuterFace> faces(communicator.size());
  for (const Index face : to_host(space, part.mesh.boundary_faces())) {
    const Index cell = topology.cell_of(face, 0);
    if (part.owners[cell] != communicator.rank()) {
      continue;
    }
    OuterFace outer{0, part.numbers()[cell], communicator.rank(),
                    min(volumes[cell] / areas[face], std::pow(volumes[cell], 1.0 / dimension)),
                    position_in(centres, face, dimension)};
    for (int axis = 0; axis < dimension; ++axis) {
      const double place = step[axis] > 0 ? (outer.centre[axis] - low[axis]) / step[axis] : 0;
      outer.key = mix_into(outer.key + 1, static_cast<std::uint64_t>(place + 0.3713));
    }
    faces[outer.key % faces.size()].push_back(outer);
  }
  return faces;
}

} // namespace

Position position_in(const std::vector<double>& table, Index row, int dimension) {
  Position position{};
  for (int axis = 0; axis < dimension; ++axis) {
    position[axis] = table[table.size() / dimension * axis + row];
  }
  return position;
}

double separation_of(const Position& a, const Position& b) {
  double greatest = 0;
  for (std::size_t axis = 0; axis < a.size(); ++axis) {
    greatest = max(greatest, std::fabs(a[axis] - b[axis]));
  }
  return greatest;
}

bool coincide(const Position& a, const Position& b, double width) {
  return separation_of(a, b) <= 1e-7 * width + 64 * epsilon * separation_of(a, {});
}

void check_numbers(Communicator& communicator, const std::vector<std::int64_t>& numbers,
                   const std::vector<int>& owners) {
  const int rank = communicator.rank();
  if (numbers.size() != owners.size()) {
    throw InputError(message("rank ", rank, " has ", numbers.size(), " numbers for a mesh of ",
                             owners.size(), " cells"));
  }
  std::vector<std::int64_t> sorted = numbers;
  std::sort(sorted.begin(), sorted.end());
  if (sorted.front() < 0) {
    throw InputError(message("rank ", rank, " has the negative cell number ", sorted.front()));
  }
  if (const auto twice = std::adjacent_find(sorted.begin(), sorted.end()); twice != sorted.end()) {
    throw InputError(message("rank ", rank, " has two cells with the number ", *twice));
  }

  Parcels<std::int64_t> claims(communicator.size());
  for (std::size_t cell = 0; cell < numbers.size(); ++cell) {
    if (owners[cell] == rank) {
      claims[mix_into(0, numbers[cell]) % claims.size()].push_back(numbers[cell]);
    }
  }
  sorted.clear();
  for (const auto& of_rank : communicator.all_to_all(claims)) {
    sorted.insert(sorted.end(), of_rank.begin(), of_rank.end());
  }
  std::sort(sorted.begin(), sorted.end());
  if (const auto twice = std::adjacent_find(sorted.begin(), sorted.end()); twice != sorted.end()) {
    throw InputError(message("two ranks own a cell with the number ", *twice));
  }
}

void check_seams(const ExecutionSpace& space, Communicator& communicator, const Part& part,
                 const Topology& topology) {
  std::vector<OuterFace> faces;
  for (const auto& of_rank :
       communicator.all_to_all(list_outer_faces(space, communicator, part, topology))) {
    faces.insert(faces.end(), of_rank.begin(), of_rank.end());
  }
  std::sort(faces.begin(), faces.end(), [](const OuterFace& a, const OuterFace& b) {
    return std::tie(a.key, a.centre, a.cell) < std::tie(b.key, b.centre, b.cell);
  });
  // For each rank: a cell of its own, and the cell that touches it.
  Parcels<std::array<std::int64_t, 2>> contacts(communicator.size());
  for (std::size_t k = 1; k < faces.size(); ++k) {
    const OuterFace& a = faces[k - 1];
    const OuterFace& b = faces[k];
    if (a.rank != b.rank && coincide(a.centre, b.centre, min(a.width, b.width))) {
      contacts[a.rank].push_back({a.cell, b.cell});
      contacts[b.rank].push_back({b.cell, a.cell});
    }
  }

  // A rank that holds both cells has shown that the wall between them is meant.
  std::vector<std::int64_t> held = part.numbers();
  std::sort(held.begin(), held.end());
  for (const auto& of_rank : communicator.all_to_all(contacts)) {
    for (const auto& [own, other] : of_rank) {
      if (!std::binary_search(held.begin(), held.end(), other)) {
        throw InputError(message("cell ", own, " of rank ", communicator.rank(), " touches cell ",
                                 other,
                                 ", of which the rank has no ghost: each rank needs two "
                                 "layers of ghosts"));
      }
    }
  }
}

} // namespace anisoflux::detail
