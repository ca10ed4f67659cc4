// Exodus II: element blocks become regions, side sets boundaries, and element variables fields.

#include "io/elements.hpp"
#include "io/formats/exodus/netcdf_file.hpp"
#include "io/text.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace anisoflux::detail {

bool is_exodus(std::string_view bytes) {
  return starts_with(bytes, "CDF\x01") || starts_with(bytes, "CDF\x02") ||
         starts_with(bytes, "CDF\x05") || starts_with(bytes, "\x89HDF");
}

#ifdef ANISOFLUX_NETCDF_LIBRARY
namespace {

struct ExodusType {
  /// How its name starts.
  std::string_view name;
  ElementShape shape;
  /// The corners of sides 1, 2 and so on, a digit each.
  std::array<std::string_view, 6> sides;
};

constexpr std::array<ExodusType, 14> exodus_types{
    {{"HEX", shapes::hexahedron, {"0154", "1265", "2376", "0473", "0321", "4567"}},
     {"TET", shapes::tetrahedron, {"013", "123", "032", "021"}},
     {"WEDGE", shapes::prism, {"0143", "1254", "0352", "021", "345"}},
     {"PYR", shapes::pyramid, {"014", "124", "234", "043", "0321"}},
     {"QUAD", shapes::quadrilateral, {"01", "12", "23", "30"}},
     {"SHELL", shapes::quadrilateral, {"0123", "0321", "01", "12", "23", "30"}},
     {"TRISHELL", shapes::triangle, {"012", "021", "01", "12", "20"}},
     {"TRI", shapes::triangle, {"01", "12", "20"}},
     {"BAR", shapes::segment, {"0", "1"}},
     {"BEAM", shapes::segment, {"0", "1"}},
     {"EDGE", shapes::segment, {"0", "1"}},
     {"TRUSS", shapes::segment, {"0", "1"}},
     {"SPHERE", shapes::point, {}},
     {"CIRCLE", shapes::point, {}}}};

struct ExodusBlock {
  const ExodusType* type;
  /// Its place among the file's blocks, from 1.
  std::size_t number;
  /// The number of its first element in the file, and that element's place in its layer.
  std::int64_t first;
  Index first_in_layer;
  std::size_t count;
};

class ExodusReader {
public:
  explicit ExodusReader(std::string_view bytes) : file_(bytes) {}

  MeshSource read() {
    read_nodes();
    read_blocks();
    const int dimension = elements_.dimension();
    // Only side sets name the boundary: a block of shells has numbers of its own.
    for (int lower = 0; lower < dimension; ++lower) {
      if (const std::size_t count = elements_.layers[lower].types.size(); count > 0) {
        source_.warnings.push_back(
            message(count, " elements of ", lower, " dimensions are left out"));
      }
      elements_.layers[lower] = {};
    }
    read_side_sets(dimension);
    read_variables(dimension);
    if (file_.dimension("num_processors") > 1) {
      source_.warnings.emplace_back("the file holds one processor's part of a mesh");
    }
    if (file_.dimension("num_node_sets") > 0 && file_.dimension("num_side_sets") == 0) {
      source_.warnings.emplace_back("node sets are not read; only side sets name boundaries");
    }
    elements_.move_into(source_);
    return std::move(source_);
  }

private:
  static std::int64_t checked(double number, std::int64_t least, std::int64_t most,
                              const std::string& variable) {
    if (!(number >= static_cast<double>(least) && number <= static_cast<double>(most))) {
      throw InputError(
          message(variable, " lists ", number, ", out of the range ", least, " to ", most));
    }
    return static_cast<std::int64_t>(number);
  }

