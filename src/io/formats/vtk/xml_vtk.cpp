#include "io/encoding.hpp"
#include "io/formats/vtk/vtk_grid.hpp"
#include "io/formats/vtk/vtk_lattice.hpp"
#include "io/formats/vtk/vtu_arrays.hpp"
#include "io/input_file.hpp"
#include "io/limits.hpp"
#include "io/linked_files.hpp"
#include "io/text.hpp"

#include <pugixml.hpp>

namespace anisoflux::detail {
namespace {

class XmlVtkReader {
public:
  XmlVtkReader(std::string_view bytes, ExpansionBudget& budget) : bytes_(bytes), budget_(budget) {}

  /// `files` is null in a piece of a parallel file, which may refer to no further ones.
  void read(LinkedFiles* files, std::vector<VtkPiece>& pieces) {
    parse_xml();
    const auto root = document_.child("VTKFile");
    const std::string type = root.attribute("type").value();
    const bool is_parallel = files != nullptr && starts_with(type, "P") && type != "PolyData";
    const std::string kind = type.substr(is_parallel ? 1 : 0);
    if (kind != "UnstructuredGrid" && kind != "ImageData" && kind != "RectilinearGrid" &&
        kind != "StructuredGrid") {
      fail(root, root.empty() ? "this XML is no VTK file" : "the VTK type is " + excerpt(type),
           "; only .vtu, .vti, .vtr and .vts files and their parallel forms are read");
    }
    read_encoding(root);
    for (const auto piece : root.child(type.c_str()).children("Piece")) {
      if (is_parallel) {
        const std::string name = piece.attribute("Source").value();
        const std::string bytes =
            naming_place(place(piece), [&] { return decode_unicode(files->read(name, budget_)); });
        const std::size_t before = pieces.size();
        naming_place(name, [&] { XmlVtkReader(bytes, budget_).read(nullptr, pieces); });
        for (std::size_t i = before; i < pieces.size(); ++i) {
          pieces[i].place.insert(0, name + ": ");
        }
      } else {
        pieces.push_back(kind == "UnstructuredGrid" ? read_piece(piece)
                                                    : read_structured_piece(piece, kind));
      }
    }
  }

private:
  /// Appended data need not be XML, so the parser sees the file only up to its start.
  void parse_xml() {
    const auto tag = bytes_.find("<AppendedData");
    const auto tag_end = bytes_.find('>', tag);
    const auto mark = bytes_.find('_', tag_end);
    if (mark == std::string_view::npos) {
      xml_ = bytes_;
    } else {
      appended_ = bytes_.substr(mark + 1);
      xml_ = std::string(bytes_.substr(0, tag_end + 1)) + "</AppendedData></VTKFile>";
    }
    const auto result = document_.load_buffer_inplace(
        xml_.data(), xml_.size(), pugi::parse_minimal | pugi::parse_escapes | pugi::parse_cdata,
        pugi::encoding_utf8);
    if (!result) {
      throw InputError(message("line ", line_number(bytes_, result.offset),
                               ": the XML is truncated or damaged (", result.description(), ")"));
    }
  }

  /// Counts on from the last place, so that a file of many arrays is not counted many times.
  std::string place(pugi::xml_node node) {
    const auto offset = static_cast<std::size_t>(std::max<std::ptrdiff_t>(node.offset_debug(), 0));
    const auto lines = [&](std::size_t from, std::size_t to) {
      const auto part = bytes_.substr(std::min(from, bytes_.size()), to - from);
      return std::count(part.begin(), part.end(), '\n');
    };
    line_ += offset >= counted_ ? lines(counted_, offset) : -lines(offset, counted_);
    counted_ = offset;
    const std::string_view name = node.attribute("Name").value();
    return message("line ", line_, name.empty() ? "" : ", array " + excerpt(name));
  }

  template <class... Parts> [[noreturn]] void fail(pugi::xml_node node, const Parts&... parts) {
    throw InputError(message(place(node), ": ", parts...));
  }

