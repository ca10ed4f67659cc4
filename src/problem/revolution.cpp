#include "problem/revolution.hpp"

#include "mesh/mesh_data.hpp"
#include "support/field_values.hpp"
#include "support/message.hpp"

#include <anisoflux/coefficients.hpp>
#include <anisoflux/errors.hpp>

#include <cmath>

namespace anisoflux::detail {
namespace {

constexpr const char* name_of_diffusion = "the diffusion";

Girth girth_of(const Mesh& mesh) {
  if (mesh.dimension() > 2) {
    throw InputError(message("an axisymmetric problem needs a mesh in 1D or 2D, with x as the "
                             "radius, and this one is in ",
                             mesh.dimension(), "D"));
  }
  const double turn = 2 * std::acos(-1.0);
  const Frame& frame = mesh.frame();
  Girth girth{turn * frame.origin[0]};
  for (int i = 0; i < mesh.dimension(); ++i) {
    girth.slopes[i] = turn * frame.axes.at(i)[0];
  }
  if (std::hypot(girth.slopes[0], girth.slopes[1]) < (1 - 1e-9) * turn) {
    throw InputError("in an axisymmetric problem x is the radius, so the direction of x must lie "
                     "in the plane of the mesh");
  }
  return girth;
}

/// Returns the first face that lies beyond the axis or is periodic in the radius, or −1.
Index measure_girths(const ExecutionSpace& space, const Mesh& mesh, const Girth& girth,
                     const Array<double>& of_cells, const Array<double>& of_faces) {
  const char* const label = "anisoflux::problem::girths";
  const Geometry geometry(mesh, Points::centroids);
  for_each(
      space, label, geometry.cell_count,
      KOKKOS_LAMBDA(Index cell) { of_cells(cell) = girth(geometry.points, cell); });
  return find_first(
      space, label, geometry.face_count, KOKKOS_LAMBDA(Index face) {
        const HalfFace half = geometry.first_half(face);
        const double own = of_cells(geometry.cell_of(half));
        const double rounding = 1e-6 * own; // a file's coordinates may have single precision
        const double value = girth(geometry.face_centroids, face);
        of_faces(face) = value > rounding ? value : 0;
        return own <= 0 || value < (half.on_boundary() ? -rounding : rounding) ||
               (geometry.is_periodic() &&
                math::fabs(girth(geometry.shifts, face) - girth.offset) > rounding);
      });
}

/// `items` lists the rows of `weighed` to fill; all, if it is empty. `given` has a row for each of
/// those, or for each row of `weighed`.
void multiply_by_girths(const ExecutionSpace& space, const Field& given,
                        const Array<const Index>& items, const Array<const double>& girths,
                        const Table<double>& weighed) {
  const Index count = items.extent(0) != 0 ? items.extent_int(0) : girths.extent_int(0);
  const Field::Rows rows = given.rows();
  const bool is_uniform = given.is_uniform();
  const bool by_item = rows.extent(0) == girths.extent(0);
  for (int column = 0; column < given.components(); ++column) {
    const double uniform = is_uniform ? given.uniform()[column] : 0;
    for_each(
        space, "anisoflux::problem::weigh_by_girth", count, KOKKOS_LAMBDA(Index k) {
          const Index item = items.extent(0) != 0 ? items(k) : k;
          weighed(item, column) =
              girths(item) * (is_uniform ? uniform : rows(by_item ? item : k, column));
        });
  }
}

/// Gives the weighed field within the cells or faces: from `inner`, or else as constant in each
/// before it was weighed.
struct WeighedSampler {
  ExecutionSpace space;
  Girth girth;
  Array<const double> girths;
  Table<const double> weighed;
  std::shared_ptr<const Field::Sampler> inner;

