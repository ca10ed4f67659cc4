#include "distributed/ghost_checks.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>
#include <set>

namespace anisoflux::detail {
namespace {

constexpr std::int64_t no_number = -1;

/// A face as one of its cells sees it, whatever the rank.
struct SeenFace {
  std::int64_t neighbour;
  int faces_of_cell;
  int tag;
  /// Whether the face is periodic, and the cell its second.
  bool is_shifted;
  /// The face's centroid, on the cell's side.
  Position centre;
};

class FaceViewer {
public:
  FaceViewer(const ExecutionSpace& space, const Part& part, const Topology& topology)
      : numbers_(&part.numbers()), topology_(&topology), dimension_(part.mesh.dimension()),
        tags_(to_host(space, part.mesh.arrays().face_tags)),
        centres_(to_host(space, part.mesh.arrays().face_centroids)),
        shifts_(to_host(space, part.mesh.arrays().face_shifts)) {}

  SeenFace see(Index cell, int local) const {
    const Index face = topology_->face(cell, local);
    const Index other = topology_->neighbour(cell, face);
    SeenFace seen{other == no_cell ? no_number : (*numbers_)[other], topology_->faces_of(cell),
                  tags_[face], false, position_in(centres_, face, dimension_)};
    if (!shifts_.empty() && topology_->side_of(face, cell) == 1) {
      const Position shift = position_in(shifts_, face, dimension_);
      for (int axis = 0; axis < dimension_; ++axis) {
        seen.centre[axis] -= shift[axis];
      }
      seen.is_shifted = shift != Position{};
    }
    return seen;
  }

