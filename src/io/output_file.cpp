#include "io/output_file.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/files.hpp>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>
#include <system_error>

namespace anisoflux::detail {
namespace {

constexpr std::size_t output_buffer_bytes = 1U << 18U;

std::string cannot_write(const std::filesystem::path& path, int error) {
  return message("cannot write ", path.string(), ": ", std::generic_category().message(error));
}

/// Renaming onto a symbolic link would replace the link and not its file.
std::filesystem::path follow_links(std::filesystem::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40 && std::filesystem::is_symlink(path, error); ++hops) {
    path = path.parent_path() / std::filesystem::read_symlink(path, error);
  }
  return path;
}

bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code error;
  if (std::filesystem::exists(a, error) || std::filesystem::exists(b, error)) {
    return std::filesystem::is_regular_file(a, error) && std::filesystem::equivalent(a, b, error);
  }
  const auto first = std::filesystem::absolute(follow_links(a), error);
  const auto second = std::filesystem::absolute(follow_links(b), error);
  return first.filename() == second.filename() &&
         std::filesystem::equivalent(first.parent_path(), second.parent_path(), error);
}

/// Whether this is the file to which standard output or error was redirected.
bool holds_standard_stream(const struct stat& file) {
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat open {};
    if (::fstat(stream, &open) == 0 && open.st_dev == file.st_dev && open.st_ino == file.st_ino) {
      return true;
    }
  }
  return false;
}

} // namespace

OutputFile::OutputFile(std::filesystem::path path)
    : path_(std::move(path)), destination_(follow_links(path_)) {
  if (path_.empty() || path_.native().find('\0') != std::string::npos) {
    throw InputError("the path of an output is empty or holds a null character");
  }
  struct stat old {};
  const bool exists = ::stat(path_.c_str(), &old) == 0;
  if (exists ? ::access(path_.c_str(), W_OK) != 0 : errno != ENOENT) {
    throw InputError(cannot_write(path_, errno));
  }
  if (exists && !S_ISCHR(old.st_mode) && holds_standard_stream(old)) {
    throw InputError(
        message("cannot write ", path_.string(), ": the standard output or error goes there too"));
  }
  if (exists && !S_ISREG(old.st_mode)) {
    // A device or a pipe must not be replaced. A folder fails here.
    descriptor_ = ::open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    temporary_ = destination_.parent_path() /
                 message(".anisoflux-", ::getpid(), '-', std::random_device{}(), ".tmp");
    descriptor_ = ::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (exists && descriptor_ >= 0) {
      ::fchmod(descriptor_, old.st_mode & 0777U);
    }
  }
  if (descriptor_ < 0) {
    throw InputError(errno == ENOENT
                         ? message("cannot write ", path_.string(), ": its folder does not exist")
                         : cannot_write(path_, errno));
  }
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) {
    ::close(descriptor_);
  }
  if (!temporary_.empty()) {
    ::unlink(temporary_.c_str());
  }
}

void OutputFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= output_buffer_bytes) {
    flush();
  }
}

void OutputFile::commit() {
  flush();
  const int status = ::close(descriptor_); // a network file system may report a full disk only now
  descriptor_ = -1;
  if (status != 0 ||
      (!temporary_.empty() && std::rename(temporary_.c_str(), destination_.c_str()) != 0)) {
    throw Error(cannot_write(path_, errno));
  }
  temporary_.clear();
}

void OutputFile::flush() {
  for (std::string_view left = buffer_; !left.empty();) {
    const auto written = ::write(descriptor_, left.data(), left.size());
    if (written >= 0) {
      left.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno != EINTR) {
      throw Error(cannot_write(path_, errno));
    }
  }
  buffer_.clear();
}

} // namespace anisoflux::detail

void anisoflux::check_outputs(const std::vector<std::filesystem::path>& outputs,
                              const std::vector<std::filesystem::path>& inputs) {
  using namespace detail;
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    for (const auto& input : inputs) {
      if (is_same_file(*output, input)) {
        throw InputError(message("the output ", output->string(), " would overwrite the input ",
                                 input.string()));
      }
    }
    for (auto other = outputs.begin(); other != output; ++other) {
      if (is_same_file(*output, *other)) {
        throw InputError(message("the outputs ", other->string(), " and ", output->string(),
                                 " are the same file"));
      }
    }
    std::error_code error;
    if (!std::filesystem::is_fifo(*output, error)) { // closing a pipe would end its reader
      const OutputFile trial(*output);
    }
  }
}
