#include "io/mesh_source.hpp"

#include "io/encoding.hpp"
#include "io/input_file.hpp"
#include "io/readers/cursor.hpp"

namespace anisoflux::detail {

MeshSource parse_mesh(std::string bytes) {
  const std::string content = decode_unicode(std::move(bytes));
  const auto start = trim(content);
  if (start.empty()) {
    throw InputError("the file is empty");
  }
  if (starts_with(start, "$NOD")) {
    throw InputError("Gmsh format 1 is not read; save the mesh as version 4.1 or 2.2");
  }
  if (start[0] == '$') {
    return parse_gmsh(content);
  }
  if (start[0] == '<') {
    return parse_vtu(content);
  }
  if (to_lower(start.substr(0, 5)) == "# vtk") {
    return parse_legacy_vtk(content);
  }
  // Both FVCA formats start with their vertices, FVCA6 after a header that counts the faces.
  const auto header = to_lower(start.substr(0, 1U << 14U));
  if (header.find("vertices") == std::string::npos) {
    throw InputError(message("not a Gmsh, VTU, legacy VTK, FVCA5 or FVCA6 mesh: it starts with ",
                             excerpt(start)));
  }
  const bool has_faces = header.find("number of faces") != std::string::npos ||
                         content.find("->") != std::string::npos;
  return has_faces ? parse_fvca6(content) : parse_fvca5(content);
}

MeshSource read_mesh_source(const std::filesystem::path& path) {
  auto bytes = read_file(path);
  auto source = naming_place(path, [&] { return parse_mesh(std::move(bytes)); });
  for (auto& warning : source.warnings) {
    warning = message(path.string(), ": ", warning);
  }
  return source;
}

} // namespace anisoflux::detail
