#include "distributed/part.hpp"
#include "distributed/topology.hpp"
#include "mesh/control_volumes.hpp"
#include "mesh/implicit_box.hpp"
#include "support/transfer.hpp"

#include <algorithm>

namespace anisoflux::detail {
namespace {

/// Stands for the cells between the two ends of a periodic axis.
constexpr Index wrap_mark = -1;

std::vector<Index> extents_of(const BoxGrid& grid) {
  std::vector<Index> extents;
  extents.reserve(grid.coordinates.size());
  for (const auto& list : grid.coordinates) {
    extents.push_back(static_cast<Index>(list.size() - 1));
  }
  return extents;
}

/// Each prime factor of the ranks, the greatest first, divides the axis along which the blocks are
/// then longest.
std::vector<int> blocks_by_axis(const std::vector<Index>& extents, int ranks) {
  std::vector<int> factors;
  for (int factor = 2; ranks > 1; ++factor) {
    for (; ranks % factor == 0; ranks /= factor) {
      factors.push_back(factor);
    }
  }
  std::vector<int> blocks(extents.size(), 1);
  for (auto factor = factors.rbegin(); factor != factors.rend(); ++factor) {
    std::size_t longest = 0;
    for (std::size_t axis = 1; axis < extents.size(); ++axis) {
      if (std::int64_t{extents[axis]} * blocks[longest] >=
          std::int64_t{extents[longest]} * blocks[axis]) {
        longest = axis;
      }
    }
    blocks[longest] *= *factor;
  }
  return blocks;
}

Index start_of_block(int block, int blocks, Index extent) {
  return static_cast<Index>((std::int64_t{block} * extent + blocks - 1) / blocks);
}

int block_holding(Index position, int blocks, Index extent) {
  return static_cast<int>(std::int64_t{position} * blocks / extent);
}

/// What a rank holds of one axis.
struct AxisRange {
  /// Ascending, with a `wrap_mark` where the ghosts wrap round a periodic axis.
  std::vector<Index> positions;
  bool periodic = false;
};

AxisRange widen_range(std::int64_t first, std::int64_t end, Index extent, bool periodic) {
  first -= ghost_layers;
  end += ghost_layers;
  AxisRange range{{}, periodic && (first < 0 || end > extent || end - first == extent)};
  const auto append = [&](std::int64_t from, std::int64_t to) {
    for (std::int64_t position = from; position < to; ++position) {
      range.positions.push_back(static_cast<Index>(position));
    }
  };
  if (!range.periodic) {
    append(max<std::int64_t>(first, 0), min<std::int64_t>(end, extent));
  } else if (end - first >= extent) {
    append(0, extent);
  } else {
    append(0, end % extent);
    range.positions.push_back(wrap_mark);
    append((first + extent) % extent, extent);
  }
  return range;
}

/// Names the sides as the whole box does, and tags those that are not its sides as cut.
void mark_cut_sides(const ExecutionSpace& space, const BoxGrid& grid,
                    const std::vector<AxisRange>& ranges, MeshData& mesh) {
  const std::vector<Index> extents = extents_of(grid);
  unsigned cut_sides = 0;
  mesh.arrays.boundaries.clear();
  for (int axis = 0; axis < static_cast<int>(ranges.size()); ++axis) {
    const auto& positions = ranges[axis].positions;
    for (int side = 0; side < 2; ++side) {
      const bool at_end =
          side == 0 ? positions.front() == 0 : positions.back() + 1 == extents[axis];
      cut_sides |= grid.periodic[axis] || !at_end ? 1U << side_tag(axis, side) : 0;
      if (!grid.periodic[axis]) {
        mesh.arrays.boundaries.push_back({side_name(axis, side), {side_tag(axis, side)}});
      }
    }
  }
  const auto sides = mesh.boundary_tags;
  const auto tags = allocate<int>(space, "anisoflux::mesh::boundary_tags", sides.extent(0));
  for_each(
      space, "anisoflux::mpi::mark_cut_sides", sides.extent_int(0), KOKKOS_LAMBDA(Index slot) {
        tags(slot) = (cut_sides >> sides(slot) & 1U) != 0 ? int{cut_tag} : sides(slot);
      });
  fence(space, "anisoflux::mpi::mark_cut_sides");
  mesh.boundary_tags = tags;
}

} // namespace

bool Block::empty() const {
  return !std::equal(first.begin(), first.end(), end.begin(), std::less<>());
}

Block block_of(const std::vector<Index>& extents, int rank, int ranks) {
  const std::vector<int> blocks = blocks_by_axis(extents, ranks);
  Block block;
  for (std::size_t axis = 0; axis < extents.size(); ++axis) {
    block.first.push_back(start_of_block(rank % blocks[axis], blocks[axis], extents[axis]));
    block.end.push_back(start_of_block(rank % blocks[axis] + 1, blocks[axis], extents[axis]));
    rank /= blocks[axis];
  }
  return block;
}

Block block_of(const BoxGrid& grid, int rank, int ranks) {
  return block_of(extents_of(grid), rank, ranks);
}

Part cut_box(const ExecutionSpace& space, const BoxGrid& grid, int rank, int ranks) {
  const std::vector<Index> extents = extents_of(grid);
  const std::vector<int> blocks = blocks_by_axis(extents, ranks);
  const Block block = block_of(extents, rank, ranks);
  std::vector<AxisRange> ranges;
  Box box;
  for (std::size_t axis = 0; axis < extents.size(); ++axis) {
    // A mesh cannot be empty, so a rank without cells holds a ghost of the first.
    const AxisRange& range =
        ranges.emplace_back(block.empty() ? AxisRange{{0}}
                                          : widen_range(block.first[axis], block.end[axis],
                                                        extents[axis], grid.periodic[axis]));
    const auto& whole = grid.coordinates[axis];
    std::vector<double> coordinates{whole[range.positions.front()]};
    for (std::size_t k = 0; k < range.positions.size(); ++k) {
      const Index position = range.positions[k];
      coordinates.push_back(whole[position == wrap_mark ? range.positions[k + 1] : position + 1]);
    }
    box.coordinates.push_back(std::move(coordinates));
    box.periodic.push_back(range.periodic);
  }
  MeshData data = data_of(make_box(box, space));
  mark_cut_sides(space, grid, ranges, data);

  const Index count = data.implicit->layout().cell_count;
  std::vector<Index> kept;
  std::vector<std::int64_t> numbers;
  std::vector<int> owners;
  kept.reserve(count);
  numbers.reserve(count);
  owners.reserve(count);
  for (Index cell = 0; cell < count; ++cell) {
    std::int64_t number = 0;
    std::int64_t stride = 1;
    int owner = 0;
    int rank_stride = 1;
    bool in_gap = false;
    std::size_t rest = cell;
    for (std::size_t axis = 0; axis < extents.size(); ++axis) {
      const auto& positions = ranges[axis].positions;
      const Index position = positions[rest % positions.size()];
      rest /= positions.size();
      in_gap = in_gap || position == wrap_mark;
      number += stride * position;
      stride *= extents[axis];
      owner += rank_stride * block_holding(position, blocks[axis], extents[axis]);
      rank_stride *= blocks[axis];
    }
    if (!in_gap) {
      kept.push_back(cell);
      numbers.push_back(number);
      owners.push_back(owner);
    }
  }
  if (static_cast<Index>(kept.size()) < count) {
    // What is left is no box any more, but each ghost lies exactly where its owner does.
    const Mesh with_gaps = mesh_of(std::make_shared<const MeshData>(std::move(data)));
    const auto cells = to_device(space, "anisoflux::mpi::part_cells", kept);
    data = data_of(cut_out_cells(space, with_gaps, cells).mesh);
  }
  return make_part(std::move(data), std::move(numbers), std::move(owners));
}

} // namespace anisoflux::detail
