#include "io/formats/gmsh/gmsh_groups.hpp"

#include "io/formats/gmsh/gmsh_fields.hpp"

namespace anisoflux::detail {
namespace {

std::vector<std::int64_t> read_integer_list(GmshCursor& in, const char* length, const char* item) {
  std::vector<std::int64_t> list(in.read_count(length));
  for (auto& entry : list) {
    entry = in.integer(item);
  }
  return list;
}

} // namespace

void read_gmsh_group_names(GmshCursor& in, Elements& elements) {
  for (Index left = in.text_count("the number of physical names", 2); left > 0; --left) {
    const auto first = in.text_integer("a dimension");
    if (parse_integer(in.peek_word())) {
      const int dimension = in.check_dimension(first);
      const int number = in.check_group(in.text_integer("a physical group number"));
      elements.group_names[{dimension, number}] = read_gmsh_name(in);
    } else { // version 2.0 gives no dimension
      const auto name = read_gmsh_name(in);
      for (int dimension = 0; dimension <= 3; ++dimension) {
        elements.group_names[{dimension, in.check_group(first)}] = name;
      }
    }
  }
}

void GmshEntities::read(GmshCursor& in, bool partitioned, Elements& elements) {
  if (partitioned) {
    partitions_ = in.read_number("the number of partitions");
    for (Index left = in.read_count("the number of ghost entities"); left > 0; --left) {
      in.integer("an entity number");
      in.integer("a partition number");
    }
  }
  std::array<Index, 4> counts{};
  for (auto& count : counts) {
    count = in.read_count("the number of entities", 5);
  }
  for (int dimension = 0; dimension <= 3; ++dimension) {
    for (Index i = 0; i < counts[dimension]; ++i) {
      read_entity(in, dimension, partitioned, elements);
      geometry_dimension_ = std::max(geometry_dimension_, dimension);
    }
  }
}

void GmshEntities::read_entity(GmshCursor& in, int dimension, bool partitioned,
                               Elements& elements) {
  auto& entity = entities_[{dimension, in.integer("an entity number")}];
  bool between_partitions = false;
  if (partitioned) {
    between_partitions = in.integer("a dimension") != dimension;
    in.integer("an entity number");
    const auto list = read_integer_list(in, "the number of partitions", "a partition number");
    if (list.size() == 1) {
      entity.partition = list[0];
    }
  }
  for (int i = 0; i < (dimension == 0 ? 3 : 6); ++i) {
    in.binary() ? in.take(sizeof(double), "a coordinate") : in.word(); // may be 1.8e308
  }
  std::vector<int> groups;
  for (const auto group :
       read_integer_list(in, "the number of groups", "a physical group number")) {
    groups.push_back(in.check_group(group));
  }
  // An interface between partitions lists the groups of the entity that it cuts.
  entity.tag = between_partitions ? 0 : elements.tag_for(std::move(groups));
  if (dimension > 0) {
    read_integer_list(in, "the number of bounding entities", "an entity number");
  }
}

int GmshEntities::use(int dimension, std::int64_t number) {
  const auto& entity = entities_[{dimension, number}];
  if (entity.partition) {
    filled_partitions_.insert(*entity.partition);
  }
  return entity.tag;
}

void GmshEntities::check(int dimension, std::vector<std::string>& warnings) const {
  if (partitions_ > 1 && filled_partitions_.size() == 1) {
    throw InputError(message("the file holds one of ", partitions_,
                             " partitions; save the mesh with Mesh.PartitionSplitMeshFiles = 0"));
  }
  if (dimension < geometry_dimension_) {
    warnings.push_back(
        message("the geometry is ", geometry_dimension_, "D but the elements are ", dimension,
                "D; once there is a physical group, Gmsh saves only the elements that are in one"));
  }
}

} // namespace anisoflux::detail
