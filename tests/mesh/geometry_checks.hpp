#pragma once

#include "mesh/mesh_data.hpp"
#include "support/transfer.hpp"

#include <cmath>
#include <map>
#include <string>
#include <vector>

namespace anisoflux::test {

template <class View> auto fetched(const View& view) {
  return detail::to_host(ExecutionSpace(), view);
}

template <class View> auto fetched(const View& view, Index item) {
  return detail::to_host(ExecutionSpace(), view, item);
}

/// The largest error over the cells in Σ m_σ (x_σ − x_K) nᵀ = m_K I, relative to m_K, with x_K the
/// centroid, and in Σ m_σ n = 0, relative to Σ m_σ. Together they give the identity for any x_K.
double identity_defect(const Mesh& mesh);

/// The total measure of the faces of each named boundary.
std::map<std::string, double> boundary_measures(const Mesh& mesh);

} // namespace anisoflux::test
