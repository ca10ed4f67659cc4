#include <anisoflux/options.hpp>

#include <array>

namespace anisoflux {
namespace {

// In the order of the enumerations. The case file and the C interface follow from these lists.
constexpr auto spellings(Convection /*of*/) { return std::array{"exponential", "upwind"}; }
constexpr auto spellings(Method /*of*/) {
  return std::array{"auto", "cg", "gmres", "kk-gmres", "direct", "kk-cg"};
}
constexpr auto spellings(Preconditioner /*of*/) { return std::array{"amg", "jacobi", "none"}; }
constexpr auto spellings(TimeMethod /*of*/) { return std::array{"bdf2", "backward-euler"}; }
constexpr auto spellings(Bounds /*of*/) { return std::array{"auto", "keep", "ignore"}; }

template <class Enum> std::string_view spelling_of(Enum value) {
  return spellings(value).at(static_cast<int>(value));
}

} // namespace

std::string_view name(Convection convection) { return spelling_of(convection); }
std::string_view name(Method method) { return spelling_of(method); }
std::string_view name(Preconditioner preconditioner) { return spelling_of(preconditioner); }
std::string_view name(TimeMethod method) { return spelling_of(method); }
std::string_view name(Bounds bounds) { return spelling_of(bounds); }

template <class Enum> std::vector<Enum> choices() {
  std::vector<Enum> values;
  while (values.size() < spellings(Enum{}).size()) {
    values.push_back(static_cast<Enum>(values.size()));
  }
  return values;
}

template std::vector<Convection> choices();
template std::vector<Method> choices();
template std::vector<Preconditioner> choices();
template std::vector<TimeMethod> choices();
template std::vector<Bounds> choices();

} // namespace anisoflux
