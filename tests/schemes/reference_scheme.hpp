#pragma once

#include "tests/support/problems.hpp"

namespace anisoflux::test {

struct ReferenceCondition {
  Condition::Kind kind;
  double value;
  double coefficient;
};

struct ReferenceSolution {
  Vector values;
  Rows gradients;
  Vector fluxes;
};

/// The schemes straight from their bilinear forms, serially, with an unknown on every face that
/// has one, no elimination and a dense solve. `conditions` is indexed by face.
ReferenceSolution solve_plainly(const HostMesh& mesh, const SchemeOptions& options,
                                const Rows& tensors, const Vector& source,
                                const std::vector<ReferenceCondition>& conditions);

/// The same for `mpfa`, with an unknown on every subface.
ReferenceSolution solve_mpfa_plainly(const HostMesh& mesh, const Rows& tensors,
                                     const Vector& source,
                                     const std::vector<ReferenceCondition>& conditions);

Vector solve_dense(Rows a, Vector b);

/// By bisection.
double least_eigenvalue(const Vector& tensor);

} // namespace anisoflux::test
