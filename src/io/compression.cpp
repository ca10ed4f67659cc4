#include "io/compression.hpp"

#include "io/limits.hpp"
#include "io/text.hpp"

#include <lz4.h>
#include <lzma.h>
#include <zlib.h>

#include <array>
#include <limits>
#include <memory>
#include <utility>

namespace anisoflux::detail {
namespace {

constexpr std::string_view gzip_signature = "\x1f\x8b";

void refuse_other_archives(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, const char*>, 5> signatures{
      {{"PK\x03\x04", "a zip archive or a workbook"},
       {"\xd0\xcf\x11\xe0", "a workbook"},
       {"\xfd\x37zXZ", "compressed with xz"},
       {"BZh91AY", "compressed with bzip2"},
       {"\x28\xb5\x2f\xfd", "compressed with zstd"}}};
  for (const auto& [signature, kind] : signatures) {
    if (starts_with(bytes, signature)) {
      throw InputError(message("this is ", kind, "; only plain and gzipped files are read"));
    }
  }
}

} // namespace

std::string gunzip(std::string bytes) {
  if (!starts_with(bytes, gzip_signature)) {
    refuse_other_archives(bytes);
    return bytes;
  }
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) {
    throw Error("zlib could not start");
  }
  const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);

  constexpr std::size_t chunk = 1U << 16U;
  ExpansionBudget budget(bytes.size());
  std::string text;
  text.reserve(4 * bytes.size() + chunk);
  std::size_t position = 0;
  while (true) {
    const std::size_t offered = std::min(bytes.size() - position, chunk);
    text.resize(text.size() + chunk);
    stream.next_in = reinterpret_cast<Bytef*>(bytes.data() + position);
    stream.avail_in = static_cast<uInt>(offered);
    stream.next_out = reinterpret_cast<Bytef*>(text.data() + text.size() - chunk);
    stream.avail_out = chunk;
    const int status = inflate(&stream, Z_NO_FLUSH);
    position += offered - stream.avail_in;
    text.resize(text.size() - stream.avail_out);
    budget.spend(chunk - stream.avail_out, 1);
    if (status == Z_STREAM_END) {
      if (bytes.find_first_not_of('\0', position) == std::string::npos) {
        return text;
      }
      inflateReset(&stream); // another member follows, as after `cat a.gz b.gz`
    } else if (status != Z_OK) {
      throw InputError(message("byte ", position, ": the gzip data is ",
                               status == Z_BUF_ERROR ? "truncated" : "damaged"));
    }
  }
}

bool expand_block(Compression compression, std::string_view block, char* out, std::size_t size) {
  if (std::max(block.size(), size) > std::numeric_limits<int>::max()) {
    return false;
  }
  const auto* source = reinterpret_cast<const unsigned char*>(block.data());
  auto* target = reinterpret_cast<unsigned char*>(out);
  if (compression == Compression::zlib) {
    uLongf length = size;
    return uncompress(target, &length, source, block.size()) == Z_OK && length == size;
  }
  if (compression == Compression::lz4) {
    const int length = static_cast<int>(size);
    return LZ4_decompress_safe(block.data(), out, static_cast<int>(block.size()), length) == length;
  }
  std::uint64_t memory_limit = 128U << 20U; // the highest preset needs 65 MiB
  std::size_t read = 0;
  std::size_t length = 0;
  return lzma_stream_buffer_decode(&memory_limit, 0, nullptr, source, &read, block.size(), target,
                                   &length, size) == LZMA_OK &&
         length == size;
}

} // namespace anisoflux::detail
