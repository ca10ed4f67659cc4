#pragma once

#include "linalg/amg/hierarchy.hpp"
#include "linalg/direct/direct.hpp"
#include "linalg/krylov/krylov.hpp"
#include "linalg/linear_engine.hpp"

#include <optional>

namespace anisoflux::detail {

/// Solves on this process, in single precision wherever that is safe.
///
/// A solve allocates only to lengthen GMRES's cycle, or to mend a preconditioner that is failing:
/// it rebuilds a hierarchy that updates have made poor, gives up stencils, filtering or aggregation
/// where they prove slow, leaves single precision if that stalls, and turns to the direct solver if
/// that is quicker.
class LocalEngine final : public LinearEngine {
public:
  /// Throws InputError for options that are out of range.
  LocalEngine(const ExecutionSpace& space, LinearOptions options, Target target = native_target);

  void setup(const SparseMatrix& matrix, const MatrixHints& hints) override;
  void update() override;
  LinearOutcome solve_until(const Array<const double>& rhs, const Array<double>& x,
                            double enough) override;

  /// Null unless the preconditioner is multigrid.
  const Hierarchy* hierarchy() const { return hierarchy_.get(); }
  bool is_on_stencils() const { return is_on_stencils_; }
  bool is_single_precision() const { return single_ != nullptr; }

private:
  bool takes_multigrid() const;
  /// Multigrid on stencils, if it suits the matrix and the options.
  bool try_stencils();
  /// Gets ready for the methods that work on compressed rows.
  void take_rows();
  void release_workspace();
  void build();
  void choose_precision(bool single);
  void use_direct(std::unique_ptr<ApproximateInverse<double>> factors);
  void iterate(Iteration& iteration);
  void run(Iteration& iteration);
  void run_on_kept_transfers(Iteration& iteration);

  ExecutionSpace space_;
  LinearOptions options_;
  Target target_;
  SparseMatrix matrix_;
  std::unique_ptr<ExactMatrix> exact_;
  MatrixHints hints_;
  Method method_ = Method::automatic;
  std::string method_reason_;
  /// Present while `automatic` may still turn to the direct solver.
  std::optional<DirectFallback> direct_fallback_;

  std::unique_ptr<Hierarchy> hierarchy_;
  std::unique_ptr<ApproximateInverse<float>> single_;
  std::unique_ptr<ApproximateInverse<double>> double_;
  std::unique_ptr<Krylov> krylov_;

  bool is_on_stencils_ = false;
  /// Whether a costlier, more robust hierarchy can replace this one if it proves slow.
  bool has_fallback_ = false;
  /// Whether the values have changed since the transfers were built.
  bool transfers_are_old_ = false;
  /// Iterations for each tenfold fall of the residual, while the transfers were new.
  std::optional<double> fresh_pace_;
};

} // namespace anisoflux::detail
