#include "io/mesh_source.hpp"
#include "tests/io/files.hpp"
#include "tests/support/expect.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace anisoflux::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using GroupSizes = std::map<std::string, int>;

detail::MeshSource parse_sample(const std::string& name) {
  return detail::parse_mesh(sample_bytes(name));
}

auto parsing_mesh(const std::string& bytes) {
  return [bytes] { detail::parse_mesh(bytes); };
}

auto parsing_edited(const std::string& name, const std::string& from, const std::string& to) {
  return parsing_mesh(replaced(sample_bytes(name), from, to));
}

GroupSizes group_sizes(const std::vector<Group>& groups, const std::vector<int>& tags) {
  GroupSizes sizes;
  for (const auto& group : groups) {
    for (const int tag : group.tags) {
      sizes[group.name] += static_cast<int>(std::count(tags.begin(), tags.end(), tag));
    }
  }
  return sizes;
}

double mean_x_of_cell(const Connectivity& mesh, Index cell) {
  double sum = 0;
  for (Index i = mesh.cells.offsets[cell]; i < mesh.cells.offsets[cell + 1]; ++i) {
    sum += mesh.vertices[mesh.cells.items[i]][0];
  }
  return sum / (mesh.cells.offsets[cell + 1] - mesh.cells.offsets[cell]);
}

template <class Number> std::string big_endian(std::initializer_list<Number> numbers) {
  std::string bytes;
  for (const Number number : numbers) {
    std::string one(sizeof(number), '\0');
    std::memcpy(one.data(), &number, one.size());
    bytes.append(one.rbegin(), one.rend());
  }
  return bytes;
}

std::string vtu_piece(const std::string& points, int ghost) {
  return R"(<Piece NumberOfPoints="3" NumberOfCells="1"><Points><DataArray type="Float64"
    NumberOfComponents="3">)" +
         points + R"(</DataArray></Points><Cells>
    <DataArray type="Int32" Name="connectivity">0 1 2</DataArray>
    <DataArray type="Int32" Name="offsets">3</DataArray>
    <DataArray type="UInt8" Name="types">5</DataArray></Cells><CellData>
    <DataArray type="Float32" Name="k">)" +
         points.substr(0, 1) + R"(</DataArray>
    <DataArray type="UInt8" Name="vtkGhostType">)" +
         std::to_string(ghost) + "</DataArray></CellData></Piece>";
}

std::string legacy_cell(int type, int points) {
  std::string text = "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS " +
                     std::to_string(points) + " float\n";
  std::string cell = std::to_string(points);
  for (int i = 0; i < points; ++i) {
    text += "0 0 0\n";
    cell += ' ' + std::to_string(i);
  }
  return text + "CELLS 1 " + std::to_string(points + 1) + '\n' + cell + "\nCELL_TYPES 1\n" +
         std::to_string(type);
}

} // namespace

TEST(Gmsh, EveryVersionAndEncodingGivesTheSameGroups) {
  for (const std::string kind : {"2.2-ascii", "2.2-binary", "2.2-parametric", "4.1-ascii",
                                 "4.1-binary", "4.1-parametric", "4.1-partitioned"}) {
    SCOPED_TRACE(kind);
    const auto source = parse_sample("squares-" + kind + ".msh");
    const auto& mesh = source.connectivity;
    EXPECT_THAT(source.warnings, IsEmpty());
    ASSERT_EQ(mesh.cell_types, std::vector(8, CellType::triangle));
    EXPECT_EQ(group_sizes(mesh.regions, mesh.cell_tags),
              (GroupSizes{{"all", 8}, {"béton", 4}, {"coarse sand", 4}}));
    EXPECT_EQ(group_sizes(mesh.boundaries, mesh.face_tags), (GroupSizes{{"9", 6}, {"inlet", 1}}));
    EXPECT_EQ(mesh.tagged_faces.size(), 6);
    for (Index cell = 0; cell < 8; ++cell) {
      EXPECT_EQ(mesh.cell_tags[cell] == mesh.regions[0].tags[0], mean_x_of_cell(mesh, cell) < 1);
    }
  }
}

TEST(Gmsh, ElementDataFollowsTheElementNumbers) {
  for (const char* name : {"squares-4.1-ascii.msh", "squares-4.1-binary.msh"}) {
    const auto source = parse_sample(name);
    for (Index cell = 0; cell < 8; ++cell) {
      EXPECT_NEAR(source.fields.at("centre x").values.at(cell),
                  mean_x_of_cell(source.connectivity, cell), 1e-14);
    }
  }
  // Element 11 repeats element 10, the second cell.
  const std::string data = "$ElementData\n1\n\"k\"\n0\n3\n0\n2\n1\n11 5 6\n$EndElementData\n";
  const auto source = detail::parse_mesh(sample_bytes("squares-2.2-ascii.msh") + data +
                                         replaced(data, "3\n0\n2\n1\n11 5", "3\n1\n2\n1\n11 7"));
  const auto& values = source.fields.at("k").values;
  ASSERT_EQ(values.size(), 16);
  EXPECT_TRUE(std::isnan(values[0]));
  EXPECT_EQ(values[2], 5);
  EXPECT_THAT(source.warnings, ElementsAre(HasSubstr("several steps")));
}

