#pragma once

#include <string>
#include <string_view>

namespace anisoflux::detail {

bool is_utf8(std::string_view text);

/// What is not UTF-8 already is taken for Windows-1252. A wrong guess can only misspell a name.
std::string to_utf8(std::string text);

/// Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. Leaves other bytes alone.
std::string decode_unicode(std::string bytes);

/// UTF-8 with no byte-order mark, and with "\n" for every line end.
std::string decode_text(std::string bytes);

} // namespace anisoflux::detail
