#pragma once

// What a file of Eclipse keywords says about its grid, once its includes and operators are applied.

#include "io/limits.hpp"

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace anisoflux::detail {

/// Cells along I, J and K.
using GridShape = std::array<std::int64_t, 3>;

/// The numbers of one keyword. A property has one for each cell, with I fastest.
struct DeckArray {
  /// NaN where the deck gives none.
  std::vector<double> values;
  /// Where the keyword last stood.
  std::string place;
  /// Why the values cannot be used, if they cannot. It is an error only once they are wanted.
  std::string fault;
};

struct Deck {
  /// The deck's own, or else the caller's.
  std::optional<GridShape> shape;
  /// 0 while unknown.
  std::int64_t cells = 0;
  bool states_shape = false;
  /// Whether BOX, an operator or a fault picks cells by I, J and K.
  bool uses_indices = false;
  bool z_is_up = false;

  std::map<std::string, DeckArray> arrays;
  /// In the order of the file.
  std::vector<std::string> names;
  /// The factors on the flow through each cell's faces I−, I+, J−, J+, K−, K+, from MULTX and its
  /// kin and from MULTFLT. Empty where all are 1.
  std::array<std::vector<double>, 6> multipliers;
  /// The keywords that gave factors other than 1.
  std::set<std::string> multiplying_keywords;
  /// The keywords met that change the cells or their connections, and are not applied.
  std::set<std::string> unapplied;
  std::vector<std::string> warnings;

  bool has(const std::string& name) const { return arrays.count(name) != 0; }
  /// Refuses an array that is missing or faulty, or that does not have `size` values.
  const std::vector<double>& array(const std::string& name, std::int64_t size) const;
  /// A value for each of `rows`, which are cells. Refuses a cell without one.
  std::vector<double> values_at(const std::string& name,
                                const std::vector<std::int64_t>& rows) const;
  /// "(3, 1, 2)", counted from 1 as in the file.
  std::string describe_cell(std::int64_t cell) const;
};

struct DeckOptions {
  /// Of the mesh that the values are for, if it is known.
  std::int64_t cells = 0;
  std::optional<GridShape> shape{};
  char decimal = '.';
};

Deck read_deck(std::string_view text, const std::filesystem::path& path, const DeckOptions& options,
               ExpansionBudget& budget);

/// "A, B and C"
std::string list_keywords(const std::set<std::string>& keywords);

} // namespace anisoflux::detail
