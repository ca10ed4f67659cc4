#pragma once

// The kinds of value that several sections of a case file share.

#include "cli/case/case.hpp"
#include "cli/case/setting.hpp"

namespace anisoflux::cli {

/// The variables that an expression may name. Each scope includes those before it.
enum class Scope { constant, time, space_and_time, solution, coefficient };

/// Resolves paths against the folder of the case file, and records those that are read.
class CaseFolder {
public:
  CaseFolder(std::filesystem::path folder, std::vector<std::filesystem::path>& inputs)
      : folder_(std::move(folder)), inputs_(&inputs) {}

  std::filesystem::path input(const Setting& setting) const;
  std::filesystem::path output(const Setting& setting) const;

private:
  std::filesystem::path folder_;
  std::vector<std::filesystem::path>* inputs_;
};

Expression read_expression(const Setting& setting, Scope scope);
/// A number, or an expression with no variable.
double read_number(const Setting& setting);
double read_positive(const Setting& setting);
/// Above 0 and below 1.
double read_tolerance(const Setting& setting);
std::vector<double> read_numbers(const Setting& setting);
int read_count(const Setting& setting, int least = 1);
/// A list with an entry for each axis.
const std::vector<Setting>& read_axes(const Setting& setting);

TableSpec read_table_spec(const Setting& setting, const CaseFolder& folder);

/// A tensor may also be written as a scalar, and a vector may not.
using Rank = CoefficientInfo::Rank;

Coefficient read_coefficient(const Setting& setting, Rank rank, Scope scope,
                             const CaseFolder& folder);

MeshSpec read_mesh_spec(const Setting& section, const CaseFolder& folder);

} // namespace anisoflux::cli
