#include "solve/ledger.hpp"

#include "problem/moments.hpp"
#include "support/field_values.hpp"

namespace anisoflux::detail {
namespace {

/// Integrals over the cells that take part.
struct CellAmounts {
  enum Sum { held, held_before, supplied, reacted, count };

  Array<const double> volumes;
  Terms terms;
  Ownership owns;
  FieldValues source;
  FieldValues reaction;
  FieldValues storage;
  /// Of a scheme that integrates the source itself. They include the girth.
  Table<const double> source_moments;
  Array<const double> values;
  Array<const double> earlier;
  LawTable law;

  KOKKOS_FUNCTION void operator()(Index cell, double* totals) const {
    if (!owns(cell) || terms.tensors.is_zero(cell)) {
      return;
    }
    const double volume = volumes(cell) * terms.cell_girth(cell);
    if (law.exists()) {
      const double before = earlier(cell);
      const double enthalpy = volume * law.mean(cell, 0, 0, before) * before;
      totals[held_before] += enthalpy;
      totals[held] +=
          enthalpy + volume * law.mean(cell, 0, before, values(cell)) * (values(cell) - before);
    } else {
      totals[held] += volume * storage(cell) * values(cell);
      totals[held_before] += volume * storage(cell) * earlier(cell);
    }
    totals[supplied] += source_moments.extent(0) != 0 ? volumes(cell) * source_moments(cell, 0)
                                                      : volume * source(cell);
    totals[reacted] += volume * reaction(cell) * values(cell);
  }
};

} // namespace

void Ledger::add(const Audit& audit, const Entry& step, Report& report) {
  const Problem& problem = step.problem;
  const Index cells = audit.mesh.cell_count();
  const Terms& terms = audit.terms;
  const Ownership owns = audit.ranks.ownership();
  auto totals = sums<CellAmounts::count>(
      audit.space, "anisoflux::solve::cell_amounts", cells,
      CellAmounts{audit.mesh.cell_measures(), terms, owns,
                  field_values(problem.source, "the source", cells, "cell"),
                  field_values(problem.reaction, "the reaction", cells, "cell"),
                  field_values(problem.storage, "the storage", cells, "cell"),
                  terms.moments != nullptr ? terms.moments->source : Table<double>(), step.values,
                  step.earlier, step.storage});
  sum_over_ranks(audit.ranks, totals);

  // Cells that join bring their initial amount.
  const bool has_new_cells = inactive_cells_ < 0 || report.inactive_cells < inactive_cells_;
  if (has_new_cells) {
    balance_.initial += totals[CellAmounts::held_before] - stored_;
  }
  inactive_cells_ = report.inactive_cells;
  has_enthalpy_ = has_enthalpy_ || step.storage.exists();
  stored_ = totals[CellAmounts::held] +
            (has_enthalpy_ && !has_new_cells ? stored_ - totals[CellAmounts::held_before] : 0);
  balance_.source += source_.moves(totals[CellAmounts::supplied], step);
  balance_.reaction += reaction_.moves(totals[CellAmounts::reacted], step);

  wells_.resize(std::max(wells_.size(), problem.wells.size()));
  for (std::size_t k = 0; k < wells_.size(); ++k) {
    const double amount =
        wells_[k].moves(k < problem.wells.size() ? supply_of(problem.wells[k]) : 0, step);
    (amount > 0 ? balance_.injected : balance_.drawn) += std::fabs(amount);
  }
  balance_.injected += fixed_inflow_.moves(report.fixed_inflow, step);
  balance_.drawn += fixed_outflow_.moves(report.fixed_outflow, step) +
                    drawn_.moves(audit.ranks.fold(Ranks::Fold::sum,
                                                  step.wells.drawn(audit.space, owns, step.values)),
                                 step);

  for (const auto& [name, flux] : report.boundary_flux) {
    balance_.outflow[name] += boundaries_[name].moves(flux, step);
  }
  outflow_ += all_boundaries_.moves(step.outflow, step);

  balance_.error = stored_ - balance_.initial - balance_.source + balance_.reaction -
                   balance_.injected + balance_.drawn + outflow_;
  report.stored = stored_;
  report.balance = balance_;
}

} // namespace anisoflux::detail
