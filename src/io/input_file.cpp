#include "io/input_file.hpp"

#include "io/compression.hpp"
#include "io/encoding.hpp"
#include "io/limits.hpp"

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

namespace anisoflux::detail {
namespace {

[[noreturn]] void refuse_unreadable() {
  throw InputError("cannot read the file: " + std::generic_category().message(errno));
}

std::string read_stored_bytes(const std::filesystem::path& path) {
  if (path.native().find('\0') != std::string::npos) {
    throw InputError("the path holds a null character");
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) {
    refuse_unreadable();
  }
  std::error_code unknown;
  if (std::filesystem::is_character_file(path, unknown)) {
    throw InputError("this is a device, not a file");
  }
  const std::uintmax_t size = std::filesystem::file_size(path, unknown); // a pipe has none
  std::string bytes;
  for (std::size_t wanted = unknown ? 1U << 16U : size + 1;; wanted = bytes.size()) {
    const std::size_t before = bytes.size();
    if (before + wanted > max_file_bytes) {
      throw InputError(message("the file is beyond the limit of ", max_file_bytes >> 30U, " GiB"));
    }
    bytes.resize(before + wanted);
    const std::size_t read = std::fread(bytes.data() + before, 1, wanted, file.get());
    if (std::ferror(file.get()) != 0) {
      refuse_unreadable();
    }
    if (read < wanted) {
      bytes.resize(before + read);
      return bytes;
    }
  }
}

} // namespace

std::string read_file(const std::filesystem::path& path) {
  return naming_place(path, [&] { return gunzip(read_stored_bytes(path)); });
}

} // namespace anisoflux::detail

std::string anisoflux::read_text_file(const std::filesystem::path& path) {
  using namespace detail;
  return naming_place(path, [&] { return decode_text(gunzip(read_stored_bytes(path))); });
}
