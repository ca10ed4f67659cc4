#pragma once

#include <string>
#include <string_view>

namespace anisoflux::detail {

void append_base64(std::string& text, std::string_view bytes);

/// Decodes whole groups from the front of `text` until `bytes` holds at least `size`. Passes over
/// white space, and over padding, which VTK puts between a header and its data. Returns false if
/// the text ends first or is not base64.
bool consume_base64(std::string_view& text, std::string& bytes, std::size_t size);

} // namespace anisoflux::detail
