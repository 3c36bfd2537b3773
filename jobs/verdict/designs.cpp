#include "jobs/verdict/designs.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/statistics/series.hpp"
#include "models/emission/verdict.hpp"
#include "models/outcome.hpp"
#include "pipeline/plan/block.hpp"
#include "pipeline/plan/design_columns.hpp"

namespace spurcast {
namespace {

// Rough costs: of a design, and of counting one of its points.
constexpr double seconds_per_design = 1e-7;
constexpr double seconds_per_point = 1e-8;

constexpr std::uint64_t points_read_at_once = 1 << 14;

void add_tally(MarginTally& sum, const MarginTally& part) {
  sum.points += part.points;
  sum.answered += part.answered;
  sum.limited += part.limited;
  sum.failing += part.failing;
  sum.doubted += part.doubted;
  sum.least_margin = std::fmin(sum.least_margin, part.least_margin);
}

// The stage's axes stand in the order of samples, sweeps and poses, so a block's designs adjoin within each sample.
class DesignWorker : public Worker {
 public:
  explicit DesignWorker(const Stage& stage)
      : stage_(stage),
        samples_(stage.axes().of_kind(AxisKind::sample).points()),
        poses_(stage.axes().of_kind(AxisKind::pose).points()) {}

  void compute(Block& block) override {
    const std::size_t designs = block.size();
    const Stretches stretches(samples_ * designs * poses_, &block.share(), designs * sizeof(MarginTally));
    const std::vector<MarginTally> parts = stretches.collect<MarginTally>(
        designs,
        [&](std::uint64_t first, std::uint64_t end, std::span<MarginTally> out) { count(block, first, end, out); });
    std::vector<MarginTally> tallies(designs);
    for (std::size_t k = 0; k < parts.size(); ++k) add_tally(tallies[k % designs], parts[k]);
    const std::span<std::uint8_t> verdicts = block.byte("design_verdict");
    const std::span<double> margins = block.real("design_margin");
    const std::span<double> failing = block.real("design_failing");
    for (std::size_t i = 0; i < designs; ++i) {
      const MarginTally& tally = tallies[i];
      verdicts[i] = static_cast<std::uint8_t>(finding_of(tally));
      margins[i] = tally.least_margin;
      if (tally.limited > 0) failing[i] = static_cast<double>(tally.failing) / static_cast<double>(tally.points);
    }
  }

 private:
  // [first, end) counts the points of the block's designs, sample by sample.
  void count(const Block& block, std::uint64_t first, std::uint64_t end, std::span<MarginTally> tallies) {
    const std::uint64_t per_sample = block.size() * poses_;
    const std::uint64_t stride = stage_.axes().points() / samples_;
    while (first < end) {
      const std::uint64_t within = first % per_sample;
      const std::uint64_t adjoining = per_sample == stride ? end - first : per_sample - within;
      const std::uint64_t size = std::min({points_read_at_once, adjoining, end - first});
      read(first / per_sample * stride + block.first() * poses_ + within, size);
      for (std::size_t k = 0; k < size;) {
        MarginTally& tally = tallies[(first + k) % per_sample / poses_];
        const std::size_t map_end = std::min(size, k + poses_ - (first + k) % poses_);
        for (; k < map_end; ++k) count_point(k, tally);
      }
      first += size;
    }
  }

  void read(std::uint64_t first, std::uint64_t size) {
    const auto fill = [&](const char* result, std::vector<double>& values) {
      values.resize(size);
      stage_.stored().read(stage_.result(result), first, size, values);
    };
    fill("worst_margin", margins_);
    fill("status", statuses_);
    fill("flags", flags_);
  }

  void count_point(std::size_t k, MarginTally& tally) const {
    ++tally.points;
    if (statuses_[k] == 0) ++tally.answered;
    if ((static_cast<Flags>(flags_[k]) & flag::current_over_limit) != 0) ++tally.doubted;
    if (std::isnan(margins_[k])) return;
    if (tally.limited == 0 || margins_[k] < tally.least_margin) tally.least_margin = margins_[k];
    ++tally.limited;
    if (margins_[k] < 0) ++tally.failing;
  }

  const Stage& stage_;
  std::uint64_t samples_;
  std::uint64_t poses_;
  std::vector<double> margins_;
  std::vector<double> statuses_;
  std::vector<double> flags_;
};

}  // namespace

std::vector<ResultDeclaration> design_results() {
  return {{"design_verdict",
           "1",
           "The verdict on each swept design: 0 fail, 1 pass, 2 partial pass, 3 no answer, 4 no limit, 5 no source",
           {},
           Type::byte},
          {"design_margin", "dB", "Each design's least margin, over its poses and samples"},
          {"design_failing", "1", "The share of each design's points that are over a limit"}};
}

void add_design_task(StagePlan& plan) {
  const Stage& stage = plan.stage();
  const Axes designs = stage.axes().of_kind(AxisKind::sweep);
  if (designs.empty() && stage.whole() == nullptr) return;
  const std::uint64_t points = stage.axes().without(designs).points();
  Task& task = plan.add_task(designs, seconds_per_design + seconds_per_point * static_cast<double>(points),
                             [&stage] { return std::make_unique<DesignWorker>(stage); });
  task.follows_own_results = true;
  task.shares_points = points >= Stretches::least_shared_size;
  // In the order of Finding.
  plan.add_result("design_verdict").attributes = {
      {attribute::design_column, "verdict"},
      {"flag_values", "0 1 2 3 4 5"},
      {"flag_meanings", "fail pass partial_pass no_answer no_limit no_source"}};
  plan.add_result("design_margin").attributes[attribute::design_column] = "margin";
  Result& failing = plan.add_result("design_failing");
  if (points > 1) failing.attributes[attribute::design_column] = "over a limit";
}

}  // namespace spurcast
