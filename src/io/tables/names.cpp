#include "io/tables/names.hpp"

#include "io/text.hpp"

#include <anisoflux/index.hpp>

#include <algorithm>
#include <initializer_list>

namespace anisoflux::detail {
namespace {

bool is_one_of_words(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

bool is_axis_letter(char c) { return c >= 'x' && c <= 'z'; }
bool is_axis_digit(char c) { return c >= '1' && c <= '3'; }

bool is_word_of_unit(std::string_view word) {
  return is_one_of_words(word, {"m",          "m2",  "m3",      "cm", "cm2",   "mm",      "mm2",
                                "um2",        "km",  "ft",      "md", "darcy", "darcies", "milli",
                                "millidarcy", "d",   "day",     "s",  "sec",   "yr",      "w",
                                "mk",         "deg", "degrees", "in", "per"});
}

/// The runs of letters and digits, up to any unit in brackets or after a slash.
std::vector<std::string> words_of_name(std::string_view name) {
  // No name is this long, and a line of a file may be.
  constexpr std::size_t longest = 200;
  name = name.substr(0, std::min(longest, name.find_first_of("([/", 1)));
  std::vector<std::string> words;
  bool in_word = false;
  for (const char c : to_lower(name)) {
    const bool belongs = is_letter(c) || is_digit(c) || static_cast<unsigned char>(c) > 0x7f;
    if (belongs) {
      (in_word ? words.back() : words.emplace_back()) += c;
    }
    in_word = belongs;
  }
  return words;
}

std::vector<std::string> words_without_unit(std::string_view name) {
  auto words = words_of_name(name);
  while (words.size() > 1 && is_word_of_unit(words.back())) {
    words.pop_back();
  }
  return words;
}

std::string join_words(const std::vector<std::string>& words, std::string_view glue) {
  std::string text;
  for (const auto& word : words) {
    text.append(text.empty() ? "" : glue).append(word);
  }
  return text;
}

/// The stem is that within the word. The axes are empty if the word ends in none.
Component component_in_word(std::string word) {
  if (is_one_of_words(word, {"horizontal", "horiz", "hor", "hk"})) {
    return {"", "h"};
  }
  if (is_one_of_words(word, {"vertical", "vert", "ver", "vk"})) {
    return {"", "v"};
  }
  const std::size_t size = word.size();
  if (size > 1 && is_axis_digit(word[size - 1]) && is_axis_digit(word[size - 2]) &&
      (size == 2 || !is_digit(word[size - 3]))) {
    for (const std::size_t i : {size - 2, size - 1}) {
      word[i] = static_cast<char>(word[i] - '1' + 'x');
    }
  }
  std::size_t stem = size;
  while (stem > 0 && stem + 2 > size && is_axis_letter(word[stem - 1])) {
    --stem;
  }
  if (stem >= 2 && word.compare(stem - 2, 3, "ity") == 0) {
    ++stem; // the last letter of "conductivity" is no axis
  } else if (stem == size && (word.back() == 'h' || word.back() == 'v')) {
    --stem;
  }
  return {word.substr(0, stem), word.substr(stem)};
}

} // namespace

std::string plain_name(std::string_view name) { return join_words(words_without_unit(name), "_"); }

std::vector<Component> readings_as_component(std::string_view name) {
  const auto words = words_of_name(name);
  const auto is_lone_axis = [&](std::size_t i) {
    return i < words.size() && words[i].size() == 1 &&
           (is_axis_letter(words[i][0]) || is_axis_digit(words[i][0]));
  };
  std::vector<Component> readings;
  std::string before;
  for (std::size_t i = 0; i < words.size(); ++i) {
    std::string word = words[i];
    if (is_lone_axis(i) && is_lone_axis(i + 1)) {
      word += words[++i]; // as in "k_x_y"
    }
    if (const auto [stem, axes] = component_in_word(word); !axes.empty()) {
      readings.push_back({before + stem, axes});
    }
    before += word;
  }
  return readings;
}

std::optional<int> coordinate_axis(std::string_view name) {
  const std::string word = join_words(words_without_unit(name), "");
  if (word == "easting" || word == "northing") {
    return word == "easting" ? 0 : 1;
  }
  if (word.size() == 2 && word[0] == 'x' && word[1] >= '1' && word[1] < '1' + max_dimension) {
    return word[1] - '1';
  }
  const auto says_position = [](std::string_view rest) {
    return is_one_of_words(rest, {"coord", "coords", "coordinate", "center", "centre", "centroid",
                                  "loc", "location", "pos", "position", "cell"});
  };
  if (word.empty()) {
    return std::nullopt;
  }
  const std::string_view after = std::string_view(word).substr(1);
  if (is_axis_letter(word.front()) && (after.empty() || after == "c" || says_position(after))) {
    return word.front() - 'x';
  }
  if (is_axis_letter(word.back()) && says_position(word.substr(0, word.size() - 1))) {
    return word.back() - 'x';
  }
  return std::nullopt;
}

std::optional<GridIndex> grid_index(std::string_view name) {
  const std::string word = join_words(words_of_name(name), "");
  if (is_one_of_words(word, {"i", "ix", "iindex", "col", "column"})) {
    return GridIndex{0};
  }
  if (is_one_of_words(word, {"j", "iy", "jindex", "row"})) {
    return GridIndex{1, word == "row"};
  }
  if (is_one_of_words(word, {"k", "iz", "kindex", "layer", "lay"})) {
    return GridIndex{2, word[0] == 'l'};
  }
  return std::nullopt;
}

bool names_row_number(std::string_view name) {
  std::string word = join_words(words_of_name(name), "");
  for (const std::string_view item : {"cell", "element", "elem", "row", "node"}) {
    if (starts_with(word, item)) {
      word.erase(0, item.size());
      break;
    }
  }
  return is_one_of_words(word, {"", "id", "index", "idx", "no", "nr", "num", "number", "unnamed0"});
}

} // namespace anisoflux::detail
