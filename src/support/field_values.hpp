#pragma once

#include "support/kernels.hpp"

#include <anisoflux/field.hpp>

#include <string>

namespace anisoflux::detail {

/// A Field of up to `max_dimension` components, for kernels to capture.
struct FieldValues {
  Field::Rows rows;
  Kokkos::Array<double, max_dimension> uniform{};

  KOKKOS_FORCEINLINE_FUNCTION double operator()(Index item, int component = 0) const {
    return rows.extent(0) == 0 ? uniform[component] : rows(item, component);
  }
};

/// Throws InputError unless the field is uniform or has `count` rows, one for each `item`.
void require_rows(const Field& field, const std::string& name, Index count, const char* item);

/// Checks the field's size, not its values.
FieldValues field_values(const Field& field, const std::string& name, Index count, const char* item,
                         int components = 1);

} // namespace anisoflux::detail
