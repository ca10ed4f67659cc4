#pragma once

#include "voronoi/tessellation.hpp"

#include <vector>

namespace anisoflux::detail {

/// Lists the sites within some radius of a site. One search of the tree serves a whole leaf, and
/// the radius follows the density from leaf to leaf, so that the list settles nearly every cell.
class NearSites {
public:
  struct Site {
    Index number;
    /// The squared distance. No later site of the list is nearer than `least_square`.
    double square;
    double least_square;
  };

  NearSites(const Sites& sites, const BoxTree& tree) : sites_(sites), tree_(tree) {}

  /// Prepares for the sites that lie in `leaf`.
  void gather(const Bounds& leaf);

  /// The other sites that are nearer than `radius()`, roughly the nearest first.
  const std::vector<Site>& round(Index site);
  /// It is 0 where the sites are spread too unevenly for a short list.
  double radius() const { return is_complete_ ? radius_ : 0; }

private:
  /// Returns false, having given up, if there are too many.
  bool try_gathering(const Bounds& leaf);
  double wanted_count() const;

  const Sites& sites_;
  const BoxTree& tree_;
  double radius_ = 0;
  bool is_complete_ = false;
  /// The sites within the radius of the leaf.
  std::size_t count_ = 0;
  std::vector<Index> numbers_;
  std::vector<double> x_, y_, z_;
  std::vector<Site> list_;

  // Workspace.
  std::vector<double> squares_;
  std::vector<Index> within_;
};

} // namespace anisoflux::detail
