#include "problem/stand_ins.hpp"

#include "mesh/lean_geometry.hpp"
#include "problem/read_terms.hpp"
#include "support/field_values.hpp"

#include <algorithm>
#include <utility>

namespace anisoflux::detail {
namespace {

using Strengths = Kokkos::MinMax<double>;

/// Marks the cells to take in, and finds the diffusivities that would match their other terms.
struct ChooseCells {
  LeanGeometry geometry;
  Tensors given;
  Array<bool> is_taken;
  TimeTerm time;
  bool keeps_idle;
  bool keeps_taken;
  /// Each is zero if the problem has none.
  FieldValues source{};
  FieldValues reaction{};
  FieldValues storage{};
  FieldValues velocity{};
  FieldValues flow{};

  /// 0 for a cell that stays out.
  KOKKOS_FUNCTION double strength(Index cell) const {
    double surface = 0;
    double through = 0;
    for (int a = 0; a < geometry.faces_of(cell); ++a) {
      const Index face = geometry.half_face(cell, a).face;
      surface += geometry.areas(face);
      through += math::fabs(flow(face));
    }
    double speed = through / surface;
    for (int i = 0; i < geometry.dimension; ++i) {
      speed += math::fabs(velocity(cell, i));
    }
    const bool acts =
        keeps_idle || (keeps_taken && is_taken(cell)) || source(cell) != 0 || reaction(cell) != 0;
    const double length = geometry.volumes(cell) / surface;
    const double total = length * (speed + (acts ? length * storage(cell) * time.rate : 0));
    // Data that is missing marks a cell that is not there.
    const double data =
        source(cell) + reaction(cell) + storage(cell) + (time.rate == 0 ? 0 : time.history(cell));
    return total > 0 && is_finite(total + data) ? total : 0;
  }

  KOKKOS_FUNCTION void operator()(Index cell, Strengths::value_type& range) const {
    const double own = given.is_zero(cell) ? strength(cell) : 0;
    is_taken(cell) = own > 0;
    range.min_val = own > 0 ? min(range.min_val, own) : range.min_val;
    range.max_val = max(range.max_val, own);
  }
};

/// An empty `is_taken` stands for all cells.
Flags write_stand_ins(const ExecutionSpace& space, int dim, const Tensors& given,
                      const Array<const bool>& is_taken, const Tensors& result) {
  return reduce<Kokkos::BOr<Flags>>(
      space, "anisoflux::problem::write_stand_ins", result.values.extent_int(0),
      KOKKOS_LAMBDA(Index cell, Flags & flags) {
        const bool was_zero = result.is_zero(cell);
        const bool stands_in = given.is_zero(cell) && (is_taken.extent(0) == 0 || is_taken(cell));
        for (int k = 0, axis = 0; k < result.values.extent_int(1); ++k) {
          const bool on_diagonal = given.shape != TensorShape::full || k == packed(axis, axis, dim);
          axis += on_diagonal ? 1 : 0;
          flags |=
              store(result.values(cell, k),
                    stands_in && on_diagonal ? result.stand_in : given.values(cell * given.step, k),
                    flag::new_values);
        }
        flags |= when(was_zero != result.is_zero(cell), flag::new_structure) |
                 (result.is_zero(cell) ? flag::zero_tensor : flag::nonzero_tensor);
      });
}

} // namespace

double StandIns::choose(const ExecutionSpace& space, Ranks& ranks, const Problem& problem,
                        const TimeTerm& time, const Tensors& given, bool keeps_idle) {
  const Mesh& mesh = problem.mesh;
  const Index cells = mesh.cell_count();
  const bool keeps_taken = std::exchange(has_stepped_, time.rate != 0) && is_taken_.is_allocated();
  if (ranks.all(time.rate == 0 && problem.flow.empty() && problem.velocity.empty())) {
    return 0;
  }
  if (!is_taken_.is_allocated()) {
    is_taken_ = allocate<bool>(space, "anisoflux::problem::cells_taken_in", cells);
  }
  const auto values = [&](const Field& field, const char* name, int components = 1) {
    return field.empty() ? FieldValues{} : field_values(field, name, cells, "cell", components);
  };
  // Named, as nvcc crashes on these choices inside the braces of an aggregate.
  const FieldValues storage = values(time.rate == 0 ? Field() : problem.storage, "the storage");
  const FieldValues flow = problem.flow.empty()
                               ? FieldValues{}
                               : field_values(problem.flow, "the flow", mesh.face_count(), "face");
  const auto range = reduce<Strengths>(
      space, "anisoflux::problem::choose_stand_ins", cells,
      ChooseCells{LeanGeometry(mesh), given, is_taken_, time, keeps_idle, keeps_taken,
                  values(problem.source, "the source"), values(problem.reaction, "the reaction"),
                  storage, values(problem.velocity, "the velocity", mesh.dimension()), flow});
  const double least = ranks.fold(Ranks::Fold::min, range.min_val);
  const double greatest = ranks.fold(Ranks::Fold::max, range.max_val);
  // A cell that is weaker than the others by more than that has only rounding for a flow.
  constexpr double share = 1e-14;
  return greatest > 0 ? share * std::max(least, share * greatest) : 0;
}

Flags StandIns::apply(const ExecutionSpace& space, Ranks& ranks, const Problem& problem,
                      const TimeTerm* time, Flags flags, Tensors& tensors) {
  const Flags everywhere = ranks.unite(flags);
  const bool none_diffuses = (everywhere & flag::nonzero_tensor) == 0;
  const double last = tensors_.stand_in;
  double stand_in = 0;
  if ((everywhere & flag::zero_tensor) != 0 && time != nullptr) {
    stand_in =
        choose(space, ranks, problem, *time, tensors, problem.keeps_idle_cells || none_diffuses);
    // A new value costs an assembly, and the old one is as good.
    constexpr double alike = 100;
    stand_in = last < alike * stand_in && stand_in < alike * last ? last : stand_in;
  } else if ((everywhere & flag::zero_tensor) != 0) {
    stand_in = last == 0 && none_diffuses ? 1 : last;
  }
  if (stand_in == 0) {
    tensors_ = {};
    return flags | when(last != 0, flag::new_structure);
  }

  Flags changes = 0;
  if (last == 0 || tensors_.shape != tensors.shape) {
    tensors_.values = allocate<double>(space, "anisoflux::problem::tensors",
                                       problem.mesh.cell_count(), tensors.values.extent_int(1));
    fill(space, Array<double>(tensors_.values.data(), tensors_.values.span()), 0);
    changes = flag::new_structure;
  }
  // Which faces conduct is part of the structure.
  changes |= when(tensors.has_zero_axes || tensors_.has_zero_axes, flags & flag::new_structure);
  tensors_ = {tensors_.values, tensors.shape, 1, tensors.has_zero_axes, stand_in};
  changes |=
      write_stand_ins(space, problem.mesh.dimension(), tensors,
                      time == nullptr && none_diffuses ? Array<bool>() : is_taken_, tensors_);
  tensors = tensors_;
  return changes | (flags & ~(flag::changes | flag::zero_tensor | flag::nonzero_tensor));
}

} // namespace anisoflux::detail
