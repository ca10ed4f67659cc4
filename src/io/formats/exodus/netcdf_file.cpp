#ifdef ANISOFLUX_NETCDF_LIBRARY

#include "io/formats/exodus/netcdf_file.hpp"

#include "io/cursor.hpp"
#include "io/encoding.hpp"

#include <dlfcn.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <array>
#include <filesystem>

namespace anisoflux::detail {
namespace {

/// netCDF is loaded when it is first needed. With HDF5 and curl it brings some forty libraries,
/// and linking them made every run of the program 20 ms longer.
class NetcdfLibrary {
  void* handle_ = load();

public:
  decltype(&nc_open_mem) open_mem = find<decltype(nc_open_mem)>("nc_open_mem");
  decltype(&nc_close) close = find<decltype(nc_close)>("nc_close");
  decltype(&nc_strerror) strerror = find<decltype(nc_strerror)>("nc_strerror");
  decltype(&nc_inq_dimid) inq_dimid = find<decltype(nc_inq_dimid)>("nc_inq_dimid");
  decltype(&nc_inq_dimlen) inq_dimlen = find<decltype(nc_inq_dimlen)>("nc_inq_dimlen");
  decltype(&nc_inq_varid) inq_varid = find<decltype(nc_inq_varid)>("nc_inq_varid");
  decltype(&nc_inq_varndims) inq_varndims = find<decltype(nc_inq_varndims)>("nc_inq_varndims");
  decltype(&nc_inq_vardimid) inq_vardimid = find<decltype(nc_inq_vardimid)>("nc_inq_vardimid");
  decltype(&nc_inq_attlen) inq_attlen = find<decltype(nc_inq_attlen)>("nc_inq_attlen");
  decltype(&nc_get_vara_double) get_vara_double =
      find<decltype(nc_get_vara_double)>("nc_get_vara_double");
  decltype(&nc_get_vara_text) get_vara_text = find<decltype(nc_get_vara_text)>("nc_get_vara_text");
  decltype(&nc_get_att_text) get_att_text = find<decltype(nc_get_att_text)>("nc_get_att_text");

private:
  /// Where the build found it, or else wherever the system has that version.
  static void* load() {
    const std::filesystem::path path = ANISOFLUX_NETCDF_LIBRARY;
    for (const auto& name : {path, path.filename()}) {
      if (void* handle = dlopen(name.c_str(), RTLD_NOW)) {
        return handle;
      }
    }
    throw InputError("an Exodus II mesh needs the netCDF library, and " + path.string() +
                     " cannot be loaded");
  }

  template <class Function> Function* find(const char* name) const {
    void* address = dlsym(handle_, name);
    if (address == nullptr) {
      throw Error(message("the netCDF library lacks ", name));
    }
    return reinterpret_cast<Function*>(address);
  }
};

const NetcdfLibrary& netcdf() {
  static const NetcdfLibrary library;
  return library;
}

void check_netcdf(int status, const std::string& what) {
  if (status != NC_NOERR) {
    throw InputError(message("cannot read ", what, ": the file is truncated or damaged (",
                             netcdf().strerror(status), ")"));
  }
}

/// Walks over the header of a classic file. The netCDF library allocates by the counts in it
/// without checking them against the size of the file.
class ClassicHeader {
public:
  explicit ClassicHeader(std::string_view bytes) : in_(bytes), size_(bytes.size()) {
    in_.set_binary(!host_is_big_endian);
    version_ = static_cast<unsigned char>(in_.take(4, "the signature")[3]);
  }

  void check() {
    number(); // of time steps
    std::vector<double> lengths(list());
    for (double& length : lengths) {
      name();
      length = static_cast<double>(in_.check_count(number(), "a dimension", 0));
    }
    attributes();
    for (Index left = list(); left > 0; --left) {
      name();
      double values = 1;
      bool over_time = false;
      for (Index rank = bounded(NC_MAX_VAR_DIMS); rank > 0; --rank) {
        const double length = lengths[bounded(static_cast<Index>(lengths.size()) - 1)];
        over_time = over_time || length == 0;
        values *= std::max(length, 1.0);
      }
      attributes();
      values *= static_cast<double>(type_size());
      number();
      const auto start =
          version_ == 1 ? in_.integer("an offset") : in_.integer<std::int64_t>("an offset");
      // A file without time steps holds none of the values over time.
      const double room = over_time ? max_file_bytes : size_;
      if (start < 0 || static_cast<double>(start) + values > room) {
        in_.fail("a variable runs past the end: the file is truncated or damaged");
      }
    }
  }

private:
  std::int64_t number() {
    return version_ == 5 ? in_.integer<std::int64_t>("a count") : in_.integer("a count");
  }

  Index bounded(Index most) {
    const std::int64_t value = number();
    if (value < 0 || value > most) {
      in_.fail("the header is damaged: ", value, " is out of range");
    }
    return static_cast<Index>(value);
  }

  Index list() {
    in_.integer("the tag of a list");
    return in_.check_count(number(), "the length of a list", 8);
  }

