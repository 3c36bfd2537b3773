#include "pipeline/run/dealer.hpp"

#include <algorithm>
#include <utility>

namespace spurcast {

Dealer::Dealer(std::uint64_t items, const std::function<double(std::uint64_t)>& estimated_seconds, int ranks)
    : before_(items + 1), territories_(ranks) {
  for (std::uint64_t item = 0; item < items; ++item) before_[item + 1] = before_[item] + estimated_seconds(item);
  std::uint64_t next = 0;
  for (int rank = 0; rank < ranks; ++rank) {
    const auto even_end = std::ranges::lower_bound(before_, total_seconds() * (rank + 1) / ranks);
    const std::uint64_t end = rank + 1 < ranks ? even_end - before_.begin() : items;
    territories_[rank] = {next, end};
    next = end;
  }
}

// It takes a last item too, since its owner may never ask.
Dealer::Territory Dealer::take_over() {
  const auto size = [&](const Territory& each) { return std::pair(seconds_of(each), each.end - each.next); };
  Territory& largest = *std::ranges::max_element(territories_, {}, size);
  const Territory taken{largest.next + (largest.end - largest.next) / 2, largest.end};
  largest.end = taken.next;
  return taken;
}

Lease Dealer::deal(int rank) {
  // Leases grow with the ranks, which holds the dealer to about 500 requests a second, and shrink near the end, so
  // that all ranks finish together.
  constexpr double seconds_per_request = 0.002;
  // A lease must outlast the dealer's pause between its looks, even where the work takes a tenth of its estimate.
  constexpr double least_seconds = 0.04;
  const auto ranks = static_cast<double>(territories_.size());
  const double share = (total_seconds() - dealt_) / ranks;
  const double wanted = std::min(std::max(seconds_per_request * ranks, least_seconds), share / 4);

  Territory& own = territories_[rank];
  if (own.next == own.end) own = take_over();
  Lease lease{own.next, own.next};
  while (lease.end < own.end && (lease.empty() || lease.seconds < wanted)) {
    ++lease.end;
    lease.seconds = before_[lease.end] - before_[lease.first];
  }
  lease.ask_ahead = share > 3 * lease.seconds;
  own.next = lease.end;
  dealt_ += lease.seconds;
  return lease;
}

}  // namespace spurcast
