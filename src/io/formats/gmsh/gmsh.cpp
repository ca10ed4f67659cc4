#include "io/formats/gmsh/gmsh_fields.hpp"
#include "io/formats/gmsh/gmsh_groups.hpp"
#include "io/formats/gmsh/gmsh_periodic.hpp"
#include "io/formats/gmsh/gmsh_types.hpp"
#include "io/numbering.hpp"

#include <set>
#include <utility>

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
      if (starts_with(section, "$NOD")) {
        throw InputError("Gmsh format 1 is not read; save the mesh as version 4.1 or 2.2");
      }
      in_.line();
      // Appending a view to a file writes the mesh again, whole or in part.
      starts_copy_ = starts_copy_ || (has_elements_ && section == "$MeshFormat");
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
    if (version_ == 2 || copy_ > 0) {
      elements_.merge_repeats(dimension);
    }
    add_gmsh_links(links_, dimension, source_);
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
      copy_ += std::exchange(starts_copy_, false) ? 1 : 0;
      version_ == 2 ? read_element_list() : read_element_blocks();
      has_elements_ = true;
    } else if (section == "$ElementData") {
      for (auto& number : fields_.emplace_back(read_gmsh_field(in_)).elements) {
        number = number_in_copy(number, copy_);
      }
    } else if (section == "$Periodic") {
      read_gmsh_links(in_, version_, nodes_, elements_.vertices, links_);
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
    auto earlier = std::exchange(elements_.vertices, {});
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
    if (!earlier.empty()) {
      identify_nodes(std::move(earlier), numbers);
    }
    nodes_ = Numbering(std::move(numbers));
    if (const auto number = nodes_.repeated()) {
      in_.fail("$Nodes, which ends here, lists node ", *number, " twice");
    }
  }

  /// Finds the nodes just read among those of an earlier copy of the mesh. Version 2 renumbers them
  /// in a copy that leaves some out, so the position decides.
  void identify_nodes(std::vector<std::array<double, 3>> earlier,
                      std::vector<Numbering::Entry>& numbers) {
    const std::size_t before = earlier.size();
    std::map<std::array<double, 3>, Index> places;
    for (std::size_t vertex = 0; vertex < before; ++vertex) {
      places.try_emplace(earlier[vertex], static_cast<Index>(vertex));
    }
    for (auto& [number, vertex] : numbers) {
      const auto& point = elements_.vertices[vertex];
      vertex = nodes_.find(number);
      if (vertex == Numbering::absent || earlier[vertex] != point) {
        const auto [place, is_new] = places.try_emplace(point, static_cast<Index>(earlier.size()));
        vertex = place->second;
        if (is_new) {
          earlier.push_back(point);
        }
      }
    }
    if (earlier.size() > std::max(before, numbers.size())) {
      in_.fail("a second, different $Nodes section ends here; save only one mesh in a file");
    }
    elements_.vertices = std::move(earlier);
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
    layer.close(type.shape.type, tag, number_in_copy(number, copy_));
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
  bool starts_copy_ = false;
  std::uint64_t copy_ = 0;
  std::vector<GmshLink> links_;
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

bool is_gmsh(std::string_view bytes) { return starts_with(bytes, "$"); }

MeshSource parse_gmsh(const MeshInput& input) { return GmshReader(input.bytes).read(); }

} // namespace anisoflux::detail
