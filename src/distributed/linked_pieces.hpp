#pragma once

#include "distributed/subdomain.hpp"

namespace anisoflux::detail {

/// Which connected pieces of a rank's mesh are parts of one piece of the whole.
class LinkedPieces {
public:
  LinkedPieces() = default;
  /// As Decomposition::link_pieces. The pin of a whole piece is its cell with the lowest number.
  LinkedPieces(const SubdomainData& subdomain, const Array<const Index>& piece_of_cell,
               const Array<Index>& pins);

  void sum(const SubdomainData& subdomain, const Array<double>& sums) const;

private:
  /// The pieces that other ranks see too, by the rank that adds up their sums.
  Parcels<Index> shared_;
  /// For those that this rank adds up: the place of each rank's terms among the totals.
  Parcels<Index> places_;
  Index total_count_ = 0;
};

} // namespace anisoflux::detail
