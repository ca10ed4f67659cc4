#include "problem/read_terms.hpp"

#include "mesh/lean_geometry.hpp"
#include "support/field_values.hpp"
#include "support/message.hpp"
#include "support/transfer.hpp"

#include <anisoflux/coefficients.hpp>
#include <anisoflux/errors.hpp>

#include <algorithm>
#include <utility>

namespace anisoflux::detail {
namespace {

bool is_read(const CoefficientInfo& info, const TimeTerm& time) {
  return info.field != &Problem::storage || time.rate != 0;
}

/// A scalar or vector coefficient for a kernel, with its size checked. Zero if it is not read.
FieldValues coefficient(const Problem& problem, Field Problem::*field, const TimeTerm& time = {}) {
  const auto& info = *std::find_if(coefficient_table.begin(), coefficient_table.end(),
                                   [&](const CoefficientInfo& row) { return row.field == field; });
  if (!is_read(info, time)) {
    return {};
  }
  const Mesh& mesh = problem.mesh;
  const bool by_face = info.site == CoefficientInfo::Site::face;
  return field_values(problem.*field, message("the ", info.name),
                      by_face ? mesh.face_count() : mesh.cell_count(), by_face ? "face" : "cell",
                      info.rank == CoefficientInfo::Rank::vector ? mesh.dimension() : 1);
}

[[noreturn]] void refuse_cell_term(const ExecutionSpace& space, const Problem& problem,
                                   const TimeTerm& time, Index cell) {
  const auto require = [&](std::string_view name, double value, bool is_valid, const char* rule) {
    if (!is_valid) {
      throw InputError(message("the ", name, " is ",
                               std::isnan(value) ? std::string("NaN") : message(value), " in ",
                               describe_cell(space, problem.mesh, cell), "; it must be ", rule));
    }
  };
  for (const CoefficientInfo& info : coefficient_table) {
    const Field& field = problem.*info.field;
    if (info.rank == CoefficientInfo::Rank::scalar && info.site == CoefficientInfo::Site::cell &&
        info.sign != CoefficientInfo::Sign::any_or_nan && is_read(info, time) && !field.empty()) {
      const double value =
          field.is_uniform() ? field.uniform()[0] : to_host(space, field.rows(), cell)[0];
      const bool any_sign = info.sign == CoefficientInfo::Sign::any;
      require(info.name, value, is_finite(value) && (any_sign || value >= 0),
              any_sign ? "finite" : "finite and not negative");
    }
  }
  if (time.rate != 0) {
    const double history = to_host(space, time.history, cell);
    require("initial value", history, is_finite(history),
            "finite, which it is not in a cell whose tensor was zero in an earlier step");
  }
  throw InputError(message("the source, reaction or storage overflows when integrated over ",
                           describe_cell(space, problem.mesh, cell)));
}

Flags read_cell_terms(const ExecutionSpace& space, const Problem& problem, const TimeTerm& time,
                      const Terms& terms) {
  const Index cells = problem.mesh.cell_count();
  const LeanGeometry geometry(problem.mesh);
  const FieldValues source = coefficient(problem, &Problem::source, time);
  const FieldValues reaction = coefficient(problem, &Problem::reaction, time);
  const FieldValues storage = coefficient(problem, &Problem::storage, time);
  // A box lists its volumes only for time steps, which read them again and again.
  const Array<const double> volumes =
      time.rate != 0 ? problem.mesh.cell_measures() : Array<const double>();
  return inspect_all(
      space, "anisoflux::problem::read_cell_terms", cells,
      KOKKOS_LAMBDA(Index cell)->Flags {
        const double supply = source(cell);
        if (terms.tensors.is_zero(cell)) {
          terms.diagonal(cell) = terms.load(cell) = 0;
          return when(math::fabs(supply) > 0, flag::source_left_out);
        }
        const double decay = reaction(cell);
        const double capacity = storage(cell);
        const double volume = time.rate != 0 ? volumes(cell) : geometry.volumes(cell);
        const double diagonal = volume * (decay + capacity * time.rate);
        const double load =
            volume * (supply + (time.rate == 0 ? 0 : capacity * time.history(cell)));
        terms.load(cell) = load;
        return store(terms.diagonal(cell), diagonal, flag::new_values) |
               when(!is_finite(diagonal) || !is_finite(load) || capacity < 0, flag::invalid) |
               sign_of_supply(supply) | when(decay < 0, flag::forcing) |
               when(decay > 0, flag::sink) | when(diagonal != 0, flag::anchor);
      },
      [&](Index cell) { refuse_cell_term(space, problem, time, cell); });
}

/// Linear between the two centroids.
KOKKOS_FUNCTION double flow_of_velocity(const Geometry& geometry, const FieldValues& velocity,
                                        const HalfFace& half) {
  const int dim = geometry.dimension;
  const Index cell = geometry.cell_of(half);
  const Index other = half.on_boundary() ? cell : half.neighbour;
  double other_share = 0;
  if (!half.on_boundary()) {
    const double near = math::fabs(geometry.signed_distance(half, dim));
    const double far = math::fabs(geometry.signed_distance(geometry.opposite(half), dim));
    other_share = near + far > 0 ? near / (near + far) : 0.5;
  }
  double speed = 0;
  for (int i = 0; i < dim; ++i) {
    speed += geometry.normal(half, i) *
             (velocity(cell, i) + other_share * (velocity(other, i) - velocity(cell, i)));
  }
  return geometry.areas(half.face) * speed;
}

/// Whether the given flow crosses a face of a cell, by more than a flow along it does by rounding.
KOKKOS_FUNCTION bool is_crossed(const Geometry& geometry, const FieldValues& given, bool by_face,
                                const HalfFace& half) {
  const Index cell = geometry.cell_of(half);
  double across = by_face ? given(half.face) : 0;
  double all = 0;
  for (int a = 0; a < geometry.faces_of(half.neighbour) && by_face; ++a) {
    all += math::fabs(given(geometry.half_face(half.neighbour, a).face));
  }
  for (int i = 0; i < geometry.dimension && !by_face; ++i) {
    across += geometry.normal(half, i) * given(cell, i);
    all += math::fabs(given(cell, i));
  }
  return math::fabs(across) > 1e-6 * all;
}

Flags read_flow(const ExecutionSpace& space, const Problem& problem, const Terms& terms,
                const Array<double>& flow) {
  const Tensors tensors = terms.tensors;
  const Mesh& mesh = problem.mesh;
  const bool by_face = !problem.flow.empty();
  if (by_face && !problem.velocity.empty()) {
    throw InputError("the problem has both a velocity and a flow: give one of them");
  }
  const FieldValues given = coefficient(problem, by_face ? &Problem::flow : &Problem::velocity);
  const Geometry geometry(mesh, Points::centroids);
  return inspect_all(
      space, "anisoflux::problem::read_flow", mesh.face_count(),
      KOKKOS_LAMBDA(Index face)->Flags {
        const HalfFace half = geometry.first_half(face);
        const bool first_is_zero = tensors.is_zero(geometry.cell_of(half));
        const bool second_is_zero =
            half.on_boundary() ? first_is_zero : tensors.is_zero(half.neighbour);
        if (first_is_zero || second_is_zero) {
          const bool is_edge = first_is_zero != second_is_zero;
          const HalfFace outer = first_is_zero || !is_edge ? half : geometry.opposite(half);
          // Without diffusion, what runs against the edge has no way round.
          const bool is_blocked =
              is_edge && (is_crossed(geometry, given, by_face, outer) ||
                          (!by_face && !tensors.diffuses(outer.neighbour) &&
                           is_crossed(geometry, given, by_face, geometry.opposite(outer))));
          return store(flow(face), 0.0, flag::new_values) | when(is_blocked, flag::blocked_flow);
        }
        const double through =
            by_face ? given(face)
                    : terms.face_girth(face) * flow_of_velocity(geometry, given, half);
        return store(flow(face), through, flag::new_values) | when(through != 0, flag::flow) |
               when(!is_finite(through), flag::invalid) |
               // Where the total flux is given, an inflow dilutes u and an outflow piles it up.
               when(terms.boundary.kind(half) == FaceKind::total_flux && through != 0,
                    through < 0 ? flag::sink : flag::forcing);
      },
      [&](Index face) {
        throw InputError(message(by_face ? "the flow" : "the velocity",
                                 " is not finite (NaN or infinite) at ",
                                 describe_face(space, mesh, face)));
      });
}

Flags read_mean_gradient(const Problem& problem, Terms& terms) {
  const std::vector<double>& given = problem.mean_gradient;
  terms.mean_gradient = {};
  if (given.empty()) {
    return 0;
  }
  if (given.size() != static_cast<std::size_t>(problem.mesh.dimension()) ||
      !std::all_of(given.begin(), given.end(), is_finite)) {
    throw InputError(message("the mean gradient ", format_point(given), " needs ",
                             problem.mesh.dimension(), " finite components"));
  }
  if (std::all_of(given.begin(), given.end(), [](double slope) { return slope == 0; })) {
    return 0;
  }
  if (terms.has_flow()) {
    throw InputError("a mean gradient cannot be combined with convection: the convective flux "
                     "would not be periodic");
  }
  std::copy(given.begin(), given.end(), terms.mean_gradient.data());
  return flag::forcing;
}

} // namespace

TermReader::TermReader(const ExecutionSpace& space, const Mesh& mesh)
    : space_(space), parts_(split_boundary(space, mesh)) {
  terms_.diagonal = allocate<double>(space, "anisoflux::problem::diagonal", mesh.cell_count());
  terms_.load = allocate<double>(space, "anisoflux::problem::load", mesh.cell_count());
  terms_.boundary = allocate_boundary_data(space, mesh);
  fill(space, terms_.diagonal, 0);
}

Flags TermReader::read_diffusion(Ranks& ranks, const Problem& problem, const TimeTerm* time) {
  const bool had_new_tensors = std::exchange(has_new_tensors_, true);
  std::vector<double> velocity = std::exchange(uniform_velocity_, {});
  if (!problem.axisymmetric) {
    revolution_.reset();
  } else if (!revolution_) {
    revolution_.emplace(space_, problem.mesh);
  }
  terms_.cell_girths = revolution_ ? revolution_->cell_girths() : Array<const double>();
  terms_.face_girths = revolution_ ? revolution_->face_girths() : Array<const double>();
  Flags flags =
      tensors_.read(space_, problem.mesh,
                    revolution_ ? revolution_->weigh_diffusion(problem) : problem.diffusion);
  terms_.tensors = tensors_.tensors();
  flags = stand_ins_.apply(space_, ranks, problem, time, flags, terms_.tensors);
  has_new_tensors_ = had_new_tensors || (flags & flag::changes) != 0;
  flags |= interior_.read(space_, problem, terms_);
  if ((flags & flag::changes) == 0) {
    uniform_velocity_ = std::move(velocity);
  }
  return flags;
}

Flags TermReader::read(const Problem& given, const TimeTerm& time, bool with_moments) {
  const Problem& problem = revolution_ ? revolution_->weigh(given) : given;
  const std::vector<double> last_velocity = std::exchange(uniform_velocity_, {});
  Flags flags = read_conditions(space_, problem, parts_, terms_);
  flags |= read_cell_terms(space_, problem, time, terms_);
  flags |= flags_of_fixed_cells(space_, terms_);
  terms_.moments = nullptr;
  if (with_moments) {
    if (!moments_) {
      moments_ = std::make_unique<MomentReader>(space_, problem.mesh);
    }
    // If it throws, the tensors are left marked as new.
    flags |= moments_->read(problem, parts_, terms_, std::exchange(has_new_tensors_, true));
    has_new_tensors_ = false;
    terms_.moments = &moments_->moments();
  }

  const bool had_flow = terms_.has_flow();
  if (!problem.flow.empty() || !problem.velocity.empty()) {
    if (flow_.extent(0) == 0) {
      flow_ = allocate<double>(space_, "anisoflux::problem::flow", problem.mesh.face_count());
      fill(space_, flow_, 0);
    }
    std::vector<double> velocity =
        problem.flow.empty() ? problem.velocity.uniform() : std::vector<double>();
    if (velocity.empty() || velocity != last_velocity || (flags & flag::new_structure) != 0) {
      flow_flags_ = read_flow(space_, problem, terms_, flow_);
    }
    flags |= std::exchange(flow_flags_, flow_flags_ & ~flag::changes);
    uniform_velocity_ = std::move(velocity);
  }
  terms_.flow = (flags & flag::flow) != 0 ? flow_ : Array<double>();
  flags |= when(had_flow && !terms_.has_flow(), flag::new_values) |
           when(!had_flow && terms_.has_flow(), flag::new_structure);
  return flags | read_mean_gradient(problem, terms_);
}

} // namespace anisoflux::detail
