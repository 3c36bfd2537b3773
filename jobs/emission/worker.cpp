#include "jobs/emission/worker.hpp"

#include "models/emission/pose_batch.hpp"

namespace spurcast {
namespace {

// A block's results, looked up once for all its poses.
class Outputs {
 public:
  Outputs(Block& block, std::size_t harmonics)
      : block_(block),
        width_(harmonics + 1),
        field_(block.real("field")),
        bound_(block.real("field_bound")),
        limit_(block.real("limit")),
        margin_(block.real("margin")),
        share_(block.real("share")),
        worst_margin_(block.real("worst_margin")) {
    if (block.has("harness_current")) harness_current_ = block.real("harness_current");
  }

  static bool sets_all_of(std::string_view name) {
    return name == "field" || name == "field_bound" || name == "limit" || name == "margin" || name == "share";
  }

  void store(const Run& batch, std::size_t harmonic, double limit, const lanes::Sums& sums) const {
    if (&sums == &lanes::silence()) return store_silence(batch, harmonic, limit);
    for (std::size_t pose = 0; pose < batch.end - batch.begin; ++pose) {
      const std::size_t at = (batch.begin + pose) * width_ + harmonic;
      field_[at] = sums.level[pose];
      bound_[at] = sums.bound_level[pose];
      limit_[at] = limit;
      margin_[at] = limit - sums.level[pose];
#pragma GCC unroll 6
      for (std::size_t p = 0; p < all_paths.size(); ++p) share_[at * all_paths.size() + p] = sums.shares[p][pose];
      if (!harness_current_.empty() && harmonic > 0) harness_current_[at] = sums.harness_current_level[pose];
    }
  }

  void store(const Run& batch, std::span<const WorstMargin> worst) const {
    for (std::size_t pose = 0; pose < worst.size(); ++pose) {
      worst_margin_[batch.begin + pose] = worst[pose].margin;
      block_.add_flags(batch.begin + pose, worst[pose].flags);
    }
  }

 private:
  void store_silence(const Run& batch, std::size_t harmonic, double limit) const {
    constexpr double level = -HUGE_VAL;
    for (std::size_t i = batch.begin; i < batch.end; ++i) {
      const std::size_t at = i * width_ + harmonic;
      field_[at] = level;
      bound_[at] = level;
      limit_[at] = limit;
      margin_[at] = limit - level;
      std::fill_n(&share_[at * all_paths.size()], all_paths.size(), 0.0);
      if (!harness_current_.empty() && harmonic > 0) harness_current_[at] = level;
    }
  }

  Block& block_;
  std::size_t width_;
  std::span<double> field_;
  std::span<double> bound_;
  std::span<double> limit_;
  std::span<double> margin_;
  std::span<double> share_;
  std::span<double> worst_margin_;
  std::span<double> harness_current_;  // none unless the harness is terminated
};

// The next answered points of a run that are neighbours, as many as a batch holds. At the run's end there are none.
Run next_batch(const Block& block, const Run& run, std::size_t from) {
  Run batch{from, from};
  while (batch.begin < run.end && !block.has_answer(batch.begin)) ++batch.begin;
  const std::size_t most = std::min(run.end, batch.begin + PoseBatch::most_poses);
  for (batch.end = batch.begin; batch.end < most && block.has_answer(batch.end);) ++batch.end;
  return batch;
}

class ReadingsWorker : public Worker {
 public:
  explicit ReadingsWorker(const EmissionStage& emission) : emission_(emission), meter_axes_(emission.meter_axes()) {}

  void compute(Block& block) override {
    const CouplingRows couplings = emission_.couplings(block);
    std::optional<LinkRows> signals;
    if (emission_.link() != nullptr) signals = emission_.link()->signals(block);
    const Outputs outputs(block, emission_.harmonics());
    for (const Run& run : block.runs(meter_axes_)) {
      for (Run batch = next_batch(block, run, run.begin); batch.begin < batch.end;
           batch = next_batch(block, run, batch.end)) {
        const FieldMeter& meter = meter_.get(run.key, [&] { return emission_.meter(block.point(batch.begin)); });
        const auto couplings_of = [&](std::size_t pose) { return couplings.at(batch.begin + pose); };
        std::array<LinkRow, PoseBatch::most_poses> rows;
        for (std::size_t i = batch.begin; signals && i < batch.end; ++i) rows[i - batch.begin] = signals->row(i);
        const auto signals_of = [&](std::size_t pose, std::size_t harmonic) {
          return signals ? rows[pose].at(harmonic) : LinkSignals{};
        };
        const auto store = [&](std::size_t harmonic, const lanes::Sums& sums) {
          outputs.store(batch, harmonic, meter.channels()[harmonic].limit, sums);
        };
        outputs.store(batch, poses_.read(meter, batch.end - batch.begin, couplings_of, signals_of, store));
      }
    }
  }

  bool sets_all_of(const Result& result) const override { return Outputs::sets_all_of(result.name); }

 private:
  PoseBatch poses_;
  const EmissionStage& emission_;
  Axes meter_axes_;
  Cached<FieldMeter> meter_;
};

}  // namespace

std::unique_ptr<Worker> readings_worker(const EmissionStage& emission) {
  return std::make_unique<ReadingsWorker>(emission);
}

}  // namespace spurcast
