#include "io/cursor.hpp"
#include "io/encoding.hpp"
#include "io/formats/vtk/vtk_grid.hpp"
#include "io/formats/vtk/vtk_lattice.hpp"
#include "io/limits.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace anisoflux::detail {
namespace {

/// Names hold "%20" for a space, and so on.
std::string decode_percent_escapes(std::string_view word) {
  std::string name;
  for (std::size_t i = 0; i < word.size(); ++i) {
    unsigned char code = 0;
    const bool escaped =
        word[i] == '%' && i + 2 < word.size() &&
        std::from_chars(&word[i + 1], &word[i + 1] + 2, code, 16).ptr == &word[i + 1] + 2;
    name += escaped ? static_cast<char>(code) : word[i];
    i += escaped ? 2 : 0;
  }
  return to_utf8(name);
}

/// VTK numbers the cells in this order, whatever that of the sections in the file.
constexpr std::array<std::pair<std::string_view, Index>, 4> polydata_sections{
    {{"VERTICES", vtk_cell::poly_vertex},
     {"LINES", vtk_cell::poly_line},
     {"POLYGONS", vtk_cell::polygon},
     {"TRIANGLE_STRIPS", vtk_cell::triangle_strip}}};

class LegacyVtkReader {
public:
  explicit LegacyVtkReader(std::string_view bytes) : in_(bytes), budget_(bytes.size()) {}

  MeshSource read() {
    read_header();
    for (auto word = in_.word(); !word.empty(); word = in_.word()) {
      const auto keyword = to_upper(word);
      if (!read_geometry(keyword) && !read_attribute(keyword)) {
        in_.fail_expecting("a keyword (is the count before it right?)", word);
      }
    }
    join_polydata();
    if (piece_.lattice && dataset_ == "STRUCTURED_POINTS") {
      piece_.image = image_;
    } else if (piece_.lattice && dataset_ == "RECTILINEAR_GRID") {
      piece_.axes = std::move(axes_);
    }
    if (piece_.place.empty()) {
      in_.fail("the file ends without cells: it is truncated, or holds only points");
    }
    std::vector<VtkPiece> pieces;
    pieces.push_back(std::move(piece_));
    return join_vtk_pieces(std::move(pieces), budget_);
  }

private:
  void read_header() {
    in_.word();
    in_.line();
    in_.line(); // the title
    const auto format = in_.word();
    if (to_upper(format) == "BINARY") {
      in_.set_binary(!host_is_big_endian);
    } else if (to_upper(format) != "ASCII") {
      in_.fail_expecting("ASCII or BINARY", format);
    }
    in_.expect("DATASET");
    dataset_ = to_upper(in_.word());
  }

  bool next_is(std::string_view keyword) const {
    return to_upper(in_.peek_word().substr(0, 16)) == keyword;
  }

  /// Binary data starts on the line after its keyword.
  std::vector<double> read_numbers(std::string_view type_name, Index rows, Index columns = 1) {
    const auto* type = find_number_type(type_name);
    if (type == nullptr) {
      in_.fail_expecting("a type of number", type_name);
    }
    const auto count = static_cast<std::size_t>(
        in_.check_count(std::int64_t{rows} * columns, "the length of the array"));
    std::vector<double> numbers;
    if (in_.binary()) {
      in_.line();
      numbers = type->load(in_.take(count * type->size, "the numbers of an array"), in_.swapped());
    } else {
      numbers.resize(count);
      for (auto& number : numbers) {
        number = in_.text_real("a number");
      }
    }
    read_metadata(columns);
    return numbers;
  }

  void read_metadata(Index columns) {
    component_names_.clear();
    if (!next_is("METADATA")) {
      return;
    }
    in_.word();
    in_.line();
    for (auto line = in_.line(); !line.empty(); line = in_.line()) {
      // A component without a name has an empty line, which does not end the block.
      for (Index i = 0; line == "COMPONENT_NAMES" && i < columns && !in_.rest().empty(); ++i) {
        component_names_.push_back(decode_percent_escapes(in_.line()));
      }
    }
  }

  std::vector<Index> read_indices(std::string_view type, Index count) {
    return to_indices(read_numbers(type, count), piece_.place);
  }

