#pragma once

#include "problems.hpp"

namespace anisoflux::bench {

/// Reads a case file that cases.py wrote: a dotted key on each line, and no expressions.
Benchmark read_case(const std::string& path);

} // namespace anisoflux::bench
