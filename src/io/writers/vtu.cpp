// Arrays go inline in base64: unlike appended raw data, that leaves the file well-formed XML.

#include "io/base64.hpp"
#include "io/lattice.hpp"
#include "io/output_file.hpp"
#include "io/vtk_cell_types.hpp"
#include "io/writers/host_results.hpp"
#include "io/writers/oriented_cells.hpp"
#include "io/writers/xml.hpp"
#include "support/message.hpp"

#include <cmath>
#include <numeric>
#include <type_traits>

namespace anisoflux::detail {
namespace {

template <class Number> std::string describe_array(const std::string& name, int components = 1) {
  const char* kind =
      std::is_floating_point_v<Number> ? "Float" : (std::is_signed_v<Number> ? "Int" : "UInt");
  return xml_attribute("type", message(kind, 8 * sizeof(Number))) + xml_attribute("Name", name) +
         (components == 1 ? "" : xml_attribute("NumberOfComponents", std::to_string(components)));
}

void write_array(OutputFile& file, const std::string& description, const void* data,
                 std::uint64_t size) {
  std::string text = "<DataArray" + description + " format=\"binary\">";
  // The size and one byte make whole groups of three, so that there is no padding after the size.
  std::string_view bytes(static_cast<const char*>(data), size);
  std::string start(reinterpret_cast<const char*>(&size), sizeof(size));
  start += bytes.substr(0, 1);
  bytes.remove_prefix(start.size() - sizeof(size));
  append_base64(text, start);
  while (!bytes.empty()) {
    const auto part = bytes.substr(0, std::size_t{3} << 14U);
    append_base64(text, part);
    bytes.remove_prefix(part.size());
    file.write(text);
    text.clear();
  }
  file.write(text + "</DataArray>\n");
}

template <class Number>
void write_array(OutputFile& file, const std::string& name, const std::vector<Number>& numbers,
                 int components = 1) {
  write_array(file, describe_array<Number>(name, components), numbers.data(),
              numbers.size() * sizeof(Number));
}

/// From column after column to x y z for each cell.
std::vector<double> to_triples(const std::vector<double>& columns, std::size_t rows) {
  std::vector<double> triples(3 * rows);
  for (std::size_t axis = 0; axis * rows < columns.size(); ++axis) {
    for (std::size_t row = 0; row < rows; ++row) {
      triples[3 * row + axis] = columns[axis * rows + row];
    }
  }
  return triples;
}

void make_box_cells(const HostResults& results, std::vector<double>& points, VtuCells& cells) {
  std::array<std::vector<double>, 3> axes{{{0.0}, {0.0}, {0.0}}};
  std::copy(results.box->begin(), results.box->end(), axes.begin());
  const Lattice lattice{axes[0].size(), axes[1].size(), axes[2].size()};
  cells.points = lattice_cells(lattice);
  cells.types.assign(results.cells(), lattice_cell_type(lattice));
  points = lattice_points(axes);
}

void make_vertex_cells(const HostResults& results, std::vector<double>& points, VtuCells& cells) {
  points = to_triples(results.points, results.cells());
  cells.types.assign(results.cells(), vtk_cell::vertex);
  cells.points.offsets.resize(results.cells() + 1);
  std::iota(cells.points.offsets.begin(), cells.points.offsets.end(), 0);
  cells.points.items.assign(cells.points.offsets.begin(), cells.points.offsets.end() - 1);
}

void write_geometry(OutputFile& file, const HostResults& results) {
  std::vector<double> points;
  VtuCells cells;
  if (results.connectivity != nullptr) {
    cells =
        orient_for_vtk(*results.connectivity, cross_product(results.plane[0], results.plane[1]));
    points.reserve(3 * results.connectivity->vertices.size());
    for (const auto& vertex : results.connectivity->vertices) {
      points.insert(points.end(), vertex.begin(), vertex.end());
    }
  } else if (results.box != nullptr) {
    make_box_cells(results, points, cells);
  } else {
    make_vertex_cells(results, points, cells);
  }
  file.write(message("<Piece NumberOfPoints=\"", points.size() / 3, "\" NumberOfCells=\"",
                     results.cells(), "\">\n<Points>\n"));
  write_array(file, "Points", points, 3);
  file.write("</Points>\n<Cells>\n");
  write_array(file, "connectivity", cells.points.items);
  cells.points.offsets.erase(cells.points.offsets.begin());
  write_array(file, "offsets", cells.points.offsets);
  write_array(file, "types", cells.types);
  if (!cells.faces.empty()) {
    write_array(file, "faces", cells.faces);
    write_array(file, "faceoffsets", cells.face_ends);
  }
  file.write("</Cells>\n");
}

/// Calls `visit(name, numbers, components)` for each cell field.
template <class Visit> void for_each_vtu_field(const HostResults& results, const Visit& visit) {
  visit("u", results.values, 1);
  if (results.has_gradients) {
    visit("gradient", to_triples(results.gradients, results.cells()), 3);
  }
  if (results.marks_active) {
    std::vector<std::uint8_t> active(results.cells());
    for (std::size_t cell = 0; cell < active.size(); ++cell) {
      active[cell] = std::isnan(results.values[cell]) ? 0 : 1;
    }
    visit("active", active, 1);
  }
  if (!results.regions.empty()) {
    visit("region", results.regions, 1);
  }
  for (const auto& [name, table] : *results.fields) {
    visit(name, table.values, table.columns);
  }
}

} // namespace

void write_vtu_file(const std::filesystem::path& path, const HostResults& results) {
  OutputFile file(path);
  file.write(vtk_file_start("UnstructuredGrid"));
  write_geometry(file, results);
  file.write("<CellData Scalars=\"u\">\n");
  for_each_vtu_field(results, [&](const std::string& name, const auto& numbers, int components) {
    write_array(file, name, numbers, components);
  });
  file.write("</CellData>\n</Piece>\n" + vtk_file_end("UnstructuredGrid"));
  file.commit();
}

void write_pvtu_file(const std::filesystem::path& path,
                     const std::vector<std::filesystem::path>& pieces, const HostResults& results) {
  OutputFile file(path);
  file.write(vtk_file_start("PUnstructuredGrid") + "<PPoints>\n<PDataArray" +
             describe_array<double>("Points", 3) + "/>\n</PPoints>\n<PCellData Scalars=\"u\">\n");
  for_each_vtu_field(results, [&](const std::string& name, const auto& numbers, int components) {
    using Number = typename std::decay_t<decltype(numbers)>::value_type;
    file.write("<PDataArray" + describe_array<Number>(name, components) + "/>\n");
  });
  file.write("</PCellData>\n");
  for (const auto& piece : pieces) {
    file.write("<Piece" + xml_attribute("Source", piece.filename()) + "/>\n");
  }
  file.write(vtk_file_end("PUnstructuredGrid"));
  file.commit();
}

} // namespace anisoflux::detail
