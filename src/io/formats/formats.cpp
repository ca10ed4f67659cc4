// The list of mesh formats.

#include "io/encoding.hpp"
#include "io/input_file.hpp"
#include "io/mesh_source.hpp"
#include "io/npy.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

namespace anisoflux::detail {

MeshSource parse_npy_image(const MeshInput& input);
bool is_tiff(std::string_view bytes);
MeshSource parse_tiff(const MeshInput& input);
bool is_exodus(std::string_view bytes);
MeshSource parse_exodus(const MeshInput& input);
bool is_gmsh(std::string_view bytes);
MeshSource parse_gmsh(const MeshInput& input);
bool is_xml_vtk(std::string_view bytes);
MeshSource parse_xml_vtk(const MeshInput& input);
bool is_legacy_vtk(std::string_view bytes);
MeshSource parse_legacy_vtk(const MeshInput& input);
bool is_eclipse_grid(std::string_view bytes);
MeshSource parse_eclipse_grid(const MeshInput& input);
bool is_fvca6(std::string_view bytes);
MeshSource parse_fvca6(const MeshInput& input);
bool is_fvca5(std::string_view bytes);
MeshSource parse_fvca5(const MeshInput& input);

const std::vector<MeshFormat>& mesh_formats() {
  static const std::vector<MeshFormat> formats{
      {"npy", true, is_npy, parse_npy_image},
      {"tiff", true, is_tiff, parse_tiff},
      {"exodus", true, is_exodus, parse_exodus},
      {"gmsh", false, is_gmsh, parse_gmsh},
      {"vtu", false, is_xml_vtk, parse_xml_vtk},
      {"vtk", false, is_legacy_vtk, parse_legacy_vtk},
      {"grdecl", false, is_eclipse_grid, parse_eclipse_grid},
      {"fvca6", false, is_fvca6, parse_fvca6},
      {"fvca5", false, is_fvca5, parse_fvca5},
  };
  return formats;
}

MeshSource parse_mesh(std::string bytes, const std::filesystem::path& path) {
  // Binary formats come first, since their zero bytes could pass for UTF-16.
  for (const MeshFormat& format : mesh_formats()) {
    if (format.is_binary && format.recognises(bytes)) {
      return format.parse({bytes, path});
    }
  }
  const std::string content = decode_unicode(std::move(bytes));
  const auto start = trim(content);
  if (start.empty()) {
    throw InputError("the file is empty");
  }
  std::string names;
  for (const MeshFormat& format : mesh_formats()) {
    if (!format.is_binary && format.recognises(start)) {
      return format.parse({content, path});
    }
    names += message(names.empty() ? "" : ", ", format.name);
  }
  throw InputError(message("not a Gmsh, VTK or other known mesh (", names, "): it starts with ",
                           excerpt(start)));
}

MeshSource read_mesh_source(const std::filesystem::path& path) {
  auto bytes = read_file(path);
  auto source = naming_place(path, [&] { return parse_mesh(std::move(bytes), path); });
  for (auto& warning : source.warnings) {
    warning = message(path.string(), ": ", warning);
  }
  return source;
}

} // namespace anisoflux::detail
