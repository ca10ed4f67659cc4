#pragma once

#include "problem/flags.hpp"
#include "problem/terms.hpp"
#include "support/field_values.hpp"

#include <anisoflux/problem.hpp>

#include <string>
#include <vector>

namespace anisoflux::detail {

/// The boundary faces that carry one tag.
struct BoundaryPart {
  int tag;
  /// Positions in Mesh::boundary_faces().
  Array<const Index> slots;
  /// Of the boundaries that it belongs to.
  std::vector<std::string> names;
};

std::vector<BoundaryPart> split_boundary(const ExecutionSpace& space, const Mesh& mesh);

/// A condition's field, indexed by face or by boundary slot.
struct FaceValues {
  FieldValues values;
  bool by_face = false;

  KOKKOS_FUNCTION double operator()(Index face, Index slot) const {
    return values(by_face ? face : slot);
  }
};

/// Checks the field's size, not its values.
FaceValues face_values(const Mesh& mesh, const Field& field, const std::string& name);

/// The name of the condition that holds on a part, or "" if none does. Of two boundaries, one that
/// lies inside the other wins.
std::string governing_name(const Problem& problem, const BoundaryPart& part);

/// Fills `terms.boundary`, after `terms.tensors`. Throws InputError for an unknown name, a bad
/// value, or a face with no condition or with two.
Flags read_conditions(const ExecutionSpace& space, const Problem& problem,
                      const std::vector<BoundaryPart>& parts, const Terms& terms);

} // namespace anisoflux::detail
