#pragma once

#include "system_file.hpp"

#include <HYPRE_krylov.h>

#include <map>
#include <memory>

namespace anisoflux::bench {

/// A method's settings, by name.
using Settings = std::map<std::string, double>;

/// This rank's share of a system in one of hypre's formats, with PCG and a preconditioner for it.
struct HypreMethod {
  HypreMethod() = default;
  HypreMethod(const HypreMethod&) = delete;
  HypreMethod& operator=(const HypreMethod&) = delete;
  virtual ~HypreMethod() = default;

  /// A value for each of `rows`.
  virtual std::vector<double> solution() const = 0;
  virtual void set_up(HYPRE_Matrix matrix, HYPRE_Vector rhs, HYPRE_Vector result) const = 0;
  /// One cycle, from zero.
  virtual void apply(HYPRE_Matrix matrix, HYPRE_Vector rhs, HYPRE_Vector result) const = 0;

  std::vector<HYPRE_BigInt> rows;
  HYPRE_Solver pcg{};
  HYPRE_Matrix a{};
  HYPRE_Vector b{};
  HYPRE_Vector x{};
};

/// The settings are `strength` and `aggressive`.
std::unique_ptr<HypreMethod> make_boomeramg(const HostSystem& system, const Settings& settings,
                                            int rank, int ranks);

/// The settings are `relax`, `rap`, `skip`, `sweeps` and, optionally, the Jacobi `weight`.
std::unique_ptr<HypreMethod> make_pfmg(const HostSystem& system, const Settings& settings, int rank,
                                       int ranks);

/// The setting is `sweeps`.
std::unique_ptr<HypreMethod> make_smg(const HostSystem& system, const Settings& settings, int rank,
                                      int ranks);

} // namespace anisoflux::bench
