#include "solve/nonlinear/surfaces.hpp"

#include "support/field_values.hpp"
#include "support/message.hpp"

namespace anisoflux::detail {
namespace {

constexpr const char* surfaces_label = "anisoflux::solve::surfaces";
constexpr int every_turn = -1;

bool gives_diffusive_flux(const Condition& condition) {
  return condition.kind == Condition::Kind::flux || condition.kind == Condition::Kind::robin;
}

/// A condition on the faces of one part.
struct PartCondition {
  Array<const Index> slots;
  Array<const Index> faces;
  bool is_robin;
  FaceValues values;
  FaceValues coefficients;

  PartCondition(const Mesh& mesh, const BoundaryPart& part, const std::string& name,
                const Condition& condition)
      : slots(part.slots), faces(mesh.boundary_faces()),
        is_robin(condition.kind == Condition::Kind::robin),
        values(face_values(mesh, condition.value, message("the value of boundary \"", name, '"'))),
        coefficients(face_values(mesh, is_robin ? condition.coefficient : Field(0.0),
                                 message("the coefficient of boundary \"", name, '"'))) {}

  KOKKOS_FUNCTION double value(Index slot) const { return values(faces(slot), slot); }
  KOKKOS_FUNCTION double coefficient(Index slot) const { return coefficients(faces(slot), slot); }
  KOKKOS_FUNCTION double flux(Index slot, double u) const {
    return is_robin ? coefficient(slot) * (u - value(slot)) : value(slot);
  }
};

/// Fills a column of the samples, for the faces whose turn it is. Returns whether that changes one.
bool sample_condition(const ExecutionSpace& space, const PartCondition& condition,
                      const Array<const double>& on_faces, const Array<const Index>& turns,
                      int turn, const Table<double>& samples, int column) {
  return find_first(
             space, surfaces_label, condition.slots.extent_int(0), KOKKOS_LAMBDA(Index k) {
               const Index slot = condition.slots(k);
               if (turn != every_turn && turns(slot) != turn) {
                 return false;
               }
               const double flux = condition.flux(slot, on_faces(slot));
               samples(slot, Surfaces::coefficient) = condition.coefficient(slot);
               return store(samples(slot, column), flux, 1) != 0 && is_finite(flux);
             }) >= 0;
}

void read_dirichlet_values(const ExecutionSpace& space, const PartCondition& condition,
                           const Array<double>& on_faces) {
  for_each(
      space, surfaces_label, condition.slots.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const Index slot = condition.slots(k);
        on_faces(slot) = is_finite(condition.value(slot)) ? condition.value(slot) : on_faces(slot);
      });
}

/// Returns the number of turns.
int number_turns(const ExecutionSpace& space, const Mesh& mesh, const Array<Index>& turns) {
  const Geometry geometry(mesh);
  const auto faces = mesh.boundary_faces();
  return reduce<Kokkos::Max<Index>>(
      space, surfaces_label, faces.extent_int(0), KOKKOS_LAMBDA(Index slot, Index & count) {
        const Index cell = geometry.cell_of(geometry.first_half(faces(slot)));
        turns(slot) = 0;
        for (int a = 0; a < geometry.faces_of(cell); ++a) {
          const HalfFace half = geometry.half_face(cell, a);
          turns(slot) += half.on_boundary() && half.face < faces(slot) ? 1 : 0;
        }
        count = max(count, turns(slot) + 1);
      });
}

} // namespace

Surfaces::Surfaces(const ExecutionSpace& space, Ranks& ranks, const Mesh& mesh,
                   const std::vector<BoundaryPart>& parts)
    : space_(space), ranks_(&ranks), mesh_(mesh), parts_(&parts) {
  const Index slots = mesh.boundary_faces().extent_int(0);
  turns_ = allocate<Index>(space, surfaces_label, slots);
  turn_count_ = static_cast<int>(
      ranks.fold(Ranks::Fold::max, std::max(0, number_turns(space, mesh, turns_))));
  samples_ = allocate<double>(space, surfaces_label, slots, columns);
  for (int column = 0; column < columns; ++column) {
    fill(space, Array<double>(samples_.data() + column * samples_.stride(1), slots), 0);
  }
  for (Array<double>* array : {&trials_, &tangent_values_, &tangent_coefficients_}) {
    *array = allocate<double>(space, surfaces_label, slots);
  }
}

template <class Visit>
void Surfaces::for_each_part(const Problem& problem, const Visit& visit) const {
  ranks_->agree([&] {
    for (const BoundaryPart& part : *parts_) {
      if (const std::string name = governing_name(problem, part); !name.empty()) {
        visit(part, name, problem.boundary.at(name));
      }
    }
  });
}

