// The list of schemes. Each is defined in the folder of its name.

#include "schemes/scheme.hpp"
#include "support/message.hpp"

#include <anisoflux/errors.hpp>

#include <array>

namespace anisoflux {
namespace detail {

SchemeDefinition egh_scheme(), egh_normal_scheme(), hybrid_scheme(), mpfa_scheme(), hho_scheme();
constexpr std::array all_schemes{egh_scheme, egh_normal_scheme, hybrid_scheme, mpfa_scheme,
                                 hho_scheme};

SchemeDefinition definition_of(Scheme scheme) {
  for (const auto define : all_schemes) {
    if (define().id == scheme) {
      return define();
    }
  }
  throw InputError(message("there is no scheme with the number ", static_cast<int>(scheme)));
}

} // namespace detail

std::string_view name(Scheme scheme) {
  return scheme == Scheme::automatic ? "auto" : detail::definition_of(scheme).name;
}

template <> std::vector<Scheme> choices() {
  std::vector<Scheme> schemes{Scheme::automatic};
  for (const auto define : detail::all_schemes) {
    schemes.push_back(define().id);
  }
  return schemes;
}

} // namespace anisoflux
