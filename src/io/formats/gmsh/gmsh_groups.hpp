#pragma once

#include "io/elements.hpp"
#include "io/formats/gmsh/gmsh_cursor.hpp"

#include <optional>
#include <set>

namespace anisoflux::detail {

void read_gmsh_group_names(GmshCursor& in, Elements& elements);

/// In version 4.1, an element has the physical groups of the geometric entity that it lies in.
class GmshEntities {
public:
  void read(GmshCursor& in, bool partitioned, Elements& elements);

  /// The tag for the elements of an entity. Notes that it has some.
  int use(int dimension, std::int64_t number);

  /// Looks for signs that only a part of the mesh was saved. `dimension` is that of the cells.
  void check(int dimension, std::vector<std::string>& warnings) const;

private:
  struct Entity {
    int tag = 0;
    /// Its partition, if it is in exactly one.
    std::optional<std::int64_t> partition;
  };

  void read_entity(GmshCursor& in, int dimension, bool partitioned, Elements& elements);

  std::map<std::pair<int, std::int64_t>, Entity> entities_;
  int geometry_dimension_ = 0;
  std::int64_t partitions_ = 0;
  std::set<std::int64_t> filled_partitions_;
};

} // namespace anisoflux::detail
