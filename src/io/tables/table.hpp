#pragma once

#include <anisoflux/cell_table.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

/// Tells the format by content. Messages give the line, but no path.
TableFile parse_table(std::string bytes, const TableOptions& options,
                      const std::filesystem::path& path = {});

// These take decoded text.
TableFile parse_delimited(std::string_view text, const TableOptions& options);
bool looks_like_eclipse(std::string_view text);
TableFile parse_eclipse(std::string_view text, const TableOptions& options,
                        const std::filesystem::path& path);

/// Takes the first line off `text`.
inline std::string_view pop_line(std::string_view& text) {
  const auto line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

bool allows_columns(const TableOptions& options, std::size_t columns);

} // namespace anisoflux::detail
