#pragma once

#include "problem/flags.hpp"
#include "problem/tensors.hpp"

#include <anisoflux/field.hpp>
#include <anisoflux/mesh.hpp>

#include <functional>
#include <string>

namespace anisoflux::detail {

/// Checks the given rows and packs them into `tensors`, which holds earlier values to compare with.
/// `place` says where a row is, for the error.
Flags read_tensor_rows(const ExecutionSpace& space, const Field::Rows& given, int dim,
                       const Tensors& tensors, const std::function<std::string(Index)>& place);

/// Keeps a checked, packed copy of a problem's diffusion.
class TensorReader {
public:
  /// Throws InputError for a tensor that is neither symmetric positive definite nor zero.
  Flags read(const ExecutionSpace& space, const Mesh& mesh, const Field& diffusion);

  const Tensors& tensors() const { return tensors_; }

private:
  Tensors tensors_;
  /// A uniform tensor on its way to the kernel that checks it.
  Array<double> staged_;
  bool had_zero_ = false;
};

/// Throws InputError if every tensor was found to be zero.
void require_active_cells(Flags flags);

} // namespace anisoflux::detail
