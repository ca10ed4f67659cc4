#pragma once

#include "mesh/control_volumes.hpp"
#include "schemes/scheme.hpp"
#include "solve/inner_faces.hpp"

#include <optional>

namespace anisoflux::detail {

/// Carries data from the caller's mesh to its control volumes, and results back. Where the two are
/// the same it hands over the arrays themselves.
class Renumbering {
public:
  /// `results` are on the caller's mesh.
  Renumbering(const ExecutionSpace& space, Mesh mesh, ControlVolumes volumes, bool has_merged,
              Fields results);

  const ControlVolumes& volumes() const { return volumes_; }

  /// The tensors and the flow are carried over only if `with_matrix`.
  const Terms& carry_over(const Terms& terms, bool with_matrix);
  /// Cell integrals, summed by volume.
  Array<const double> sums_of(const Array<const double>& integrals) const;
  /// Unknowns near the present results, with zero for what is not finite.
  void guess(const UnknownSites& sites, const Array<double>& x) const;

  /// Where the discretization leaves its results.
  const Fields& working_fields() const { return working_fields_; }
  /// Turns those into the caller's. `terms` are on the caller's mesh.
  void carry_back(const Terms& terms) const;
  /// Each cell gets its volume's value: whole, or by its share of the measure.
  void spread(const Array<const double>& by_volume, const Array<double>& by_cell, bool share) const;

private:
  ExecutionSpace space_;
  Mesh mesh_;
  ControlVolumes volumes_;
  Fields results_;
  Fields working_fields_;
  Terms working_;
  Array<double> flow_;
  std::optional<InnerFaces> inner_faces_;
};

} // namespace anisoflux::detail