  IndexLists read_cell_array() {
    piece_.place = in_.place();
    const Index count = in_.text_count("the number of cells");
    const Index size = in_.text_count("the length of the cell list");
    if (next_is("OFFSETS")) { // version 5.1, where the count includes a leading 0
      in_.word();
      auto offsets = read_indices(in_.word(), count);
      if (!offsets.empty() && offsets[0] == 0) {
        offsets.erase(offsets.begin());
      }
      in_.expect("CONNECTIVITY");
      return to_lists(offsets, read_indices(in_.word(), size), piece_.place);
    }
    const auto stream = read_indices("int", size);
    IndexLists lists;
    for (auto next = stream.begin(); next != stream.end(); next += 1 + *next) {
      if (*next >= stream.end() - next) {
        in_.fail("cell ", lists.size(), " runs past the end of the cell list");
      }
      lists.items.insert(lists.items.end(), next + 1, next + 1 + *next);
      lists.close_list();
    }
    if (lists.size() != count) {
      in_.fail("the cell list holds ", lists.size(), " cells, but its count is ", count);
    }
    return lists;
  }

  bool read_geometry(const std::string& keyword) {
    const auto* section = std::find_if(polydata_sections.begin(), polydata_sections.end(),
                                       [&](const auto& known) { return known.first == keyword; });
    if (keyword == "POINTS") {
      const Index count = in_.text_count("the number of points", 3);
      piece_.coordinates = read_numbers(in_.word(), count, 3);
    } else if (keyword == "BLANKING") { // before version 4, where 0 hides a point
      const Index count = in_.text_count("the number of points");
      auto& flags = piece_.point_fields[vtk_ghost_flags].values = read_numbers(in_.word(), count);
      for (double& flag : flags) {
        flag = flag == 0 ? vtk_hidden_point : 0;
      }
    } else if (keyword == "CELLS") {
      piece_.cells = read_cell_array();
    } else if (keyword == "CELL_TYPES") {
      piece_.types = read_indices("int", in_.text_count("the number of cell types"));
    } else if (section != polydata_sections.end()) {
      polydata_.emplace(section - polydata_sections.begin(), read_cell_array());
    } else {
      return read_lattice(keyword);
    }
    return true;
  }

  void join_polydata() {
    for (const auto& [section, lists] : polydata_) {
      for (Index i = 0; i < lists.size(); ++i) {
        piece_.cells.items.insert(piece_.cells.items.end(), lists.items.begin() + lists.offsets[i],
                                  lists.items.begin() + lists.offsets[i + 1]);
        close_checked(piece_.cells);
        piece_.types.push_back(polydata_sections[section].second);
      }
    }
  }

  bool read_lattice(const std::string& keyword) {
    if (keyword == "DIMENSIONS" || keyword == "EXTENT") {
      piece_.place = in_.place();
      std::array<double, 6> extent{};
      for (std::size_t axis = 0; axis < 3; ++axis) {
        extent[2 * axis] = keyword == "EXTENT" ? in_.text_real("an extent") : 0;
        extent[2 * axis + 1] = in_.text_real("a number of points") - (keyword == "EXTENT" ? 0 : 1);
        image_.first[axis] = extent[2 * axis];
      }
      piece_.lattice = lattice_of_extent(extent, piece_.place);
      if (!piece_.lattice) {
        in_.fail("the grid has no points");
      }
    } else if (keyword == "ORIGIN" || keyword == "SPACING" || keyword == "ASPECT_RATIO") {
      for (double& value : keyword == "ORIGIN" ? image_.origin : image_.spacing) {
        value = in_.text_real("a coordinate");
      }
    } else if (keyword == "DIRECTION") {
      for (double& value : image_.direction) {
        value = in_.text_real("a direction");
      }
    } else if (keyword[0] >= 'X' && keyword[0] <= 'Z' && keyword.substr(1) == "_COORDINATES") {
      const Index count = in_.text_count("the number of coordinates");
      axes_[keyword[0] - 'X'] = read_numbers(in_.word(), count);
    } else {
      return false;
    }
    return true;
  }

  /// Passes over strings and bits.
  bool skip_other_array(const std::string& type, std::int64_t count) {
    if (type != "string" && type != "utf8_string" && type != "bit") {
      return false;
    }
    in_.line();
    if (type == "bit" && in_.binary()) {
      in_.take((count + 7) / 8, "the bits of an array");
      return true;
    }
    for (Index left = in_.check_count(count, "the length of the array"); left > 0; --left) {
      if (!in_.binary()) {
        type == "bit" ? in_.word() : in_.line();
        continue;
      }
      // The top two bits of a string's length tell whether it takes 8, 4, 2 or 1 bytes.
      const auto first = static_cast<unsigned char>(in_.take(1, "a string")[0]);
      std::uint64_t length = first & 63U;
      for (const char byte : in_.take((8U >> (first / 64U)) - 1, "a string")) {
        length = length * 256 + static_cast<unsigned char>(byte);
      }
      in_.take(length, "a string");
    }
    return true;
  }