  void padded(std::size_t size) { in_.take((size + 3) / 4 * 4, "the rest of the header"); }
  void name() { padded(bounded(NC_MAX_NAME)); }

  std::size_t type_size() {
    constexpr std::array<std::size_t, 11> sizes{1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const auto type = in_.integer("a type");
    if (type < 1 || type > (version_ == 5 ? NC_UINT64 : NC_DOUBLE)) {
      in_.fail("the header is damaged: there is no type ", type);
    }
    return sizes[type - 1];
  }

  void attributes() {
    for (Index left = list(); left > 0; --left) {
      name();
      const std::size_t size = type_size();
      padded(size * in_.check_count(number(), "the length of an attribute"));
    }
  }

  Cursor in_;
  std::uint64_t size_;
  int version_ = 1;
};

} // namespace

NetcdfFile::NetcdfFile(std::string_view bytes) : budget_(bytes.size()) {
  if (starts_with(bytes, "CDF")) {
    ClassicHeader(bytes).check();
  }
  // Opened for reading, the library does not write to the bytes.
  check_netcdf(
      netcdf().open_mem("mesh", NC_NOWRITE, bytes.size(), const_cast<char*>(bytes.data()), &id_),
      "it as netCDF");
  close_ = netcdf().close;
}

NetcdfFile::~NetcdfFile() { close_(id_); }

std::size_t NetcdfFile::dimension(const std::string& name) const {
  int number = 0;
  std::size_t length = 0;
  if (netcdf().inq_dimid(id_, name.c_str(), &number) == NC_NOERR) {
    check_netcdf(netcdf().inq_dimlen(id_, number, &length), name);
  }
  if (length >= std::numeric_limits<Index>::max()) {
    throw InputError(message(name, " is ", length, ", which is beyond the limit"));
  }
  return length;
}

int NetcdfFile::find(const std::string& variable) const {
  int number = 0;
  return netcdf().inq_varid(id_, variable.c_str(), &number) == NC_NOERR ? number : -1;
}

bool NetcdfFile::has(const std::string& variable) const { return find(variable) >= 0; }

std::vector<std::size_t> NetcdfFile::shape_of(const std::string& variable) const {
  if (!has(variable)) {
    throw InputError(message("the variable ", variable, " is missing"));
  }
  int rank = 0;
  check_netcdf(netcdf().inq_varndims(id_, find(variable), &rank), variable);
  if (rank < 1 || rank > 2) {
    throw InputError(message("the variable ", variable, " has ", rank, " dimensions"));
  }
  std::array<int, 2> numbers{};
  check_netcdf(netcdf().inq_vardimid(id_, find(variable), numbers.data()), variable);
  int time = -1;
  netcdf().inq_dimid(id_, "time_step", &time);
  std::vector<std::size_t> shape(2, 1);
  for (int i = 0; i < rank; ++i) {
    check_netcdf(netcdf().inq_dimlen(id_, numbers[i], &shape[i]), variable);
    shape[i] = std::min<std::size_t>(shape[i], numbers[i] == time ? 1 : 1U << 31U);
  }
  return shape;
}

std::vector<double> NetcdfFile::numbers(const std::string& variable, std::size_t count) {
  const auto shape = shape_of(variable);
  if (shape[0] * shape[1] != count) {
    throw InputError(message("the variable ", variable, " has ", shape[0] * shape[1],
                             " numbers, but the file's counts call for ", count));
  }
  budget_.spend(count, sizeof(double));
  std::vector<double> values(count);
  const std::array<std::size_t, 2> start{};
  if (count > 0) {
    check_netcdf(
        netcdf().get_vara_double(id_, find(variable), start.data(), shape.data(), values.data()),
        variable);
  }
  return values;
}

std::vector<std::string> NetcdfFile::names(const std::string& variable) {
  std::vector<std::string> names;
  const auto shape = has(variable) ? shape_of(variable) : std::vector<std::size_t>(2, 0);
  if (shape[0] * shape[1] == 0) {
    return names;
  }
  budget_.spend(shape[0], shape[1] + sizeof(std::string));
  std::string letters(shape[0] * shape[1], '\0');
  const std::array<std::size_t, 2> start{};
  check_netcdf(
      netcdf().get_vara_text(id_, find(variable), start.data(), shape.data(), letters.data()),
      variable);
  for (std::size_t row = 0; row < shape[0]; ++row) {
    const auto name = std::string_view(letters).substr(row * shape[1], shape[1]);
    names.push_back(to_utf8(std::string(trim(name.substr(0, name.find('\0'))))));
  }
  return names;
}

std::string NetcdfFile::text(const std::string& variable, const char* attribute) const {
  std::size_t length = 0;
  if (!has(variable) || netcdf().inq_attlen(id_, find(variable), attribute, &length) != NC_NOERR ||
      length > NC_MAX_NAME) {
    return {};
  }
  std::string value(length, '\0');
  check_netcdf(netcdf().get_att_text(id_, find(variable), attribute, value.data()), attribute);
  return std::string(trim(std::string_view(value).substr(0, value.find('\0'))));
}

} // namespace anisoflux::detail

#endif