  void read_nodes() {
    axes_ = file_.dimension("num_dim");
    const std::size_t count = file_.dimension("num_nodes");
    if (axes_ < 1 || axes_ > 3 || count == 0) {
      throw InputError("this netCDF or HDF5 file is no Exodus II mesh: it has no nodes");
    }
    const bool in_one = file_.has("coord");
    std::vector<double> values =
        in_one ? file_.numbers("coord", axes_ * count) : values_of(0, count);
    elements_.vertices.resize(count);
    for (std::size_t axis = 0; axis < axes_; ++axis) {
      if (!in_one && axis > 0) {
        values = values_of(axis, count);
      }
      for (std::size_t node = 0; node < count; ++node) {
        elements_.vertices[node][axis] = values[(in_one ? axis * count : 0) + node];
      }
    }
  }

  std::vector<double> values_of(std::size_t axis, std::size_t count) {
    return file_.numbers(message("coord", "xyz"[axis]), count);
  }

  /// The numbers of the element blocks ("eb") or of the side sets ("ss").
  std::vector<int> read_ids(const std::string& kind, std::size_t count) {
    std::vector<int> ids;
    if (count > 0) {
      for (const double id : file_.numbers(kind + "_prop1", count)) {
        ids.push_back(
            static_cast<int>(checked(id, 0, std::numeric_limits<int>::max(), kind + "_prop1")));
      }
    }
    return ids;
  }

  void name_group(int dimension, int id, const std::vector<std::string>& names, std::size_t i) {
    if (i < names.size() && !names[i].empty()) {
      elements_.group_names[{dimension, id}] = names[i];
    }
  }

  const ExodusType& find_type(const std::string& variable, std::size_t nodes) const {
    std::string name = to_upper(file_.text(variable, "elem_type"));
    // In space, a triangle or a quadrilateral has its two faces as its first sides.
    if (axes_ == 3 && starts_with(name, "TRI")) {
      name = "TRISHELL";
    } else if (starts_with(name, "SHELL") && nodes < 4) {
      name = nodes == 3 && axes_ == 3 ? "TRISHELL" : "BAR";
    }
    for (const ExodusType& type : exodus_types) {
      if (starts_with(name, type.name) && nodes >= static_cast<std::size_t>(type.shape.corners)) {
        return type;
      }
    }
    throw InputError(message(variable, ": elements of type ", excerpt(name), " with ", nodes,
                             " nodes are not read"));
  }

  void read_blocks() {
    const auto ids = read_ids("eb", file_.dimension("num_el_blk"));
    const auto names = file_.names("eb_names");
    const auto last_node = static_cast<std::int64_t>(elements_.vertices.size());
    for (std::size_t i = 0; i < ids.size(); ++i) {
      const std::size_t count = file_.dimension(message("num_el_in_blk", i + 1));
      if (count == 0) {
        continue;
      }
      const std::string variable = message("connect", i + 1);
      const std::size_t nodes = file_.dimension(message("num_nod_per_el", i + 1));
      if (!file_.has(variable) || file_.has(message("ebepecnt", i + 1))) {
        throw InputError(message("block ", ids[i], ": polygons and polyhedra are not read"));
      }
      const ExodusType& type = find_type(variable, nodes);
      const auto listed = file_.numbers(variable, count * nodes);
      ElementLayer& layer = elements_.layers[type.shape.dimension];
      blocks_.push_back({&type, i + 1, element_count_, layer.items.size(), count});
      name_group(type.shape.dimension, ids[i], names, i);
      const int tag = elements_.tag_for({ids[i]});
      for (std::size_t element = 0; element < count; ++element) {
        for (int corner = 0; corner < type.shape.corners; ++corner) {
          layer.items.items.push_back(static_cast<Index>(checked(listed[element * nodes + corner],
                                                                 1, last_node, variable)) -
                                      1);
        }
        layer.high_order += nodes > static_cast<std::size_t>(type.shape.corners) ? 1 : 0;
        layer.close(type.shape.type, tag, element_count_++);
      }
    }
  }

