#include "support/message.hpp"

#include <anisoflux/errors.hpp>
#include <anisoflux/field.hpp>

namespace anisoflux {

Field::Field(std::initializer_list<std::initializer_list<double>> matrix) {
  for (const auto& row : matrix) {
    if (row.size() != matrix.size()) {
      throw InputError(detail::message("a matrix of ", matrix.size(), " rows has a row of ",
                                       row.size(), " entries; it must be square"));
    }
    uniform_.insert(uniform_.end(), row);
  }
}

} // namespace anisoflux
