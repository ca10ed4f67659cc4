#include <anisoflux/options.hpp>

#include <array>

namespace anisoflux {
namespace {

template <class Enum, class... Names> std::string_view spelling(Enum value, Names... names) {
  return std::array<std::string_view, sizeof...(names)>{names...}.at(static_cast<int>(value));
}

} // namespace

std::string_view name(Convection convection) {
  return spelling(convection, "exponential", "upwind");
}

std::string_view name(Method method) { return spelling(method, "auto", "cg", "gmres", "kk-gmres"); }

std::string_view name(Preconditioner preconditioner) {
  return spelling(preconditioner, "amg", "jacobi", "none");
}

std::string_view name(TimeMethod method) { return spelling(method, "bdf2", "backward-euler"); }

} // namespace anisoflux
