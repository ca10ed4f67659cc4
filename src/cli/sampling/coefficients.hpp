#pragma once

#include "cli/case/case_mesh.hpp"
#include "cli/case/case_values.hpp"
#include "cli/sampling/sampled_field.hpp"

namespace anisoflux::cli {

/// Turns the coefficients of a case into fields that can be sampled, reading their tables.
class CoefficientBuilder {
public:
  /// Doubts are appended to `warnings`. Both references must outlive the builder.
  CoefficientBuilder(const CaseMesh& domain, std::vector<std::string>& warnings)
      : domain_(&domain), warnings_(&warnings) {}

  /// A solution or its gradient, given in one way everywhere. Its table may hold NaN.
  SampledField whole(const Coefficient& coefficient, Rank rank,
                     Piece::LeftOut left_out = Piece::LeftOut::sample) const;

  /// Reads the tables of a coefficient, and throws InputError unless they fit the mesh.
  void check(const Coefficient& coefficient, Rank rank) const;

  /// A key of [equation] and of the regions, whose cells `regions` holds. Where none of them gives
  /// it, every component is `fallback`. If that is NaN, tables may hold NaN too.
  SampledField piecewise(const Case& description, const std::vector<std::vector<bool>>& regions,
                         const std::string& key, Rank rank, double fallback) const;

private:
  SampledField combine(const std::vector<const Coefficient*>& parts, Rank rank,
                       Piece::LeftOut left_out, std::vector<int> owners, bool is_solution) const;
  /// Appends the coefficient's numbers to those that the piece is given, and returns how many.
  /// `table` says what a table may hold.
  int add_numbers(const Coefficient& coefficient, const TableOptions& table, Piece& piece) const;
  /// The same for a whole tensor. Returns what `find_layout` needs to know.
  int add_tensor(const Coefficient& tensor, Piece& piece) const;
  std::shared_ptr<const CellTable> load_table(const Coefficient& coefficient,
                                              const TableOptions& wanted) const;

  const CaseMesh* domain_;
  std::vector<std::string>* warnings_;
};

} // namespace anisoflux::cli
