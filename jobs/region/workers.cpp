// The results of a region stage. Its axes stand in the order of samples, sweeps and poses, so the poses of one point,
// and all points of one sample, are neighbours.
#include <bit>

#include "jobs/planning.hpp"
#include "jobs/region/judged_points.hpp"
#include "kernels/statistics/describe.hpp"
#include "models/region/survey.hpp"

namespace spurcast {
namespace {

using Failures = Judge::Failures;

class InsideWorker : public Worker {
 public:
  explicit InsideWorker(const Region& region) : judge_(region) {}

  void compute(Block& block) override {
    const std::vector<Failures> failed = judge_.failures(block);
    store_failures(failed, block);
    std::ranges::transform(failed, block.byte("inside").begin(), std::logical_not());
    std::ranges::transform(judge_.statuses(block), block.status().begin(),
                           [](Status status) { return static_cast<std::uint8_t>(status); });
    std::ranges::copy(judge_.flags(block), block.flags().begin());
  }

 private:
  Judge judge_;
};

class ShareWorker : public Worker {
 public:
  explicit ShareWorker(const Region& region) : region_(region), judged_(region.stage) {
    for (const PosePath& path : region.paths) map_.push_back({path.axis->size(), path.distances});
  }

  void compute(Block& block) override {
    for (std::size_t i = 0; i < block.size(); ++i) survey_map(block, i);
  }

 private:
  void survey_map(Block& block, std::size_t i) {
    const std::uint64_t poses = region_.poses.points();
    const std::uint64_t origin = (block.first() + i) * poses;
    const std::uint64_t block_end = (block.first() + block.size()) * poses;
    RegionSurvey survey(map_);
    std::vector<std::uint64_t> failing(region_.conditions.size());
    std::uint64_t flags = 0;
    const auto add_pose = [&](Failures failed, Flags caveats) {
      survey.add(failed == 0);
      flags |= caveats;
      for (; failed != 0; failed &= failed - 1) ++failing[std::countr_zero(failed)];
    };
    const auto add_stretch = [&](std::uint64_t first, std::uint64_t end, std::span<RegionSurvey::Tally> tally) {
      survey.move_to(first);
      judged_.each(origin + first, origin + end, block_end, add_pose);
      tally[0] = survey.take_tally();
    };
    const Stretches stretches(poses, &block.share());
    for (const auto& tally : stretches.collect<RegionSurvey::Tally>(1, add_stretch)) survey.add_tally(tally);
    stretches.join(failing, {&flags, 1});
    stretches.join({}, survey.outside_places());

    store(survey, block, i);
    block.mask("share_flags")[i] = static_cast<Flags>(flags);
    fill_row(block.real("failing_share"), block.size(), i, failing,
             [&](std::uint64_t count) { return static_cast<double>(count) / static_cast<double>(poses); });
  }

  void store(const RegionSurvey& survey, Block& block, std::size_t i) const {
    block.real("inside_share")[i] = survey.inside_share();
    if (region_.dimensions() == 0) return;
    if (region_.has_extent()) block.real(region_.extent_name())[i] = survey.extent();
    const std::optional<DeepestPlace> deepest = survey.deepest(block.is_shared() ? &block.share() : nullptr);
    if (!deepest) return;
    block.real("depth")[i] = deepest->depth;
    const std::vector<PosePath>& paths = region_.paths;
    for (std::size_t k = 0; k < paths.size(); ++k) {
      if (!paths[k].moves()) continue;
      block.real("deepest")[i * paths.size() + k] = paths[k].axis->value(deepest->steps[k]);
      block.real("deepest_step")[i * paths.size() + k] = static_cast<double>(deepest->steps[k]);
    }
  }

  const Region& region_;
  JudgedPoints judged_;
  std::vector<MapAxis> map_;
};

class ProbabilityWorker : public Worker {
 public:
  explicit ProbabilityWorker(const Region& region) : region_(region), judged_(region.stage) {}

  void compute(Block& block) override {
    const std::uint64_t samples = region_.samples.points();
    const std::uint64_t stride = region_.stage.axes().points() / samples;
    const std::size_t size = block.size();
    std::vector<std::uint64_t> inside(size);
    std::vector<std::uint64_t> flags(size);
    // Of the block's points in each sample in turn. Where they are all that a sample has, the samples adjoin.
    const auto add_stretch = [&](std::uint64_t first, std::uint64_t end) {
      for (std::uint64_t sample = first / size; sample < end / size; ++sample) {
        const std::uint64_t start = sample * stride + block.first();
        std::size_t i = 0;
        judged_.each(start, start + size, size == stride ? end : start + size, [&](Failures failed, Flags caveats) {
          if (failed == 0) ++inside[i];
          flags[i] |= caveats;
          ++i;
        });
      }
    };
    Stretches(samples * size, &block.share()).tally(add_stretch, inside, flags);
    std::ranges::transform(inside, block.real("probability").begin(), [&](std::uint64_t count) {
      return static_cast<double>(count) / static_cast<double>(samples);
    });
    std::ranges::copy(flags, block.mask("probability_flags").begin());
  }

 private:
  const Region& region_;
  JudgedPoints judged_;
};

// A sample's share of the poses says whether it passes, so the poses are not read again.
class YieldWorker : public Worker {
 public:
  explicit YieldWorker(const Region& region)
      : region_(region),
        shares_(own_result("inside_share"), region.samples),
        flags_(own_result("share_flags"), region.samples) {}

  void compute(Block& block) override {
    const std::uint64_t samples = region_.samples.points();
    for (std::size_t i = 0; i < block.size(); ++i) {
      shares_.focus(block, i);
      flags_.focus(block, i);
      const std::uint64_t passed = count_passes(shares_.first_values());
      block.real("yield")[i] = static_cast<double>(passed) / static_cast<double>(samples);
      std::ranges::copy(binomial_interval(passed, samples, region_.confidence), &block.real("yield_interval")[2 * i]);
      block.mask("yield_flags")[i] = joined_bits(flags_.first_values());
    }
  }

 private:
  ResultRef own_result(std::string_view name) const { return {&region_.stage, &region_.stage.result(name)}; }

  std::uint64_t count_passes(const Series& shares) const {
    std::uint64_t passed = 0;
    const auto passes = [&](double share) { return region_.every_pose ? share == 1 : share > 0; };
    const auto count = [&](std::uint64_t first, std::uint64_t end) {
      shares.each_piece(first, end, [&](std::uint64_t /*first*/, std::span<const double> values) {
        passed += std::ranges::count_if(values, passes);
      });
    };
    shares.stretches().tally(count, {&passed, 1}, {});
    return passed;
  }

  const Region& region_;
  Slab shares_;
  Slab flags_;
};

}  // namespace

std::unique_ptr<Worker> inside_worker(const Region& region) { return std::make_unique<InsideWorker>(region); }
std::unique_ptr<Worker> share_worker(const Region& region) { return std::make_unique<ShareWorker>(region); }
std::unique_ptr<Worker> probability_worker(const Region& region) { return std::make_unique<ProbabilityWorker>(region); }
std::unique_ptr<Worker> yield_worker(const Region& region) { return std::make_unique<YieldWorker>(region); }

}  // namespace spurcast
