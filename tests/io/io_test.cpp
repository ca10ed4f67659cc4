#include "io/mesh_source.hpp"
#include "support/transfer.hpp"
#include "tests/io/files.hpp"
#include "tests/support/expect.hpp"

#include <anisoflux/io.hpp>

#include <png.h>

#include <cmath>

namespace anisoflux::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;
using Rgb = std::array<unsigned char, 3>;

constexpr Rgb lowest_colour{68, 1, 84};
constexpr Rgb highest_colour{253, 231, 37};

template <class T> Array<T> device_array(const std::vector<T>& host) {
  return detail::to_device(ExecutionSpace(), "anisoflux::test::array", host);
}

/// The pixels of one colour, and their middle, from the top left.
struct Patch {
  double pixels = 0;
  double x = 0;
  double y = 0;
};

Patch find_patch(const std::filesystem::path& path, Rgb colour) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  EXPECT_TRUE(png_image_begin_read_from_file(&image, path.c_str()));
  image.format = PNG_FORMAT_RGB;
  std::vector<Rgb> pixels(std::size_t{image.width} * image.height);
  EXPECT_TRUE(png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr));
  Patch sum;
  auto pixel = pixels.begin();
  for (unsigned y = 0; y < image.height; ++y) {
    for (unsigned x = 0; x < image.width; ++x) {
      if (*pixel++ == colour) {
        sum = {sum.pixels + 1, sum.x + x, sum.y + y};
      }
    }
  }
  return {sum.pixels, sum.x / sum.pixels, sum.y / sum.pixels};
}

} // namespace

TEST(ReadMesh, SamplesHaveTheirMeasure) {
  const std::map<std::string, double> measures{{"squares-2.2-binary.msh", 2},
                                               {"squares-4.1-partitioned.msh", 2},
                                               {"cubic-prisms.msh", 3},
                                               {"solids-raw-lz4.vtu", 4 + 1.0 / 3 + 5.0 / 24},
                                               {"concave.vtu", 7},
                                               {"image.vtk", 6},
                                               {"rectilinear.vtk", 6},
                                               {"polydata.vtk", 6},
                                               {"hanging.typ2", 2},
                                               {"tetrahedra.fvca6", 0.5}};
  const ScratchFolder folder;
  for (const auto& [name, measure] : measures) {
    SCOPED_TRACE(name);
    const auto mesh = read_mesh(folder.save("mesh", gzipped(sample_bytes(name)))).mesh;
    EXPECT_NEAR(mesh.volume(), measure, 1e-12);
    write_vtu(folder / "u.vtu", mesh, {mesh.arrays().cell_measures});
    const auto again = read_mesh(folder / "u.vtu");
    EXPECT_THAT(detail::to_host(ExecutionSpace(), again.mesh.arrays().cell_measures),
                Pointwise(DoubleNear(1e-12), again.fields.at("u").values));
  }
}

TEST(ReadMesh, NamesTheFile) {
  const ScratchFolder folder;
  const auto text = sample_bytes("squares-2.2-ascii.msh");
  const auto cut = folder.save("cut.msh", text.substr(0, 300));
  const auto twice = folder.save("twice.msh", replaced(text, "\n9 2 2 3", "\n9 2 2 1"));
  EXPECT_THAT([&] { read_mesh(cut); }, is_refused_with("cut.msh: line"));
  EXPECT_THAT([&] { read_mesh(twice); }, is_refused_with("twice.msh: ", "cell"));
}

TEST(ReadMesh, ParsesEveryPublicMesh) {
  if (data_folder().empty()) {
    GTEST_SKIP() << "ANISOFLUX_DATA is not set";
  }
  for (const char* kind : {"/formats", "/fvca5", "/fvca6"}) {
    for (const auto& entry : std::filesystem::directory_iterator(data_folder() + kind)) {
      EXPECT_GT(detail::read_mesh_source(entry).connectivity.cells.size(), 0) << entry;
    }
  }
}

TEST(ReadTable, ReachesTheDevice) {
  const ScratchFolder folder;
  const auto path = folder.save("k.gz", gzipped("1 2\n3 4\n5 6\n"));
  const Field field = make_field(read_table(path).table);
  EXPECT_EQ(field.rows().extent(0), 3);
  EXPECT_THAT(detail::to_host(ExecutionSpace(), field.rows(), 1), ElementsAre(3, 4));
  EXPECT_THAT([&] { read_table(path, {2}); }, is_refused_with("k.gz: ", "3 rows"));
}