  void operator()(const Table<const double>& points, const Array<const Index>& items,
                  const Table<double>& values) const {
    const bool has_inner = inner != nullptr;
    if (has_inner) {
      (*inner)(points, items, values);
    }
    const Girth at = girth;
    const auto at_centroids = girths;
    const auto means = weighed;
    for_each(
        space, "anisoflux::problem::weigh_samples", points.extent_int(0), KOKKOS_LAMBDA(Index k) {
          for (int i = 0; i < values.extent_int(1); ++i) {
            values(k, i) = at(points, k) *
                           (has_inner ? values(k, i) : means(items(k), i) / at_centroids(items(k)));
          }
        });
  }
};

} // namespace

Revolution::Revolution(const ExecutionSpace& space, const Mesh& mesh)
    : space_(space), mesh_(mesh), girth_(girth_of(mesh)),
      cell_girths_(allocate<double>(space, "anisoflux::problem::girths", mesh.cell_count())),
      face_girths_(allocate<double>(space, "anisoflux::problem::girths", mesh.face_count())) {
  if (const Index face = measure_girths(space, mesh, girth_, cell_girths_, face_girths_);
      face >= 0) {
    throw InputError(message("in an axisymmetric problem x is the radius, so the mesh can neither "
                             "reach below x = 0 nor be periodic along x, as it does at ",
                             describe_face(space, mesh, face)));
  }
}

const Field& Revolution::weigh_field(const std::string& name, const Field& given, Rows rows,
                                     bool with_sampler) {
  Weighed& weighed = fields_[name];
  if (given.uniform() == std::vector{0.0} && !given.sampler()) {
    weighed = {{}, given};
    return weighed.field;
  }
  const bool in_cells = rows == Rows::cells;
  const Array<const double> girths = in_cells ? cell_girths_ : face_girths_;
  const auto items = in_cells ? Array<const Index>() : mesh_.boundary_faces();
  if (in_cells || given.empty() || given.rows().extent(0) != girths.extent(0)) {
    require_rows(given, name, in_cells ? mesh_.cell_count() : items.extent_int(0),
                 in_cells ? "cell" : "boundary face");
  }
  if (weighed.values.extent_int(1) != given.components() || weighed.of != given.sampler() ||
      with_sampler != (weighed.field.sampler() != nullptr)) {
    weighed.values = allocate<double>(space_, "anisoflux::problem::weighed_field", girths.extent(0),
                                      given.components());
    weighed.of = given.sampler();
    weighed.field = weighed.values;
    if (with_sampler) {
      weighed.field = weighed.field.with_sampler(
          WeighedSampler{space_, girth_, girths, weighed.values, given.sampler()});
    }
  }
  multiply_by_girths(space_, given, items, girths, weighed.values);
  return weighed.field;
}

const Field& Revolution::weigh_diffusion(const Problem& problem) {
  const Field& given = problem.diffusion;
  // A sampler would keep the axes of full tensors that are given one to a cell from being fitted.
  const bool may_turn = !given.is_uniform() && given.components() > mesh_.dimension();
  return weigh_field(name_of_diffusion, given, Rows::cells, given.sampler() || !may_turn);
}

const Problem& Revolution::weigh(const Problem& problem) {
  Problem& plane = plane_.emplace(problem);
  plane.diffusion = fields_.at(name_of_diffusion).field;
  plane.source = weigh_field("the source", problem.source, Rows::cells, true);
  plane.reaction = weigh_field("the reaction", problem.reaction, Rows::cells, false);
  plane.storage = weigh_field("the storage", problem.storage, Rows::cells, false);
  for (auto& [name, condition] : plane.boundary) {
    const ConditionInfo& info = condition_table.at(static_cast<std::size_t>(condition.kind));
    const std::string owner = message(" of boundary \"", name, '"');
    if (info.value == ConditionInfo::Value::flux) {
      condition.value =
          weigh_field("the value" + owner, condition.value, Rows::boundary_faces, true);
    }
    if (info.has_coefficient) {
      condition.coefficient = weigh_field("the coefficient" + owner, condition.coefficient,
                                          Rows::boundary_faces, false);
    }
  }
  return plane;
}

} // namespace anisoflux::detail
