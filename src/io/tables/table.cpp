#include "io/tables/table.hpp"

#include "io/encoding.hpp"
#include "io/text.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>
#include <set>

namespace anisoflux::detail {

bool allows_columns(const TableOptions& options, std::size_t columns) {
  return options.columns.empty() ||
         std::count(options.columns.begin(), options.columns.end(), static_cast<int>(columns)) != 0;
}

TableFile parse_table(std::string bytes, const TableOptions& options,
                      const std::filesystem::path& path) {
  if (options.decimal && *options.decimal != '.' && *options.decimal != ',') {
    throw InputError(R"(decimal must be "." or ",")");
  }
  if (starts_with(bytes, "\x89HDF")) {
    throw InputError("this is an HDF5 file; only plain and gzipped files are read");
  }
  const std::string text = decode_text(std::move(bytes));
  auto file = looks_like_eclipse(text) ? parse_eclipse(text, options, path)
                                       : parse_delimited(text, options);
  if (!allows_columns(options, file.table.columns)) {
    std::string allowed;
    for (const int columns : std::set<int>(options.columns.begin(), options.columns.end())) {
      allowed += message(allowed.empty() ? "" : " or ", columns);
    }
    throw InputError(message("the table has ", file.table.columns, " columns, but ", allowed,
                             " are needed; `select` takes columns by name"));
  }
  return file;
}

} // namespace anisoflux::detail
