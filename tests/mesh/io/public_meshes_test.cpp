#include "tests/mesh/geometry_checks.hpp"
#include "tests/support/expect.hpp"

#include <anisoflux/admissibility.hpp>
#include <anisoflux/io.hpp>

namespace anisoflux::test {
namespace {

/// Of the files that do not fill a unit square or cube, by a part of their name. Computed
/// separately in NumPy, with warped faces taken as bilinear.
double expected_measure(const std::string& name) {
  const std::map<std::string, double> measures{{"insulated", 27.85436398183043},
                                               {"beam-wedge", 4},
                                               {"compass", 2.82842712474619},
                                               {"mfem_quad", 9},
                                               {"annulus", 0.7352671038807443},
                                               {"cylinder_stokes", 48.45047093737216},
                                               {"mixedtriquad", 0.3864440765035115},
                                               {"quadratic_tri", 0.7756657170764444},
                                               {"mesh8", 0.0333},
                                               {"RandMesh4", 1.020981664156695},
                                               {"WellMesh_1", 13499.52122724329}};
  for (const auto& [part, measure] : measures) {
    if (name.find(part) != std::string::npos) {
      return measure;
    }
  }
  return 1;
}

TEST(PublicMeshes, HaveTheirMeasureAndSatisfyTheGeometricIdentity) {
  if (data_folder().empty()) {
    GTEST_SKIP() << "ANISOFLUX_DATA is not set";
  }
  for (const char* folder : {"/formats", "/fvca5", "/fvca6"}) {
    ASSERT_FALSE(std::filesystem::is_empty(data_folder() + folder));
    for (const auto& file : std::filesystem::directory_iterator(data_folder() + folder)) {
      const std::string name = file.path().filename().string();
      SCOPED_TRACE(name);
      const Mesh mesh = read_mesh(file.path()).mesh;
      EXPECT_NEAR(mesh.volume() / expected_measure(name), 1, 1e-11);
      EXPECT_LT(identity_defect(mesh), 1e-9);
      EXPECT_THAT(mesh.warnings(), testing::IsEmpty());
      if (name.rfind("mesh", 0) == 0 && file.path().extension() == ".typ2") {
        EXPECT_EQ(check_admissibility(mesh).admissible, name[4] == '1' || name[4] == '9');
      }
    }
  }
}

TEST(PublicMeshes, CornerPointGridsHaveTheirCellsAndVolume) {
  if (data_folder().empty()) {
    GTEST_SKIP() << "ANISOFLUX_DATA is not set";
  }
  // The active cells that have a volume, and that volume as trilinear hexahedra.
  // Of the 4080 active cells of Hummocky, 7 have no thickness at any corner.
  const std::map<std::string, std::pair<Index, double>> grids{
      {"Hummocky.grdecl", {4073, 5.076e-4}},
      {"EightCells.grdecl", {8, 1}},
      {"SPE10MODEL1.GRDECL", {2000, 3.125e6}},
      {"xtgeo_b.grdecl", {1639, 6.90626e10}},
      {"xtgeo_banal6.grdecl", {24, 29921.875}}};
  for (const auto& [name, size] : grids) {
    SCOPED_TRACE(name);
    const MeshFile file = read_mesh(data_folder() + "/eclipse/" + name);
    EXPECT_EQ(file.mesh.cell_count(), size.first);
    EXPECT_NEAR(file.mesh.volume() / size.second, 1, 1e-6);
    EXPECT_THAT(file.warnings, testing::IsEmpty());
    EXPECT_THAT(file.mesh.warnings(), testing::IsEmpty());
  }
}

} // namespace
} // namespace anisoflux::test