  void read_encoding(pugi::xml_node root) {
    const std::string_view order = root.attribute("byte_order").value();
    encoding_.swap = (order == "BigEndian") != host_is_big_endian;
    encoding_.wide_header = std::string_view(root.attribute("header_type").value()) == "UInt64";
    const std::map<std::string_view, Compression> compressors{
        {"", Compression::none},
        {"vtkZLibDataCompressor", Compression::zlib},
        {"vtkLZ4DataCompressor", Compression::lz4},
        {"vtkLZMADataCompressor", Compression::lzma}};
    const std::string_view compressor = root.attribute("compressor").value();
    if (compressors.count(compressor) == 0) {
      fail(root, "the compressor ", excerpt(compressor), " is not known");
    }
    encoding_.compression = compressors.at(compressor);
    appended_raw_ =
        std::string_view(root.child("AppendedData").attribute("encoding").value()) == "raw";
  }

  std::size_t read_size(pugi::xml_node node, const char* name, const char* fallback = "") {
    const std::string_view text = trim(node.attribute(name).value());
    const auto number = parse_integer(text.empty() ? fallback : text);
    if (!number || *number < 0 || *number > static_cast<std::int64_t>(max_file_bytes)) {
      fail(node, name, " is ", excerpt(text), ", which is not a count within the limits");
    }
    return static_cast<std::size_t>(*number);
  }

  std::vector<double> read_array(pugi::xml_node array) {
    const auto* type = find_number_type(array.attribute("type").value());
    if (type == nullptr) {
      fail(array, "the type ", excerpt(array.attribute("type").value()), " is not one of numbers");
    }
    const std::string_view format = array.attribute("format").as_string("ascii");
    std::string_view data = array.text().get();
    if (format == "appended") {
      data = appended_.substr(std::min(read_size(array, "offset"), appended_.size()));
    } else if (format != "ascii" && format != "binary") {
      fail(array, "the format ", excerpt(format), " is not known");
    }
    try {
      return format == "ascii" ? decode_ascii_array(data)
                               : decode_binary_array(data, format == "binary" || !appended_raw_,
                                                     *type, encoding_, budget_);
    } catch (const InputError& error) {
      fail(array, error.what());
    }
  }

  std::vector<double> read_array(pugi::xml_node array, std::size_t rows, std::size_t columns = 1) {
    auto numbers = read_array(array);
    if (numbers.size() != rows * columns) {
      fail(array, "there are ", numbers.size(), " numbers, but the piece's counts call for ",
           rows * columns);
    }
    return numbers;
  }

  pugi::xml_node find_array(pugi::xml_node cells, const char* name) {
    const auto array = cells.find_child_by_attribute("DataArray", "Name", name);
    if (array.empty()) {
      fail(cells, "the cells have no array \"", name, '"');
    }
    return array;
  }

  std::vector<Index> read_indices(pugi::xml_node cells, const char* name) {
    const auto array = find_array(cells, name);
    return to_indices(read_array(array), place(array));
  }

  IndexLists read_lists(pugi::xml_node cells, const char* items, const char* ends) {
    auto list = read_indices(cells, items);
    return to_lists(read_indices(cells, ends), std::move(list), place(find_array(cells, ends)));
  }

  /// The layout up to VTK 9.3: one stream of faces, with -1 as the end of other cells.
  IndexLists read_face_streams(pugi::xml_node cells, std::size_t count) {
    const auto array = find_array(cells, "faceoffsets");
    auto ends = read_array(array, count);
    for (std::size_t cell = 0; cell < count; ++cell) {
      if (ends[cell] < 0) {
        ends[cell] = cell == 0 ? 0 : ends[cell - 1];
      }
    }
    const auto where = place(array);
    return to_lists(to_indices(ends, where), read_indices(cells, "faces"), where);
  }

