#include "io/formats/vtk/vtu_arrays.hpp"

#include "io/base64.hpp"
#include "io/cursor.hpp"

namespace anisoflux::detail {
namespace {

/// The bytes of an array, whether raw or in base64.
class ArrayBytes {
public:
  ArrayBytes(std::string_view data, bool base64, const VtuEncoding& encoding)
      : data_(data), base64_(base64), encoding_(encoding) {}

  /// Valid until the next call.
  std::string_view take(std::uint64_t size) {
    if (base64_) {
      decoded_.erase(0, taken_);
      if (!consume_base64(data_, decoded_, size)) {
        throw InputError("the base64 data is truncated or damaged, or its header is wrong");
      }
      taken_ = size;
      return std::string_view(decoded_).substr(0, size);
    }
    if (size > data_.size()) {
      throw InputError(message(size, " bytes are announced, but only ", data_.size(),
                               " follow: the file is truncated or the header is wrong"));
    }
    const auto bytes = data_.substr(0, size);
    data_.remove_prefix(size);
    return bytes;
  }

  std::uint64_t header_number() {
    return encoding_.wide_header ? load_number<std::uint64_t>(take(8).data(), encoding_.swap)
                                 : load_number<std::uint32_t>(take(4).data(), encoding_.swap);
  }

private:
  std::string_view data_;
  bool base64_;
  VtuEncoding encoding_;
  std::string decoded_;
  std::size_t taken_ = 0;
};

/// The header holds the number of blocks, their size, the size of the last if it is shorter, and
/// the stored size of each.
std::string expand_array(ArrayBytes& in, Compression compression, ExpansionBudget& budget) {
  const auto blocks = in.header_number();
  const auto block_size = in.header_number();
  const auto last_size = in.header_number();
  std::vector<std::uint64_t> stored_sizes;
  while (stored_sizes.size() < blocks) {
    stored_sizes.push_back(in.header_number());
  }
  std::string bytes;
  for (std::size_t block = 0; block < blocks; ++block) {
    const auto size = block + 1 == blocks && last_size != 0 ? last_size : block_size;
    const auto stored = in.take(stored_sizes[block]);
    budget.spend(size, 1);
    bytes.resize(bytes.size() + size);
    if (!expand_block(compression, stored, bytes.data() + bytes.size() - size, size)) {
      throw InputError(message("compressed block ", block, " is damaged"));
    }
  }
  return bytes;
}

} // namespace

std::vector<double> decode_ascii_array(std::string_view text) {
  std::vector<double> numbers;
  Cursor in(text);
  for (auto word = in.word(); !word.empty(); word = in.word()) {
    const auto number = parse_real(word);
    if (!number) {
      throw InputError(message("entry ", numbers.size(), ", ", excerpt(word), ", is not a number"));
    }
    numbers.push_back(*number);
  }
  return numbers;
}

std::vector<double> decode_binary_array(std::string_view data, bool base64, const NumberType& type,
                                        const VtuEncoding& encoding, ExpansionBudget& budget) {
  ArrayBytes in(data, base64, encoding);
  std::string expanded;
  std::string_view bytes;
  if (encoding.compression == Compression::none) {
    bytes = in.take(in.header_number());
  } else {
    expanded = expand_array(in, encoding.compression, budget);
    bytes = expanded;
  }
  // What widening to doubles adds; expanded bytes were paid for block by block.
  budget.spend(bytes.size() / type.size, sizeof(double) - (expanded.empty() ? 0 : type.size));
  return type.load(bytes, encoding.swap);
}

} // namespace anisoflux::detail
