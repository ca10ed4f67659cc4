#pragma once

#include "cli/case/expression.hpp"
#include "cli/case/placement.hpp"

#include <anisoflux/field.hpp>
#include <anisoflux/mesh.hpp>

#include <functional>
#include <memory>

namespace anisoflux::cli {

/// How a quantity is given on some of the cells or faces.
struct Piece {
  /// What to do about the cells that the solver leaves out, where u is NaN.
  enum class LeftOut { sample, skip };

  /// A table with a row for each cell. Its columns stand in for the expressions from `first` on.
  struct Columns {
    std::shared_ptr<const CellTable> table;
    std::size_t first = 0;
  };

  std::string place;
  /// One for each number that is given.
  std::vector<Expression> expressions;
  std::vector<Columns> tables{};
  /// Turns the given numbers into the user's components, unless they are those already.
  std::function<void(const double* given, double* components)> to_components{};
  /// From the user's components to the mesh's.
  std::vector<Term> terms{Term{}};
  LeftOut left_out = LeftOut::sample;
  bool refuses_zero = false;
  /// Whether a NaN in a table is passed on, for `refuse_gaps` to judge.
  bool allows_gaps = false;
  /// Whether the piece is the constant NaN, which is passed on.
  bool is_gap = false;
};

/// The points at which a quantity is wanted.
struct Sites {
  Table<const double> points;
  /// "cell 12 at (0.5, 0.25)"
  std::function<std::string(Index)> describe;
  /// Optional, for sites such as quadrature points: the cell of each, which decides its piece, its
  /// row of a table, u and q. If it is empty, site i takes row i of them all.
  Array<const Index> cells{};
};

Sites cell_sites(const Mesh& mesh, const Table<const double>& points);
Sites face_sites(const Mesh& mesh);
Sites boundary_sites(const Mesh& mesh, const Table<const double>& points);

/// What an expression may read besides the position. The Views have a row for each cell.
struct SampleState {
  double time = 0;
  Array<const double> solution{};
  /// One of these two, if the velocity is read.
  std::vector<double> uniform_velocity{};
  Table<const double> velocity{};
  /// Over which supplies are taken.
  TimeWindow window{};
  /// Whether a diffusion that depends on u may be zero, as it may once the solver integrates it.
  bool may_vanish = false;
};

/// Evaluates a quantity on the host's threads, a block of sites at a time, into a device array that
/// each call overwrites. A value that is not finite throws InputError, naming the key and the site.
class SampledField {
public:
  static constexpr int no_piece = -1;

  /// `owners` gives each cell or face its piece. If it is empty, the first piece covers them all.
  SampledField(const Placement& placement, int components, std::vector<Piece> pieces,
               std::vector<int> owners = {});
  // Where moving a View may throw, a growing vector would otherwise try to copy the evaluators.
  SampledField(SampledField&&) = default;
  SampledField& operator=(SampledField&&) = default;

  const Uses& uses() const { return uses_; }
  const std::vector<Piece>& pieces() const { return pieces_; }
  /// The piece of a cell or face.
  int owner(Index row) const { return owners_.empty() ? 0 : owners_[row]; }
  /// Adds a warning for each piece that has varied too fast for its integral over a step.
  void warn_of_fast_supplies(std::vector<std::string>& warnings) const;

  /// Uniform, if the quantity is.
  Field sample(const Sites& sites, const SampleState& state);
  /// Sites with no piece get 0.
  Table<const double> tabulate(const Sites& sites, const SampleState& state);
  /// The same, into the caller's table.
  void fill(const Sites& sites, const SampleState& state, const Table<double>& values);
  /// The last values, unless they were uniform.
  Table<double> table() const { return values_; }

  /// Throws InputError if a table has NaN for a cell that is not left out.
  void refuse_gaps(const Mesh& mesh, const std::function<bool(Index)>& is_left_out) const;

private:
  struct Block;

  /// Returns the first site of the range whose value is refused, or -1.
  Index evaluate(int thread, Block& block, Index begin, Index end);
  /// The same for a batch of sites, which all have the piece `number`.
  Index evaluate_batch(int thread, int number, Block& block, const std::vector<Index>& sites);
  [[noreturn]] void refuse_site(const Block& block, Index site, const std::string& where) const;

  Placement placement_;
  int components_;
  std::vector<Piece> pieces_;
  std::vector<int> owners_;
  Uses uses_;
  /// For each thread, one for each piece.
  std::vector<std::vector<Evaluator>> evaluators_;
  Table<double> values_;
};

/// Lets the library evaluate a quantity within the cells, or on the faces, should it need to.
Field::Sampler cell_sampler(std::shared_ptr<SampledField> field, const Mesh& mesh,
                            SampleState state);
/// The quantity must have a single piece.
Field::Sampler face_sampler(std::shared_ptr<SampledField> field, const Mesh& mesh,
                            SampleState state);

} // namespace anisoflux::cli
