#pragma once

#include "cli/case/enclosure.hpp"
#include "cli/sampling/cell_shapes.hpp"
#include "cli/sampling/sampled_field.hpp"

namespace anisoflux::cli {

/// Looks for a peak, a spot or a strip of the source that is too narrow for the cells' centroids to
/// measure. If there is one, all cells in which the source is steep get its mean instead.
class NarrowSource {
public:
  /// The references must outlive this object.
  NarrowSource(const Case& description, const CaseMesh& domain, const SampledField& source);

  /// All processes call it for each step. It searches again only if the source's features move.
  void search(const TimeWindow& window);
  bool is_found() const { return is_found_; }
  /// Replaces values in the table that the field has just sampled.
  void integrate(SampledField& source, const SampleState& state, bool axisymmetric) const;
  /// Adds a warning if some integral has been in doubt.
  void warn(std::vector<std::string>& warnings) const;

private:
  struct Leaf;

  Enclosure enclose(int piece, const Extents& box);
  Enclosure enclose(Index cell, const Patch& patch);
  /// The cells in which that measure of the source is notable.
  std::vector<Index> find_cells(double Enclosure::*measure);
  void set_time(const Enclosure& time);
  void find_cells(double Enclosure::*measure, int piece, Index first, Index last,
                  std::vector<Index>& cells);
  /// Whether the samples round a cell miss or overrate the range that the source has within it.
  bool hides(const CellShapes& shapes, Index cell, const Extents& box, const Enclosure& range);
  /// The mean magnitude of the source over all processes, from a sample of the cells.
  double typical_magnitude(const CellShapes& shapes);
  /// A feature counts only if it stands out from the `typical` magnitude, in height and in amount.
  bool is_narrow_in(const CellShapes& shapes, Index cell, double typical);
  std::vector<Leaf> refine(Index cell, const std::vector<Patch>& patches, std::size_t most);
  void place_points(const CellShapes& shapes, std::size_t most_leaves);

  const Case* case_;
  const CaseMesh* domain_;
  const SampledField* source_;
  /// For each piece of the source.
  std::vector<Encloser> enclosers_;
  /// Those that can be steep at all.
  std::vector<int> steep_pieces_;
  bool moves_ = false;
  bool has_searched_ = false;
  bool is_found_ = false;
  bool is_in_doubt_ = false;
  std::optional<CellShapes> shapes_;

  /// The cells that get a mean, and where each one's points start.
  std::vector<Index> cells_;
  std::vector<std::size_t> starts_;
  std::vector<double> weights_;
  /// The first coordinate of each point.
  std::vector<double> radii_;
  Sites sites_;
};

} // namespace anisoflux::cli
