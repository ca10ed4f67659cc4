#include "io/mesh_source.hpp"
#include "io/parallel_vtu.hpp"
#include "support/transfer.hpp"
#include "tests/io/files.hpp"
#include "tests/support/expect.hpp"

#include <anisoflux/io.hpp>

#include <numeric>

namespace anisoflux::test {
namespace {

std::vector<double> counting(std::size_t count) {
  std::vector<double> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// Whether the build lacks the library that the sample needs.
bool is_left_out(const std::string& name) {
  try {
    read_mesh(sample_path(name));
    return false;
  } catch (const InputError& error) {
    return std::string(error.what()).find("built without") != std::string::npos;
  }
}

auto reading_bytes(const std::string& bytes) {
  return [bytes] { detail::parse_mesh(bytes); };
}

/// `volume` is that of 4 by 3 by 2 voxels, each of which holds its own number.
void expect_counting_voxels(const std::string& name, const std::string& field, double volume) {
  SCOPED_TRACE(name);
  const MeshFile file = read_mesh(sample_path(name));
  EXPECT_THAT(file.grid, testing::ElementsAre(4, 3, 2));
  EXPECT_EQ(file.fields.at(field).values, counting(24));
  EXPECT_DOUBLE_EQ(file.mesh.volume(), volume);
  EXPECT_EQ(file.warnings.size(), name.find("points") == std::string::npos ? 0 : 1);
}

std::string two_by_two(const std::string& rest) {
  return "# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_GRID\nDIMENSIONS 3 3 1\n"
         "POINTS 9 float\n0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 1 0 0 2 0 1 2 0 2 2 0\n" +
         rest;
}

} // namespace

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Images, BecomeBoxesWithARegionForEachLabel) {
  expect_counting_voxels("voxels.npy", "image", 24);
  expect_counting_voxels("voxels-fortran.npy", "image", 24);
  expect_counting_voxels("voxels.vtr", "phase", 30);
  for (const char* name :
       {"voxels.vti", "voxels.vtk", "voxels-on-points.vti", "voxels-on-points.vtk"}) {
    expect_counting_voxels(name, "phase", 24);
  }
  MeshOptions options;
  options.scale = {2, 1, 0.25};
  const Mesh mesh = read_mesh(sample_path("voxels.vti"), {}, options).mesh;
  EXPECT_THAT(detail::to_host(ExecutionSpace(), mesh.arrays().cell_points, 0),
              ElementsAre(1.5, 0.5, 0.25));
  EXPECT_EQ(mesh.arrays().regions.at(17).name, "17");
  EXPECT_EQ(detail::to_host(ExecutionSpace(), mesh.arrays().cell_tags, 17), 17);
}

TEST(Images, RefuseWhatTheyCannotMean) {
  const auto npy = sample_bytes("voxels.npy");
  EXPECT_THAT(reading_bytes(npy.substr(0, npy.size() - 1)), is_refused_with("truncated"));
  EXPECT_THAT(reading_bytes(replaced(npy, "|u1", "<c8")), is_refused_with("<c8"));
  EXPECT_THAT(reading_bytes(replaced(npy, "2, 3, 4", "2,3,2,2")), is_refused_with("has 4"));
}

TEST(Tiff, StacksStandUprightInAnyLayout) {
  if (is_left_out("voxels.tif")) {
    GTEST_SKIP() << "built without libtiff";
  }
  expect_counting_voxels("voxels.tif", "image", 24);
  expect_counting_voxels("voxels-tiled.tif", "image", 24);
  expect_counting_voxels("voxels-imagej.tif", "image", 9);
  EXPECT_THAT(read_mesh(sample_path("bits.tif")).fields.at("image").values,
              ElementsAre(1, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0));
  const auto stack = sample_bytes("voxels.tif");
  EXPECT_THAT(reading_bytes(stack.substr(0, stack.size() - 100)), is_refused_with("truncated"));
  EXPECT_THAT(reading_bytes(replaced(sample_bytes("voxels-imagej.tif"), "images=2", "images=3")),
              is_refused_with("slices"));
}

TEST(Exodus, HasBlocksSideSetsAndVariables) {
  if (is_left_out("blocks.exo")) {
    GTEST_SKIP() << "built without netCDF";
  }
  for (const char* name : {"blocks.exo", "blocks-hdf5.e.gz"}) {
    const auto source = detail::read_mesh_source(sample_path(name));
    const auto& mesh = source.connectivity;
    EXPECT_THAT(mesh.cell_types,
                ElementsAre(CellType::hexahedron, CellType::prism, CellType::prism));
    EXPECT_EQ(mesh.regions.at(0).name, "rock");
    EXPECT_EQ(mesh.regions.at(1).number, 20);
    EXPECT_EQ(mesh.boundaries.at(0).name, "inlet");
    EXPECT_EQ(mesh.boundaries.at(1).name, "6");
    EXPECT_THAT(mesh.tagged_faces.items, ElementsAre(0, 6, 9, 3, 2, 5, 11, 8));
    EXPECT_THAT(source.fields.at("k").values, ElementsAre(1, 3, 3));
  }
  const auto bytes = sample_bytes("blocks.exo");
  EXPECT_THAT(reading_bytes(bytes.substr(0, bytes.size() - 200)), is_refused_with("truncated"));
  EXPECT_THAT(reading_bytes(replaced(bytes, "HEX8", "BLOB")), is_refused_with("connect1", "BLOB"));
}

TEST(Vtk, LeavesOutHiddenCellsAndGhosts) {
  EXPECT_EQ(read_mesh(sample_path("blanked.vts")).fields.at("phase").values, counting(23));
  const std::string numbers = "CELL_DATA 4\nSCALARS k float\nLOOKUP_TABLE default\n0 1 2 3\n";
  for (const std::string& rest :
       {"BLANKING 9 unsigned_char\n1 1 1 1 1 1 1 1 0\n" + numbers,
        numbers + "POINT_DATA 9\nFIELD f 1\nvtkGhostType 1 9 unsigned_char\n1 0 0 0 0 0 0 0 2",
        numbers + "FIELD f 1\nvtkGhostLevels 1 4 unsigned_char\n0 0 0 2"}) {
    const auto source = detail::parse_mesh(two_by_two(rest));
    EXPECT_EQ(source.fields.at("k").values, counting(3)) << rest;
    EXPECT_EQ(source.fields.size(), 1);
  }
}

TEST(Vtk, TurnsAnImageByItsDirection) {
  const auto source = detail::parse_mesh(
      replaced(sample_bytes("voxels.vti"), "1 0 0 0 1 0 0 0 1", "0 -1 0 1 0 0 0 0 1"));
  EXPECT_THAT(source.connectivity.vertices.back(), ElementsAre(-3, 2.5, 4));
  EXPECT_EQ(source.connectivity.regions.size(), 24);
}

TEST(Vtk, OrdersComponentsByTheirNames) {
  const auto reading = [](const std::string& names) {
    std::string rest = "CELL_DATA 4\nFIELD f 1\nK 6 4 double\n";
    for (int cell = 0; cell < 4; ++cell) {
      rest += "11 22 33 23 13 12\n";
    }
    return detail::parse_mesh(two_by_two(rest + "METADATA\nCOMPONENT_NAMES\n" + names + "\n\n"));
  };
  for (const char* names : {"XX\nYY\nZZ\nYZ\nXZ\nXY", "11\n22\n33\n23\n31\n12"}) {
    auto values = reading(names).fields.at("K").values;
    values.resize(6);
    EXPECT_THAT(values, ElementsAre(11, 12, 13, 22, 23, 33));
  }
  EXPECT_THAT(reading("a\nb\nc\nd\ne\nf").warnings, ElementsAre(HasSubstr("components")));
}

TEST(Vtk, JoinsThePiecesOfAParallelFile) {
  const ScratchFolder folder;
  const std::vector<std::filesystem::path> pieces{folder / "a.vtu", folder / "b.vtu"};
  for (const int i : {0, 1}) {
    const Mesh half = make_box({{1, 2}, {1.0 * i, 0}, {1.0 + i, 1}});
    const CellResults results{half.arrays().cell_measures};
    detail::write_vtu_piece(pieces[i], half, results, {});
    detail::write_pvtu(folder / "all.pvtu", pieces, half, results);
  }
  const MeshFile file = read_mesh(folder / "all.pvtu");
  EXPECT_EQ(file.mesh.face_count(), 12);
  EXPECT_EQ(file.fields.at("u").values, std::vector(4, 0.5));
  folder.save("b.vtu", file_bytes(folder / "all.pvtu"));
  EXPECT_THAT([&] { read_mesh(folder / "all.pvtu"); },
              is_refused_with("b.vtu", "PUnstructuredGrid"));
}

TEST(Gmsh, AnAppendedViewMayRenumberTheMesh) {
  const std::string start = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n";
  const auto source =
      detail::parse_mesh(start +
                         "5\n1 9 9 0\n2 0 0 0\n3 1 0 0\n4 1 1 0\n5 0 1 0\n$EndNodes\n$Elements\n3\n"
                         "1 15 2 0 1 1\n2 2 2 7 1 2 3 4\n3 2 2 7 1 2 4 5\n$EndElements\n" +
                         start +
                         "4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n$Elements\n2\n"
                         "1 2 2 7 1 1 2 3\n2 2 2 7 1 1 3 4\n$EndElements\n"
                         "$ElementData\n1\n\"k\"\n0\n3\n0\n1\n2\n1 10\n2 20\n$EndElementData\n");
  EXPECT_EQ(source.connectivity.cells.size(), 2);
  EXPECT_THAT(source.fields.at("k").values, ElementsAre(10, 20));
}

} // namespace anisoflux::test