TEST(Gmsh, ReadsAMeshThatIsSavedTwiceOnce) {
  const auto bytes = sample_bytes("squares-4.1-binary.msh");
  EXPECT_EQ(detail::parse_mesh(bytes + bytes).connectivity.cells.size(), 8);
  EXPECT_THAT(parsing_mesh(bytes + sample_bytes("cubic-prisms.msh")), is_refused_with("byte "));
}

TEST(Gmsh, ReadsTheOtherByteOrder) {
  const auto mesh =
      detail::parse_mesh("$MeshFormat\n2.2 1 8\n" + big_endian({1}) +
                         "\n$EndMeshFormat\n$Nodes\n2\n" + big_endian({70000}) +
                         big_endian({1.5, 0.0, 0.0}) + big_endian({3}) +
                         big_endian({-2.0, 0.0, 0.0}) + "\n$EndNodes\n$Elements\n1\n" +
                         big_endian({1, 1, 1, 1, 12, 3, 70000}) + "\n$EndElements\n")
          .connectivity;
  EXPECT_EQ(mesh.vertices[0][0], 1.5);
  EXPECT_THAT(mesh.cells.items, ElementsAre(1, 0));
  EXPECT_EQ(mesh.regions.at(0).number, 12);
}

TEST(Gmsh, TakesHighOrderElementsByTheirCorners) {
  const auto source = parse_sample("cubic-prisms.msh");
  EXPECT_EQ(source.connectivity.cell_types, std::vector(2, CellType::prism));
  EXPECT_EQ(source.connectivity.cells.items.size(), 12);
  EXPECT_THAT(source.connectivity.boundaries, IsEmpty());
  EXPECT_THAT(source.warnings, ElementsAre(HasSubstr("corners")));
}

TEST(Gmsh, WarnsOfWhatWasNotSaved) {
  const std::string names = "$PhysicalNames\n1\n3 1 \"rock\"\n$EndPhysicalNames\n";
  EXPECT_THAT(detail::parse_mesh(sample_bytes("cubic-prisms.msh") + names).warnings,
              testing::Contains(HasSubstr("no element is in one")));
  const std::string volume = "$Entities\n0 0 0 1\n1 0 0 0 1 1 1 0 0\n$EndEntities\n";
  EXPECT_THAT(detail::parse_mesh(sample_bytes("squares-4.1-ascii.msh") + volume).warnings,
              ElementsAre(HasSubstr("geometry is 3D")));
}

TEST(Gmsh, KeepsACellThatIsRepeatedWithinOneGroup) {
  const auto text = replaced(sample_bytes("squares-2.2-ascii.msh"), "\n9 2 2 3", "\n9 2 2 1");
  EXPECT_EQ(detail::parse_mesh(text).connectivity.cells.size(), 9);
}

TEST(Gmsh, RefusesWithThePlace) {
  const std::string old = "squares-2.2-ascii.msh";
  EXPECT_THAT(parsing_edited(old, "3 2 4 5 8", "3 2 4 5 99"),
              is_refused_with("line 46", "node 99"));
  EXPECT_THAT(parsing_edited(old, "$Nodes\n8", "$Nodes\n2000000000"),
              is_refused_with("line 12", "2000000000", "bytes follow"));
  EXPECT_THAT(parsing_edited(old, "$Nodes\n8", "$Nodes\n7"),
              is_refused_with("line 20", "$EndNodes"));
  EXPECT_THAT(parsing_edited(old, "\n2 1 0 0", "\n1 1 0 0"), is_refused_with("node 1 twice"));
  EXPECT_THAT(parsing_edited(old, "7 0.5", "7 nan"), is_refused_with("line 19", "not finite"));
  EXPECT_THAT(parsing_edited(old, "\n8 2 2", "\n8 200 2"), is_refused_with("line 31", "type 200"));
  EXPECT_THAT(parsing_edited(old, "2.2 0", "4 0"), is_refused_with("format 4 ", "4.1"));
  EXPECT_THAT(parsing_mesh(sample_bytes("squares-2.2-binary.msh").substr(0, 900)),
              is_refused_with("byte 8", "truncated"));
  EXPECT_THAT(parsing_mesh(sample_bytes("partition_1.msh")),
              is_refused_with("one of 2 partitions"));
}

