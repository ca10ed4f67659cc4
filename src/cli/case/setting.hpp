#pragma once

#include "cli/case/series.hpp"

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::cli {

/// Throws InputError. `place` is as in "case.toml:12: equation.source".
[[noreturn]] void refuse(const std::string& place, const std::string& reason);

/// A value of a TOML document that knows where it came from. The accessors throw an InputError
/// that names the place.
struct Setting {
  enum class Kind { boolean, number, text, date, list, table };

  Kind kind = Kind::table;
  /// The last part of the key, or empty in a list.
  std::string name;
  /// "case.toml:12" or "--set"
  std::string origin;
  /// "mesh.box.cells[1]"
  std::string key;
  double number = 0;
  std::string text;
  std::vector<Setting> items;
  /// Those of the file, which an expression may call.
  SeriesList series{};

  std::string place() const;
  [[noreturn]] void fail(const std::string& reason) const;
  /// "expected ..., found a list"
  [[noreturn]] void fail_expecting(std::string_view what) const;

  bool as_boolean() const;
  std::int64_t as_integer(std::int64_t least, std::int64_t most) const;
  const std::string& as_text() const;
  const std::vector<Setting>& as_list() const;
  /// The entries of a table, whatever their names.
  const std::vector<Setting>& entries() const;

  /// Requires a table with no other keys.
  void allow_only(const std::vector<std::string>& names) const;
  /// Null if the table lacks the key.
  const Setting* find(std::string_view entry) const;
  const Setting& require(std::string_view entry) const;
  /// Requires exactly one of the keys.
  const Setting& one_of(const std::vector<std::string>& names) const;

  /// Equal for equal values, wherever they were written.
  std::string fingerprint() const;
};

/// The keys of which [mesh], and each [boundary.NAME], has exactly one. An assignment to one of
/// them replaces the one that the file gives.
std::vector<std::string> mesh_kinds();
std::vector<std::string> condition_kinds();

/// Reads a TOML file and applies assignments of the form section.key=VALUE.
Setting read_settings(const std::filesystem::path& path,
                      const std::vector<std::string>& assignments);
/// The same for a file beside that mesh file, which only names it.
Setting settings_of_mesh(const std::filesystem::path& path,
                         const std::vector<std::string>& assignments);

} // namespace anisoflux::cli
