#include "mesh/frame.hpp"

#include "mesh/check_connectivity.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {
namespace {

using Directions = std::vector<Vec3>;

Vec3 part_normal_to(const Directions& span, Vec3 vector) {
  // Twice, because the first result is mostly rounding where the vector nearly lies in the span.
  for (int pass = 0; pass < 2; ++pass) {
    for (const Vec3& direction : span) {
      vector = vector - direction * dot(vector, direction);
    }
  }
  return vector;
}

struct Farthest {
  Index vertex = 0;
  double distance = -1;
};

Farthest farthest_from(const Connectivity& mesh, const std::vector<Index>& used, const Vec3& base,
                       const Directions& span) {
  Farthest farthest;
  for (const Index vertex : used) {
    const double distance = length(part_normal_to(span, to_vec3(mesh.vertices[vertex]) - base));
    if (distance > farthest.distance) {
      farthest = {vertex, distance};
    }
  }
  return farthest;
}

std::vector<Index> used_vertices(const Connectivity& mesh) {
  std::vector<char> is_used(mesh.vertices.size(), 0);
  for (const Index vertex : mesh.cells.items) {
    is_used[vertex] = 1;
  }
  std::vector<Index> used;
  for (std::size_t vertex = 0; vertex < is_used.size(); ++vertex) {
    if (is_used[vertex] != 0) {
      used.push_back(static_cast<Index>(vertex));
    }
  }
  return used;
}

/// The frame of the first coordinate axes along which the mesh varies, if the others stay within
/// `tolerance` of `base`.
std::optional<Frame> aligned_frame(const Vec3& base, const std::array<double, 3>& spread,
                                   int dimension, double tolerance) {
  Frame frame;
  int varying = 0;
  int constant = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (spread[axis] > tolerance || constant == 3 - dimension) {
      frame.tilted = frame.tilted || axis != varying;
      frame.axes[varying++] = to_array(axis_vector(axis));
    } else {
      frame.origin[axis] = base[axis];
      frame.axes[dimension + constant++] = to_array(axis_vector(axis));
    }
    if (varying > dimension) {
      return std::nullopt;
    }
  }
  return frame;
}

/// Its axes are those of space, projected: they do not depend on how the vertices are numbered.
Frame tilted_frame(const Vec3& base, const Directions& span) {
  Directions axes;
  for (const bool in_span : {true, false}) {
    for (int axis = 0; axis < 3; ++axis) {
      const Vec3 unit = axis_vector(axis);
      const Vec3 part = part_normal_to(axes, in_span ? unit - part_normal_to(span, unit) : unit);
      if (length(part) > 0.25) {
        axes.push_back(part / length(part));
      }
    }
  }
  return {to_array(base), {to_array(axes[0]), to_array(axes[1]), to_array(axes[2])}, true};
}

} // namespace

Frame fit_frame(const Connectivity& mesh, int dimension, std::vector<std::string>& warnings) {
  if (dimension == 3) {
    return {};
  }
  const std::vector<Index> used = used_vertices(mesh);
  const Vec3 first = to_vec3(mesh.vertices[used.front()]);
  std::array<double, 3> spread{};
  double magnitude = 0;
  for (const Index vertex : used) {
    const Vec3 point = to_vec3(mesh.vertices[vertex]);
    magnitude = max(magnitude, largest_component(point));
    for (int axis = 0; axis < 3; ++axis) {
      spread[axis] = max(spread[axis], std::abs(point[axis] - first[axis]));
    }
  }
  if (const auto frame = aligned_frame(first, spread, dimension, 0)) {
    return *frame;
  }

  const Vec3 base = to_vec3(mesh.vertices[farthest_from(mesh, used, first, {}).vertex]);
  const double rounding = 16 * epsilon * magnitude;
  Directions span;
  double width = 0;
  for (int i = 0; i < dimension; ++i) {
    const Farthest farthest = farthest_from(mesh, used, base, span);
    width = farthest.distance;
    if (width <= rounding) {
      throw InputError(describe_cell(mesh, 0) + " has zero measure, as have all the others");
    }
    span.push_back(part_normal_to(span, to_vec3(mesh.vertices[farthest.vertex]) - base) / width);
  }

  // Files in single precision or with six digits scatter their vertices about the plane.
  const double tolerance = rounding + min(2e-5 * magnitude, 1e-3 * width);
  const Farthest stray = farthest_from(mesh, used, base, span);
  const std::string finding =
      message("vertex ", stray.vertex, " at ", describe_position(mesh, {stray.vertex}), " lies ",
              stray.distance, " off the ", dimension == 1 ? "line" : "plane", " of the mesh");
  if (stray.distance > tolerance) {
    throw InputError(finding + (dimension == 1 ? ": a curved line or a network is not supported"
                                               : ": a curved surface is not supported"));
  }
  if (stray.distance > rounding + 1e-9 * width) {
    warnings.push_back(finding + ": this is taken for rounding, and the vertices are projected");
  }
  return aligned_frame(first, spread, dimension, rounding + 4 * stray.distance)
      .value_or(tilted_frame(first, span));
}

std::vector<Vec3> to_local(const Frame& frame, int dimension,
                           const std::vector<std::array<double, 3>>& points) {
  std::vector<Vec3> local;
  local.reserve(points.size());
  for (const auto& point : points) {
    const Vec3 offset = to_vec3(point) - to_vec3(frame.origin);
    std::array<double, 3> coordinates{};
    for (int axis = 0; axis < dimension; ++axis) {
      coordinates[axis] = dot(offset, to_vec3(frame.axes[axis]));
    }
    local.push_back(to_vec3(coordinates));
  }
  return local;
}

} // namespace anisoflux::detail
