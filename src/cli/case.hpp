#pragma once

// What a case file says, before there is a mesh. Each `place` names the file, the line and the key.

#include "cli/expression.hpp"

#include <anisoflux/cell_table.hpp>
#include <anisoflux/options.hpp>

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace anisoflux::cli {

struct TableSpec {
  std::filesystem::path file;
  TableOptions options;
};

struct BoxSpec {
  std::vector<Index> cells;
  std::vector<double> min;
  std::vector<double> max;
  std::vector<std::vector<double>> coordinates;
  std::vector<bool> periodic;

  /// Cells along each axis, however they were given.
  std::vector<Index> extents() const;
};

struct VoronoiSpec {
  /// 0 if the points are given.
  Index cells = 0;
  std::vector<double> min;
  std::vector<double> max;
  std::uint64_t seed = 1;
  int lloyd = 0;
  CellTable points;
  std::optional<TableSpec> points_file;
};

struct MeshSpec {
  std::string place;
  std::variant<std::filesystem::path, BoxSpec, VoronoiSpec> source;
};

struct Coefficient {
  /// A matrix that is visibly symmetric is kept as its upper triangle.
  enum class Form { scalar, list, upper_triangle, matrix, file, field };

  std::string place;
  Form form = Form::scalar;
  std::vector<Expression> entries;
  /// The length of a list, or the order of a matrix.
  int size = 1;
  TableSpec table;
  std::string field;

  bool is_table() const { return form == Form::file || form == Form::field; }
  Uses uses() const;
};

/// By key: diffusion, source, reaction, storage, velocity.
using Coefficients = std::map<std::string, Coefficient>;

struct RegionSpec {
  std::string place;
  std::string name;
  std::optional<Expression> where;
  Coefficients coefficients;
};

struct BoundarySpec {
  enum class Kind { dirichlet, flux, robin, outflow };

  std::string place;
  std::string name;
  std::optional<Expression> where;
  Kind kind = Kind::flux;
  Expression value;
  Expression coefficient;
};

struct WellSpec {
  std::string place;
  std::vector<double> position;
  Expression rate;
};

struct TimeSpec {
  double end = 0;
  int steps = 0;

  double after(int step) const { return end * (static_cast<double>(step) / steps); }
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
};

struct Case {
  MeshSpec mesh;
  Coefficients equation;
  std::vector<double> mean_gradient;
  std::vector<RegionSpec> regions;
  std::vector<BoundarySpec> boundaries;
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

} // namespace anisoflux::cli
