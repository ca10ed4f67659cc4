#pragma once

// The parts of a case that are about time and wells.

#include "cli/case/case_values.hpp"

#include <anisoflux/solver.hpp>

namespace anisoflux::cli {

void read_time(const Setting& section, const CaseFolder& folder, Case& result);
/// The keys `times`, `history` and `probes` of [output].
void read_time_outputs(const Setting& section, const CaseFolder& folder, Case& result);

WellSpec read_well(const Setting& section);
/// Gives the case the wells of its flow case, and each well with a value its flow.
void join_wells(Case& result);

/// The steps of a transient case, with the jumps of its data. Doubts go to `warnings`.
Schedule make_schedule(const Case& description, std::vector<std::string>& warnings);

} // namespace anisoflux::cli