  /// The layout from VTK 9.4, turned into the older one.
  IndexLists read_face_tables(pugi::xml_node cells) {
    const auto faces = read_lists(cells, "face_connectivity", "face_offsets");
    const auto polyhedra = read_lists(cells, "polyhedron_to_faces", "polyhedron_offsets");
    IndexLists streams;
    for (Index cell = 0; cell < polyhedra.size(); ++cell) {
      streams.items.push_back(polyhedra.offsets[cell + 1] - polyhedra.offsets[cell]);
      for (Index i = polyhedra.offsets[cell]; i < polyhedra.offsets[cell + 1]; ++i) {
        const Index face = polyhedra.items[i];
        if (face >= faces.size()) {
          fail(cells, "cell ", cell, ": face ", face, " is out of range: there are ", faces.size());
        }
        const Index length = faces.offsets[face + 1] - faces.offsets[face];
        const auto start = faces.items.begin() + faces.offsets[face];
        budget_.spend(length, sizeof(Index));
        streams.items.push_back(length);
        streams.items.insert(streams.items.end(), start, start + length);
      }
      close_checked(streams);
    }
    return streams;
  }

  void read_cells(pugi::xml_node cells, std::size_t count, VtkPiece& piece) {
    piece.types = read_indices(cells, "types");
    piece.cells = read_lists(cells, "connectivity", "offsets");
    if (piece.types.size() != count || piece.cells.offsets.size() != count + 1) {
      fail(cells, "NumberOfCells is ", count, ", but there are ", piece.types.size(), " types and ",
           piece.cells.size(), " offsets");
    }
    if (std::count(piece.types.begin(), piece.types.end(), vtk_cell::polyhedron) == 0) {
      return;
    }
    const bool has_tables = !cells.find_child_by_attribute("Name", "polyhedron_offsets").empty();
    const auto streams = has_tables ? read_face_tables(cells) : read_face_streams(cells, count);
    if (streams.size() != piece.cells.size()) {
      fail(cells, "there are ", count, " cells but ", streams.size(), " polyhedron offsets");
    }
    IndexLists merged;
    for (std::size_t cell = 0; cell < count; ++cell) {
      const auto& from = piece.types[cell] == vtk_cell::polyhedron ? streams : piece.cells;
      merged.items.insert(merged.items.end(), from.items.begin() + from.offsets[cell],
                          from.items.begin() + from.offsets[cell + 1]);
      close_checked(merged);
    }
    piece.cells = std::move(merged);
  }

  /// 0 for an array that can be no coefficient.
  std::size_t field_columns(pugi::xml_node array) {
    const std::size_t columns = read_size(array, "NumberOfComponents", "1");
    const bool is_numeric = find_number_type(array.attribute("type").value()) != nullptr;
    return is_numeric && columns <= max_table_columns ? columns : 0;
  }

  void read_fields(pugi::xml_node node, std::size_t cells, std::size_t points, VtkPiece& piece) {
    const auto data = node.child("CellData");
    for (const auto array : data.children("DataArray")) {
      const std::string name = array.attribute("Name").value();
      std::vector<std::string> components(field_columns(array));
      for (std::size_t i = 0; i < components.size(); ++i) {
        components[i] = array.attribute(message("ComponentName", i).c_str()).value();
      }
      if (const std::size_t columns = components.size(); columns > 0) {
        add_vtk_field(to_utf8(name), {static_cast<int>(columns), read_array(array, cells, columns)},
                      std::move(components), name == data.attribute("Tensors").value(), piece);
      }
    }
    for (const auto array : node.child("PointData").children("DataArray")) {
      const std::string name = array.attribute("Name").value();
      const bool is_wanted = name == vtk_ghost_flags || (piece.image && piece.fields.empty());
      if (const std::size_t columns = is_wanted ? field_columns(array) : 0; columns > 0) {
        piece.point_fields.try_emplace(
            to_utf8(name),
            CellTable{static_cast<int>(columns), read_array(array, points, columns)});
      }
    }
  }

