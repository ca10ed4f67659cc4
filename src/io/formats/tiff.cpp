// A TIFF picture, or a stack of them, as a voxel image. libtiff decodes the pages.

#include "io/cursor.hpp"
#include "io/image.hpp"
#include "io/limits.hpp"

#ifdef ANISOFLUX_HAS_TIFF
#include <tiffio.h>
#endif

#include <algorithm>
#include <cmath>
#include <cstdarg>
#include <cstdio>
#include <memory>

namespace anisoflux::detail {

bool is_tiff(std::string_view bytes) {
  using namespace std::string_view_literals;
  const auto start = bytes.substr(0, 4); // "+" marks a BigTIFF
  return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

#ifdef ANISOFLUX_HAS_TIFF
namespace {

/// A file in memory, as libtiff's callbacks see it.
struct TiffStream {
  std::string_view bytes;
  std::uint64_t position = 0;
  /// The first that libtiff reported.
  std::string error{};

  static TiffStream& of(void* handle) { return *static_cast<TiffStream*>(handle); }

  static tmsize_t read(thandle_t handle, void* out, tmsize_t size) {
    TiffStream& in = of(handle);
    const std::size_t start = std::min<std::uint64_t>(in.position, in.bytes.size());
    const std::size_t count = in.bytes.copy(static_cast<char*>(out), size, start);
    in.position += count;
    return static_cast<tmsize_t>(count);
  }

  static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    TiffStream& in = of(handle);
    const std::uint64_t base = whence == SEEK_CUR ? in.position : in.bytes.size();
    return in.position = offset + (whence == SEEK_SET ? 0 : base);
  }

  static int note_error(TIFF* /*file*/, void* handle, const char* /*module*/, const char* format,
                        va_list arguments) {
    std::array<char, 200> text{};
    if (of(handle).error.empty() &&
        std::vsnprintf(text.data(), text.size(), format, arguments) > 0) {
      of(handle).error = text.data();
    }
    return 1;
  }
};

/// What the pages of a stack must share.
struct TiffLayout {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::uint16_t bits = 0;
  std::uint16_t format = 0;
  std::uint16_t orientation = 0;
};

class TiffReader {
public:
  explicit TiffReader(std::string_view bytes) : stream_{bytes}, budget_(bytes.size()) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), static_cast<tmsize_t>(budget_.left()));
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), TiffStream::note_error, &stream_);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    file_.reset(TIFFClientOpenExt(
        "TIFF", "rm", &stream_, TiffStream::read,
        [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; }, TiffStream::seek,
        [](thandle_t) { return 0; },
        [](thandle_t handle) { return toff_t{TiffStream::of(handle).bytes.size()}; }, nullptr,
        nullptr, options.get()));
    require(file_ != nullptr);
  }

  MeshSource read() {
    const TiffLayout first = read_layout();
    const std::string description = read_description();
    const std::vector<double> spacing = read_spacing(description);
    while (true) {
      if ((tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0) {
        read_page(first);
        ++pages_;
      }
      if (TIFFLastDirectory(file_.get()) != 0) {
        break;
      }
      require(TIFFReadDirectory(file_.get()) != 0);
    }
    const auto pages = static_cast<double>(pages_);
    if (pages_ == 0 || imagej_number(description, "images", pages) != pages) {
      fail("the stack does not have a page for each of its slices; save it as a BigTIFF");
    }
    if (imagej_number(description, "channels", 1) != 1 ||
        (imagej_number(description, "frames", 1) != 1 &&
         imagej_number(description, "slices", 1) != 1)) {
      fail("this hyperstack has several channels or times; save one of them");
    }
    std::vector<std::int64_t> extents{first.width, first.height, pages_};
    extents.resize(pages_ > 1 ? 3 : 2);
    return make_image(extents, spacing, std::move(values_));
  }

private:
  template <class... Parts> [[noreturn]] void fail(const Parts&... parts) const {
    throw InputError(message("page ", pages_, ": ", parts...));
  }

  void require(bool is_sound) const {
    if (!is_sound) {
      fail("the TIFF data is truncated or damaged (", excerpt(stream_.error), ")");
    }
  }

  template <class Value> Value tag(std::uint32_t name) const {
    Value value{};
    TIFFGetFieldDefaulted(file_.get(), name, &value);
    return value;
  }

  TiffLayout read_layout() const {
    const TiffLayout layout{
        tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH), tag<std::uint32_t>(TIFFTAG_IMAGELENGTH),
        tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE), tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT),
        tag<std::uint16_t>(TIFFTAG_ORIENTATION)};
    if (tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) != 1) {
      fail("the picture has several channels, as colours do; save one channel of labels");
    }
    if (layout.width == 0 || layout.height == 0 || tag<std::uint32_t>(TIFFTAG_IMAGEDEPTH) > 1 ||
        layout.orientation > ORIENTATION_BOTLEFT) {
      fail("the picture is empty, transposed, or a volume in one page");
    }
    return layout;
  }

  std::string read_description() const {
    const char* text = tag<const char*>(TIFFTAG_IMAGEDESCRIPTION);
    return text != nullptr && starts_with(text, "ImageJ=") ? text : "";
  }

  /// ImageJ describes a stack in lines of "key=value".
  static double imagej_number(std::string_view description, const char* key, double fallback) {
    const std::string start = message('\n', key, '=');
    const auto at = description.find(start);
    return at == std::string_view::npos
               ? fallback
               : parse_real(Cursor(description.substr(at + start.size())).word())
                     .value_or(fallback);
  }

  /// Outside ImageJ, the resolution is that of a print, and says nothing of the specimen.
  std::vector<double> read_spacing(const std::string& description) const {
    std::vector<double> spacing{1, 1, imagej_number(description, "spacing", 1)};
    for (const int axis : {0, 1}) {
      const auto resolution = tag<float>(axis == 0 ? TIFFTAG_XRESOLUTION : TIFFTAG_YRESOLUTION);
      spacing[axis] = !description.empty() && resolution > 0 ? 1.0 / resolution : 1;
    }
    return spacing;
  }

  std::vector<double> decode_row(const TiffLayout& layout, std::string_view bytes,
                                 std::size_t count) const {
    if (layout.bits == 1 || layout.bits == 2 || layout.bits == 4) {
      std::vector<double> row(count);
      for (std::size_t i = 0, bit = 0; i < count; ++i, bit += layout.bits) {
        const unsigned byte = static_cast<unsigned char>(bytes[bit / 8]);
        row[i] = (byte >> (8 - layout.bits - bit % 8)) % (1U << layout.bits);
      }
      return row;
    }
    return type_->load(bytes.substr(0, count * type_->size), false);
  }

  void find_type(const TiffLayout& layout) {
    const char* stem = layout.format == SAMPLEFORMAT_IEEEFP ? "float"
                       : layout.format == SAMPLEFORMAT_INT  ? "int"
                                                            : "uint";
    const bool is_packed = layout.bits == 1 || layout.bits == 2 || layout.bits == 4;
    type_ = find_number_type(message(stem, is_packed ? 8 : layout.bits));
    if (type_ == nullptr || layout.format > SAMPLEFORMAT_VOID) {
      fail("samples of ", layout.bits, " bits in format ", layout.format, " are not read");
    }
  }

  /// A page is stored in tiles, or in strips, which are tiles as wide as the page.
  void read_page(const TiffLayout& first) {
    const TiffLayout page = read_layout();
    if (page.width != first.width || page.height != first.height) {
      fail("its size differs from that of the first page");
    }
    find_type(page);
    const bool tiled = TIFFIsTiled(file_.get()) != 0;
    const std::uint64_t width = tiled ? tag<std::uint32_t>(TIFFTAG_TILEWIDTH) : page.width;
    const std::uint64_t height =
        tiled ? tag<std::uint32_t>(TIFFTAG_TILELENGTH)
              : std::min(tag<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), page.height);
    require(width > 0 && height > 0);
    const std::uint64_t row_bytes = (width * page.bits + 7) / 8;
    budget_.spend(page.width, std::uint64_t{page.height} * sizeof(double));
    ExpansionBudget(budget_).spend(height, row_bytes);
    const std::size_t start = values_.size();
    values_.resize(start + std::size_t{page.width} * page.height);
    const bool from_top = page.orientation <= ORIENTATION_TOPRIGHT;
    const bool from_right =
        page.orientation == ORIENTATION_TOPRIGHT || page.orientation == ORIENTATION_BOTRIGHT;

    std::string tile(height * row_bytes, '\0');
    std::uint32_t number = 0;
    for (std::uint64_t top = 0; top < page.height; top += height) {
      const std::uint64_t rows = std::min(height, page.height - top);
      const auto size = static_cast<tmsize_t>(rows * row_bytes);
      for (std::uint64_t left = 0; left < page.width; left += width, ++number) {
        require((tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(file_.get(), number,
                                                                     tile.data(), size) == size);
        for (std::uint64_t y = top; y < top + rows; ++y) {
          const auto row = decode_row(page, std::string_view(tile).substr((y - top) * row_bytes),
                                      std::min(width, page.width - left));
          double* out = &values_[start + (from_top ? page.height - 1 - y : y) * page.width];
          for (std::size_t i = 0; i < row.size(); ++i) {
            out[from_right ? page.width - 1 - left - i : left + i] = row[i];
          }
        }
      }
    }
  }

  TiffStream stream_;
  ExpansionBudget budget_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> file_{nullptr, TIFFClose};
  const NumberType* type_ = nullptr;
  std::int64_t pages_ = 0;
  std::vector<double> values_;
};

} // namespace

MeshSource parse_tiff(const MeshInput& input) { return TiffReader(input.bytes).read(); }
#else
MeshSource parse_tiff(const MeshInput& /*input*/) {
  throw InputError("this is a TIFF file, and anisoflux was built without libtiff 4.5 or later");
}
#endif

} // namespace anisoflux::detail
