#pragma once

// A diffusion k(u) carries the flux (Φ(a) − Φ(b))/d from a value a to a value b, where Φ is
// Kirchhoff's transform, the integral of k. So a face should see the mean of k from a to b, and not
// the harmonic mean of k(a) and k(b), which vanishes with either. The two agree to second order
// where u is smooth. Their difference is therefore a two-point flux that can join any scheme.

#include "solve/nonlinear/iterate.hpp"
#include "solve/nonlinear/law_table.hpp"
#include "solve/two_point.hpp"

namespace anisoflux::detail {

class Kirchhoff {
public:
  Kirchhoff(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh);

  /// The diffusion for the scheme: the problem's, with each diagonal entry a mean of its law over
  /// the values around the cell. Unlike a sample, that is positive, and continuous in u. `last` are
  /// the terms that were read last, and `merged` may hold volumes whose cells must keep equal
  /// tensors. `is_rough` asks for the means over the whole range of u.
  Field smooth(const Problem& problem, const LawTable& law, const Iterate& iterate,
               const Terms& last, const ControlVolumes* merged, bool is_rough);

  // These come once the model's terms have been read from that diffusion.

  /// Finds what the faces' fluxes lack at the iterate, and moves it to the cells' loads.
  void amend(const TwoPoint& model, const Iterate& iterate, Convection convection);
  /// Takes it out of the loads again, and adds it to the fluxes.
  void restore(const TwoPoint& model, const Array<double>& fluxes) const;
  /// Turns the step to `next` that the linear problem has made into Newton's, which also lets the
  /// means move. The two-point fluxes stand in for the scheme's in the ratio of the two matrices.
  void correct(const TwoPoint& model, const Iterate& iterate, const Array<double>& next,
               Report& report);

  /// The mean of the diagonal of each cell's smoothed tensor.
  Array<const double> smoothed_means() const { return means_; }
  /// After correct: how each cell's diffusive outflow grows with its value.
  Array<const double> stiffnesses() const { return stiffnesses_; }
  /// Fills `iterate.on_faces` on the Robin faces.
  void find_face_values(const TwoPoint& model, const Iterate& iterate) const;

private:
  ExecutionSpace space_;
  Decomposition* ranks_;
  Mesh mesh_;
  TwoPointSystem system_;
  LawTable law_;
  Table<double> tensors_;
  /// By cell and component, the smoothed diagonal.
  Table<double> diagonals_;
  Array<double> means_;
  Array<double> reaches_;
  Array<double> stiffnesses_;
  Array<double> scales_;
  Array<double> linear_conductances_;
  /// For each face, the flux that it lacks; for each cell, the sum of those that leave it.
  Array<double> missing_fluxes_;
  Array<double> missing_outflows_;
};

/// Gives the cells of each volume the greatest of their values, so that they can stay merged.
void level_volumes(const ExecutionSpace& space, const ControlVolumes& volumes,
                   const Array<double>& values);

/// Fills `iterate.on_faces` on the Robin faces, for a diffusion that does not depend on u.
void find_face_values(const ExecutionSpace& space, const Mesh& mesh, const TwoPoint& model,
                      const Iterate& iterate);

} // namespace anisoflux::detail
