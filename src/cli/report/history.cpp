#include "cli/report/history.hpp"

#include <anisoflux/errors.hpp>

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace anisoflux::cli {
namespace {

std::vector<std::pair<std::string, double>> columns_of(const SolveSummary& summary) {
  const Report::Balance& balance = summary.report.balance;
  std::vector<std::pair<std::string, double>> columns{
      {"time", summary.time},         {"stored", summary.report.stored}, {"source", balance.source},
      {"reaction", balance.reaction}, {"injected", balance.injected},    {"drawn", balance.drawn}};
  for (const auto& [name, amount] : balance.outflow) {
    columns.emplace_back("outflow_" + name, amount);
  }
  columns.emplace_back("error", balance.error);
  for (const auto& [name, value] : summary.probes) {
    columns.emplace_back("u_" + name, value);
  }
  return columns;
}

std::string csv_field(const std::string& text) {
  if (text.find_first_of(",\"\r\n") == std::string::npos) {
    return text;
  }
  std::string field = "\"";
  for (const char c : text) {
    field.append(c == '"' ? 2 : 1, c);
  }
  return field + '"';
}

} // namespace

void History::add(const SolveSummary& summary) {
  if (summary.steps == 0) {
    start_ = summary;
    return;
  }
  if (!file_.is_open()) {
    file_.open(path_);
    const char* separator = "";
    for (const auto& column : columns_of(summary)) {
      file_ << std::exchange(separator, ",") << csv_field(column.first);
    }
    file_ << '\n';
    start_.report.stored = summary.report.balance.initial;
    for (const auto& boundary : summary.report.balance.outflow) {
      start_.report.balance.outflow[boundary.first] = 0;
    }
    write_row(start_);
  }
  write_row(summary);
}

void History::write_row(const SolveSummary& summary) {
  const char* separator = "";
  for (const auto& [name, value] : columns_of(summary)) {
    file_ << std::exchange(separator, ",") << (std::isnan(value) ? "" : fmt::format("{}", value));
  }
  if (!(file_ << '\n').flush()) {
    throw Error(fmt::format("cannot write {}", path_.string()));
  }
}

} // namespace anisoflux::cli
