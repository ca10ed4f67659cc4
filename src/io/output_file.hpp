#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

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

/// Throws InputError unless every output can be written, and is neither an input nor another of
/// the outputs, under any name. Leaves nothing behind.
void check_outputs(const std::vector<std::filesystem::path>& outputs,
                   const std::vector<std::filesystem::path>& inputs);

} // namespace anisoflux::detail
