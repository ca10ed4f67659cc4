#include "io/readers/gmsh_fields.hpp"
#include "io/readers/gmsh_groups.hpp"
#include "io/readers/gmsh_types.hpp"
#include "io/readers/numbering.hpp"

#include <set>

namespace anisoflux::detail {
namespace {

class GmshReader {
public:
  explicit GmshReader(std::string_view bytes) : in_(bytes), budget_(bytes.size()) {}

  MeshSource read() {
    for (auto section = in_.word(); !section.empty(); section = in_.word()) {
      if (section[0] != '$') {
        in_.fail_expecting("the start of a section", section);
      }
      in_.line();
      // Appending a view to a file writes the mesh a second time.
      const auto rest = in_.rest();
      auto& earlier = sections_[section];
      if (!earlier.empty() && starts_with(rest, earlier)) {
        in_.take(earlier.size(), "a section");
        continue;
      }
      read_section(section);
      earlier = rest.substr(0, rest.size() - in_.rest().size());
    }
    if (!has_elements_) {
      in_.fail("the file ends without $Elements: it is truncated, or was saved before meshing");
    }
    const int dimension = elements_.dimension();
    entities_.check(dimension, source_.warnings);
    if (partitions_.size() == 1) {
      source_.warnings.push_back(message("every element is in partition ", *partitions_.begin(),
                                         ": the file may hold only one piece of a split mesh"));
    }
    if (version_ == 2) {
      elements_.merge_repeats(dimension);
    }
    elements_.move_into(source_);
    add_gmsh_fields(fields_, elements_.layers[dimension], budget_, source_);
    return std::move(source_);
  }

private:
  void read_section(std::string_view section) {
    const std::string end = "$End" + std::string(section.substr(1));
    if (section == "$MeshFormat") {
      read_format();
    } else if (section == "$PhysicalNames") {
      read_gmsh_group_names(in_, elements_);
    } else if (section == "$Entities" || section == "$PartitionedEntities") {
      entities_.read(in_, section != "$Entities", elements_);
    } else if (section == "$Nodes" || section == "$ParametricNodes") {
      read_nodes(section != "$Nodes");
    } else if (section == "$Elements") {
      version_ == 2 ? read_element_list() : read_element_blocks();
      has_elements_ = true;
    } else if (section == "$ElementData") {
      fields_.push_back(read_gmsh_field(in_));
    } else {
      in_.take(in_.rest().find(end), message("the end of ", excerpt(section)).c_str());
    }
    in_.expect(end);
  }

  void read_format() {
    const auto word = in_.peek_word();
    const double version = in_.text_real("the version");
    if (version != 4.1 && !(version >= 2 && version < 3)) {
      in_.fail("Gmsh format ", word, " is not read; save the mesh as version 4.1 or 2.2");
    }
    version_ = static_cast<int>(version);
    const bool binary = in_.text_integer("the file type") != 0;
    const auto size = in_.text_integer("the data size");
    in_.set_narrow(version_ == 2 || size == 4);
    if (binary) {
      if (size != 8 && (version_ == 2 || size != 4)) {
        in_.fail("the data size is ", size, " and not 8");
      }
      in_.line();
      const char* one = in_.take(4, "the byte-order mark").data();
      const bool swap = load_number<std::int32_t>(one, false) != 1;
      if (load_number<std::int32_t>(one, swap) != 1) {
        in_.fail("the byte-order mark is damaged");
      }
      in_.set_binary(swap);
    }
  }

  void read_vertex(int parameters) {
    elements_.vertices.push_back(in_.point());
    skip_parameters(parameters);
  }

  void skip_parameters(int count) {
    for (int i = 0; i < count; ++i) {
      in_.real("a parametric coordinate");
    }
  }

  void read_nodes(bool parametric) {
    if (!elements_.vertices.empty()) {
      in_.fail("a second, different $Nodes section; save only one mesh in a file");
    }
    std::vector<Numbering::Entry> numbers;
    const auto add_number = [&] {
      numbers.emplace_back(in_.read_number("a node number"), static_cast<Index>(numbers.size()));
    };
    if (version_ == 2) {
      const Index count = in_.text_count("the number of nodes", 4);
      in_.line();
      for (Index i = 0; i < count; ++i) {
        add_number();
        read_vertex(0);
        if (parametric) {
          const int dimension = in_.check_dimension(in_.integer("a dimension"));
          in_.integer("an entity number");
          skip_parameters(dimension % 3);
        }
      }
    } else {
      read_blocks("the number of nodes",
                  [&](int dimension, std::int64_t, std::int64_t has_parameters, Index count) {
                    for (Index i = 0; i < count; ++i) {
                      add_number();
                    }
                    for (Index i = 0; i < count; ++i) {
                      read_vertex(has_parameters != 0 ? dimension : 0);
                    }
                  });
    }
    nodes_ = Numbering(std::move(numbers));
    if (const auto number = nodes_.repeated()) {
      in_.fail("$Nodes, which ends here, lists node ", *number, " twice");
    }
  }

