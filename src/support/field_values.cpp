#include "support/field_values.hpp"

#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <algorithm>

namespace anisoflux::detail {

void require_rows(const Field& field, const std::string& name, Index count, const char* item) {
  if (field.empty()) {
    throw InputError(message(name, " has no value"));
  }
  if (!field.is_uniform() && field.rows().extent(0) != static_cast<std::size_t>(count)) {
    throw InputError(message(name, " has ", field.rows().extent(0), " rows, but needs ", count,
                             ", one for each ", item));
  }
}

FieldValues field_values(const Field& field, const std::string& name, Index count, const char* item,
                         int components) {
  require_rows(field, name, count, item);
  if (field.components() != components) {
    throw InputError(
        message(name, " has ", field.components(), " components, but needs ", components));
  }
  FieldValues values{field.rows()};
  std::copy(field.uniform().begin(), field.uniform().end(), values.uniform.data());
  return values;
}

} // namespace anisoflux::detail
