#include "solve/nonlinear/kirchhoff.hpp"

#include "assembly/convection.hpp"
#include "solve/nonlinear/law.hpp"
#include "solve/vectors.hpp"

namespace anisoflux::detail {
namespace {

constexpr const char* kirchhoff_label = "anisoflux::solve::kirchhoff";

/// The two-point flux through a face, with each side's conductance a function of u.
struct KirchhoffFaces {
  TwoPoint model;
  LawTable law;
  Table<const double> diagonals;
  Iterate iterate;
  Convection convection = Convection::exponential;

  /// From a cell's point to a face or, without a cell, from a Robin face to the value beyond.
  struct Side {
    Index cell;
    Index face;
    /// In the linear problem.
    double conductance;
  };

  /// The side's mean conductance between two values of u.
  KOKKOS_FUNCTION double mean(const Side& side, double a, double b) const {
    if (side.cell == no_cell || !law.exists()) {
      return side.conductance;
    }
    double wanted = 0;
    double smoothed = 0;
    for (int i = 0; i < law.components; ++i) {
      const double n = law.components == 1 ? 1 : model.geometry.normals(side.face, i);
      if (n != 0) {
        wanted += n * n * law.mean(side.cell, i, a, b);
        smoothed += n * n * diagonals(side.cell, i);
      }
    }
    return smoothed > 0 ? side.conductance * (wanted / smoothed) : side.conductance;
  }

  /// The value between the two sides at which both carry the same flux.
  KOKKOS_FUNCTION double meeting(const Side& near, double a, const Side& far, double b) const {
    double low = min(a, b);
    double high = max(a, b);
    const double first = mean(near, a, b);
    double u = b + (a - b) * first / (first + mean(far, a, b));
    constexpr int most_rounds = 60; // enough for bisection alone
    for (int round = 0; round < most_rounds && low < high; ++round) {
      const double leaving = mean(far, u, b) * (u - b);
      const double excess = leaving - mean(near, a, u) * (a - u);
      if (math::fabs(excess) <= 1e-13 * math::fabs(leaving)) {
        break;
      }
      (excess > 0 ? high : low) = u;
      const double next = u - excess / (mean(near, u, u) + mean(far, u, u));
      if (math::fabs(next - u) <= 2 * epsilon * math::fabs(u)) {
        break;
      }
      // Newton's steps shrink slowly on a steep law, so every third is a bisection.
      u = next > low && next < high && (round < 6 || round % 3 != 0) ? next : (low + high) / 2;
    }
    return u;
  }

  /// A face's conductance, and how its diffusive flux grows with the value in its first cell and
  /// falls with that in its second.
  struct Conductances {
    double secant;
    double first;
    double second;
  };

  KOKKOS_FUNCTION double beyond(const HalfFace& half) const {
    return half.on_boundary() ? model.terms.boundary.value(half.face)
                              : iterate.sampled(half.neighbour);
  }

  KOKKOS_FUNCTION Conductances by_law(const HalfFace& half) const {
    const Side near{model.geometry.cell_of(half), half.face, model.near(half)};
    const double a = iterate.sampled(near.cell);
    const double b = beyond(half);
    if (model.kind(half) == FaceKind::dirichlet) {
      return {mean(near, a, b), mean(near, a, a), 0};
    }
    const Side far{half.neighbour, half.face,
                   half.on_boundary() ? model.film(half.face)
                                      : model.near(model.geometry.opposite(half))};
    if (!half.on_boundary() && law.components == 1 &&
        law.group(near.cell, 0) == law.group(far.cell, 0)) {
      const auto both = [&](double x, double y) {
        return in_series(mean(near, x, y), mean(far, x, y));
      };
      return {both(a, b), both(a, a), both(b, b)};
    }
    const double u = meeting(near, a, far, b);
    const double own = mean(near, u, u);
    const double other = mean(far, u, u);
    return {in_series(mean(near, a, u), mean(far, u, b)), mean(near, a, a) * other / (own + other),
            mean(far, b, b) * own / (own + other)};
  }