  /// The frame that nodes and elements share in version 4.1.
  template <class ReadBlock> void read_blocks(const char* what, const ReadBlock& read_block) {
    const Index blocks = in_.read_count("the number of blocks", 4);
    const Index total = in_.read_count(what, 2);
    in_.read_number("the least number");
    in_.read_number("the greatest number");
    std::int64_t found = 0;
    for (Index block = 0; block < blocks; ++block) {
      const int dimension = in_.check_dimension(in_.integer("a dimension"));
      const auto entity = in_.integer("an entity number");
      const auto kind = in_.integer("the type of a block");
      const Index count = in_.read_count(what, 2);
      found += count;
      if (found > total) {
        break;
      }
      read_block(dimension, entity, kind, count);
    }
    if (found != total) {
      in_.fail(what, " is given as ", total, ", but the blocks up to here hold ", found);
    }
  }

  GmshType check_type(std::int64_t number) const {
    const auto type = find_gmsh_type(number);
    if (type.nodes == 0) {
      in_.fail("element type ", number, " is not known");
    }
    return type;
  }

  void read_element(const GmshType& type, std::int64_t number, int tag) {
    auto& layer = elements_.layers[type.shape.dimension];
    const auto start = in_.rest();
    for (int i = 0; i < type.nodes; ++i) {
      const auto node = in_.read_number("a node number");
      const Index vertex = nodes_.find(node);
      if (vertex == Numbering::absent) {
        in_.fail("element ", number, " refers to node ", node, ", which is not in $Nodes");
      }
      if (i < type.shape.corners) {
        layer.items.items.push_back(vertex);
      }
    }
    const auto nodes = start.substr(0, start.size() - in_.rest().size());
    if (!in_.binary() && nodes.find('\n') != std::string_view::npos &&
        !Cursor(in_).line().empty()) {
      in_.fail("element ", number,
               " runs into this line: it has too few nodes, or the one before too many");
    }
    layer.high_order += type.nodes > type.shape.corners ? 1 : 0;
    layer.close(type.shape.type, tag, number);
  }

  void read_element_blocks() {
    read_blocks("the number of elements",
                [&](int dimension, std::int64_t entity_number, std::int64_t kind, Index count) {
                  const auto type = check_type(kind);
                  const int tag = entities_.use(dimension, entity_number);
                  for (Index i = 0; i < count; ++i) {
                    read_element(type, in_.read_number("an element number"), tag);
                  }
                });
  }

  /// The first tag of an element of version 2 is its physical group, or 0. The fourth is its
  /// partition.
  int read_element_tags(Index count) {
    const int group = count > 0 ? in_.check_group(in_.integer("a physical group number")) : 0;
    for (Index i = 1; i < count; ++i) {
      const auto tag = in_.integer("a tag");
      if (i == 3 && tag > 0) {
        partitions_.insert(tag);
      }
    }
    const auto [entry, is_new] = tags_by_group_.try_emplace(group);
    if (is_new && group != 0) {
      entry->second = elements_.tag_for({group});
    }
    return entry->second;
  }

  void read_element_list() {
    Index left = in_.text_count("the number of elements", 4);
    in_.line();
    while (left > 0) {
      // Text gives the type with each element, binary once for a run of them.
      auto number = in_.binary() ? 0 : in_.read_number("an element number");
      const auto type = check_type(in_.integer("an element type"));
      const Index run = in_.binary() ? in_.read_count("the number of elements in a block") : 1;
      if (run > left) {
        in_.fail("a block has ", run, " elements, but the count of $Elements leaves ", left);
      }
      const Index tags = in_.read_count("the number of tags");
      for (Index i = 0; i < run; ++i) {
        number = in_.binary() ? in_.read_number("an element number") : number;
        read_element(type, number, read_element_tags(tags));
      }
      left -= run;
    }
  }

  GmshCursor in_;
  ExpansionBudget budget_;
  int version_ = 2;
  bool has_elements_ = false;
  std::map<int, int> tags_by_group_;
  std::set<std::int64_t> partitions_;
  std::map<std::string_view, std::string_view> sections_;
  GmshEntities entities_;
  Numbering nodes_;
  Elements elements_;
  std::vector<GmshField> fields_;
  MeshSource source_;
};

} // namespace

MeshSource parse_gmsh(std::string_view bytes) { return GmshReader(bytes).read(); }

} // namespace anisoflux::detail
