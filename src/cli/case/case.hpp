#pragma once

// What a case file says, before there is a mesh. Each `place` names the file, the line and the key.

#include "cli/case/expression.hpp"
#include "cli/case/mesh_section.hpp"

#include <anisoflux/coefficients.hpp>
#include <anisoflux/options.hpp>

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace anisoflux::cli {

struct Coefficient {
  /// A matrix that is visibly symmetric is kept as its upper triangle. An `aligned` tensor has the
  /// parts along, across and direction, and a `rotated` one the parts principal and angles.
  enum class Form { scalar, list, upper_triangle, matrix, file, field, aligned, rotated };

  std::string place;
  Form form = Form::scalar;
  Expression expression;
  /// The entries of a list or matrix, each a scalar or a table; or the parts named above.
  std::vector<Coefficient> parts;
  /// The length of a list, or the order of a matrix.
  int size = 1;
  TableSpec table;
  std::string field;

  bool is_table() const { return form == Form::file || form == Form::field; }
  /// Whether it, or any of its parts, is one.
  bool has_table() const;
  Uses uses() const;
};

/// By their names in the library's `coefficient_table`.
using Coefficients = std::map<std::string, Coefficient>;

struct RegionSpec {
  std::string place;
  std::string name;
  std::optional<Expression> where;
  Coefficients coefficients;
};

struct BoundarySpec {
  std::string place;
  std::string name;
  std::optional<Expression> where;
  ConditionInfo condition{};
  Expression value;
  Expression coefficient;
};

/// Interior faces with a resistance or a multiplier. They are those that meet both selections.
struct ContactSpec {
  std::string place;
  std::string name;
  /// The regions on the two sides, or on one side only.
  std::vector<std::string> between;
  std::optional<Expression> where;
  std::optional<Expression> resistance;
  std::optional<Expression> multiplier;
};

struct WellSpec {
  std::string place;
  std::vector<double> position;
  Expression rate;
  std::optional<Expression> flow{};
  std::optional<Expression> value{};

  /// The rate and what the injected fluid brings, together.
  Expression supply() const;
  /// The flow where it is negative, and otherwise 0.
  Expression draw() const;
};

struct TimeSpec {
  double end = 0;
  int steps = 0;
  /// 0 for equal steps.
  double tolerance = 0;
};

struct ProbeSpec {
  std::string place;
  std::string name;
  std::vector<double> position;
};

struct ExactSpec {
  std::optional<Coefficient> values;
  std::optional<Coefficient> gradient;
};

/// A path is empty if that output is not wanted.
struct OutputSpec {
  std::filesystem::path vtu;
  std::filesystem::path csv;
  std::filesystem::path png;
  std::filesystem::path matrix;
  std::filesystem::path rhs;
  /// Steps from one file of a time series to the next.
  int every = 1;
  /// Instead, the times of those files, ascending.
  std::vector<double> times{};
  std::filesystem::path history{};
  std::vector<ProbeSpec> probes{};
};

struct Case {
  MeshSpec mesh;
  Coefficients equation;
  std::vector<double> mean_gradient;
  std::vector<RegionSpec> regions;
  std::vector<BoundarySpec> boundaries;
  std::vector<ContactSpec> contacts;
  std::vector<WellSpec> wells;
  /// The steady case whose face fluxes are this one's velocity.
  std::shared_ptr<const Case> flow;

  Options options;
  std::optional<TimeSpec> time;
  /// The initial value, or the first guess of a steady Picard iteration.
  std::optional<Coefficient> initial;
  ExactSpec exact;
  OutputSpec output;

  /// Every file that the case reads, itself first.
  std::vector<std::filesystem::path> inputs;
  std::vector<std::string> warnings;

  /// What [equation] and the regions give for `key`; for any key if it is empty.
  std::vector<const Coefficient*> coefficients(std::string_view key = {}) const;
};

/// `assignments` have the form section.key=VALUE. Throws InputError.
Case read_case(const std::filesystem::path& path, const std::vector<std::string>& assignments);
/// The case that has nothing but that mesh file and the assignments.
Case case_of_mesh(const std::filesystem::path& path, const std::vector<std::string>& assignments);

} // namespace anisoflux::cli