  KOKKOS_FUNCTION Conductances of(const HalfFace& half) const {
    const double linear = model.across(half);
    // Where u jumps at a face, the values on its far side say nothing of those in a cell.
    if (linear == 0 || model.terms.jump(model.geometry, half.face) != 0 ||
        (!half.on_boundary() && model.terms.contacts.at(half.face))) {
      return {linear, linear, linear};
    }
    // A two-point flux leaks across oblique field lines, so it may count for no more than some
    // times the diffusion across them.
    constexpr double most_leak = 16;
    const double share = min(1.0, most_leak * model.alignment(half));
    const double rest = (1 - share) * linear;
    const Conductances found = by_law(half);
    return {rest + share * found.secant, rest + share * found.first, rest + share * found.second};
  }

  /// What is left of a conductance beside the upwind flux.
  KOKKOS_FUNCTION double fitted(const HalfFace& half, double conductance) const {
    return conductance == 0
               ? 0
               : fitted_conductance(convection, -math::fabs(model.flow(half)), conductance);
  }

  /// How the upwind flux out of a cell grows with its value. Without a value beyond the face, what
  /// flows in carries the cell's too.
  KOKKOS_FUNCTION double upwind(const HalfFace& half) const {
    return has_value(model.kind(half)) ? max(model.flow(half), 0.0) : model.flow(half);
  }
};

void fill_face_values(const ExecutionSpace& space, const Mesh& mesh, const KirchhoffFaces& faces) {
  const auto boundary = mesh.boundary_faces();
  for_each(
      space, kirchhoff_label, boundary.extent_int(0), KOKKOS_LAMBDA(Index slot) {
        const TwoPoint& model = faces.model;
        const HalfFace half = model.geometry.first_half(boundary(slot));
        const Index cell = model.geometry.cell_of(half);
        double u = faces.iterate.sampled(cell);
        if (model.kind(half) == FaceKind::robin) {
          u = faces.meeting({cell, half.face, model.near(half)}, u,
                            {no_cell, half.face, model.film(half.face)}, faces.beyond(half));
        }
        faces.iterate.on_faces(slot) =
            model.kind(half) == FaceKind::dirichlet ? faces.beyond(half) : u;
      });
}

/// Gives the rows of a tensor Field another diagonal, and scales the other entries to suit.
struct Rescaling {
  int dimension;
  int components;

