#include "solve/vectors.hpp"

#include "mesh/mesh_data.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

namespace anisoflux::detail {

void assign(const ExecutionSpace& space, const FieldValues& from, const Array<double>& to) {
  for_each(
      space, "anisoflux::solve::assign", to.extent_int(0),
      KOKKOS_LAMBDA(Index i) { to(i) = from(i); });
}

void combine(const ExecutionSpace& space, double a, const Array<const double>& x, double b,
             const Array<const double>& y, const Array<double>& result) {
  for_each(
      space, "anisoflux::solve::combine", result.extent_int(0),
      KOKKOS_LAMBDA(Index i) { result(i) = a * x(i) + b * y(i); });
}

void copy_flushed(const ExecutionSpace& space, const Array<const double>& from,
                  const Array<const double>& fallback, const Array<double>& to) {
  // With room for a tolerance and for coefficients in any units.
  constexpr double least = std::numeric_limits<double>::min() / (epsilon * epsilon * epsilon);
  for_each(
      space, "anisoflux::solve::copy_flushed", to.extent_int(0), KOKKOS_LAMBDA(Index i) {
        const double value =
            math::isnan(from(i)) && fallback.extent(0) != 0 ? fallback(i) : from(i);
        to(i) = math::fabs(value) < least ? 0 : value;
      });
}

void multiply(const ExecutionSpace& space, const Array<const double>& factors,
              const Array<double>& values) {
  for_each(
      space, "anisoflux::solve::multiply", values.extent_int(0),
      KOKKOS_LAMBDA(Index i) { values(i) *= factors(i); });
}

double approach(const ExecutionSpace& space, const Array<const double>& target, double share,
                const Array<double>& values) {
  return reduce<Kokkos::Max<double>>(
      space, "anisoflux::solve::approach", values.extent_int(0),
      KOKKOS_LAMBDA(Index i, double& greatest) {
        const double distance = is_finite(target(i)) ? target(i) - values(i) : 0;
        values(i) += share * distance;
        greatest = max(greatest, math::fabs(distance));
      });
}

void require_finite(const ExecutionSpace& space, const Mesh& mesh,
                    const Array<const double>& values, const char* name) {
  const Index cell = find_first(
      space, "anisoflux::solve::require_finite", values.extent_int(0),
      KOKKOS_LAMBDA(Index i) { return !is_finite(values(i)); });
  if (cell >= 0) {
    throw InputError(
        message(name, " is not finite (NaN or infinite) in ", describe_cell(space, mesh, cell)));
  }
}

} // namespace anisoflux::detail
