#include "io/linked_files.hpp"

#include "io/input_file.hpp"
#include "io/text.hpp"

#include <algorithm>
#include <system_error>

namespace anisoflux::detail {

std::string LinkedFiles::read(std::string_view name, ExpansionBudget& budget) {
  namespace fs = std::filesystem;
  if (input_.empty() || name.empty() || name.find('\0') != std::string_view::npos) {
    throw InputError(message("cannot read ", excerpt(name), ": there is no such file"));
  }
  std::string portable(name);
  std::replace(portable.begin(), portable.end(), '\\', '/');
  std::error_code error;
  const fs::path folder = fs::canonical(fs::absolute(input_).parent_path(), error);
  const fs::path path = error ? folder : fs::weakly_canonical(folder / portable, error);
  if (!error &&
      std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first != folder.end()) {
    throw InputError(message(excerpt(name), " lies outside the folder of ",
                             input_.filename().string(), "; move it there or below"));
  }
  if (error || !fs::is_regular_file(path, error)) {
    throw InputError(message("cannot read ", excerpt(name), ": there is no such file"));
  }
  std::string bytes = read_file(path);
  bytes_ += bytes.size();
  if (bytes_ > max_file_bytes) {
    throw InputError(
        message("the files are together beyond the limit of ", max_file_bytes >> 30U, " GiB"));
  }
  constexpr std::uint64_t cost_of_opening = 1U << 16U; // ends a flood of tiny files
  if (seen_.insert(path).second) {
    const std::uintmax_t stored = fs::file_size(path, error);
    budget.grant(error ? 0 : stored);
    budget.spend(bytes.size(), 1);
  } else {
    budget.spend(bytes.size() + cost_of_opening, 1);
  }
  return bytes;
}

} // namespace anisoflux::detail