  template <class From, class Factor>
  KOKKOS_FUNCTION void operator()(const From& from, Index row, const Factor& factor,
                                  const Table<double>& to) const {
    const int columns = to.extent_int(1);
    for (int i = 0; i < components; ++i) {
      for (int j = 0; j < components; ++j) {
        if (i == j || columns == dimension * dimension || (columns > dimension && i < j)) {
          const int column = i == j ? diagonal_column(i, columns, dimension)
                             : columns == dimension * dimension ? i * dimension + j
                                                                : packed(i, j, dimension);
          to(row, column) = from(row, column) * math::sqrt(factor(i)) * math::sqrt(factor(j));
        }
      }
    }
  }
};

void rescale_samples(const ExecutionSpace& space, const Rescaling& rescale,
                     const Field::Rows& given, const Table<const double>& diagonals,
                     const Array<const Index>& cells, const Table<double>& values) {
  for_each(
      space, kirchhoff_label, values.extent_int(0), KOKKOS_LAMBDA(Index point) {
        const Index cell = cells(point);
        const auto factor = [&](int i) {
          const double old =
              given(cell, diagonal_column(i, given.extent_int(1), rescale.dimension));
          return old > 0 ? diagonals(cell, i) / old : 0;
        };
        rescale(values, point, factor, values);
      });
}

} // namespace

Kirchhoff::Kirchhoff(const ExecutionSpace& space, Decomposition& ranks, const Mesh& mesh)
    : space_(space), ranks_(&ranks), mesh_(mesh), system_(space, ranks, mesh),
      linear_conductances_(allocate<double>(space, kirchhoff_label, mesh.face_count())),
      missing_fluxes_(allocate<double>(space, kirchhoff_label, mesh.face_count())) {
  for (Array<double>* array : {&means_, &reaches_, &stiffnesses_, &scales_, &missing_outflows_}) {
    *array = allocate<double>(space, kirchhoff_label, mesh.cell_count());
  }
}

Field Kirchhoff::smooth(const Problem& problem, const LawTable& law, const Iterate& iterate,
                        const Terms& last, const ControlVolumes* merged, bool is_rough) {
  law_ = law;
  const Geometry geometry(mesh_);
  const Index cells = geometry.cell_count;
  const Field::Rows given = problem.diffusion.rows();
  if (tensors_.extent(1) != given.extent(1)) {
    tensors_ = allocate<double>(space_, kirchhoff_label, cells, given.extent_int(1));
    diagonals_ = allocate<double>(space_, kirchhoff_label, cells, law.components);
  }
  const auto reaches = reaches_;
  const auto slots = last.boundary.slots;
  for_each(
      space_, kirchhoff_label, cells, KOKKOS_LAMBDA(Index cell) {
        double reach = 0;
        for (int a = 0; a < geometry.faces_of(cell); ++a) {
          const HalfFace half = geometry.half_face(cell, a);
          if (half.on_boundary() || (law.value(half.neighbour, 0, iterate.range.high) > 0 &&
                                     !last.contacts.at(half.face))) {
            const double beyond = half.on_boundary() ? iterate.on_faces(slots(half.face))
                                                     : iterate.sampled(half.neighbour);
            reach = max(reach, math::fabs(beyond - iterate.sampled(cell)));
          }
        }
        reaches(cell) = reach;
      });
  ranks_->share_cells(reaches);
  if (merged != nullptr) {
    level_volumes(space_, *merged, reaches);
    ranks_->share_cells(reaches);
  }

  const Rescaling rescale{geometry.dimension, law.components};
  const auto tensors = tensors_;
  const auto diagonals = diagonals_;
  const auto means = means_;
  for_each(
      space_, kirchhoff_label, cells, KOKKOS_LAMBDA(Index cell) {
        const double u = iterate.sampled(cell);
        const auto column = [&](int i) {
          return diagonal_column(i, given.extent_int(1), rescale.dimension);
        };
        means(cell) = 0;
        for (int i = 0; i < law.components; ++i) {
          // The harmonic mean errs on the low side, so that the faces mostly lack flux. Taking flux
          // away from a scheme with more than two points could make it unstable.
          const double below = law.mean(cell, i, clamp_to(iterate.range, u - reaches(cell)), u);
          const double above = law.mean(cell, i, u, clamp_to(iterate.range, u + reaches(cell)));
          diagonals(cell, i) = is_rough ? law.mean(cell, i, iterate.range.low, iterate.range.high)
                                        : 2 * in_series(below, above);
          means(cell) += diagonals(cell, i) / law.components;
        }
        const auto factor = [&](int i) {
          return given(cell, column(i)) > 0 ? diagonals(cell, i) / given(cell, column(i)) : 0;
        };
        rescale(given, cell, factor, tensors);
        for (int i = 0; i < law.components; ++i) {
          // What is not valid stays so, for the reader to name.
          tensors(cell, column(i)) =
              given(cell, column(i)) >= 0 ? diagonals(cell, i) : given(cell, column(i));
        }
      });
  const auto sampler = problem.diffusion.sampler();
  if (!sampler) {
    return tensors;
  }
  return Field(tensors).with_sampler(
      [space = space_, sampler, rescale, given, diagonals](const auto& points, const auto& items,
                                                           const auto& values) {
        (*sampler)(points, items, values);
        rescale_samples(space, rescale, given, diagonals, items, values);
      });
}

void Kirchhoff::amend(const TwoPoint& model, const Iterate& iterate, Convection convection) {
  const KirchhoffFaces faces{model, law_, diagonals_, iterate, convection};
  const auto missing = missing_fluxes_;
  const auto outflows = missing_outflows_;
  const auto linears = linear_conductances_;
  const auto slopes = system_.slopes();
  for_each(
      space_, "anisoflux::solve::kirchhoff_faces", missing.extent_int(0),
      KOKKOS_LAMBDA(Index face) {
        const HalfFace half = model.geometry.first_half(face);
        const Index cell = model.geometry.cell_of(half);
        const KirchhoffFaces::Conductances found = faces.of(half);
        const double linear = faces.fitted(half, model.across(half));
        const double wanted = faces.fitted(half, found.secant);
        missing(face) =
            wanted == linear ? 0 : (wanted - linear) * (iterate.sampled(cell) - faces.beyond(half));
        const double kept = found.secant > 0 ? wanted / found.secant : 0;
        const auto slope = [&](Index at, double by_law) {
          return at != no_cell && iterate.values(at) == iterate.sampled(at) ? kept * by_law
                                                                            : linear;
        };
        slopes(face, 0) = faces.upwind(half) + slope(cell, found.first);
        slopes(face, 1) = max(-model.flow(half), 0.0) + slope(half.neighbour, found.second);
        linears(face) = linear;
      });
  for_each(
      space_, kirchhoff_label, outflows.extent_int(0), KOKKOS_LAMBDA(Index cell) {
        outflows(cell) = 0;
        for (int a = 0; a < model.geometry.faces_of(cell) && model.is_free(cell); ++a) {
          const HalfFace half = model.geometry.half_face(cell, a);
          outflows(cell) += half.sign() * missing(half.face);
        }
      });
  ranks_->share_cells(outflows);
  combine(space_, 1, model.terms.load, -1, outflows, model.terms.load);
}

void Kirchhoff::restore(const TwoPoint& model, const Array<double>& fluxes) const {
  combine(space_, 1, model.terms.load, 1, missing_outflows_, model.terms.load);
  combine(space_, 1, fluxes, 1, missing_fluxes_, fluxes);
}

void Kirchhoff::correct(const TwoPoint& model, const Iterate& iterate, const Array<double>& next,
                        Report& report) {
  const KirchhoffFaces faces{model, law_, diagonals_, iterate};
  const LawTable law = law_;
  const auto slopes = system_.slopes();
  const auto loads = system_.loads();
  const auto linears = linear_conductances_;
  const auto stiffnesses = stiffnesses_;
  const auto scales = scales_;
  const auto means = means_;
  for_each(
      space_, "anisoflux::solve::kirchhoff_residual", loads.extent_int(0),
      KOKKOS_LAMBDA(Index cell) {
        const double step = next(cell) - iterate.values(cell);
        double residual = model.terms.diagonal(cell) * step;
        double stiffness = 0;
        for (int a = 0; a < model.geometry.faces_of(cell); ++a) {
          const HalfFace half = model.geometry.half_face(cell, a);
          const double other =
              half.on_boundary() ? 0 : next(half.neighbour) - iterate.values(half.neighbour);
          residual += linears(half.face) * (step - other) + faces.upwind(half) * step -
                      max(-model.flow(half), 0.0) * other;
          stiffness += max(slopes(half.face, half.side) - faces.upwind(half), 0.0);
        }
        loads(cell) = model.is_free(cell) ? residual : step;
        stiffnesses(cell) = stiffness;
        // The change of Kirchhoff's transform is smooth, where that of u is not.
        const double u = iterate.sampled(cell);
        const double present =
            u == iterate.values(cell) ? law.mean_of_all(cell, u, u) : means(cell);
        scales(cell) = present > 0
                           ? present / law.mean_of_all(cell, iterate.range.low, iterate.range.high)
                           : 1;
      });
  ranks_->share_cells(stiffnesses);
  combine(space_, 1, iterate.values, 1, system_.solve(model, scales, 0, report), next);
}

void Kirchhoff::find_face_values(const TwoPoint& model, const Iterate& iterate) const {
  fill_face_values(space_, mesh_, {model, law_, diagonals_, iterate});
}

void level_volumes(const ExecutionSpace& space, const ControlVolumes& volumes,
                   const Array<double>& values) {
  const auto offsets = volumes.member_offsets;
  const auto members = volumes.members;
  for_each(
      space, kirchhoff_label, volumes.is_identity() ? 0 : volumes.mesh.cell_count(),
      KOKKOS_LAMBDA(Index volume) {
        double greatest = -infinity;
        for (Index k = offsets(volume); k < offsets(volume + 1); ++k) {
          greatest = max(greatest, values(members(k)));
        }
        for (Index k = offsets(volume); k < offsets(volume + 1); ++k) {
          values(members(k)) = greatest;
        }
      });
}

void find_face_values(const ExecutionSpace& space, const Mesh& mesh, const TwoPoint& model,
                      const Iterate& iterate) {
  fill_face_values(space, mesh, {model, {}, {}, iterate});
}

} // namespace anisoflux::detail
