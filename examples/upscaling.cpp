// The effective permeability of a periodic cell: column j is the mean flux under a unit mean
// gradient along axis j. An oblique laminate has the harmonic mean across its layers and the
// arithmetic mean along them. The box draws the layers as staircases, which limits the order to 1.

#include "study.hpp"

namespace example::upscaling {

constexpr double low = 1;
constexpr double high = 10;

double error_at(Index n) {
  anisoflux::Box box{{n, n}};
  box.periodic = {true, true};
  anisoflux::Problem problem(anisoflux::make_box(box));
  problem.diffusion = sample(
      problem.mesh.arrays().cell_centroids, KOKKOS_LAMBDA(const Point& x) {
        return std::fmod(x[0] + 2 * x[1], 1.0) < 0.5 ? +low : +high;
      });

  const double normal[] = {1 / std::sqrt(5.0), 2 / std::sqrt(5.0)};
  const double along = (low + high) / 2;
  const double across = low * high / along;
  const std::vector<double> tensor = anisoflux::upscale(problem).entries;
  double error = 0;
  for (int j = 0; j < 2; ++j) {
    for (int i = 0; i < 2; ++i) {
      const double effective = tensor[2 * i + j];
      const double exact = (i == j ? along : 0) + (across - along) * normal[i] * normal[j];
      std::printf("K%d%d = %.4f; ", i + 1, j + 1, effective);
      error = std::hypot(error, effective - exact);
    }
  }
  return error / std::hypot(along, across);
}

} // namespace example::upscaling

int main(int argc, char** argv) {
  return example::study(argc, argv, {32, 64, 128, 256}, example::upscaling::error_at, 0.9);
}
