#pragma once

#include "problem/moments.hpp"
#include "problem/read_conditions.hpp"

#include <memory>

namespace anisoflux::detail {

/// Keeps the Moments of a problem. It samples the diffusion or the source again only if that field
/// has another sampler, or other values in the cells.
class MomentReader {
public:
  MomentReader(const ExecutionSpace& space, const Mesh& mesh);

  /// Comes after the terms are read. It replaces the sources and the given fluxes in them by their
  /// means. Throws InputError for a bad sample; the tensors must then count as new next time.
  Flags read(const Problem& problem, const std::vector<BoundaryPart>& parts, const Terms& terms,
             bool has_new_tensors);

  const Moments& moments() const { return moments_; }

private:
  Flags read_roots(const Problem& problem, const Tensors& tensors, bool has_new_tensors,
                   bool is_cut);
  Flags read_source(const Problem& problem, const Terms& terms);

  ExecutionSpace space_;
  Moments moments_;
  /// The samplers that the moments come from.
  std::shared_ptr<const Field::Sampler> of_diffusion_;
  std::shared_ptr<const Field::Sampler> of_source_;
  /// The source's value in each cell when it was last read.
  Array<double> source_values_;
};

} // namespace anisoflux::detail