  void read_points(pugi::xml_node node, std::size_t count, VtkPiece& piece) {
    const auto points = node.child("Points").child("DataArray");
    if (points.empty()) {
      fail(node, "the piece lacks its Points");
    }
    const std::size_t columns = read_size(points, "NumberOfComponents", "3");
    if (columns < 1 || columns > 3) {
      fail(points, "the points have ", columns, " components");
    }
    const auto numbers = read_array(points, count, columns);
    piece.coordinates.resize(numbers.size() / columns * 3);
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      piece.coordinates[i / columns * 3 + i % columns] = numbers[i];
    }
  }

  VtkPiece read_piece(pugi::xml_node node) {
    VtkPiece piece;
    piece.place = place(node);
    const std::size_t count = read_size(node, "NumberOfCells");
    if (count == 0) {
      return piece;
    }
    const auto cells = node.child("Cells");
    if (cells.empty()) {
      fail(node, "the piece lacks its Cells");
    }
    const std::size_t points = read_size(node, "NumberOfPoints");
    read_points(node, points, piece);
    piece.place = place(cells);
    read_cells(cells, count, piece);
    read_fields(node, count, points, piece);
    return piece;
  }

  /// Leaves `values` as they are if there is no such attribute.
  template <std::size_t size>
  void read_attribute(pugi::xml_node node, const char* name, std::array<double, size>& values) {
    if (const auto attribute = node.attribute(name); !attribute.empty()) {
      const auto numbers = naming_place(message(place(node), ", ", name),
                                        [&] { return decode_ascii_array(attribute.value()); });
      if (numbers.size() != size) {
        fail(node, name, " has ", numbers.size(), " numbers, and not ", size);
      }
      std::copy(numbers.begin(), numbers.end(), values.begin());
    }
  }

  VtkPiece read_structured_piece(pugi::xml_node node, const std::string& kind) {
    VtkPiece piece;
    piece.place = place(node);
    std::array<double, 6> extent{0, -1, 0, -1, 0, -1};
    read_attribute(node.parent(), "WholeExtent", extent);
    read_attribute(node, "Extent", extent);
    piece.lattice = lattice_of_extent(extent, piece.place);
    if (!piece.lattice) {
      return piece;
    }
    const Lattice lattice = *piece.lattice;
    const std::size_t points = lattice[0] * lattice[1] * lattice[2];
    if (kind == "ImageData") {
      VtkImage& image = piece.image.emplace();
      read_attribute(node.parent(), "Origin", image.origin);
      read_attribute(node.parent(), "Spacing", image.spacing);
      read_attribute(node.parent(), "Direction", image.direction);
      image.first = {extent[0], extent[2], extent[4]};
    } else if (kind == "RectilinearGrid") {
      auto& axes = piece.axes.emplace();
      auto array = node.child("Coordinates").child("DataArray");
      for (std::size_t axis = 0; axis < 3; ++axis, array = array.next_sibling("DataArray")) {
        if (array.empty()) {
          fail(node, "the piece lacks its Coordinates");
        }
        axes[axis] = read_array(array, lattice[axis]);
      }
    } else {
      read_points(node, points, piece);
    }
    read_fields(node, lattice_cell_count(lattice), points, piece);
    return piece;
  }

  std::string_view bytes_;
  std::string_view appended_;
  bool appended_raw_ = false;
  std::string xml_;
  pugi::xml_document document_;
  VtuEncoding encoding_;
  ExpansionBudget& budget_;
  std::size_t counted_ = 0;
  std::ptrdiff_t line_ = 1;
};

} // namespace

bool is_xml_vtk(std::string_view bytes) { return starts_with(bytes, "<"); }

MeshSource parse_xml_vtk(const MeshInput& input) {
  ExpansionBudget budget(input.bytes.size());
  LinkedFiles files(input.path);
  std::vector<VtkPiece> pieces;
  XmlVtkReader(input.bytes, budget).read(&files, pieces);
  return join_vtk_pieces(std::move(pieces), budget);
}

} // namespace anisoflux::detail
