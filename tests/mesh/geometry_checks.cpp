#include "tests/mesh/geometry_checks.hpp"

#include <algorithm>

namespace anisoflux::test {

double identity_defect(const Mesh& mesh) {
  const MeshArrays& arrays = mesh.arrays();
  const auto offsets = fetched(arrays.cell_face_offsets);
  const auto faces = fetched(arrays.cell_faces);
  const auto cells = fetched(arrays.face_cells);
  const auto volumes = fetched(arrays.cell_measures);
  const auto centroids = fetched(arrays.cell_centroids);
  const auto areas = fetched(arrays.face_measures);
  const auto normals = fetched(arrays.face_normals);
  const auto centres = fetched(arrays.face_centroids);
  const auto shifts = fetched(arrays.face_shifts);
  const int dimension = mesh.dimension();
  const Index cell_count = mesh.cell_count();
  const Index face_count = mesh.face_count();
  double defect = 0;
  const auto note = [&](double error) {
    defect = std::max(defect, std::isnan(error) ? detail::infinity : std::abs(error));
  };
  for (Index cell = 0; cell < cell_count; ++cell) {
    for (int pair = 0; pair < dimension * dimension; ++pair) {
      const int i = pair / dimension;
      const int j = pair % dimension;
      double moment = 0;
      double gap = 0;
      double surface = 0;
      for (Index entry = offsets[cell]; entry < offsets[cell + 1]; ++entry) {
        const Index face = faces[entry];
        const bool is_first = cells[face] == cell;
        const double shift = is_first || shifts.empty() ? 0 : shifts[i * face_count + face];
        const double area = (is_first ? 1 : -1) * areas[face] * normals[j * face_count + face];
        moment +=
            area * (centres[i * face_count + face] - shift - centroids[i * cell_count + cell]);
        gap += area;
        surface += areas[face];
      }
      note(moment / volumes[cell] - (i == j ? 1 : 0));
      note(gap / surface);
    }
  }
  return defect;
}

std::map<std::string, double> boundary_measures(const Mesh& mesh) {
  const auto tags = fetched(mesh.arrays().face_tags);
  const auto areas = fetched(mesh.arrays().face_measures);
  std::map<std::string, double> measures;
  for (const Group& group : mesh.arrays().boundaries) {
    double& measure = measures[group.name];
    for (const Index face : fetched(mesh.boundary_faces())) {
      measure += std::count(group.tags.begin(), group.tags.end(), tags[face]) > 0 ? areas[face] : 0;
    }
  }
  return measures;
}

} // namespace anisoflux::test
