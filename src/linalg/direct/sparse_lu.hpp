#pragma once

// The sparse factorisation, on the host. Only its source file knows which library provides it.

#include <anisoflux/index.hpp>

#include <memory>
#include <vector>

namespace anisoflux::detail {

/// A square matrix as a list of entries, in any order. Repeated ones add up.
struct HostEntries {
  Index size = 0;
  std::vector<Index> rows;
  std::vector<Index> columns;
  std::vector<double> values;
};

/// An order of elimination, and what the factors cost in it if every pivot is on the diagonal.
struct Elimination {
  /// The place of each row in the order.
  std::vector<Index> places;
  /// The entries of L, which U has too, and the multiplications that form both.
  double entries = 0;
  double multiplications = 0;
};

class SparseLu {
public:
  /// False in a build without the library, where nothing else here may be called.
  static bool is_built();

  /// Orders by approximate minimum degree: Amestoy, Davis and Duff, SIAM J. Matrix Anal. Appl. 17
  /// (1996). The counts are infinite if L has more than `most_entries`.
  static Elimination analyse(const HostEntries& matrix, double most_entries);

  /// Factors the matrix in that order. False if it is singular. Throws std::bad_alloc.
  bool factor(HostEntries matrix, const Elimination& elimination);
  /// Replaces a right-hand side by the solution.
  void solve(std::vector<double>& vector) const;

private:
  struct Factors;
  std::shared_ptr<Factors> factors_;
};

} // namespace anisoflux::detail