TEST(Vtk, EveryEncodingGivesTheSameMeshAndFields) {
  const auto expected = parse_sample("solids-ascii.vtu").connectivity;
  EXPECT_THAT(expected.cell_types,
              ElementsAre(CellType::hexahedron, CellType::hexahedron, CellType::polyhedron,
                          CellType::prism, CellType::prism, CellType::pyramid,
                          CellType::tetrahedron));
  EXPECT_EQ(std::vector(&expected.cells.items[8], &expected.cells.items[16]),
            (std::vector{4, 8, 9, 5, 7, 11, 10, 6}));
  for (const std::string kind :
       {"ascii.vtu", "base64.vtu", "base64-zlib-big.vtu", "appended-lzma.vtu", "raw-big.vtu",
        "raw-lz4.vtu", "42-ascii.vtk", "42-binary.vtk", "51-ascii.vtk", "51-binary.vtk"}) {
    SCOPED_TRACE(kind);
    const auto source = parse_sample("solids-" + kind);
    const auto& mesh = source.connectivity;
    EXPECT_EQ(mesh.vertices, expected.vertices);
    EXPECT_EQ(mesh.cells.items, expected.cells.items);
    EXPECT_EQ(mesh.polyhedron_faces.items, expected.polyhedron_faces.items);
    EXPECT_EQ(group_sizes(mesh.regions, mesh.cell_tags), (GroupSizes{{"1", 3}, {"2", 4}}));
    EXPECT_EQ(group_sizes(mesh.boundaries, mesh.face_tags), (GroupSizes{{"7", 1}}));
    EXPECT_THAT(source.fields.at("k <é>").values, ElementsAre(0.5, 1, 1.5, 2, 2.5, 3, 3.5));
    const auto& tensor = source.fields.at("tensor").values;
    EXPECT_THAT(std::vector(tensor.end() - 6, tensor.end()), ElementsAre(11, 12, 13, 22, 23, 33));
    EXPECT_EQ(source.fields.size(), 3);
  }
}

TEST(Vtk, JoinsPiecesAndDropsGhosts) {
  const auto source =
      detail::parse_mesh(R"(<VTKFile type="UnstructuredGrid"><UnstructuredGrid>)" +
                         vtu_piece("0 0 0 1 0 0 0 1 0", 0) + vtu_piece("0 0 0 1 0 0 0 1 0", 1) +
                         vtu_piece("1 1 0 1 0 0 0 1 0", 0) + "</UnstructuredGrid></VTKFile>");
  EXPECT_THAT(source.connectivity.cells.items, ElementsAre(0, 1, 2, 3, 1, 2));
  EXPECT_THAT(source.fields.at("k").values, ElementsAre(0, 1));
  EXPECT_THAT(source.warnings, ElementsAre(HasSubstr("2 of the 3")));
}

TEST(Vtk, TakesOtherCellsByTheirCornersOrFaces) {
  const std::vector<std::array<int, 4>> cases{// type, points, items, warnings
                                              {22, 6, 3, 1},  {28, 9, 4, 1},  {36, 10, 5, 1},
                                              {24, 10, 4, 1}, {72, 64, 8, 1}, {73, 18, 6, 1},
                                              {68, 2, 2, 0},  {16, 12, 8, 0}, {6, 5, 9, 1}};
  for (const auto [type, points, items, warnings] : cases) {
    const auto source = detail::parse_mesh(legacy_cell(type, points));
    EXPECT_EQ(source.connectivity.cells.items.size(), items) << type;
    EXPECT_EQ(source.warnings.size(), warnings) << type;
  }
  EXPECT_THAT(detail::parse_mesh(legacy_cell(8, 4)).connectivity.cells.items,
              ElementsAre(0, 1, 3, 2));
}

TEST(Vtk, MakesNoRegionsOfRivalFields) {
  const auto source =
      detail::parse_mesh(legacy_cell(5, 3) + "\nCELL_DATA 1\nFIELD f 2\n"
                                             "region 1 1 int\n1\nMaterialID 1 1 int\n2\n");
  EXPECT_THAT(source.connectivity.regions, IsEmpty());
  EXPECT_THAT(source.warnings, ElementsAre(HasSubstr("several fields")));
}

