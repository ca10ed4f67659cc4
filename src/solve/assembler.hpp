#pragma once

#include "assembly/total_flux.hpp"
#include "diagnostics/audit.hpp"
#include "diagnostics/fixed_supply.hpp"
#include "problem/read_terms.hpp"
#include "problem/wells.hpp"
#include "schemes/plan.hpp"
#include "solve/null_space.hpp"
#include "solve/renumbering.hpp"

#include <anisoflux/solver.hpp>

namespace anisoflux::detail {

/// Turns one problem after another on one mesh into a linear system, and redoes only what each
/// problem changes.
class Assembler {
public:
  /// How far the matrix differs from the last one.
  enum class Change { none, values, pattern };

  /// What depends on the scheme, the cells left out and the kinds of condition.
  struct Structure {
    NullSpace null_space;
    Renumbering renumbering;
    /// Whether a good conductor is held only through cells that rounding hides beside it.
    bool has_sealed_conductor;
    Wells wells{};
    TotalFluxFaces total_flux_faces{};
    std::unique_ptr<Discretization> discretization{};
  };

  Assembler(const ExecutionSpace& space, Decomposition& ranks, Mesh mesh,
            const SchemeOptions& options, const AssemblyTuning& tuning);

  /// Without `time`, reads the diffusion only. The plan is kept for as long as the diffusion
  /// allows.
  const Plan& make_plan_for(const Problem& problem, const TimeTerm* time = nullptr);
  /// The next time step is the first.
  void forget_steps() { reader_.forget_steps(); }
  /// Has the next assembly take a scheme of high order, for the given reason. Returns whether there
  /// is one for the mesh.
  bool raise_order(const std::string& reason);
  /// Undoes that for good, since the better scheme has failed as `fault` says.
  void lower_order(const std::string& fault);

  /// Adds to the terms once they are read, and returns the flags that this raises on this rank.
  using Amendment = std::function<Flags()>;

  /// Adds its counts, time and warnings to the report. It calls `on_change` before it frees or
  /// overwrites the matrix.
  void assemble(const Problem& problem, const TimeTerm& time, Report& report,
                const std::function<void(Change)>& on_change, const Amendment& amend = {});
  LinearSystem system() const;

  const Mesh& mesh() const { return mesh_; }
  /// On the caller's mesh. The values start as zero.
  const Fields& fields() const { return fields_; }

  /// Null if there is none yet.
  const Plan* last_plan() const { return plan_.get(); }

  // These come after assemble.
  const Plan& plan() const { return *plan_; }
  Structure& structure() const { return *structure_; }
  Audit audit() const {
    return {space_, *ranks_, mesh_, reader_.terms(), reader_.boundary_parts(), flags_, contrast()};
  }
  FixedSupply& fixed_supply() { return fixed_supply_; }
  /// The greatest relative imbalance that was taken out of the data in the null space.
  double data_imbalance() const { return data_imbalance_; }

private:
  void read(const Problem& problem, const TimeTerm& time);
  double contrast() const { return greatest_trace_ / least_trace_ * contact_contrast_; }
  bool has_unresolved_contrast() const;
  void rebuild_structure(Report& report);

  ExecutionSpace space_;
  Decomposition* ranks_;
  Mesh mesh_;
  SchemeOptions options_;
  AssemblyTuning tuning_;
  TermReader reader_;
  Fields fields_;
  std::unique_ptr<Plan> plan_;
  /// The plan before its order was raised.
  Plan first_plan_;
  std::unique_ptr<Structure> structure_;
  Scheme last_scheme_ = Scheme::automatic;
  Points last_points_ = Points::cell_points;
  /// Of the present problem, over all ranks.
  Flags flags_ = 0;
  /// Changes that the matrix has yet to follow. They outlast an exception.
  Flags pending_ = flag::new_structure;
  double data_imbalance_ = 0;
  /// Of the tensors that are not zero.
  double least_trace_ = 1;
  double greatest_trace_ = 1;
  double contact_contrast_ = 1;
  FixedSupply fixed_supply_;
};

inline constexpr const char* no_system_yet =
    "there is no system yet: assemble or solve a problem first";

} // namespace anisoflux::detail
