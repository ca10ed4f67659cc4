// Writes meshes as VTU files for vtk_test.py, with each cell's measure as u and its centroid as
// the gradient.
// Usage: io_convert FOLDER MESH...

#include "io/parallel_vtu.hpp"

#include <iostream>

namespace anisoflux::test {
namespace {

CellResults geometry_as_results(const Mesh& mesh) {
  return {mesh.arrays().cell_measures, mesh.arrays().cell_centroids};
}

void write_generated(const std::filesystem::path& folder) {
  for (const std::size_t dimension : {1, 2, 3}) {
    Box box;
    box.coordinates = {{0, 1, 3, 7}, {-1, 0, 2}, {5, 5.5, 7}};
    box.coordinates.resize(dimension);
    const Mesh mesh = make_box(box);
    write_vtu(folder / ("box" + std::to_string(dimension) + ".vtu"), mesh,
              geometry_as_results(mesh));
  }

  const Mesh square = make_box({{2, 1}});
  auto results = geometry_as_results(square);
  results.fields["<b> & \"é\""] = {1, {3, 4}};
  write_vtu(folder / "points.vtu", Mesh(square.arrays()), results);
  TimeSeries series(folder / "a&b.pvd");
  series.write(0, square, results);
  series.write(0.1, square, results);
  const std::vector<std::filesystem::path> pieces{folder / "piece0.vtu", folder / "piece1.vtu"};
  for (const auto& piece : pieces) {
    detail::write_vtu_piece(piece, square, results, ExecutionSpace());
  }
  detail::write_pvtu(folder / "pieces.pvtu", pieces, square, results);
}

} // namespace
} // namespace anisoflux::test

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  try {
    const std::filesystem::path folder = argc > 1 ? argv[1] : ".";
    anisoflux::test::write_generated(folder);
    for (int i = 2; i < argc; ++i) {
      const std::filesystem::path path = argv[i];
      const auto mesh = anisoflux::read_mesh(path).mesh;
      anisoflux::write_vtu(folder / (path.filename().string() + ".vtu"), mesh,
                           anisoflux::test::geometry_as_results(mesh));
    }
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
