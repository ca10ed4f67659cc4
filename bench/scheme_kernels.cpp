#include "discretized.hpp"
#include "measure.hpp"

#include "assembly/links.hpp"
#include "mesh/mesh_data.hpp"
#include "schemes/egh/a_kl.hpp"

#include <anisoflux/gradient.hpp>

namespace anisoflux::bench {
namespace {

/// The sizes from which the bytes that must move follow.
struct MeshSizes {
  explicit MeshSizes(const Mesh& mesh)
      : cells(mesh.cell_count()), faces(mesh.face_count()),
        half_faces(mesh.arrays().cell_faces.extent_int(0)), vector(8.0 * mesh.dimension()),
        is_box(detail::data_of(mesh).box.has_value()) {}

  /// Cell points and measures; the faces' cells, measures, normals and centroids.
  double geometry() const {
    return cells * (vector + 12) + 4 * half_faces + faces * (2 * vector + 16);
  }
  /// The schemes derive a box's geometry from its coordinate lists.
  double scheme_geometry() const { return is_box ? 0 : geometry(); }

  double cells;
  double faces;
  double half_faces;
  double vector;
  bool is_box;
};

Array<double> constant_values(double size) {
  auto values = detail::allocate<double>(ExecutionSpace(), "anisoflux::bench::values", size);
  detail::fill(ExecutionSpace(), values, 1.0);
  return values;
}

void time_coefficients(const Subject& subject, const Meter& meter) {
  const Mesh& mesh = subject.benchmark.problem.mesh;
  const MeshSizes sizes(mesh);
  meter(sizes.scheme_geometry() + sizes.half_faces * (sizes.vector + 4),
        [&] { benchmark::DoNotOptimize(Gradient(mesh)); });
}

/// Into an array that exists.
void time_coefficients_in_place(const Subject& subject, const Meter& meter) {
  const Mesh& mesh = subject.benchmark.problem.mesh;
  const MeshSizes sizes(mesh);
  const auto coefficients = detail::allocate<double>(ExecutionSpace(), "anisoflux::bench::a_kl",
                                                     sizes.half_faces, mesh.dimension());
  detail::find_a_kl(ExecutionSpace(), mesh, coefficients);
  meter(sizes.scheme_geometry() + sizes.half_faces * sizes.vector,
        [&] { detail::find_a_kl(ExecutionSpace(), mesh, coefficients); });
}

void time_gradient(const Subject& subject, const Meter& meter) {
  const Mesh& mesh = subject.benchmark.problem.mesh;
  const MeshSizes sizes(mesh);
  const Gradient gradient(mesh);
  const auto values = constant_values(sizes.cells);
  const auto gradients = detail::allocate<double>(ExecutionSpace(), "anisoflux::bench::gradients",
                                                  mesh.cell_count(), mesh.dimension());
  const Field boundary = 0.0;
  gradient.apply(values, boundary, gradients);
  meter(sizes.half_faces * (sizes.vector + 4) + sizes.cells * (sizes.vector + 20),
        [&] { gradient.apply(values, boundary, gradients); });
}

void time_links(const Subject& subject, const Meter& meter) {
  const Mesh& mesh = subject.benchmark.problem.mesh;
  const MeshSizes sizes(mesh);
  const ExecutionSpace space;
  const detail::Geometry geometry(mesh);
  const auto cells = detail::first_numbers(space, "anisoflux::bench::cells", mesh.cell_count());
  meter(9 * sizes.cells + 12 * sizes.half_faces + 8 * sizes.faces,
        [&] { benchmark::DoNotOptimize(detail::link_cells(space, geometry, cells)); });
}

void time_pattern_and_assembly(const Subject& subject, const Meter& meter) {
  const Problem& problem = subject.benchmark.problem;
  const Discretized discretized(subject.benchmark);
  meter(MeshSizes(problem.mesh).scheme_geometry() + tensor_bytes(problem) + subject.matrix_bytes(),
        [&] { discretized.assembled()->matrix(); });
}

void time_reassembly(const Subject& subject, const Meter& meter) {
  const Problem& problem = subject.benchmark.problem;
  const Discretized discretized(subject.benchmark);
  auto discretization = discretized.assembled();
  discretization->matrix(); // a box builds its compressed rows only once it is asked for them
  meter(MeshSizes(problem.mesh).scheme_geometry() + tensor_bytes(problem) + 8 * subject.nonzeros(),
        [&] { discretization->assemble_matrix(discretized.terms()); });
}

void time_rhs(const Subject& subject, const Meter& meter) {
  const Discretized discretized(subject.benchmark);
  auto discretization = discretized.assembled();
  meter(8 * (subject.cells() + subject.rows()),
        [&] { discretization->assemble_rhs(discretized.terms()); });
}

void time_fluxes(const Subject& subject, const Meter& meter) {
  const Problem& problem = subject.benchmark.problem;
  const MeshSizes sizes(problem.mesh);
  const Discretized discretized(subject.benchmark);
  auto discretization = discretized.assembled();
  const auto x = constant_values(subject.rows());
  const detail::Fields fields(ExecutionSpace(), problem.mesh);
  discretization->evaluate(x, fields);
  meter(sizes.scheme_geometry() + tensor_bytes(problem) + sizes.cells * (sizes.vector + 16) +
            8 * sizes.faces,
        [&] { discretization->evaluate(x, fields); });
}

} // namespace

std::vector<Kernel> scheme_kernels() {
  return {{"a_kl", time_coefficients},
          {"a_kl_in_place", time_coefficients_in_place},
          {"gradient", time_gradient},
          {"links", time_links},
          {"pattern_and_assembly", time_pattern_and_assembly},
          {"reassembly", time_reassembly},
          {"rhs", time_rhs},
          {"fluxes", time_fluxes}};
}

} // namespace anisoflux::bench
