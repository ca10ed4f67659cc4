#pragma once

#include "problem/read_conditions.hpp"
#include "problem/read_interior.hpp"
#include "problem/read_moments.hpp"
#include "problem/read_tensors.hpp"
#include "problem/revolution.hpp"
#include "problem/stand_ins.hpp"

namespace anisoflux::detail {

/// ∂u/∂t ≈ rate u − history. A steady problem has neither.
struct TimeTerm {
  double rate = 0;
  Array<const double> history;
  /// The values at the start of this step and, if `history` draws on them, of the last one.
  Array<const double> earlier{};
  Array<const double> earliest{};
};

/// Keeps a checked copy of a problem, wells apart, in the caller's numbering, and tells how each
/// problem differs from the one before.
class TermReader {
public:
  TermReader(const ExecutionSpace& space, const Mesh& mesh);

  /// Comes first. It reads the contacts and the fixed cells too, and so all that the choice of a
  /// scheme needs. `time` is null if no more is wanted than that.
  Flags read_diffusion(Ranks& ranks, const Problem& problem, const TimeTerm* time);
  /// The next time step is the first.
  void forget_steps() { stand_ins_.forget(); }
  /// Reads the rest, and the Moments if asked.
  Flags read(const Problem& given, const TimeTerm& time, bool with_moments = false);

  const Terms& terms() const { return terms_; }
  const std::vector<BoundaryPart>& boundary_parts() const { return parts_; }

private:
  ExecutionSpace space_;
  std::vector<BoundaryPart> parts_;
  TensorReader tensors_;
  StandIns stand_ins_;
  InteriorReader interior_;
  /// Set while the problems are axisymmetric.
  std::optional<Revolution> revolution_;
  /// Outlives `terms_.flow`, which is emptied while the flow is zero.
  Array<double> flow_;
  /// What reading it found, and the uniform velocity that would give it again; or none.
  Flags flow_flags_ = 0;
  std::vector<double> uniform_velocity_;
  Terms terms_;
  /// Made when first needed.
  std::unique_ptr<MomentReader> moments_;
  /// Whether the tensors may have changed since the moments were read.
  bool has_new_tensors_ = true;
};

} // namespace anisoflux::detail
