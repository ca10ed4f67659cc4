#include "solve/assembler.hpp"

#include "mesh/lean_geometry.hpp"
#include "schemes/box/box.hpp"
#include "schemes/fixed_cells.hpp"
#include "solve/export_system.hpp"
#include "support/message.hpp"
#include "support/stopwatch.hpp"

#include <utility>

namespace anisoflux::detail {

Assembler::Assembler(const ExecutionSpace& space, Decomposition& ranks, Mesh mesh,
                     const SchemeOptions& options, const AssemblyTuning& tuning)
    : space_(space), ranks_(&ranks), mesh_(std::move(mesh)), options_(options), tuning_(tuning),
      reader_(space, mesh_), fields_(space, mesh_) {
  for (const BoundaryPart& part : reader_.boundary_parts()) {
    if (part.tag == cut_tag && ranks.is_alone()) {
      throw InputError("the mesh is one rank's part of another: solve on it with the Solver from "
                       "mpi::make_solver");
    }
  }
  fill(space, fields_.values, 0);
}

const Plan& Assembler::make_plan_for(const Problem& problem, const TimeTerm* time) {
  // Until the reading is through, an exception must leave everything to be redone.
  std::unique_ptr<Plan> kept = std::move(plan_);
  const Flags unfinished = ranks_->unite(std::exchange(pending_, flag::new_structure));
  Flags local = 0;
  ranks_->agree([&] { local = reader_.read_diffusion(*ranks_, problem, time); });
  flags_ = ranks_->unite(local | when(!kept, flag::new_structure));
  require_active_cells(flags_);
  const Tensors& tensors = reader_.terms().tensors;
  const Flags changes = flags_ & flag::changes;
  if (changes != 0) {
    ranks_->require_shared(tensors);
    const auto [least, greatest] = range_of_traces(space_, tensors, mesh_.dimension());
    least_trace_ = ranks_->fold(Ranks::Fold::min, least);
    greatest_trace_ = ranks_->fold(Ranks::Fold::max, greatest);
    if (greatest_trace_ == 0) { // nothing diffuses
      least_trace_ = greatest_trace_ = 1;
    }
    contact_contrast_ =
        ranks_->fold(Ranks::Fold::max, contrast_of_contacts(space_, mesh_, reader_.terms()));
  }
  if (changes == 0 || (changes == flag::new_values &&
                       still_holds(space_, *ranks_, *kept, mesh_, reader_.terms()))) {
    pending_ = unfinished | changes;
    plan_ = std::move(kept);
  } else {
    plan_ = std::make_unique<Plan>(make_plan(space_, *ranks_, mesh_, reader_.terms(), options_));
  }
  return *plan_;
}

bool Assembler::raise_order(const std::string& reason) {
  std::optional<Plan> raised =
      detail::raise_order(space_, *ranks_, mesh_, reader_.terms(), *plan_, reason);
  if (raised) {
    first_plan_ = std::exchange(*plan_, std::move(*raised));
    pending_ = flag::new_structure;
  }
  return raised.has_value();
}

void Assembler::lower_order(const std::string& fault) {
  plan_ = std::make_unique<Plan>(std::move(first_plan_));
  plan_->dead_end = message("\"", name(high_order_scheme), "\" was tried, but ", fault);
  pending_ = flag::new_structure;
}

void Assembler::read(const Problem& problem, const TimeTerm& time) {
  make_plan_for(problem, &time);
  if (structure_) {
    structure_->null_space.release(reader_.terms());
    structure_->wells.release(space_, reader_.terms());
  }
  const Flags unfinished = std::exchange(pending_, flag::new_structure);
  Flags local = 0;
  ranks_->agree([&] {
    local = reader_.read(problem, time, definition_of(plan_->options.name).reads_moments);
  });
  flags_ |= ranks_->unite(local) | when(time.rate != 0, flag::time_step);
  flags_ |=
      ranks_->unite(Wells::flags_of(problem) |
                    when(structure_ && !structure_->wells.draw_alike(problem), flag::new_values));
  if (ranks_->any(!problem.mean_gradient.empty()) &&
      !ranks_->any(LeanGeometry(mesh_).is_periodic())) {
    throw InputError("a mean gradient needs a periodic mesh");
  }
  pending_ = unfinished | (flags_ & flag::changes);
  // New values may seal a conductor in, or free it.
  pending_ |= when(pending_ == flag::new_values &&
                       (has_unresolved_contrast() || structure_->has_sealed_conductor),
                   flag::new_structure);
}

bool Assembler::has_unresolved_contrast() const {
  constexpr double resolved = 1e14; // up to here refinement finds the level of a sealed conductor
  return (flags_ & flag::time_step) == 0 && contrast() > resolved;
}

void Assembler::rebuild_structure(Report& report) {
  structure_.reset();
  const Tensors& tensors = reader_.terms().tensors;
  // Without an anchor, the zero mean gives one conductor its level.
  const bool has_sealed_conductor =
      has_unresolved_contrast() &&
      count_floating_conductors(space_, *ranks_, mesh_, reader_.terms(),
                                greatest_trace_ / std::sqrt(contrast())) >
          ((flags_ & flag::anchor) != 0 ? 0 : 1);
  NullSpace null_space(space_, *ranks_, mesh_, reader_.terms(), flags_);
  // The kernels of the estimate, of a flow and of MPI know nothing of rows that are left out.
  const bool keeps_all_rows = (flags_ & flag::zero_tensor) != 0 && ranks_->is_alone() &&
                              !plan_->needs_estimate && !reader_.terms().has_flow() &&
                              has_closed_form(mesh_, plan_->options, reader_.terms(), tuning_);
  ranks_->agree([&] {
    structure_ = std::make_unique<Structure>(Structure{
        std::move(null_space),
        Renumbering(space_, mesh_,
                    keeps_all_rows ? ControlVolumes{mesh_}
                                   : control_volumes_for(space_, *plan_, mesh_, tensors, flags_),
                    plan_->merged.has_value(), fields_),
        has_sealed_conductor});
  });
  const Scheme scheme = plan_->options.name;
  if (last_scheme_ != Scheme::automatic && last_points_ != plan_->points) {
    report.warnings.push_back(message("the new tensors changed the scheme from ",
                                      name(last_scheme_), " to ", name(scheme),
                                      ", which keeps its values at other points"));
  }
  last_scheme_ = scheme;
  last_points_ = plan_->points;
}

void Assembler::assemble(const Problem& problem, const TimeTerm& time, Report& report,
                         const std::function<void(Change)>& on_change, const Amendment& amend) {
  const Stopwatch stopwatch(space_, "anisoflux::assemble", report.seconds.assemble);
  read(problem, time);
  if ((pending_ & flag::new_structure) != 0) {
    on_change(Change::pattern);
    rebuild_structure(report);
  } else if (pending_ != 0) {
    on_change(Change::values);
  }
  Structure& structure = *structure_;
  const Terms& terms = reader_.terms();
  fixed_supply_.clear();
  structure.wells.add(space_, *ranks_, problem, terms);
  if (amend) {
    const Flags raised = ranks_->unite(amend());
    flags_ |= raised;
    pending_ |= raised & flag::new_values;
    on_change(pending_ != 0 ? Change::values : Change::none);
  }
  data_imbalance_ = structure.null_space.pin(terms, flags_);

  ranks_->agree([&] {
    const Terms& carried = structure.renumbering.carry_over(terms, pending_ != 0);
    // A scheme that reads moments has the whole flux as one term.
    const Terms& working =
        (flags_ & flag::total_flux) != 0 && carried.moments == nullptr
            ? structure.total_flux_faces.restate(space_, structure.renumbering.volumes().mesh,
                                                 plan_->points, plan_->options.alpha, carried)
            : carried;
    if (!structure.discretization) {
      structure.discretization =
          discretize(definition_of(plan_->options.name),
                     {space_, structure.renumbering.volumes().mesh, plan_->options, working,
                      tuning_, plan_->points, &structure.renumbering.volumes()});
    }
    if (pending_ != 0) {
      structure.discretization->assemble_matrix(working);
    }
    structure.discretization->assemble_rhs(working);
  });
  report.assemblies += std::exchange(pending_, 0) != 0 ? 1 : 0;
  report.scheme = plan_->options.name;
  report.scheme_reason = plan_->reason;
  report.inactive_cells = (flags_ & flag::zero_tensor) != 0 ? audit().count_inactive() : 0;
}

LinearSystem Assembler::system() const {
  if (!ranks_->is_alone()) {
    throw InputError("the linear system is not available on more than one MPI rank");
  }
  if (!structure_ || pending_ != 0) {
    throw InputError(no_system_yet);
  }
  return export_system(space_, mesh_, structure_->renumbering.volumes(), reader_.terms().tensors,
                       *structure_->discretization);
}

} // namespace anisoflux::detail