void Surfaces::read_values(const Problem& problem, const Iterate& iterate, bool is_first) const {
  const Geometry geometry(mesh_);
  const auto faces = mesh_.boundary_faces();
  for_each(
      space_, surfaces_label, is_first ? faces.extent_int(0) : 0, KOKKOS_LAMBDA(Index slot) {
        iterate.on_faces(slot) =
            iterate.sampled(geometry.cell_of(geometry.first_half(faces(slot))));
      });
  for_each_part(problem, [&](const auto& part, const auto& name, const Condition& condition) {
    if (condition.kind == Condition::Kind::dirichlet) {
      read_dirichlet_values(space_, {mesh_, part, name, condition}, iterate.on_faces);
    }
  });
}

void Surfaces::note(const Problem& problem, const Iterate& iterate) {
  sample_all(problem, iterate.on_faces, every_turn, flux_above);
}

std::set<std::string> Surfaces::sample_all(const Problem& problem,
                                           const Array<const double>& on_faces, int turn,
                                           Column column) {
  std::set<std::string> changed;
  for_each_part(problem, [&](const auto& part, const auto& name, const Condition& condition) {
    if (gives_diffusive_flux(condition) &&
        sample_condition(space_, {mesh_, part, name, condition}, on_faces, turns_, turn, samples_,
                         column)) {
      changed.insert(name);
    }
  });
  return changed;
}

bool Surfaces::discover(const Problem& problem, const Iterate& iterate) {
  const auto changed = sample_all(problem, iterate.on_faces, every_turn, flux_above);
  const std::size_t known = varying_.size();
  // Each rank may name only the boundaries that it touches, but all know the mesh's names.
  std::vector<std::string> names{"default"};
  for (const Group& group : mesh_.boundaries()) {
    names.push_back(group.name);
  }
  for (const std::string& name : ranks_->any(!changed.empty()) ? names : decltype(names)()) {
    if (ranks_->any(changed.count(name) != 0)) {
      varying_.insert(name);
    }
  }
  return varying_.size() > known;
}

bool Surfaces::linearise(const Probe& probe, const Iterate& iterate, bool is_blind) {
  const Geometry geometry(mesh_);
  const auto faces = mesh_.boundary_faces();
  const auto turns = turns_;
  const auto trials = trials_;
  const auto cells = probe.values;
  const double scale = iterate.scale();
  for (const Column column : {flux, flux_above}) {
    for (int turn = 0; turn < turn_count_; ++turn) {
      copy(space_, iterate.sampled, cells);
      for_each(
          space_, surfaces_label, faces.extent_int(0), KOKKOS_LAMBDA(Index slot) {
            const double u = iterate.on_faces(slot);
            const double step = is_blind ? scale : 100 * difference_step(u, scale);
            trials(slot) = column == flux ? u : u + step;
            if (turns(slot) == turn) {
              cells(geometry.cell_of(geometry.first_half(faces(slot)))) = trials(slot);
            }
          });
      if (!probe()) {
        return false;
      }
      sample_all(probe.problem, trials, turn, column);
    }
  }

  const auto samples = samples_;
  const auto values = tangent_values_;
  const auto coefficients = tangent_coefficients_;
  const Field& diffusion = probe.problem.diffusion;
  const FieldValues conductivity{diffusion.rows(),
                                 {diffusion.is_uniform() ? diffusion.uniform()[0] : 0}};
  const bool is_sized = diffusion.is_uniform() || diffusion.rows().extent(0) == cells.extent(0);
  for_each(
      space_, surfaces_label, faces.extent_int(0), KOKKOS_LAMBDA(Index slot) {
        const double u = iterate.on_faces(slot);
        const double given = samples(slot, flux);
        double slope = (samples(slot, flux_above) - given) / (trials(slot) - u);
        // Any positive slope leads to the same solution.
        slope = slope > 0 ? slope : max(samples(slot, coefficient), 0.0);
        slope = max(slope, 1e-6 * math::fabs(given) / scale);
        if (is_blind && is_sized) {
          // Radiation is flat at zero, and may be all that holds u.
          const Index cell = geometry.cell_of(geometry.first_half(faces(slot)));
          slope = max(slope, 1e-7 * conductivity(cell) / geometry.thickness(cell));
        }
        coefficients(slot) = slope;
        values(slot) = slope > 0 ? u - given / slope : u + given;
      });
  return true;
}

void Surfaces::replace(Problem& problem) const {
  for (auto& [name, condition] : problem.boundary) {
    if (varying_.count(name) != 0 && gives_diffusive_flux(condition)) {
      condition = robin(tangent_coefficients_, tangent_values_);
    }
  }
}

} // namespace anisoflux::detail