TEST(WriteCsv, HasFullPrecisionAndMarksCellsLeftOut) {
  const ScratchFolder folder;
  const Mesh mesh = make_box({{2, 1, 1, 1}});
  CellResults results{device_array<double>({0.1 + 0.2, -std::nan("")}), mesh.arrays().cell_points};
  results.fields["=a,\"b\""] = {1, {1e-300, 2}};
  write_csv(folder / "u.csv", mesh, results);
  EXPECT_EQ(file_bytes(folder / "u.csv"),
            "x,y,z,x4,volume,u,grad_x,grad_y,grad_z,grad_x4,\"'=a,\"\"b\"\"\",active\n"
            "0.25,0.5,0.5,0.5,0.5,0.30000000000000004,0.25,0.5,0.5,0.5,1e-300,1\n"
            "0.75,0.5,0.5,0.5,0.5,nan,0.75,0.5,0.5,0.5,2,0\n");
}

TEST(WriteCsv, PlacesATiltedMeshInSpace) {
  const ScratchFolder folder;
  Connectivity tilted;
  tilted.vertices = {{10, 0, 0}, {13, 0, 4}, {13, 2, 4}, {10, 2, 0}};
  tilted.cell_types = {CellType::quadrilateral};
  tilted.cells = {{0, 4}, {0, 1, 2, 3}};
  const Mesh mesh = make_mesh(tilted);
  write_csv(folder / "u.csv", mesh, {device_array<double>({7})});
  EXPECT_THAT(
      read_table(folder / "u.csv", {1, {}, {}, {"x", "y", "z", "volume", "u"}}).table.values,
      Pointwise(DoubleNear(1e-12), {11.5, 1.0, 2.0, 10.0, 7.0}));
}

TEST(WriteVtu, MarksCellsLeftOut) {
  const ScratchFolder folder;
  write_vtu(folder / "u.vtu", make_box({{3}}), {device_array<double>({1, std::nan(""), 3})});
  EXPECT_THAT(read_mesh(folder / "u.vtu").fields.at("active").values, ElementsAre(1, 0, 1));
}

TEST(Writers, RefuseWhatTheyCannotShow) {
  const ScratchFolder folder;
  EXPECT_THAT([] { check_vtu(make_box({{1, 1, 1, 1}})); }, is_refused_with("3 dimensions"));
  EXPECT_THAT([] { check_png(read_mesh(sample_path("concave.vtu")).mesh); },
              is_refused_with("png"));
  EXPECT_THAT([&] { write_csv(folder / "u", make_box({{3}}), {device_array<double>({1})}); },
              is_refused_with("1 values", "needs 3"));
  EXPECT_THAT(folder.names(), testing::IsEmpty());
}

TEST(WriteMatrixMarket, CountsFromOne) {
  const ScratchFolder folder;
  const auto values = device_array<double>({2, -0.5, 1e-20});
  write_matrix_market(folder / "a", SparseMatrix{device_array<Index>({0, 2, 3}),
                                                 device_array<Index>({0, 1, 1}), values});
  write_matrix_market(folder / "b", values);
  EXPECT_EQ(file_bytes(folder / "a"),
            "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 2\n1 2 -0.5\n2 2 1e-20\n");
  EXPECT_EQ(file_bytes(folder / "b"),
            "%%MatrixMarket matrix array real general\n3 1\n2\n-0.5\n1e-20\n");
}

TEST(TimeSeries, IsWholeAfterEveryStep) {
  const ScratchFolder folder;
  TimeSeries series(folder / "u.pvd");
  series.write(0.25, make_box({{1}}), {device_array<double>({1})});
  EXPECT_THAT(folder.names(), ElementsAre("u.pvd", "u_0000.vtu"));
  EXPECT_THAT(file_bytes(folder / "u.pvd"),
              testing::EndsWith(
                  "<DataSet timestep=\"0.25\" file=\"u_0000.vtu\"/>\n</Collection>\n</VTKFile>\n"));
}

TEST(WritePng, ShowsTheMiddleSliceWithYUpwards) {
  const ScratchFolder folder;
  write_png(folder / "u.png", make_box({{2, 2, 3}}),
            {device_array<double>({9, 9, 9, 9, 0, 1, std::nan(""), 2, -9, -9, -9, -9})});
  const auto low = find_patch(folder / "u.png", lowest_colour);
  const auto high = find_patch(folder / "u.png", highest_colour);
  EXPECT_EQ(find_patch(folder / "u.png", {200, 200, 200}).pixels, 360 * 360);
  EXPECT_NEAR(high.x - low.x, 360, 1);
  EXPECT_NEAR(low.y - high.y, 360, 1);
}

TEST(WritePng, FillsPolygons) {
  const ScratchFolder folder;
  write_png(folder / "u.png", read_mesh(sample_path("hanging.typ2")).mesh,
            {device_array<double>({1, 0, 2})});
  EXPECT_GT(find_patch(folder / "u.png", lowest_colour).x, 32 + 480 - 2) << "room for y's labels";
  constexpr double unit_area = 360 * 360;
  EXPECT_NEAR(find_patch(folder / "u.png", lowest_colour).pixels / unit_area, 0.25, 0.003);
  EXPECT_NEAR(find_patch(folder / "u.png", highest_colour).pixels / unit_area, 0.75, 0.003);
}

} // namespace anisoflux::test
