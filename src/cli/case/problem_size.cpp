#include "cli/case/problem_size.hpp"

#include "cli/case/placement.hpp"
#include "cli/case/setting.hpp"
#include "cli/processes.hpp"

#include <anisoflux/admissibility.hpp>
#include <anisoflux/solver.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace anisoflux::cli {
namespace {

/// A table counts as a diagonal, so that no problem is refused on a guess.
Shape declared_shape(const Case& description) {
  Shape widest = Shape::scalar;
  for (const Coefficient* tensor : description.coefficients("diffusion")) {
    if (tensor->form == Coefficient::Form::list || tensor->is_table()) {
      widest = std::max(widest, Shape::diagonal);
    } else if (tensor->form != Coefficient::Form::scalar) {
      widest = Shape::symmetric;
    }
  }
  return widest;
}

/// The shares of a box's cells that have a neighbour on one side, summed over the axes. In many
/// dimensions most cells touch the boundary.
double inner_sides(const std::vector<Index>& extents) {
  double sides = 0;
  for (const Index extent : extents) {
    sides += 1 - 1.0 / std::max(extent, 1);
  }
  return sides;
}

/// A mild tensor with every entry that the shape allows.
std::vector<double> sample_tensor(Shape shape, int dimension) {
  std::vector<double> components;
  for (int i = 0; i < (shape == Shape::scalar ? 1 : dimension); ++i) {
    components.push_back(1 + 0.1 * i);
    components.insert(components.end(), shape > Shape::diagonal ? dimension - 1 - i : 0, 0.05);
  }
  return components;
}

/// How many times wider than the two-point stencil the scheme's is on this box. It is measured on
/// a small box of the same kind, and so holds for any scheme.
double stencil_width(std::vector<Index> extents, double cells, const SchemeOptions& options,
                     Shape shape) {
  // Enough for most cells to be inner ones, and nothing beside a solve that memory could limit.
  constexpr double sample_cells = 1000;
  constexpr double least_gain = 100;
  const auto thick = std::count_if(extents.begin(), extents.end(), [](Index n) { return n > 1; });
  const double side = std::pow(sample_cells, 1.0 / std::max(1.0, static_cast<double>(thick)));
  double count = 1;
  for (Index& extent : extents) {
    extent = std::min(extent, std::max(3, static_cast<Index>(std::lround(side))));
    count *= extent;
  }
  if (cells < least_gain * count) {
    return 1;
  }
  try {
    Problem problem(make_box({extents}));
    problem.diffusion = sample_tensor(shape, static_cast<int>(extents.size()));
    problem.boundary["default"] = dirichlet(0.0);
    Solver solver({options, {}, {}});
    solver.assemble(problem);
    const auto nonzeros = static_cast<double>(solver.system().matrix.values.extent(0));
    return nonzeros / count / (1 + 2 * inner_sides(extents));
  } catch (const InputError&) {
    return 1; // the solve itself will say what is wrong, and where
  }
}

/// For each cell. The bytes here and below are fitted to the peak memory of whole runs.
double box_mesh_bytes(const std::vector<Index>& extents) {
  const auto dimension = static_cast<double>(extents.size());
  return 16 * dimension + 16 + (2 * dimension - inner_sides(extents)) * (16 * dimension + 24);
}

/// Whether a box can do without mesh arrays and compressed rows. If it turns out to need them, the
/// library checks their room itself.
bool may_run_on_stencils(const Options& options) {
  const Method method = options.solver.method;
  return processes().count == 1 && options.scheme.name == Scheme::automatic &&
         options.scheme.alpha == 1 && options.solver.preconditioner == Preconditioner::amg &&
         (method == Method::automatic || method == Method::cg || method == Method::gmres);
}

ProblemSize box_size(const BoxSpec& box, const Options& options, Shape shape) {
  double cells = 1;
  double thick = 0; // axes with more than one cell: only those couple cells
  const auto extents = box.extents();
  for (const Index extent : extents) {
    cells *= extent;
    thick += extent > 1 ? 1 : 0;
  }
  const double sides = inner_sides(extents);
  const double stencil = (1 + 2 * sides) * stencil_width(extents, cells, options.scheme, shape);
  return {cells, cells * stencil,
          cells * (may_run_on_stencils(options)
                       ? 70 + 24 * static_cast<double>(extents.size()) + 4 * stencil
                       : box_mesh_bytes(extents) + 150 + 30 * thick + 25 * stencil)};
}

ProblemSize voronoi_size(const VoronoiSpec& voronoi, Shape shape) {
  const double cells = voronoi.cells;
  const bool full = shape > Shape::scalar;
  if (voronoi_dimension(voronoi) < 3) {
    return {cells, cells * (full ? 20 : 7), cells * (full ? 1500 : 900)};
  }
  return {cells, cells * (full ? 80 : 16), cells * (full ? 6500 : 3300)};
}

/// Without the mesh itself. An admissible mesh has its unknowns on cells, and any other on faces,
/// each coupled to all the faces of its two cells.
ProblemSize unstructured_size(const Mesh& mesh, bool is_admissible, Shape shape) {
  const double cells = mesh.cell_count();
  const double sides = static_cast<double>(mesh.arrays().cell_faces.extent(0)) / cells;
  const double on_cells = 1 + sides + (shape > Shape::scalar ? sides * sides / 4 : 0);
  const double nonzeros = cells * (is_admissible ? on_cells : sides * (sides - 0.5));
  const double unknowns = is_admissible ? cells : mesh.face_count();
  return {cells, nonzeros, 200 * unknowns + 25 * nonzeros};
}

void require_size(const Case& description, const ProblemSize& size) {
  constexpr Index limit = std::numeric_limits<Index>::max();
  const Processes run = processes();
  if (size.nonzeros / run.count > limit) {
    refuse(description.mesh.place,
           fmt::format("the problem is too large: {:.0f} cells give a matrix of about {:.3g} "
                       "non-zeros, which overflows the index limit of {} in one process",
                       size.cells, size.nonzeros, limit));
  }
  require_memory(size.bytes / run.count,
                 fmt::format("{}: the problem is too large: a solve on {:.0f} cells",
                             description.mesh.place, size.cells),
                 run.on_this_machine);
}

} // namespace

ProblemSize estimate_size(const Case& description) {
  const Shape shape = declared_shape(description);
  if (const auto* box = std::get_if<BoxSpec>(&description.mesh.source)) {
    return box_size(*box, description.options, shape);
  }
  if (const auto* voronoi = std::get_if<VoronoiSpec>(&description.mesh.source)) {
    return voronoi_size(*voronoi, shape);
  }
  return {};
}

void require_room(const Case& description) {
  require_size(description, estimate_size(description));
}

void require_room(const Case& description, const MeshFile& file) {
  const Shape shape = declared_shape(description);
  if (!file.grid.empty() && file.grid_cells.empty()) {
    BoxSpec box;
    box.cells.assign(file.grid.begin(), file.grid.end());
    require_size(description, box_size(box, description.options, shape));
    return;
  }
  // Admissibility is tested only if it decides.
  require_size(description, unstructured_size(file.mesh, true, shape));
  try {
    require_size(description, unstructured_size(file.mesh, false, shape));
  } catch (const InputError&) {
    if (!check_admissibility(file.mesh).admissible) {
      throw;
    }
  }
}

int voronoi_dimension(const VoronoiSpec& voronoi) {
  if (!voronoi.points.values.empty()) {
    return voronoi.points.columns;
  }
  const std::size_t corner = std::max(voronoi.min.size(), voronoi.max.size());
  return corner > 0 ? static_cast<int>(corner) : 2;
}

} // namespace anisoflux::cli
