#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace anisoflux::detail {

/// Returns bytes that are not gzipped as they are. Refuses other archives by name.
std::string gunzip(std::string bytes);

enum class Compression : std::uint8_t { none, zlib, lz4, lzma };

/// Whether `block` is sound and expands to exactly `size` bytes.
bool expand_block(Compression compression, std::string_view block, char* out, std::size_t size);

} // namespace anisoflux::detail
