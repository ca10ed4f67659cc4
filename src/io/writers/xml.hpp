#pragma once

#include <string>

namespace anisoflux::detail {

/// The start of a VTK file, up to and with the element that is named as `type`, and the end.
std::string vtk_file_start(const std::string& type);
std::string vtk_file_end(const std::string& type);

/// ` name="value"`, with whatever is in `value` kept as text.
std::string xml_attribute(const std::string& name, const std::string& value);

} // namespace anisoflux::detail
