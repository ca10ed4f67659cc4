#pragma once

#include "problem/locate.hpp"
#include "schemes/scheme.hpp"

namespace anisoflux::detail {

/// Reads u at points, and searches the mesh only for a point that is new.
class Probes {
public:
  /// What is known of u. Without `tensors` it has no gradients yet.
  struct State {
    const Fields& fields;
    Points points;
    Tensors tensors;
  };

  std::vector<double> read(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                           const State& state, const std::vector<std::vector<double>>& positions);

private:
  std::vector<Site> sites_;
};

} // namespace anisoflux::detail