TEST(Vtk, RefusesWithThePlace) {
  const std::string xml = "solids-ascii.vtu";
  EXPECT_THAT(parsing_edited(xml, "Points=\"22\"", "Points=\"2000000000\""),
              is_refused_with("line ", "66 numbers", "6000000000"));
  EXPECT_THAT(parsing_edited(xml, "Cells=\"8\"", "Cells=\"7\""),
              is_refused_with("is 7", "8 types"));
  EXPECT_THAT(parsing_edited(xml, "0 1 2 3 0 1", "0 1 2 3 0 22"),
              is_refused_with("line ", "cell 1", "point 22"));
  EXPECT_THAT(parsing_edited(xml, "\"UnstructuredGrid", "\"PolyData"), is_refused_with("PolyData"));
  EXPECT_THAT(parsing_edited("solids-base64-zlib-big.vtu", "=eJ", "=eK"),
              is_refused_with("damaged"));
  EXPECT_THAT(parsing_mesh(legacy_cell(10, 5)), is_refused_with("line 11", "5 points"));
  EXPECT_THAT(parsing_mesh(legacy_cell(99, 3)), is_refused_with("type 99"));
  EXPECT_THAT(parsing_edited("image.vtk", "3 1 4", "2000 2000 2000"), is_refused_with("1024 MiB"));
}

TEST(Fvca, ReadsBothFormats) {
  const auto polygons = parse_sample("hanging.typ2").connectivity;
  EXPECT_THAT(polygons.cells.offsets, ElementsAre(0, 5, 8, 12));
  EXPECT_EQ(polygons.cells.items[2], 6);
  const auto polyhedra = parse_sample("tetrahedra.fvca6").connectivity;
  EXPECT_THAT(polyhedra.cells.items, ElementsAre(0, 1, 2, 3, 0, 4, 5, 6));
  EXPECT_EQ(polyhedra.vertices[1][0], 1);
  const auto by_sides = detail::parse_mesh("vertices\n5\n0 0 1 0 1 1 0 1 2 0\ntriangles\n1\n2 5 3\n"
                                           "quadrangles\n1\n1 2 3 4\npentagons\n0\nall edges\n0");
  EXPECT_THAT(by_sides.connectivity.cells.offsets, ElementsAre(0, 3, 7));
}

TEST(Fvca, RefusesWithThePlace) {
  EXPECT_THAT(parsing_edited("hanging.typ2", "centers", "octagons"),
              is_refused_with("line 15", "octagons"));
  EXPECT_THAT(parsing_edited("hanging.typ2", "3 2 3 7", "3 2 3 8"),
              is_refused_with("line 13", "vertex 8"));
  EXPECT_THAT(parsing_edited("hanging.typ2", "cells\n3", "cells\n2"),
              is_refused_with("line 14", "more records"));
  EXPECT_THAT(parsing_edited("tetrahedra.fvca6", "5 6 7", "5 6 0"),
              is_refused_with("line 15", "face 0"));
}

TEST(MeshFiles, TextMayBeSavedAnyWay) {
  for (const char* name : {"squares-4.1-parametric.msh", "solids-42-ascii.vtk", "hanging.typ2"}) {
    SCOPED_TRACE(name);
    auto latin = sample_bytes(name);
    const auto expected = detail::parse_mesh(latin).connectivity;
    if (!expected.regions.empty() && expected.regions[1].name == "béton") {
      latin = replaced(latin, "é", "\xe9");
    }
    std::string windows;
    for (const char c : latin) {
      windows += c == '\n' ? "\r\n" : std::string(1, c);
    }
    for (const auto& bytes :
         {windows, "\xef\xbb\xbf" + latin, "\xff\xfe" + widened(windows, false)}) {
      const auto mesh = detail::parse_mesh(bytes).connectivity;
      EXPECT_EQ(mesh.cells.items, expected.cells.items);
      EXPECT_EQ(group_sizes(mesh.regions, mesh.cell_tags),
                group_sizes(expected.regions, expected.cell_tags));
    }
  }
}

TEST(MeshFiles, ATruncatedFileIsRefusedOrHasAllItsCells) {
  for (const char* name : {"squares-2.2-ascii.msh", "squares-4.1-binary.msh", "solids-raw-lz4.vtu",
                           "solids-51-binary.vtk", "hanging.typ2", "tetrahedra.fvca6"}) {
    const auto bytes = sample_bytes(name);
    const auto whole = detail::parse_mesh(bytes).connectivity;
    int refusals = 0;
    for (std::size_t size = 0; size < bytes.size(); size += 1 + bytes.size() / 150) {
      try {
        EXPECT_EQ(detail::parse_mesh(bytes.substr(0, size)).connectivity.cells.items,
                  whole.cells.items)
            << name << " cut to " << size;
      } catch (const InputError&) {
        ++refusals;
      }
    }
    EXPECT_GT(refusals, 20) << name;
  }
  EXPECT_THAT(parsing_mesh("solid part\n"), is_refused_with("not a Gmsh", "solid part"));
}

} // namespace anisoflux::test
