#pragma once

#include <anisoflux/errors.hpp>

#include <locale>
#include <sstream>
#include <string>
#include <vector>

namespace anisoflux::detail {

/// The parts, streamed one after another, whatever locale the host program has set.
template <class... Parts> std::string message(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

/// To three digits.
std::string brief(double value);

/// "(0.5, 1.25)"
std::string format_point(const std::vector<double>& point);

} // namespace anisoflux::detail
