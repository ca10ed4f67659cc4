#include "support/message.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/field.hpp>

namespace anisoflux {

std::vector<double> Field::flatten(std::initializer_list<std::initializer_list<double>> matrix) {
  std::vector<double> entries;
  for (const auto& row : matrix) {
    if (row.size() != matrix.size()) {
      throw InputError(detail::message("a matrix of ", matrix.size(), " rows has a row of ",
                                       row.size(), " entries; it must be square"));
    }
    entries.insert(entries.end(), row);
  }
  return entries;
}

} // namespace anisoflux
