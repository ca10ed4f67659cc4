// The meshes of the FVCA5 (polygons) and FVCA6 (polyhedra) benchmarks.

#include "io/cursor.hpp"
#include "io/limits.hpp"
#include "io/mesh_source.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>

namespace anisoflux::detail {
namespace {

constexpr std::size_t fvca_header_bytes = 1U << 14U;

std::vector<std::array<double, 3>> read_fvca_vertices(Cursor& in, std::size_t dimension) {
  std::vector<std::array<double, 3>> vertices(in.text_count("the number of vertices", 4));
  for (auto& vertex : vertices) {
    vertex = in.point(dimension);
  }
  return vertices;
}

/// Appends lists of numbers from 1 to `last`, each after its length unless `fixed_length` gives it.
void read_fvca_lists(Cursor& in, const char* item, std::size_t last, IndexLists& lists,
                     Index fixed_length = 0) {
  for (Index left = in.text_count("the number of records", 3); left > 0; --left) {
    const Index length = fixed_length > 0 ? fixed_length : in.text_count("the length of a record");
    if (length < 3) {
      in.fail("a record has only ", length, " entries");
    }
    for (Index i = 0; i < length; ++i) {
      const auto number = in.text_integer("a vertex or face number");
      if (number < 1 || number > static_cast<std::int64_t>(last)) {
        in.fail(item, " ", number, " is out of the range 1 to ", last);
      }
      lists.items.push_back(static_cast<Index>(number - 1));
    }
    close_checked(lists);
  }
}

void refuse_surplus_records(Cursor& in) {
  if (parse_real(in.peek_word())) {
    in.word();
    in.fail("there are more records than the count of this section says");
  }
}

/// Moves to just after the words that start a line. Their case, the spaces between them and any
/// misspelt ending do not matter, and a number must follow.
std::optional<Cursor> find_fvca_section(Cursor in, std::string_view title) {
  while (!in.rest().empty()) {
    Cursor start = in;
    const auto line = in.line();
    if (line.empty() || !is_letter(line[0])) {
      continue;
    }
    std::string words;
    for (int i = 0; i < 4 && !parse_integer(start.peek_word()); ++i) {
      words += to_lower(start.word());
    }
    if (starts_with(words, title) && words.size() <= title.size() + 1) {
      return start;
    }
  }
  return std::nullopt;
}

Cursor require_fvca_section(std::string_view text, std::string_view title) {
  const auto section = find_fvca_section(Cursor(text), to_lower(title));
  if (!section) {
    throw InputError(message("line ", line_number(text, text.size()), ": the file ends without \"",
                             title, "\": it is truncated, or no mesh of a known format"));
  }
  return *section;
}

} // namespace

/// Both formats start with their vertices, FVCA6 after a header that counts the faces.
bool is_fvca5(std::string_view bytes) {
  return to_lower(bytes.substr(0, fvca_header_bytes)).find("vertices") != std::string::npos;
}

bool is_fvca6(std::string_view bytes) {
  return is_fvca5(bytes) && (to_lower(bytes.substr(0, fvca_header_bytes)).find("number of faces") !=
                                 std::string::npos ||
                             bytes.find("->") != std::string_view::npos);
}

MeshSource parse_fvca5(const MeshInput& input) {
  MeshSource source;
  auto& mesh = source.connectivity;
  Cursor in = require_fvca_section(input.bytes, "Vertices");
  mesh.vertices = read_fvca_vertices(in, 2);
  refuse_surplus_records(in);

  // Either one list of polygons, or, in files of the first type, one for each number of sides.
  const std::map<std::string, Index> lengths{{"cells", 0},     {"controlvolumes", 0},
                                             {"triangles", 3}, {"quadrangles", 4},
                                             {"pentagons", 5}, {"hexagons", 6}};
  while (true) {
    auto title = to_lower(in.word());
    if (title == "control") {
      title += to_lower(in.word());
    }
    const auto length = lengths.find(title);
    if (length == lengths.end()) {
      const bool is_end = title.empty() || title == "centers" || title == "edges" || title == "all";
      if (!is_end || mesh.cells.size() == 0) {
        in.fail_expecting("a section of cells", title);
      }
      break;
    }
    read_fvca_lists(in, "vertex", mesh.vertices.size(), mesh.cells, length->second);
    refuse_surplus_records(in);
  }
  std::vector<bool> is_used(mesh.vertices.size());
  for (const Index vertex : mesh.cells.items) {
    is_used[vertex] = true;
  }
  if (const auto unused = std::count(is_used.begin(), is_used.end(), false); unused > 0) {
    source.warnings.push_back(
        message(unused, " vertices are in no cell: the file may be truncated"));
  }
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const Index sides = mesh.cells.offsets[cell + 1] - mesh.cells.offsets[cell];
    mesh.cell_types.push_back(sides == 3 ? CellType::triangle : CellType::polygon);
  }
  return source;
}

MeshSource parse_fvca6(const MeshInput& input) {
  MeshSource source;
  auto& mesh = source.connectivity;
  Cursor in = require_fvca_section(input.bytes, "Vertices");
  mesh.vertices = read_fvca_vertices(in, 3);
  refuse_surplus_records(in);

  in = require_fvca_section(input.bytes, "Faces->Vertices");
  read_fvca_lists(in, "vertex", mesh.vertices.size(), mesh.polyhedron_faces);
  refuse_surplus_records(in);

  in = require_fvca_section(input.bytes, "Volumes->Faces");
  read_fvca_lists(in, "face", mesh.polyhedron_faces.size(), mesh.cells);
  refuse_surplus_records(in);
  if (mesh.cells.size() == 0) {
    in.fail("the file holds no cells");
  }
  mesh.cell_types.assign(mesh.cells.size(), CellType::polyhedron);
  return source;
}

} // namespace anisoflux::detail
