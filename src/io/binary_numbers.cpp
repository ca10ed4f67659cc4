#include "io/binary_numbers.hpp"

#include "io/text.hpp"

#include <utility>

namespace anisoflux::detail {
namespace {

template <class Number> std::vector<double> load_numbers(std::string_view bytes, bool swap) {
  std::vector<double> numbers(bytes.size() / sizeof(Number));
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    numbers[i] = static_cast<double>(load_number<Number>(bytes.data() + i * sizeof(Number), swap));
  }
  return numbers;
}

template <class Number> constexpr NumberType number_type{sizeof(Number), load_numbers<Number>};

} // namespace

const NumberType* find_number_type(std::string_view name) {
  static constexpr std::array<std::pair<std::string_view, NumberType>, 10> types{
      {{" int8 char signed_char ", number_type<std::int8_t>},
       {" uint8 unsigned_char ", number_type<std::uint8_t>},
       {" int16 short ", number_type<std::int16_t>},
       {" uint16 unsigned_short ", number_type<std::uint16_t>},
       {" int32 int vtkidtype ", number_type<std::int32_t>},
       {" uint32 unsigned_int ", number_type<std::uint32_t>},
       {" int64 long ", number_type<std::int64_t>},
       {" uint64 unsigned_long ", number_type<std::uint64_t>},
       {" float32 float ", number_type<float>},
       {" float64 double ", number_type<double>}}};
  std::string word = to_lower(name);
  if (starts_with(word, "vtktype")) {
    word.erase(0, 7);
  }
  word = ' ' + word + ' ';
  for (const auto& [names, type] : types) {
    if (names.find(word) != std::string_view::npos) {
      return &type;
    }
  }
  return nullptr;
}

} // namespace anisoflux::detail
