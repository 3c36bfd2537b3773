#include "pipeline/run/running_overviews.hpp"

namespace spurcast {

RunningOverviews::RunningOverviews(const Stage& stage) : stage_(stage) {
  for (const Result& result : stage.tasks().front().results) {
    if ((result.is_essential && result.width() == 1) || (result.is_kept && result.ranged_value))
      results_.push_back(&result);
  }
  found_.resize(results_.size());
}

void RunningOverviews::add(const ComputedBlock& computed) {
  if (computed.task != &stage_.tasks().front()) return;
  for (std::size_t k = 0; k < results_.size(); ++k)
    found_[k].add(overview_of(*results_[k], computed.bytes(*results_[k]), computed.first));
  points_ += computed.points;
}

void RunningOverviews::finish(const Ranks& ranks) const {
  std::uint64_t points = points_;
  ranks.sum({&points, 1});
  if (points != stage_.tasks().front().axes.points()) return;
  std::vector<Overview> of_ranks(ranks.is_root() ? ranks.size() * found_.size() : 0);
  ranks.gather(std::as_bytes(std::span(found_)), std::as_writable_bytes(std::span(of_ranks)));
  for (std::size_t k = 0; ranks.is_root() && k < results_.size(); ++k) {
    Overview all;
    for (std::size_t at = k; at < of_ranks.size(); at += results_.size()) all.add(of_ranks[at]);
    stage_.stored().set_overview(*results_[k], all);
  }
}

}  // namespace spurcast
