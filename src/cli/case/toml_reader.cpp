#include "cli/case/setting.hpp"

#include <anisoflux/files.hpp>

#include <fmt/core.h>
// HIP defines this attribute's name as a macro, and toml++ asks whether the attribute exists.
#pragma push_macro("__noinline__")
#undef __noinline__
#include <toml++/toml.h>
#pragma pop_macro("__noinline__")

#include <algorithm>

namespace anisoflux::cli {
namespace {

constexpr std::size_t max_case_bytes = std::size_t{16} << 20U;
constexpr int max_toml_nesting = 16;
constexpr std::string_view command_line_origin = "--set";

/// The position of the last character of the string or comment that starts at `start`.
std::size_t end_of_literal(std::string_view text, std::size_t start) {
  const char opening = text[start];
  if (opening == '#') {
    return std::min(text.find('\n', start), text.size()) - 1;
  }
  const std::string triple(3, opening);
  const bool multiline = text.substr(start, 3) == triple;
  for (std::size_t i = start + (multiline ? 3 : 1); i < text.size(); ++i) {
    if (opening == '"' && text[i] == '\\') {
      ++i;
    } else if (multiline && text.substr(i, 3) == triple) {
      return std::min(text.find_first_not_of(opening, i), text.size()) - 1;
    } else if (!multiline && (text[i] == opening || text[i] == '\n')) {
      return i;
    }
  }
  return text.size() - 1;
}

/// toml++ recurses once for each part of a dotted key, with no limit of its own.
void check_toml_nesting(std::string_view text, const std::string& origin) {
  int brackets = 0;
  int dots = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"' || c == '\'' || c == '#') {
      i = end_of_literal(text, i);
    } else if (c == '.') {
      ++dots;
    } else if (c == ',' || c == '=' || c == '\n') {
      dots = 0;
    } else if (c == '[' || c == '{') {
      ++brackets;
    } else if (c == ']' || c == '}') {
      --brackets;
    }
    if (brackets > max_toml_nesting || dots > max_toml_nesting) {
      const auto line = 1 + std::count(text.begin(), text.begin() + i, '\n');
      refuse(fmt::format("{}:{}", origin, line),
             fmt::format("keys or lists are nested more than {} deep, or a comma is missing",
                         max_toml_nesting));
    }
  }
}

std::string_view line_of(std::string_view text, std::size_t number) {
  for (; number > 1 && text.find('\n') != std::string_view::npos; --number) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return text.substr(0, text.find('\n'));
}

toml::table parse_toml(std::string_view text, const std::string& origin) {
  check_toml_nesting(text, origin);
  try {
    return toml::parse(text, std::string_view(origin));
  } catch (const toml::parse_error& error) {
    const auto number = error.source().begin.line;
    const std::string_view line = line_of(text, number);
    // A no-break space, or one of the dashes and curly quotes.
    const bool typeset = line.find("\u00a0") != std::string_view::npos ||
                         line.find("\xe2\x80") != std::string_view::npos;
    refuse(fmt::format("{}:{}", origin, number),
           fmt::format("{}{}\n  {:.200}", error.description(),
                       typeset ? "; retype the line's typographic spaces, quotes or dashes" : "",
                       line));
  }
}

/// Where an entry lies within its parent.
void locate(Setting& setting, const Setting& parent, std::string name) {
  setting.key = parent.key.empty() ? name : parent.key + '.' + name;
  setting.name = std::move(name);
}

/// Fills in the value of a setting that has its key already.
void convert(const toml::node& node, const std::string& file, Setting& setting) {
  const auto line = node.source().begin.line;
  const bool has_line = file != command_line_origin && !setting.key.empty() && line > 0;
  setting.origin = has_line ? fmt::format("{}:{}", file, line) : file;
  if (const auto* table = node.as_table()) {
    for (const auto& [name, value] : *table) {
      Setting& item = setting.items.emplace_back();
      locate(item, setting, std::string(name.str()));
      convert(value, file, item);
    }
  } else if (const auto* list = node.as_array()) {
    setting.kind = Setting::Kind::list;
    for (const toml::node& value : *list) {
      Setting& item = setting.items.emplace_back();
      item.key = fmt::format("{}[{}]", setting.key, setting.items.size() - 1);
      convert(value, file, item);
    }
  } else if (const auto* text = node.as_string()) {
    setting.kind = Setting::Kind::text;
    setting.text = text->get();
  } else if (const auto* flag = node.as_boolean()) {
    setting.kind = Setting::Kind::boolean;
    setting.number = flag->get() ? 1 : 0;
  } else if (const auto* integer = node.as_integer()) {
    setting.kind = Setting::Kind::number;
    setting.number = static_cast<double>(integer->get());
  } else if (const auto* real = node.as_floating_point()) {
    setting.kind = Setting::Kind::number;
    setting.number = real->get();
  } else {
    setting.kind = Setting::Kind::date;
  }
}

