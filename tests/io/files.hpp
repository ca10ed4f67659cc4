#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace anisoflux::test {

std::filesystem::path sample_path(const std::string& name);
/// The bytes as they are stored.
std::string file_bytes(const std::filesystem::path& path);
std::string sample_bytes(const std::string& name);

/// `text` with the first `from`, which must be there, turned into `to`.
std::string replaced(std::string text, const std::string& from, const std::string& to);
std::string gzipped(std::string bytes);
/// From Latin-1, with no byte-order mark.
std::string widened(const std::string& text, bool big_endian);

/// A new folder that goes with the object.
class ScratchFolder {
public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  std::filesystem::path save(const std::string& name, const std::string& bytes) const;
  std::vector<std::string> names() const;

private:
  std::filesystem::path path_;
};

} // namespace anisoflux::test