  enum class ArrayKind : std::uint8_t { plain, tensor, colour };

  void read_field(std::string_view name, std::string_view type, Index rows, Index columns,
                  ArrayKind kind = ArrayKind::plain) {
    if (skip_other_array(to_lower(type), std::int64_t{rows} * columns)) {
      read_metadata(columns);
      return;
    }
    CellTable table{columns, read_numbers(type, rows, columns)};
    if (kind == ArrayKind::colour && !in_.binary()) { // bytes, written as fractions of 255
      for (double& value : table.values) {
        value = std::round(255 * value);
      }
    }
    if (name.empty() || columns == 0) {
      return;
    }
    if (on_cells_) {
      if (rows != rows_) {
        in_.fail("the array ", excerpt(name), ", which ends here, has ", rows,
                 " rows, but CELL_DATA has ", rows_);
      }
      add_vtk_field(decode_percent_escapes(name), std::move(table), component_names_,
                    kind == ArrayKind::tensor, piece_);
      return;
    }
    // Real values on points are taken for a result on the cells' vertices, not for voxels.
    const bool is_real = to_lower(type) == "float" || to_lower(type) == "double";
    const bool may_be_voxels =
        dataset_ == "STRUCTURED_POINTS" && (kind == ArrayKind::colour || !is_real);
    if (rows == rows_ && (name == vtk_ghost_flags || may_be_voxels)) {
      piece_.point_fields.try_emplace(decode_percent_escapes(name), std::move(table));
    }
  }

  void read_field_arrays() {
    for (Index left = in_.text_count("the number of arrays"); left > 0; --left) {
      const auto name = in_.word();
      if (name != "NULL_ARRAY") {
        const Index columns = in_.text_count("the number of components", 0);
        const Index rows = in_.text_count("the number of rows", 0);
        read_field(name, in_.word(), rows, columns);
      }
    }
  }

  void read_scalars(std::string_view name) {
    const auto type = in_.word();
    const bool has_count = !Cursor(in_).line().empty() && !next_is("LOOKUP_TABLE");
    const Index columns = has_count ? in_.text_count("the number of components", 0) : 1;
    if (next_is("LOOKUP_TABLE")) {
      in_.word();
      in_.word();
    }
    read_field(name, type, rows_, columns);
  }

  bool read_attribute(const std::string& keyword) {
    const std::map<std::string_view, Index> widths{
        {"VECTORS", 3},    {"NORMALS", 3},      {"TENSORS", 9},   {"TENSORS6", 6},
        {"GLOBAL_IDS", 1}, {"PEDIGREE_IDS", 1}, {"EDGE_FLAGS", 1}};
    const char* colour_type = in_.binary() ? "unsigned_char" : "float";
    if (keyword == "CELL_DATA" || keyword == "POINT_DATA") {
      on_cells_ = keyword == "CELL_DATA";
      rows_ = in_.text_count("the number of rows", 0);
    } else if (keyword == "FIELD") {
      in_.word();
      read_field_arrays();
    } else if (keyword == "SCALARS") {
      read_scalars(in_.word());
    } else if (widths.count(keyword) != 0) {
      const auto name = in_.word();
      read_field(name, in_.word(), rows_, widths.at(keyword),
                 keyword == "TENSORS6" ? ArrayKind::tensor : ArrayKind::plain);
    } else if (keyword == "COLOR_SCALARS") {
      const auto name = in_.word();
      const Index columns = in_.text_count("the number of components", 0);
      read_field(name, colour_type, rows_, columns, ArrayKind::colour);
    } else if (keyword == "TEXTURE_COORDINATES") {
      in_.word();
      const Index columns = in_.text_count("the number of components", 0);
      read_field("", in_.word(), rows_, columns);
    } else if (keyword == "LOOKUP_TABLE") {
      in_.word();
      read_field("", colour_type, in_.text_count("the number of colours"), 4);
    } else {
      return false;
    }
    return true;
  }

  Cursor in_;
  ExpansionBudget budget_;
  std::string dataset_;
  VtkPiece piece_;
  /// By their place in `polydata_sections`.
  std::multimap<std::size_t, IndexLists> polydata_;
  std::array<std::vector<double>, 3> axes_;
  VtkImage image_;
  /// Of the array read last.
  std::vector<std::string> component_names_;
  bool on_cells_ = false;
  Index rows_ = 0;
};

} // namespace

bool is_legacy_vtk(std::string_view bytes) { return to_lower(bytes.substr(0, 5)) == "# vtk"; }

MeshSource parse_legacy_vtk(const MeshInput& input) { return LegacyVtkReader(input.bytes).read(); }

} // namespace anisoflux::detail
