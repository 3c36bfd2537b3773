// The status and flags of a statistics stage's points.
#include <algorithm>
#include <bit>

#include "jobs/reduction/caveats.hpp"
#include "jobs/statistics/reduction.hpp"

namespace spurcast {
namespace {

// The statuses of the points that one kept point stands for.
struct Tally {
  bool answered = false;
  Status worst = Status::good;

  void add(Status status) {
    answered = answered || status == Status::good;
    worst = std::max(worst, status);
  }
  void add(const Tally& other) {
    answered = answered || other.answered;
    worst = std::max(worst, other.worst);
  }
};

// Tallies a result's points. One that lacks some of its stage's axes may have a value although points behind it have
// none, as a tuning capacitor has at poses that collide; so there the values are read, and elsewhere the statuses.
class StatusReader {
 public:
  StatusReader(ResultRef result, const Axes& over, std::size_t sharers)
      : result_(result),
        partial_(lacks_axes(result)),
        reduced_(result.result->point_axes.shared_with(over)),
        kept_(result.result->point_axes.without(over)),
        slab_(partial_ ? result : ResultRef{result.stage, &result.stage->result("status")}, reduced_, sharers) {}

  bool is_partial() const { return partial_; }
  // Whether it would tally the same points for this result.
  bool serves(ResultRef result) const {
    return partial_ ? result.result == result_.result : result.stage == result_.stage && !lacks_axes(result);
  }

  void add_to(const Block& block, std::span<Tally> tallies) {
    for (const Run& run : block.runs(kept_)) {
      const Tally found = tally(block, run.begin);
      for (std::size_t i = run.begin; i < run.end; ++i) tallies[i].add(found);
    }
  }

 private:
  Tally tally(const Block& block, std::size_t i) {
    slab_.focus(block, i);
    const Series series = slab_.first_values();
    const auto status_at = [&](std::uint64_t index, double value) {
      if (!partial_) return static_cast<Status>(static_cast<int>(value));
      return std::isnan(value) ? status_behind(result_, reduced_.point(index, block.point(i))) : Status::good;
    };
    std::uint64_t seen = 0;  // a bit for each status
    const auto mark = [&](std::uint64_t first, std::uint64_t end) {
      series.each_piece(first, end, [&](std::uint64_t start, std::span<const double> values) {
        for (std::size_t r = 0; r < values.size(); ++r)
          seen |= std::uint64_t{1} << static_cast<int>(status_at(start + r, values[r]));
      });
    };
    series.stretches().tally(mark, {}, {&seen, 1});
    Tally found;
    for (; seen != 0; seen &= seen - 1) found.add(static_cast<Status>(std::countr_zero(seen)));
    return found;
  }

  ResultRef result_;
  bool partial_;
  Axes reduced_;
  Axes kept_;
  Slab slab_;
};

class CaveatWorker : public Worker {
 public:
  explicit CaveatWorker(const Reduction& reduction) {
    const std::size_t sharers = 2 * reduction.items.size();
    std::vector<ResultRef> results;
    for (const Reduction::Item& item : reduction.items) {
      const ResultRef result = item.variable.source;
      results.push_back(result);
      if (std::ranges::none_of(statuses_, [&](const StatusReader& reader) { return reader.serves(result); }))
        statuses_.emplace_back(result, reduction.over, sharers);
    }
    for (const ResultRef source : flag_sources(results))
      flags_.emplace_back(source, reduction.stage.axes(), reduction.kept_axes(), sharers);
  }

  void compute(Block& block) override {
    for (FlagReader& reader : flags_) reader.add_to(block, block.flags());
    std::vector<Tally> whole(block.size());
    std::vector<Tally> partial(block.size());
    for (StatusReader& reader : statuses_) reader.add_to(block, reader.is_partial() ? partial : whole);
    // A result without the poses cannot make an answer of a pose at which the others have none.
    const bool all_partial = std::ranges::all_of(statuses_, &StatusReader::is_partial);
    for (std::size_t i = 0; i < block.size(); ++i) {
      if (std::max(whole[i].worst, partial[i].worst) != Status::good) block.add_flags(i, flag::incomplete);
      const Tally& deciding = all_partial ? partial[i] : whole[i];
      if (!deciding.answered) block.status()[i] = static_cast<std::uint8_t>(deciding.worst);
    }
  }

 private:
  std::vector<StatusReader> statuses_;
  std::vector<FlagReader> flags_;
};

}  // namespace

std::unique_ptr<Worker> caveat_worker(const Reduction& reduction) { return std::make_unique<CaveatWorker>(reduction); }

}  // namespace spurcast
