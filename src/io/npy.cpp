#include "io/npy.hpp"

#include "io/cursor.hpp"
#include "io/limits.hpp"

#include <algorithm>
#include <string>

namespace anisoflux::detail {
namespace {

constexpr std::string_view npy_signature = "\x93NUMPY";

/// The header is a Python dictionary. Returns the text from the key's value on.
std::string_view npy_entry(std::string_view header, std::string_view key) {
  const auto colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos) {
    throw InputError(message("the NumPy header has no ", key));
  }
  return trim(header.substr(colon + 1));
}

/// `code` is like "<f8": the byte order, the kind and the size.
const NumberType& npy_number_type(std::string_view code) {
  const auto size = code.size() == 3 ? parse_integer(code.substr(2)) : std::nullopt;
  const char kind = size ? code[1] : ' ';
  const char* stem = kind == 'f' ? "float" : kind == 'i' ? "int" : "uint";
  const NumberType* type = size && std::string_view("fiub").find(kind) != std::string_view::npos
                               ? find_number_type(message(stem, 8 * *size))
                               : nullptr;
  if (type == nullptr) {
    throw InputError(message("the NumPy type ", excerpt(code),
                             " is not read; save booleans, integers, float32 or float64"));
  }
  return *type;
}

/// `room` is the number of values that the file can hold.
std::vector<std::int64_t> npy_shape(std::string_view text, std::int64_t room) {
  std::string list(text.substr(0, text.find(')')));
  std::replace_if(
      list.begin(), list.end(), [](char c) { return c == '(' || c == ',' || c == 'L'; }, ' ');
  std::vector<std::int64_t> shape;
  Cursor in(list);
  for (auto word = in.word(); !word.empty(); word = in.word()) {
    const std::int64_t extent = parse_integer(word).value_or(0);
    if (extent < 1 || shape.size() > max_dimension) {
      throw InputError(message("the NumPy shape ", excerpt(text), " is empty or too long"));
    }
    room /= extent;
    shape.push_back(extent);
  }
  if (room == 0) {
    throw InputError(
        message("the file is truncated: it is too short for the shape ", excerpt(text)));
  }
  return shape;
}

std::vector<double> from_fortran_order(const std::vector<double>& stored,
                                       const std::vector<std::int64_t>& shape) {
  std::vector<double> values(stored.size());
  for (std::size_t from = 0; from < stored.size(); ++from) {
    std::size_t to = 0;
    std::size_t rest = from;
    for (const std::int64_t extent : shape) {
      to = to * extent + rest % extent;
      rest /= extent;
    }
    values[to] = stored[from];
  }
  return values;
}

} // namespace

bool is_npy(std::string_view bytes) { return starts_with(bytes, npy_signature); }

NpyArray parse_npy(std::string_view bytes) {
  Cursor in(bytes);
  in.set_binary(host_is_big_endian);
  const int version = static_cast<unsigned char>(in.take(8, "the NumPy signature")[6]);
  if (version < 1 || version > 3) {
    in.fail("NumPy format ", version, " is not read");
  }
  const auto length = version == 1 ? in.integer<std::uint16_t>("the length of the header")
                                   : in.integer<std::uint32_t>("the length of the header");
  const auto header = in.take(length, "the header");
  auto code = npy_entry(header, "descr");
  code = code.substr(std::min<std::size_t>(code.size(), 1));
  code = code.substr(0, code.find_first_of("'\""));
  const NumberType& type = npy_number_type(code);

  NpyArray array;
  array.shape = npy_shape(npy_entry(header, "shape"),
                          static_cast<std::int64_t>(in.rest().size() / type.size));
  std::size_t count = 1;
  for (const std::int64_t extent : array.shape) {
    count *= extent;
  }
  ExpansionBudget(bytes.size()).spend(count, sizeof(double));
  array.values = type.load(in.take(count * type.size, "the values"),
                           code[0] == (host_is_big_endian ? '<' : '>'));
  if (starts_with(npy_entry(header, "fortran_order"), "True")) {
    array.values = from_fortran_order(array.values, array.shape);
  }
  return array;
}

} // namespace anisoflux::detail
