#include "solve/export_system.hpp"

#include "assembly/rows.hpp"
#include "support/select_where.hpp"

namespace anisoflux::detail {
namespace {

/// The place of each unknown in the caller's order.
Array<Index> places_of_unknowns(const ExecutionSpace& space, const Mesh& mesh,
                                const ControlVolumes& volumes, const UnknownSites& sites,
                                Index unknowns) {
  const auto offsets = volumes.member_offsets;
  const auto members = volumes.members;
  const auto face_origin = volumes.face_origin;
  auto places = allocate<Index>(space, "anisoflux::solve::unknown_places", unknowns);
  const auto taken = allocate<Index>(space, "anisoflux::solve::unknown_origins",
                                     (sites.on_faces ? mesh.face_count() : mesh.cell_count()) + 1);
  fill(space, taken, 0);
  const int size = sites.block_size;
  for_each(
      space, "anisoflux::solve::unknown_origins", unknowns, KOKKOS_LAMBDA(Index unknown) {
        const Index site = unknown / size;
        places(unknown) = sites.on_faces ? face_origin(sites.faces(site)) : members(offsets(site));
        if (unknown % size == 0) {
          taken(places(unknown)) = size;
        }
      });
  counts_to_offsets(space, taken, "unknowns");
  for_each(
      space, "anisoflux::solve::unknown_places", unknowns,
      KOKKOS_LAMBDA(Index unknown) { places(unknown) = taken(places(unknown)) + unknown % size; });
  return places;
}

/// No other row has an entry in the column of such a cell.
LinearSystem without_rows_left_out(const ExecutionSpace& space, const Tensors& tensors,
                                   const LinearSystem& from) {
  Array<const Index> places;
  const auto cells = select_where(
      space, "anisoflux::solve::exported_rows", from.matrix.rows(),
      KOKKOS_LAMBDA(Index cell) { return !tensors.is_zero(cell); }, &places);
  const Index rows = cells.extent_int(0);
  const Index nonzeros = from.matrix.nonzeros() - (from.matrix.rows() - rows);
  const auto offsets = allocate<Index>(space, "anisoflux::solve::exported_offsets", rows + 1);
  const auto columns = allocate<Index>(space, "anisoflux::solve::exported_columns", nonzeros);
  const auto values = allocate<double>(space, "anisoflux::solve::exported_values", nonzeros);
  const auto rhs = allocate<double>(space, "anisoflux::solve::exported_rhs", rows);
  for_each(
      space, "anisoflux::solve::export_rows", rows, KOKKOS_LAMBDA(Index row) {
        const Index cell = cells(row);
        const Index dropped = cell - row; // each row left out has one entry
        for (Index k = from.matrix.offsets(cell); k < from.matrix.offsets(cell + 1); ++k) {
          columns(k - dropped) = places(from.matrix.columns(k));
          values(k - dropped) = from.matrix.values(k);
        }
        offsets(row) = from.matrix.offsets(cell) - dropped;
        if (row == rows - 1) {
          offsets(rows) = nonzeros;
        }
        rhs(row) = from.rhs(cell);
      });
  return {{offsets, columns, values}, rhs};
}

} // namespace

LinearSystem export_system(const ExecutionSpace& space, const Mesh& mesh,
                           const ControlVolumes& volumes, const Tensors& tensors,
                           const Discretization& discretization) {
  const SparseMatrix from = discretization.matrix();
  const auto from_rhs = discretization.rhs();
  if (volumes.is_identity()) {
    return discretization.size().unknowns == from.rows()
               ? LinearSystem{from, from_rhs}
               : without_rows_left_out(space, tensors, {from, from_rhs});
  }
  const Index rows = from.rows();
  const auto places = places_of_unknowns(space, mesh, volumes, discretization.sites(), rows);
  const auto offsets = allocate<Index>(space, "anisoflux::solve::exported_offsets", rows + 1);
  for_each(
      space, "anisoflux::solve::size_exported_rows", rows, KOKKOS_LAMBDA(Index row) {
        offsets(places(row)) = from.offsets(row + 1) - from.offsets(row);
      });
  const Index nonzeros = counts_to_offsets(space, offsets, "non-zeros");
  const auto columns = allocate<Index>(space, "anisoflux::solve::exported_columns", nonzeros);
  const SparseMatrix to{offsets, columns,
                        allocate<double>(space, "anisoflux::solve::exported_values", nonzeros)};
  const auto rhs = allocate<double>(space, "anisoflux::solve::exported_rhs", rows);
  for_each(
      space, "anisoflux::solve::export_rows", rows, KOKKOS_LAMBDA(Index row) {
        ColumnSet set{columns.data() + offsets(places(row))};
        for (Index entry = from.offsets(row); entry < from.offsets(row + 1); ++entry) {
          set.insert(places(from.columns(entry)));
        }
        const MatrixRow exported(to, places(row));
        exported.clear();
        for (Index entry = from.offsets(row); entry < from.offsets(row + 1); ++entry) {
          exported.add(places(from.columns(entry)), from.values(entry));
        }
        rhs(places(row)) = from_rhs(row);
      });
  return {to, rhs};
}

} // namespace anisoflux::detail