std::vector<std::string> parse_key(std::string_view key, const std::string& place) {
  if (!key.empty() && key.find('[') < key.find_first_of("\"'")) {
    refuse(place, "a key cannot pick an item of a list: set the whole list");
  }
  const toml::table document = parse_toml(fmt::format("{}=0", key), place);
  std::vector<std::string> parts;
  for (const toml::table* table = &document; table != nullptr && table->size() == 1;
       table = table->cbegin()->second.as_table()) {
    parts.emplace_back(table->cbegin()->first.str());
  }
  if (parts.empty()) {
    refuse(place, "expected section.key=VALUE");
  }
  return parts;
}

/// A table whose one entry is the value. Shells strip quotes, so a bare word counts as text.
toml::table parse_value(std::string_view value, const std::string& place) {
  const std::string document = fmt::format("value = {}", value);
  const auto start = value.find_first_not_of(' ');
  const bool bare = start != std::string_view::npos && value.find_first_of("[{\"'") != start;
  check_toml_nesting(document, place);
  try {
    toml::table table = toml::parse(document);
    if (table.size() != 1) {
      refuse(place, "expected one value");
    }
    return table;
  } catch (const toml::parse_error& error) {
    if (!bare) {
      refuse(place, std::string(error.description()));
    }
  }
  toml::table table;
  table.insert("value", std::string(value.substr(start)));
  return table;
}

/// Setting a kind of mesh, or a kind of condition, replaces the kind that the file gives.
void drop_alternatives(Setting& table, const std::vector<std::string>& parts, std::size_t depth) {
  std::vector<std::string> kinds;
  if (depth == 1 && parts[0] == "mesh") {
    kinds = mesh_kinds();
  } else if (depth == 2 && parts[0] == "boundary") {
    kinds = condition_kinds();
  }
  const auto is_kind = [&](const std::string& name) {
    return std::find(kinds.begin(), kinds.end(), name) != kinds.end();
  };
  const auto is_replaced = [&](const Setting& item) {
    return is_kind(parts[depth]) && is_kind(item.name) && item.name != parts[depth];
  };
  auto& items = table.items;
  items.erase(std::remove_if(items.begin(), items.end(), is_replaced), items.end());
}

void assign(Setting& root, std::string_view assignment) {
  const std::string origin(command_line_origin);
  std::size_t equals = 0;
  for (; equals < assignment.size() && assignment[equals] != '='; ++equals) {
    if (assignment[equals] == '"' || assignment[equals] == '\'') {
      equals = end_of_literal(assignment, equals);
    }
  }
  const std::string place = fmt::format("{} {:.100}", origin, assignment.substr(0, equals));
  if (equals >= assignment.size()) {
    refuse(place, "expected section.key=VALUE");
  }
  const auto parts = parse_key(assignment.substr(0, equals), place);
  const toml::table value = parse_value(assignment.substr(equals + 1), place);

  Setting* target = &root;
  for (std::size_t depth = 0; depth < parts.size(); ++depth) {
    if (target->kind != Setting::Kind::table) {
      refuse(place, fmt::format("{} is not a table: set it as a whole", target->key));
    }
    drop_alternatives(*target, parts, depth);
    auto& items = target->items;
    auto found = std::find_if(items.begin(), items.end(),
                              [&](const Setting& item) { return item.name == parts[depth]; });
    if (found == items.end()) {
      found = items.emplace(items.end());
      found->origin = origin;
      locate(*found, *target, parts[depth]);
    }
    target = &*found;
  }
  Setting replacement;
  replacement.name = target->name;
  replacement.key = target->key;
  convert(value.cbegin()->second, origin, replacement);
  *target = std::move(replacement);
}

} // namespace

Setting read_settings(const std::filesystem::path& path,
                      const std::vector<std::string>& assignments) {
  const std::string text = read_text_file(path);
  if (text.size() > max_case_bytes) {
    refuse(path.string(), fmt::format("a case file holds at most {} MiB", max_case_bytes >> 20U));
  }
  Setting root;
  convert(parse_toml(text, path.string()), path.string(), root);
  for (const std::string& assignment : assignments) {
    assign(root, assignment);
  }
  return root;
}

Setting settings_of_mesh(const std::filesystem::path& path,
                         const std::vector<std::string>& assignments) {
  Setting root;
  convert(toml::table{{"mesh", toml::table{{"file", path.filename().string()}}}},
          std::string(command_line_origin), root);
  for (const std::string& assignment : assignments) {
    assign(root, assignment);
  }
  return root;
}

} // namespace anisoflux::cli
