#include "problem/read_moments.hpp"

#include "mesh/mesh_data.hpp"
#include "problem/fit_axes.hpp"
#include "problem/read_tensors.hpp"
#include "problem/samples.hpp"
#include "problem/spectrum.hpp"
#include "support/field_values.hpp"
#include "support/memory.hpp"
#include "support/message.hpp"
#include "support/select_where.hpp"
#include "support/transfer.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <utility>

namespace anisoflux::detail {
namespace {

Table<double> zero_table(const ExecutionSpace& space, const char* label, Index rows, int columns) {
  if (runs_on_host) {
    require_memory(1.0 * rows * columns * sizeof(double), "the data within the cells");
  }
  auto table = allocate<double>(space, label, rows, columns);
  for (int column = 0; column < columns; ++column) {
    fill(space, Array<double>(table.data() + column * table.stride(1), rows), 0);
  }
  return table;
}

Array<Index> cells_in_use(const ExecutionSpace& space, const Mesh& mesh, const Tensors& tensors) {
  return select_where(
      space, "anisoflux::problem::cells_in_use", mesh.cell_count(),
      KOKKOS_LAMBDA(Index cell) { return !tensors.is_zero(cell); });
}

std::string describe_sample(const ExecutionSpace& space, const Mesh& mesh, MeshItems kind,
                            const Samples& samples, Index point) {
  const Index item = to_host(space, samples.owners, point);
  return message("at the point ", format_point(to_host(space, samples.points, point)), " of ",
                 kind == MeshItems::cells ? describe_cell(space, mesh, item)
                                          : describe_face(space, mesh, item));
}

void require_finite_samples(const ExecutionSpace& space, const Mesh& mesh, MeshItems kind,
                            const Samples& samples, const std::string& name) {
  const auto values = samples.values;
  const Index point = find_first(
      space, "anisoflux::problem::check_samples", samples.point_count(),
      KOKKOS_LAMBDA(Index k) { return !is_finite(values(k, 0)); });
  if (point >= 0) {
    throw InputError(message(name, " is not finite (NaN or infinite) ",
                             describe_sample(space, mesh, kind, samples, point)));
  }
}

/// Writes the moments of a scalar to the row of each item, or to `rows(item)` if there are rows.
template <class Polynomials>
void project_samples(const ExecutionSpace& space, const Table<const double>& bases,
                     const Samples& samples, const Array<const Index>& rows,
                     const Table<double>& moments) {
  for_each(
      space, "anisoflux::problem::project_samples", samples.item_count(), KOKKOS_LAMBDA(Index k) {
        const Index item = samples.items(k);
        Polynomials basis;
        basis.load(bases, item);
        // Taking out one sample keeps a large offset from leaking into the higher moments.
        const double offset = samples.values(samples.starts(k), 0);
        double means[Polynomials::size] = {};
        for (Index point = samples.starts(k); point < samples.starts(k + 1); ++point) {
          double values[Polynomials::size];
          basis.monomials(samples.arms(point), values);
          const double weighted = samples.weights(point) * (samples.values(point, 0) - offset);
          for (int i = 0; i < Polynomials::size; ++i) {
            means[i] += weighted * values[i];
          }
        }
        basis.combine(means);
        means[0] += offset;
        for (int i = 0; i < Polynomials::size; ++i) {
          moments(rows.extent(0) == 0 ? item : rows(item), i) = means[i];
        }
      });
}

/// `sampled` has a row for each point. The cells' own tensors decide which cells are left out, so
/// they stand in for a sample that is zero.
template <int D>
Flags project_roots(const ExecutionSpace& space, const Moments& moments, const Samples& samples,
                    const Tensors& sampled, const Tensors& of_cells) {
  constexpr int components = D * (D + 1) / 2;
  constexpr int count = polynomial_count(D, 2);
  constexpr int pairs = triangular(count, 0);
  const auto roots =
      allocate<double>(space, "anisoflux::problem::roots", samples.point_count(), components);
  for_each(
      space, "anisoflux::problem::roots", samples.point_count(), KOKKOS_LAMBDA(Index point) {
        const bool is_zero = sampled.is_zero(point);
        double root[components];
        square_root<D>(is_zero ? of_cells : sampled, is_zero ? samples.owners(point) : point, root);
        for (int c = 0; c < components; ++c) {
          roots(point, c) = root[c];
        }
      });
  return reduce<Kokkos::BOr<Flags>>(
      space, "anisoflux::problem::project_roots", samples.item_count(),
      KOKKOS_LAMBDA(Index k, Flags & flags) {
        const Index cell = samples.items(k);
        CellBasis<D> basis;
        basis.load(moments.bases.of_cells, cell);
        double means[components][pairs] = {};
        for (Index point = samples.starts(k); point < samples.starts(k + 1); ++point) {
          double values[CellBasis<D>::size];
          basis.evaluate(samples.arms(point), values, count);
          double products[pairs];
          for (int i = 0; i < count; ++i) {
            for (int j = 0; j <= i; ++j) {
              products[triangular(i, j)] = values[i] * values[j];
            }
          }
          for (int c = 0; c < components; ++c) {
            const double weighted = samples.weights(point) * roots(point, c);
            for (int pair = 0; pair < pairs; ++pair) {
              means[c][pair] += weighted * products[pair];
            }
          }
        }
        for (int c = 0; c < components; ++c) {
          for (int pair = 0; pair < pairs; ++pair) {
            flags |= store(moments.roots(cell, c * pairs + pair), means[c][pair], flag::new_values);
          }
        }
      });
}

/// Returns whether a value differs from the one noted before.
bool note_source_values(const ExecutionSpace& space, const FieldValues& source,
                        const Tensors& tensors, const Array<double>& noted) {
  return find_first(
             space, "anisoflux::problem::note_source", noted.extent_int(0),
             KOKKOS_LAMBDA(Index cell) {
               return store(noted(cell), tensors.is_zero(cell) ? infinity : source(cell), 1) != 0;
             }) >= 0;
}

Flags settle_cell_terms(const ExecutionSpace& space, const Problem& problem, const Terms& terms,
                        const Moments& moments, const Array<const double>& source_values) {
  const Index cells = problem.mesh.cell_count();
  const auto volumes = problem.mesh.arrays().cell_measures;
  const bool is_sampled = problem.source.sampler() != nullptr;
  const FieldValues reaction = field_values(problem.reaction, "the reaction", cells, "cell");
  return reduce<Kokkos::BOr<Flags>>(
      space, "anisoflux::problem::settle_cell_terms", cells,
      KOKKOS_LAMBDA(Index cell, Flags & flags) {
        if (terms.tensors.is_zero(cell)) {
          return;
        }
        for (int i = 0; i < moments.source.extent_int(1); ++i) {
          // Without diffusion nothing would spread what the source does within the cell.
          if (!is_sampled || (i > 0 && !terms.tensors.diffuses(cell))) {
            moments.source(cell, i) = i == 0 ? source_values(cell) : 0;
          }
          flags |= i == 0 ? sign_of_supply(moments.source(cell, 0))
                          : when(moments.source(cell, i) != 0, flag::forcing);
        }
        terms.load(cell) += volumes(cell) * (moments.source(cell, 0) - source_values(cell));
        flags |= store(moments.reaction(cell), is_sampled ? reaction(cell) : 0, flag::new_values);
      });
}

/// The faces of a part whose condition reads its value. Robin's does not at a coefficient of 0.
Array<Index> faces_with_data(const ExecutionSpace& space, const Mesh& mesh,
                             const Array<const Index>& slots, const BoundaryData& data,
                             bool is_flux) {
  const char* const label = "anisoflux::problem::faces_with_data";
  const auto chosen = select_where(
      space, label, slots.extent_int(0), KOKKOS_LAMBDA(Index k) {
        const FaceKind kind = data.kinds(slots(k));
        return has_value(kind) || (is_flux && kind <= FaceKind::flux);
      });
  const auto faces = mesh.boundary_faces();
  for_each(
      space, label, chosen.extent_int(0),
      KOKKOS_LAMBDA(Index k) { chosen(k) = faces(slots(chosen(k))); });
  return chosen;
}

Flags read_boundary_moments(const ExecutionSpace& space, const Problem& problem,
                            const BoundaryPart& part, const BoundaryData& data,
                            const Moments& moments) {
  const Mesh& mesh = problem.mesh;
  const std::string name = governing_name(problem, part);
  const Condition condition = name.empty() ? Condition{} : problem.boundary.at(name);
  const bool is_sampled = condition.value.sampler() != nullptr;
  const bool is_resolved = is_sampled || condition.value.is_uniform();
  const auto slots = part.slots;
  const char* const label = "anisoflux::problem::boundary_moments";
  const Flags changes = reduce<Kokkos::BOr<Flags>>(
      space, label, slots.extent_int(0), KOKKOS_LAMBDA(Index k, Flags & flags) {
        for (int l = 0; l < moments.boundary.extent_int(1); ++l) {
          moments.boundary(slots(k), l) = l == 0 ? data.values(slots(k)) : 0;
        }
        flags |= store(moments.is_resolved(slots(k)),
                       is_resolved && has_value(data.kinds(slots(k))), flag::new_values);
      });
  if (!is_sampled) {
    return changes;
  }
  const auto project =
      mesh.dimension() == 2 ? project_samples<FaceBasis<2>> : project_samples<FaceBasis<3>>;
  sample_field(space, moments.bases.quadrature, condition.value, MeshItems::faces,
               faces_with_data(space, mesh, slots, data, condition.kind != Condition::Kind::robin),
               [&](const Samples& samples) {
                 require_finite_samples(space, mesh, MeshItems::faces, samples,
                                        message("the value of boundary \"", name, '"'));
                 project(space, moments.bases.of_faces, samples, moments.slots, moments.boundary);
               });
  return changes | reduce<Kokkos::BOr<Flags>>(
                       space, label, slots.extent_int(0), KOKKOS_LAMBDA(Index k, Flags & flags) {
                         if (const FaceKind kind = data.kinds(slots(k));
                             !has_value(kind) && kind <= FaceKind::flux) {
                           data.values(slots(k)) = moments.boundary(slots(k), 0);
                           flags |= sign_of_supply(-data.values(slots(k)));
                         }
                       });
}

void clear_resolved(const ExecutionSpace& space, const Array<bool>& is_resolved) {
  for_each(
      space, "anisoflux::problem::clear_resolved", is_resolved.extent_int(0),
      KOKKOS_LAMBDA(Index slot) { is_resolved(slot) = false; });
}

} // namespace

MomentReader::MomentReader(const ExecutionSpace& space, const Mesh& mesh)
    : space_(space), moments_{Bases(space, mesh)} {
  const char* const label = "anisoflux::problem::moments";
  const Index cells = mesh.cell_count();
  const Index faces = mesh.boundary_faces().extent_int(0);
  moments_.source = zero_table(space, label, cells, polynomial_count(mesh.dimension(), 3));
  moments_.reaction = allocate<double>(space, label, cells);
  moments_.boundary = zero_table(space, label, faces, polynomial_count(mesh.dimension() - 1, 2));
  moments_.is_resolved = allocate<bool>(space, label, faces);
  source_values_ = allocate<double>(space, label, cells);
  fill(space, moments_.reaction, 0);
  fill(space, source_values_, 0);
  clear_resolved(space, moments_.is_resolved);
}

Flags MomentReader::read_roots(const Problem& problem, const Tensors& tensors, bool has_new_tensors,
                               bool is_cut) {
  if (problem.diffusion.sampler() == of_diffusion_ && !has_new_tensors) {
    return 0;
  }
  const Mesh& mesh = problem.mesh;
  const Field diffusion = problem.diffusion.sampler()
                              ? problem.diffusion
                              : fit_axes(space_, mesh, moments_.bases, tensors);
  if (is_cut && diffusion.sampler() != problem.diffusion.sampler()) {
    // The ghosts are too few for two ranks to agree on a fit.
    throw InputError("on more than one MPI rank, a strongly anisotropic tensor that turns smoothly "
                     "must be given within the cells: as an expression, or with a sampler");
  }
  of_diffusion_ = problem.diffusion.sampler();
  const bool had_roots = moments_.roots.extent(0) != 0;
  if (!diffusion.sampler()) {
    moments_.roots = {};
    return when(had_roots, flag::new_values);
  }
  const int dim = mesh.dimension();
  if (!had_roots) {
    moments_.roots = zero_table(space_, "anisoflux::problem::root_moments", mesh.cell_count(),
                                Moments::root_column(dim, dim * (dim + 1) / 2, 0, 0));
  }
  Flags flags = 0;
  sample_field(space_, moments_.bases.quadrature, diffusion, MeshItems::cells,
               cells_in_use(space_, mesh, tensors), [&](const Samples& samples) {
                 const Tensors sampled{zero_table(space_, "anisoflux::problem::sampled_tensors",
                                                  samples.point_count(),
                                                  stored_components(tensors.shape, dim)),
                                       tensors.shape, 1};
                 read_tensor_rows(space_, samples.values, dim, sampled, [&](Index point) {
                   return describe_sample(space_, mesh, MeshItems::cells, samples, point);
                 });
                 flags |=
                     (dim == 2 ? project_roots<2> : project_roots<3>)(space_, moments_, samples,
                                                                      sampled, tensors);
               });
  return flags;
}

Flags MomentReader::read_source(const Problem& problem, const Terms& terms) {
  const Mesh& mesh = problem.mesh;
  const Field& source = problem.source;
  const auto last = std::exchange(of_source_, nullptr);
  const bool has_new_values =
      note_source_values(space_, field_values(source, "the source", mesh.cell_count(), "cell"),
                         terms.tensors, source_values_);
  if (source.sampler() && (has_new_values || source.sampler() != last)) {
    const auto project =
        mesh.dimension() == 2 ? project_samples<CellBasis<2>> : project_samples<CellBasis<3>>;
    sample_field(space_, moments_.bases.quadrature, source, MeshItems::cells,
                 cells_in_use(space_, mesh, terms.tensors), [&](const Samples& samples) {
                   require_finite_samples(space_, mesh, MeshItems::cells, samples, "the source");
                   project(space_, moments_.bases.of_cells, samples, {}, moments_.source);
                 });
  }
  of_source_ = source.sampler();
  return settle_cell_terms(space_, problem, terms, moments_, source_values_);
}

Flags MomentReader::read(const Problem& problem, const std::vector<BoundaryPart>& parts,
                         const Terms& terms, bool has_new_tensors) {
  if (moments_.slots.extent(0) == 0) {
    moments_.slots = slots_by_face(space_, problem.mesh);
  }
  const bool is_cut = std::any_of(parts.begin(), parts.end(),
                                  [](const BoundaryPart& part) { return part.tag == cut_tag; });
  Flags flags = read_roots(problem, terms.tensors, has_new_tensors, is_cut);
  flags |= when(moments_.roots.extent(0) != 0 && !problem.diffusion.sampler(), flag::fitted_axes);
  flags |= read_source(problem, terms);
  for (const BoundaryPart& part : parts) {
    flags |= read_boundary_moments(space_, problem, part, terms.boundary, moments_);
  }
  return flags;
}

} // namespace anisoflux::detail