  const std::vector<int>& tags() const { return tags_; }

private:
  const std::vector<std::int64_t>* numbers_;
  const Topology* topology_;
  int dimension_;
  std::vector<int> tags_;
  std::vector<double> centres_;
  std::vector<double> shifts_;
};

/// Brings the faces of a ghost into its owner's order, and gives those with no second cell the
/// owner's tag, or `cut_tag` if the owner sees a cell there. Returns what is wrong, if anything.
std::string match_ghost(const FaceViewer& viewer, const Topology& topology, Index cell,
                        const SeenFace* owners, Index* ordered_faces, std::vector<int>& tags) {
  const int count = topology.faces_of(cell);
  if (count != owners->faces_of_cell) {
    return message("has ", count, " faces, and on its owner ", owners->faces_of_cell);
  }
  std::vector<SeenFace> own;
  double width = 0;
  for (int a = 0; a < count; ++a) {
    own.push_back(viewer.see(cell, a));
    width = max(width, separation_of(own.front().centre, own.back().centre));
  }
  std::vector<bool> taken(count);
  for (int b = 0; b < count; ++b) {
    const SeenFace& theirs = owners[b];
    const auto nearest =
        std::min_element(own.begin(), own.end(), [&](const SeenFace& x, const SeenFace& y) {
          return separation_of(x.centre, theirs.centre) < separation_of(y.centre, theirs.centre);
        });
    const auto a = static_cast<int>(nearest - own.begin());
    if (taken[a] || !coincide(nearest->centre, theirs.centre, width)) {
      return "does not have the faces that it has on its owner: is its number right?";
    }
    taken[a] = true;
    const Index face = ordered_faces[b] = topology.face(cell, a);
    if (nearest->neighbour == no_number) {
      tags[face] = theirs.neighbour == no_number ? theirs.tag : cut_tag;
    } else if (theirs.neighbour == no_number) {
      return message("borders cell ", nearest->neighbour,
                     ", of which its owner has no ghost: each rank needs two layers of ghosts");
    } else if (nearest->neighbour != theirs.neighbour) {
      return message("borders cell ", nearest->neighbour, " where, on its owner, it borders cell ",
                     theirs.neighbour);
    } else if (nearest->is_shifted != theirs.is_shifted) {
      return "has a periodic face whose two cells its owner lists the other way round";
    }
  }
  return "";
}

void match_ghosts(const ExecutionSpace& space, Communicator& communicator, const Part& part,
                  const Topology& topology, std::vector<Index>& cell_faces,
                  std::vector<int>& tags) {
  const HaloLists halo = find_halo_cells(communicator, part);
  const FaceViewer viewer(space, part, topology);
  Parcels<SeenFace> seen(communicator.size());
  for (int other = 0; other < communicator.size(); ++other) {
    for (const Index cell : halo.sent[other]) {
      for (int a = 0; a < topology.faces_of(cell); ++a) {
        seen[other].push_back(viewer.see(cell, a));
      }
    }
  }
  seen = communicator.all_to_all(seen);

  cell_faces = topology.cells.items;
  tags = viewer.tags();
  for (int other = 0; other < communicator.size(); ++other) {
    const SeenFace* next = seen[other].data();
    for (const Index cell : halo.received[other]) {
      const std::string fault = match_ghost(viewer, topology, cell, next,
                                            &cell_faces[topology.cells.offsets[cell]], tags);
      if (!fault.empty()) {
        throw InputError(message("on rank ", communicator.rank(), ", the ghost of ",
                                 describe_cell(space, part.mesh, cell), ' ', fault));
      }
      next += next->faces_of_cell;
    }
  }
}

void check_layers(const ExecutionSpace& space, const Part& part, const Topology& topology,
                  const std::vector<int>& tags, int rank) {
  const auto layers = find_layers(space, part.mesh, topology, part.owners, rank);
  for (Index face = 0; face < topology.face_count(); ++face) {
    const Index cell = topology.cell_of(face, 0);
    if (topology.cell_of(face, 1) == no_cell && tags[face] == cut_tag &&
        layers[cell] < ghost_layers) {
      throw InputError(message(
          "rank ", rank, " lacks the cell beyond ", describe_face(space, part.mesh, face),
          ": each rank needs two layers of ghosts, in which neighbours that share their point "
          "count as one cell"));
    }
  }
}

/// A rank's own mesh may know only the boundaries that it touches.
std::vector<Group> unite_boundaries(Communicator& communicator, const std::vector<Group>& own) {
  // Each group as its number, then its name and its tags, each after its length.
  std::vector<int> words;
  const auto pack = [&](const std::vector<Group>& groups) {
    words.clear();
    for (const Group& group : groups) {
      words.insert(words.end(), {group.number, static_cast<int>(group.name.size())});
      words.insert(words.end(), group.name.begin(), group.name.end());
      words.push_back(static_cast<int>(group.tags.size()));
      words.insert(words.end(), group.tags.begin(), group.tags.end());
    }
  };
  const auto unpack = [](const std::vector<int>& from, std::vector<Group>& groups) {
    for (auto word = from.begin(); word != from.end();) {
      const int number = *word++;
      const std::string name(word + 1, word + 1 + *word);
      word += 1 + *word;
      auto group = std::find_if(groups.begin(), groups.end(),
                                [&](const Group& known) { return known.name == name; });
      if (group == groups.end()) {
        group = groups.insert(group, {name, {}, number});
      }
      std::set<int> tags(word + 1, word + 1 + *word);
      word += 1 + *word;
      tags.insert(group->tags.begin(), group->tags.end());
      group->tags.assign(tags.begin(), tags.end());
    }
  };
  pack(own);
  std::vector<Group> all;
  for (const auto& of_rank : communicator.gather(words)) {
    unpack(of_rank, all);
  }
  pack(all);
  communicator.broadcast(words);
  all.clear();
  unpack(words, all);
  return all;
}

} // namespace

Part adopt_mesh(const ExecutionSpace& space, Communicator& communicator, const Mesh& local,
                std::vector<std::int64_t> numbers, std::vector<int> owners) {
  communicator.require_same(local.dimension(), "the mesh's dimension");
  check_owners(owners, local.cell_count(), communicator.size());
  check_numbers(communicator, numbers, owners);
  Part part = make_part(explicit_data(local), std::move(numbers), std::move(owners));

  const Topology topology(space, local);
  std::vector<Index> cell_faces;
  std::vector<int> tags;
  match_ghosts(space, communicator, part, topology, cell_faces, tags);
  check_layers(space, part, topology, tags, communicator.rank());
  check_seams(space, communicator, part, topology);

  auto data = std::make_shared<MeshData>(data_of(part.mesh));
  data->arrays.face_tags = to_device(space, "anisoflux::mesh::face_tags", tags);
  data->arrays.boundaries = unite_boundaries(communicator, local.arrays().boundaries);
  if (cell_faces != topology.cells.items) {
    data->arrays.cell_faces = to_device(space, "anisoflux::mesh::cell_faces", cell_faces);
    data->box.reset();
  }
  part.mesh = mesh_of(std::move(data));
  return part;
}

} // namespace anisoflux::detail
