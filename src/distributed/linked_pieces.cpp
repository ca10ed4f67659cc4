#include "distributed/linked_pieces.hpp"

#include "support/transfer.hpp"

#include <map>

namespace anisoflux::detail {
namespace {

constexpr std::int64_t no_label = std::numeric_limits<std::int64_t>::max();

/// Passes the lowest label on from rank to rank, until no rank has a lower one to learn.
void spread_labels(const SubdomainData& subdomain, const std::vector<Index>& piece_of,
                   std::vector<std::int64_t>& labels) {
  const Halo& halo = subdomain.cells;
  std::vector<std::int64_t> leaving(halo.sent().size());
  for (bool changed = true; changed;) {
    for (std::size_t k = 0; k < leaving.size(); ++k) {
      const Index piece = piece_of[halo.sent()[k]];
      leaving[k] = piece < 0 ? no_label : labels[piece];
    }
    const auto arriving = halo.exchange(leaving);
    unsigned lowered = 0;
    for (std::size_t k = 0; k < arriving.size(); ++k) {
      if (const Index piece = piece_of[halo.received()[k]];
          piece >= 0 && arriving[k] < labels[piece]) {
        labels[piece] = arriving[k];
        lowered = 1;
      }
    }
    changed = subdomain.communicator->unite(lowered) != 0;
  }
}

} // namespace

LinkedPieces::LinkedPieces(const SubdomainData& subdomain, const Array<const Index>& piece_of_cell,
                           const Array<Index>& pins) {
  const auto& numbers = subdomain.part.numbers();
  const std::vector<Index> piece_of = to_host(subdomain.space, piece_of_cell);
  std::vector<std::int64_t> labels(pins.extent(0), no_label);
  std::vector<Index> lowest(labels.size());
  for (Index cell = 0; cell < static_cast<Index>(piece_of.size()); ++cell) {
    if (const Index piece = piece_of[cell]; piece >= 0 && numbers[cell] < labels[piece]) {
      labels[piece] = numbers[cell];
      lowest[piece] = cell;
    }
  }
  spread_labels(subdomain, piece_of, labels);
  for (std::size_t piece = 0; piece < labels.size(); ++piece) {
    lowest[piece] = numbers[lowest[piece]] == labels[piece] ? lowest[piece] : no_cell;
  }
  copy_to_device(subdomain.space, lowest.data(), pins.data(), lowest.size() * sizeof(Index));

  const int ranks = subdomain.communicator->size();
  shared_.resize(ranks);
  Parcels<std::int64_t> shared_labels(ranks);
  std::vector<bool> is_listed(labels.size());
  for (const auto* cells : {&subdomain.cells.sent(), &subdomain.cells.received()}) {
    for (const Index cell : *cells) {
      if (const Index piece = piece_of[cell]; piece >= 0 && !is_listed[piece]) {
        is_listed[piece] = true;
        shared_[labels[piece] % ranks].push_back(piece);
        shared_labels[labels[piece] % ranks].push_back(labels[piece]);
      }
    }
  }
  std::map<std::int64_t, Index> place_of;
  for (const auto& of_rank : subdomain.communicator->all_to_all(shared_labels)) {
    auto& places = places_.emplace_back();
    for (const std::int64_t label : of_rank) {
      places.push_back(place_of.try_emplace(label, place_of.size()).first->second);
    }
  }
  total_count_ = static_cast<Index>(place_of.size());
}

void LinkedPieces::sum(const SubdomainData& subdomain, const Array<double>& sums) const {
  std::vector<double> own = to_host(subdomain.space, sums);
  Parcels<double> terms(shared_.size());
  for (std::size_t rank = 0; rank < shared_.size(); ++rank) {
    for (const Index piece : shared_[rank]) {
      terms[rank].push_back(own[piece]);
    }
  }
  terms = subdomain.communicator->all_to_all(terms);
  std::vector<double> totals(total_count_);
  for (std::size_t rank = 0; rank < terms.size(); ++rank) {
    for (std::size_t k = 0; k < terms[rank].size(); ++k) {
      totals[places_[rank][k]] += terms[rank][k];
    }
  }
  for (std::size_t rank = 0; rank < terms.size(); ++rank) {
    for (std::size_t k = 0; k < terms[rank].size(); ++k) {
      terms[rank][k] = totals[places_[rank][k]];
    }
  }
  terms = subdomain.communicator->all_to_all(terms);
  for (std::size_t rank = 0; rank < shared_.size(); ++rank) {
    for (std::size_t k = 0; k < shared_[rank].size(); ++k) {
      own[shared_[rank][k]] = terms[rank][k];
    }
  }
  copy_to_device(subdomain.space, own.data(), sums.data(), own.size() * sizeof(double));
}

} // namespace anisoflux::detail
