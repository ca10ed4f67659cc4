#pragma once

#include "cli/sampling/coefficients.hpp"

#include <optional>

namespace anisoflux::cli {

/// The conditions that a case sets within its domain: contacts, and fixed values in cells.
class SampledInterior {
public:
  SampledInterior() = default;
  /// `regions` is from find_regions. The domain must outlive this object.
  SampledInterior(const Case& description, const CaseMesh& domain,
                  const std::vector<std::vector<bool>>& regions, const CoefficientBuilder& builder);

  bool depends_on_time() const;
  void apply_contacts(Problem& problem, double time);
  void apply_fixed_values(Problem& problem, const Table<const double>& cell_points, double time);

private:
  std::optional<SampledField> multiplier_;
  std::optional<SampledField> resistance_;
  std::optional<SampledField> fixed_;
  /// The mesh file's; null if they do not apply.
  const std::vector<double>* file_multipliers_ = nullptr;
};

} // namespace anisoflux::cli
