// The libFuzzer entry for every parser. The name of the executable says which one it feeds.

#include "io/compression.hpp"
#include "io/mesh_source.hpp"
#include "io/tables/table.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

namespace anisoflux::test {
namespace {

void require(bool holds, const char* promise) {
  if (!holds) {
    throw std::logic_error(promise);
  }
}

bool in_range(const IndexLists& lists, Index list, std::size_t count) {
  return std::all_of(lists.items.begin() + lists.offsets[list],
                     lists.items.begin() + lists.offsets[list + 1],
                     [count](Index item) { return static_cast<std::size_t>(item) < count; });
}

/// What a parser accepts must be safe to index.
void check(const detail::MeshSource& source) {
  const auto& mesh = source.connectivity;
  auto cells = static_cast<std::size_t>(mesh.cells.size());
  require(mesh.cell_types.size() == cells, "each cell has a type");
  cells += source.box.empty() ? 0 : 1;
  for (const auto& faces : source.box) {
    cells *= faces.size() - 1;
  }
  require(cells > 0, "there are cells");
  require(source.grid.empty() || source.grid_cells.size() == cells, "each cell is in the grid");
  for (const auto& [a, b] : source.sealed) {
    require(std::min(a, b) >= 0 && std::max(a, b) < mesh.cells.size(), "walls are in range");
  }
  require(mesh.cell_tags.empty() || mesh.cell_tags.size() == cells, "each cell has a tag");
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const bool lists_faces = mesh.cell_types[cell] == CellType::polyhedron;
    require(in_range(mesh.cells, cell,
                     lists_faces ? mesh.polyhedron_faces.size() : mesh.vertices.size()),
            "cells are in range");
  }
  for (const auto* faces : {&mesh.polyhedron_faces, &mesh.tagged_faces}) {
    for (Index face = 0; face < faces->size(); ++face) {
      require(in_range(*faces, face, mesh.vertices.size()), "faces are in range");
    }
  }
  for (const auto& [name, table] : source.fields) {
    require(table.values.size() == cells * table.columns, "fields have a row for each cell");
  }
}

void check_table(const CellTable& table, const TableOptions& options) {
  require(table.rows() > 0 && table.rows() * table.columns == table.values.size(),
          "rows are whole");
  require(!options.rows || *options.rows == static_cast<std::int64_t>(table.rows()),
          "the rows are those asked for");
  require(std::all_of(table.values.begin(), table.values.end(),
                      [](double value) { return std::isfinite(value); }),
          "values are finite");
}

/// Tries each set of options, as most formats are recognised only with a grid that fits.
void feed_table(std::string_view bytes, TableFile (*parse)(std::string_view, const TableOptions&)) {
  const std::array<TableOptions, 7> choices{{{},
                                             {2, {1, 2, 3, 4}, 2},
                                             {4, {1, 3, 6, 9}, 3, {}, {}, {2, 1, 2}},
                                             {6, {1, 2, 3, 4}, 2, {}, {}, {3, 2}, {}, {}, 0},
                                             {3, {1}, {}, {}, {}, {3, 2}, {0, 2, 5}, true, 0},
                                             {{}, {1}, {}, {}, ','},
                                             {{}, {}, {}, {"PERMZ", "k_xx"}}}};
  for (const auto& options : choices) {
    try {
      check_table(parse(bytes, options).table, options);
    } catch (const InputError&) {
      continue; // any other exception is a finding
    }
  }
}

TableFile parse_any_table(std::string_view bytes, const TableOptions& options) {
  auto file = detail::parse_table(std::string(bytes), options);
  require(file.axes.empty() || file.points.rows() == file.table.rows(), "each row has a point");
  return {std::move(file.table), {}};
}

TableFile parse_deck_table(std::string_view bytes, const TableOptions& options) {
  return detail::parse_eclipse(bytes, options, {});
}

using Feed = std::function<void(std::string_view)>;

Feed find_feed(const std::string& name) {
  for (const detail::MeshFormat& format : detail::mesh_formats()) {
    if (name == format.name + std::string("_fuzzer")) {
      return [format](std::string_view bytes) { check(format.parse({bytes})); };
    }
  }
  const std::map<std::string, Feed> feeds{
      {"table_fuzzer", [](std::string_view bytes) { feed_table(bytes, parse_any_table); }},
      {"eclipse_fuzzer", [](std::string_view bytes) { feed_table(bytes, parse_deck_table); }},
      {"file_fuzzer", [](std::string_view bytes) {
         check(detail::parse_mesh(detail::gunzip(std::string(bytes))));
       }}};
  return feeds.at(name);
}

Feed feed;

} // namespace
} // namespace anisoflux::test

// NOLINTBEGIN(readability-identifier-naming, readability-non-const-parameter): libFuzzer's
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** argv) {
  anisoflux::test::feed = anisoflux::test::find_feed(std::filesystem::path(**argv).filename());
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    anisoflux::test::feed({data, size});
  } catch (const anisoflux::InputError&) {
    return 0; // any other exception is a finding
  }
  return 0;
}
// NOLINTEND(readability-identifier-naming, readability-non-const-parameter)
