#include "support/message.hpp"

#include <iomanip>

namespace anisoflux::detail {

std::string brief(double value) { return message(std::setprecision(3), value); }

std::string format_point(const std::vector<double>& point) {
  std::string text = "(";
  for (const double coordinate : point) {
    text += message(text.size() > 1 ? ", " : "", std::setprecision(10), coordinate);
  }
  return text + ")";
}

} // namespace anisoflux::detail
