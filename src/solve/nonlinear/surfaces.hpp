#pragma once

#include "solve/nonlinear/iterate.hpp"
#include "solve/nonlinear/probe.hpp"

#include <set>
#include <string>

namespace anisoflux::detail {

/// Linearises the flux and Robin conditions that depend on u, such as radiation. Each becomes the
/// Robin condition that is its tangent at the value on the face. The update knows cell values only,
/// so it is called with each face's value in the place of its cell's.
class Surfaces {
public:
  Surfaces(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
           const std::vector<BoundaryPart>& parts);

  /// After an update: gives each face its Dirichlet value and, with `is_first`, the others that of
  /// their cell.
  void read_values(const Problem& problem, const Iterate& iterate, bool is_first) const;
  /// After an update with values beside the iterate.
  void note(const Problem& problem, const Iterate& iterate);
  /// After the next update: whether it has changed a condition that had not been known to vary.
  bool discover(const Problem& problem, const Iterate& iterate);
  bool any() const { return !varying_.empty(); }

  /// Finds the tangents. Returns false if the update refuses the values on the faces.
  bool linearise(const Probe& probe, const Iterate& iterate, bool is_blind);
  /// Puts them in the place of the conditions that vary.
  void replace(Problem& problem) const;

  /// For each boundary face: the flux density of its condition at its value and a step above, and
  /// the Robin coefficient.
  enum Column { flux, flux_above, coefficient, columns };

private:
  /// Calls `visit(part, name, condition)` for each part that has a condition.
  template <class Visit> void for_each_part(const Problem& problem, const Visit& visit) const;
  /// Fills a column for the faces whose turn it is. Returns the conditions that it has changed for.
  std::set<std::string> sample_all(const Problem& problem, const Array<const double>& on_faces,
                                   int turn, Column column);

  ExecutionSpace space_;
  Ranks* ranks_;
  Mesh mesh_;
  const std::vector<BoundaryPart>* parts_;
  /// Each boundary face's place among those of its cell.
  Array<Index> turns_;
  int turn_count_ = 0;
  Table<double> samples_;
  Array<double> trials_;
  Array<double> tangent_values_;
  Array<double> tangent_coefficients_;
  std::set<std::string> varying_;
};

} // namespace anisoflux::detail
