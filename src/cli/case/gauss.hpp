#pragma once

#include <vector>

namespace anisoflux::cli {

struct GaussPoint {
  double place;
  double weight;
};

/// Gauss's rule on [0, 1], of 1, 3 or 6 points.
inline const std::vector<GaussPoint>& gauss_points(int count) {
  static const std::vector<GaussPoint> one{{0.5, 1}};
  static const std::vector<GaussPoint> three{
      {0.1127016653792583, 5.0 / 18}, {0.5, 8.0 / 18}, {0.8872983346207417, 5.0 / 18}};
  static const std::vector<GaussPoint> six{
      {0.03376524289842399, 0.08566224618958517}, {0.16939530676686776, 0.1803807865240693},
      {0.38069040695840156, 0.23395696728634552}, {0.6193095930415985, 0.23395696728634552},
      {0.8306046932331322, 0.1803807865240693},   {0.966234757101576, 0.08566224618958517}};
  return count == 1 ? one : count == 3 ? three : six;
}

} // namespace anisoflux::cli
