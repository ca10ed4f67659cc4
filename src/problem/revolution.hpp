#pragma once

// An axisymmetric problem is a plane one whose tensor, sources and boundary fluxes are multiplied
// by the girth 2πr. The schemes solve that plane problem, and need to know nothing of the axis.

#include "problem/flags.hpp"
#include "problem/terms.hpp"

#include <anisoflux/problem.hpp>

#include <map>
#include <optional>
#include <string>

namespace anisoflux::detail {

/// 2πr at a point of the mesh, where r is the x of the space in which the mesh lies.
struct Girth {
  double offset = 0;
  double slopes[2]{};

  template <class Points> KOKKOS_FUNCTION double operator()(const Points& points, Index row) const {
    return offset + slopes[0] * points(row, 0) + (slopes[1] != 0 ? slopes[1] * points(row, 1) : 0);
  }
};

/// Turns the axisymmetric problems on one mesh into plane ones.
class Revolution {
public:
  /// Throws InputError unless the mesh can be turned about the axis.
  Revolution(const ExecutionSpace& space, const Mesh& mesh);

  /// At the centroids. That of a face on the axis is exactly 0.
  Array<const double> cell_girths() const { return cell_girths_; }
  Array<const double> face_girths() const { return face_girths_; }

  const Field& weigh_diffusion(const Problem& problem);
  /// After weigh_diffusion. Velocities and contacts are left for their readers to weigh.
  const Problem& weigh(const Problem& problem);

private:
  /// A field times the girth. It keeps its sampler for as long as the given field does.
  struct Weighed {
    Table<double> values{};
    Field field{};
    std::shared_ptr<const Field::Sampler> of{};
  };
  enum class Rows { cells, boundary_faces };

  const Field& weigh_field(const std::string& name, const Field& given, Rows rows,
                           bool with_sampler);

  ExecutionSpace space_;
  Mesh mesh_;
  Girth girth_;
  Array<double> cell_girths_;
  Array<double> face_girths_;
  std::map<std::string, Weighed> fields_;
  std::optional<Problem> plane_;
};

} // namespace anisoflux::detail
