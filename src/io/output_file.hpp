#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace anisoflux::detail {

/// Writes under a temporary name. Without `commit`, nothing is left and an older file stays whole.
class OutputFile {
public:
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  void commit();

private:
  void flush();

  std::filesystem::path path_;
  std::filesystem::path destination_;
  std::filesystem::path temporary_;
  std::string buffer_;
  int descriptor_ = -1;
};

} // namespace anisoflux::detail