  void read_side_sets(int dimension) {
    const auto ids = read_ids("ss", file_.dimension("num_side_sets"));
    const auto names = file_.names("ss_names");
    const IndexLists& cells = elements_.layers[dimension].items;
    ElementLayer& faces = elements_.layers[dimension - 1];
    for (std::size_t set = 0; set < ids.size(); ++set) {
      const std::size_t count = file_.dimension(message("num_side_ss", set + 1));
      if (count == 0) {
        continue;
      }
      const std::string owners_name = message("elem_ss", set + 1);
      const std::string sides_name = message("side_ss", set + 1);
      const auto owners = file_.numbers(owners_name, count);
      const auto sides = file_.numbers(sides_name, count);
      name_group(dimension - 1, ids[set], names, set);
      const int tag = elements_.tag_for({ids[set]});
      for (std::size_t i = 0; i < count; ++i) {
        const std::int64_t element = checked(owners[i], 1, element_count_, owners_name) - 1;
        const ExodusBlock& block = *std::prev(std::partition_point(
            blocks_.begin(), blocks_.end(), [&](const auto& b) { return b.first <= element; }));
        if (block.type->shape.dimension != dimension) {
          continue;
        }
        const auto& known = block.type->sides;
        const auto side_count = std::find(known.begin(), known.end(), "") - known.begin();
        const Index start = cells.offsets[block.first_in_layer + element - block.first];
        for (const char corner : known[checked(sides[i], 1, side_count, sides_name) - 1]) {
          faces.items.items.push_back(cells.items[start + corner - '0']);
        }
        faces.close(CellType::polygon, tag, 0);
      }
    }
  }

  /// Element variables at the first time step, and the blocks' attributes that have a name.
  void read_variables(int dimension) {
    const std::size_t cells = elements_.layers[dimension].types.size();
    const auto field = [&](const std::string& name) -> std::vector<double>& {
      auto& values = source_.fields[name].values;
      if (values.empty()) {
        file_.budget().spend(cells, sizeof(double));
        values.assign(cells, std::numeric_limits<double>::quiet_NaN());
      }
      return values;
    };
    const std::size_t steps = file_.dimension("time_step");
    auto names = file_.names("name_elem_var");
    names.resize(steps > 0 ? names.size() : 0);
    file_.budget().spend(names.size(), blocks_.size());
    for (const ExodusBlock& block : blocks_) {
      if (block.type->shape.dimension != dimension) {
        continue;
      }
      for (std::size_t i = 0; i < names.size(); ++i) {
        const std::string variable = message("vals_elem_var", i + 1, "eb", block.number);
        if (file_.has(variable)) {
          const auto values = file_.numbers(variable, block.count);
          std::copy(values.begin(), values.end(), field(names[i]).begin() + block.first_in_layer);
        }
      }
      const auto attributes = file_.names(message("attrib_name", block.number));
      if (!attributes.empty()) {
        const auto values =
            file_.numbers(message("attrib", block.number), block.count * attributes.size());
        for (std::size_t i = 0; i < values.size(); ++i) {
          if (const auto& name = attributes[i % attributes.size()]; !name.empty()) {
            field(name)[block.first_in_layer + i / attributes.size()] = values[i];
          }
        }
      }
    }
    if (steps > 1 && !names.empty()) {
      source_.warnings.emplace_back("the element variables have several steps; the first was read");
    }
  }

  NetcdfFile file_;
  std::size_t axes_ = 0;
  std::vector<ExodusBlock> blocks_;
  std::int64_t element_count_ = 0;
  Elements elements_;
  MeshSource source_;
};

} // namespace

MeshSource parse_exodus(const MeshInput& input) { return ExodusReader(input.bytes).read(); }
#else
MeshSource parse_exodus(const MeshInput& /*input*/) {
  throw InputError("this is a netCDF or HDF5 file, as an Exodus II mesh is, and anisoflux was "
                   "built without netCDF");
}
#endif

} // namespace anisoflux::detail
