#pragma once

// Solves one problem on a whole mesh and on its subdomains, and compares all results.

#include "tests/support/problems.hpp"

#include <anisoflux/mpi.hpp>

namespace anisoflux::test {

int this_rank();
int rank_count();

/// Fills in a problem from positions alone, so that it can be given any part of a mesh.
using Describe = std::function<void(Problem& problem)>;

/// A full tensor that jumps from cell to cell, a source, and a condition of each kind.
void rough_problem(Problem& problem);
/// The smooth one, with a tensor so mild that `auto` stays with its first scheme.
void mild_problem(Problem& problem);
/// Scales a uniform tensor, differently in each cell.
void roughen(Problem& problem);
/// The same with one tensor.
void smooth_problem(Problem& problem);

/// Blocks of `run` cells go to the ranks in turn. Few cells then lie far from a cut.
std::vector<int> dealt_owners(Index cells, Index run);

/// In every cell of the subdomain, ghosts too. `numbers` are those of `whole`.
void expect_same_solution(const Mesh& whole, const Solution& expected, const Mesh& part,
                          const std::vector<std::int64_t>& numbers, const Solution& found);

/// Returns the report of the distributed solve.
Report expect_serial_results(const Mesh& whole, const mpi::Subdomain& subdomain,
                             const Describe& describe, Options options = {});

Options options_for(Scheme scheme);

} // namespace anisoflux::test
