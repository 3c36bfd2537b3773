// Decides which rank does which items. Each starts on a territory of its own, and one that has finished takes over half
// of the largest that is left. So a rank sees long runs of neighbours: it sets up once for each sample, and writes
// where no other rank does.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace spurcast {

// Items [first, end). An empty lease ends the rank's work.
struct Lease {
  std::uint64_t first = 0;
  std::uint64_t end = 0;
  bool ask_ahead = false;  // for the next lease before starting this one, to hide the dealer's delay
  double seconds = 0;      // estimated

  bool empty() const { return first == end; }
};

class Dealer {
 public:
  Dealer(std::uint64_t items, const std::function<double(std::uint64_t)>& estimated_seconds, int ranks);

  Lease deal(int rank);
  double total_seconds() const { return before_.back(); }

 private:
  // Items [next, end), which are not dealt yet.
  struct Territory {
    std::uint64_t next = 0;
    std::uint64_t end = 0;
  };

  double seconds_of(const Territory& territory) const { return before_[territory.end] - before_[territory.next]; }
  Territory take_over();

  std::vector<double> before_;  // for each item, and the end: the estimated seconds of all before it
  std::vector<Territory> territories_;
  double dealt_ = 0;
};

}  // namespace spurcast
