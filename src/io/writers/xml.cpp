#include "io/writers/xml.hpp"

#include "io/binary_numbers.hpp"
#include "io/encoding.hpp"

namespace anisoflux::detail {

std::string vtk_file_start(const std::string& type) {
  return "<?xml version=\"1.0\"?>\n<VTKFile" + xml_attribute("type", type) +
         xml_attribute("version", "1.0") +
         xml_attribute("byte_order", host_is_big_endian ? "BigEndian" : "LittleEndian") +
         xml_attribute("header_type", "UInt64") + ">\n<" + type + ">\n";
}

std::string vtk_file_end(const std::string& type) { return "</" + type + ">\n</VTKFile>\n"; }

std::string xml_attribute(const std::string& name, const std::string& value) {
  std::string text = ' ' + name + "=\"";
  for (const char c : to_utf8(value)) {
    if (std::string_view("<>&\"'\t\n\r").find(c) != std::string_view::npos) {
      text += "&#" + std::to_string(c) + ';';
    } else {
      text += static_cast<unsigned char>(c) < 0x20 ? '?' : c; // XML has no way to write these
    }
  }
  return text + '"';
}

} // namespace anisoflux::detail
