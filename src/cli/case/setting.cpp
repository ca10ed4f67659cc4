#include "cli/case/setting.hpp"

#include "text/spelling.hpp"

#include <anisoflux/errors.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace anisoflux::cli {

void refuse(const std::string& place, const std::string& reason) {
  throw InputError(place + ": " + reason);
}

std::string Setting::place() const { return key.empty() ? origin : origin + ": " + key; }

void Setting::fail(const std::string& reason) const { refuse(place(), reason); }

void Setting::fail_expecting(std::string_view what) const {
  std::string found = "a table";
  if (kind == Kind::boolean) {
    found = number != 0 ? "true" : "false";
  } else if (kind == Kind::number) {
    found = fmt::format("{}", number);
  } else if (kind == Kind::text) {
    found = fmt::format("the text \"{:.60}\"", text);
  } else if (kind == Kind::date) {
    found = "a date or time";
  } else if (kind == Kind::list) {
    found = items.empty() ? "an empty list" : fmt::format("a list of {}", items.size());
  }
  fail(fmt::format("expected {}, found {}", what, found));
}

bool Setting::as_boolean() const {
  if (kind != Kind::boolean) {
    fail_expecting("true or false");
  }
  return number != 0;
}

std::int64_t Setting::as_integer(std::int64_t least, std::int64_t most) const {
  if (kind != Kind::number || number != std::floor(number) || number < static_cast<double>(least) ||
      number > static_cast<double>(most)) {
    fail_expecting(fmt::format("a whole number from {} to {}", least, most));
  }
  return static_cast<std::int64_t>(number);
}

const std::string& Setting::as_text() const {
  if (kind != Kind::text || text.empty() || text.find('\0') != std::string::npos) {
    fail_expecting("a name in quotes");
  }
  return text;
}

const std::vector<Setting>& Setting::as_list() const {
  if (kind != Kind::list || items.empty()) {
    fail_expecting("a list in [ ]");
  }
  return items;
}

const std::vector<Setting>& Setting::entries() const {
  if (kind != Kind::table) {
    fail_expecting("a table of keys");
  }
  return items;
}

void Setting::allow_only(const std::vector<std::string>& names) const {
  for (const Setting& entry : entries()) {
    if (std::find(names.begin(), names.end(), entry.name) == names.end()) {
      entry.fail(
          fmt::format("unknown key \"{}\"; {}", entry.name, spelling::suggest(entry.name, names)));
    }
  }
}

const Setting* Setting::find(std::string_view entry) const {
  for (const Setting& item : entries()) {
    if (item.name == entry) {
      return &item;
    }
  }
  return nullptr;
}

const Setting& Setting::require(std::string_view entry) const {
  const Setting* found = find(entry);
  if (found == nullptr) {
    fail(fmt::format("the key \"{}\" is missing", entry));
  }
  return *found;
}

const Setting& Setting::one_of(const std::vector<std::string>& names) const {
  const Setting* chosen = nullptr;
  for (const std::string& candidate : names) {
    if (const Setting* found = find(candidate)) {
      if (chosen != nullptr) {
        fail(fmt::format("give either {} or {}, not both", chosen->name, candidate));
      }
      chosen = found;
    }
  }
  if (chosen == nullptr) {
    fail(fmt::format("give one of {}", fmt::join(names, ", ")));
  }
  return *chosen;
}

std::string Setting::fingerprint() const {
  std::string result = fmt::format("{}={}:{}[", name, number, text);
  for (const Setting& item : items) {
    result += item.fingerprint();
  }
  return result + ']';
}

} // namespace anisoflux::cli
