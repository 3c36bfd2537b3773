// Hands out work over the ranks as they become free. Rank 0 deals from its first thread and computes on a second, so
// that no rank is idle. Plain messages are used, because one-sided MPI stalls or fails between nodes.
#pragma once

#include <cstdint>
#include <functional>

#include "pipeline/plan/task.hpp"
#include "pipeline/run/ranks.hpp"

namespace spurcast {

struct Work {
  std::uint64_t items = 0;
  std::function<double(std::uint64_t)> estimated_seconds;
  std::function<void(std::uint64_t)> run;
  // Items that all ranks work on together, after the others.
  std::uint64_t shared_items = 0;
  std::function<void(std::uint64_t, const Share&)> run_shared;
  // These two are called from a thread that does not compute, so a long item does not hold them up.
  // On rank 0, often: the share of the estimated work that is done.
  std::function<void(double)> report;
  // Ends the process, where an item still runs a second after a request to stop.
  std::function<void()> give_up;
};

// What calls of `dispatch` have taken on this rank, in seconds.
struct DealtTime {
  double all = 0;
  double longest_items = 0;  // the processor's time for the longest item of each call
};

// Collective. Returns false where a request to stop left items undone. An exception on any rank stops them all, and
// all throw it.
bool dispatch(const Ranks& ranks, const Work& work, DealtTime& time);

}  // namespace spurcast
