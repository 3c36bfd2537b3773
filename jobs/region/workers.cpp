// The results of a region stage. Its axes stand in the order of samples, sweeps and poses, so the poses of one point,
// and all points of one sample, are neighbours.
#include "jobs/region/judge.hpp"
#include "models/region/survey.hpp"

namespace spurcast {
namespace {

using Failures = Judge::Failures;

class RegionWorker : public Worker {
 public:
  explicit RegionWorker(const Region& region) : region_(region), judge_(region) {}

 protected:
  // Judges `count` points from `first` on within each sample in turn.
  template <class Visit>
  void judge_samples(std::uint64_t first, std::uint64_t count, Visit visit) {
    const std::uint64_t samples = region_.samples.points();
    const std::uint64_t stride = region_.stage.axes().points() / samples;
    if (count == stride) {
      judge_.each_point(0, samples * count, visit);
      return;
    }
    for (std::uint64_t sample = 0; sample < samples; ++sample) judge_.each_point(sample * stride + first, count, visit);
  }

  const Region& region_;
  Judge judge_;
};

class InsideWorker : public RegionWorker {
 public:
  using RegionWorker::RegionWorker;

  void compute(Block& block) override {
    std::ranges::transform(judge_.failures(block), block.byte("inside").begin(), std::logical_not());
    std::ranges::transform(judge_.statuses(block), block.status().begin(),
                           [](Status status) { return static_cast<std::uint8_t>(status); });
    std::ranges::copy(judge_.flags(block), block.flags().begin());
  }
};

class ShareWorker : public RegionWorker {
 public:
  explicit ShareWorker(const Region& region) : RegionWorker(region) {
    for (const PosePath& path : region.paths) map_.push_back({path.axis->size(), path.distances});
  }

  void compute(Block& block) override {
    const std::size_t conditions = region_.conditions.size();
    const std::uint64_t poses = region_.poses.points();
    const std::span<double> failing = block.real("failing_share");
    const std::span<Flags> flags = block.mask("share_flags");
    std::ranges::fill(failing, 0);
    std::optional<RegionSurvey> survey;
    std::size_t i = 0;
    std::uint64_t pose = 0;
    judge_.each_point(block.first() * poses, block.size() * poses, [&](Failures failed, Flags caveats) {
      if (pose == 0) survey.emplace(map_);
      survey->add(failed == 0);
      flags[i] |= caveats;
      for (std::size_t c = 0; c < conditions; ++c) failing[i * conditions + c] += (failed >> c) & 1U;
      ++pose;
      if (pose < poses) return;
      store(*survey, block, i);
      pose = 0;
      ++i;
    });
    for (double& share : failing) share /= static_cast<double>(poses);
  }

 private:
  void store(const RegionSurvey& survey, Block& block, std::size_t i) const {
    block.real("inside_share")[i] = survey.inside_share();
    if (region_.dimensions() == 0) return;
    if (region_.has_extent()) block.real(region_.extent_name())[i] = survey.extent();
    const std::optional<DeepestPlace> deepest = survey.deepest();
    if (!deepest) return;
    block.real("depth")[i] = deepest->depth;
    const std::vector<PosePath>& paths = region_.paths;
    for (std::size_t k = 0; k < paths.size(); ++k) {
      if (!paths[k].moves()) continue;
      block.real("deepest")[i * paths.size() + k] = paths[k].axis->value(deepest->steps[k]);
      block.real("deepest_step")[i * paths.size() + k] = static_cast<double>(deepest->steps[k]);
    }
  }

  std::vector<MapAxis> map_;
};

class ProbabilityWorker : public RegionWorker {
 public:
  using RegionWorker::RegionWorker;

  void compute(Block& block) override {
    const std::span<double> probability = block.real("probability");
    const std::span<Flags> flags = block.mask("probability_flags");
    std::ranges::fill(probability, 0);
    std::size_t i = 0;
    judge_samples(block.first(), block.size(), [&](Failures failed, Flags caveats) {
      if (failed == 0) probability[i] += 1;
      flags[i] |= caveats;
      i = i + 1 < block.size() ? i + 1 : 0;
    });
    for (double& count : probability) count /= static_cast<double>(region_.samples.points());
  }
};

class YieldWorker : public RegionWorker {
 public:
  using RegionWorker::RegionWorker;

  void compute(Block& block) override {
    const std::uint64_t poses = region_.poses.points();
    const std::uint64_t needed = region_.every_pose ? poses : 1;
    const std::span<Flags> flags = block.mask("yield_flags");
    std::vector<std::uint64_t> passed(block.size());
    std::size_t i = 0;
    std::uint64_t pose = 0;
    std::uint64_t inside = 0;
    judge_samples(block.first() * poses, block.size() * poses, [&](Failures failed, Flags caveats) {
      if (failed == 0) ++inside;
      flags[i] |= caveats;
      ++pose;
      if (pose < poses) return;
      if (inside >= needed) ++passed[i];
      pose = 0;
      inside = 0;
      i = i + 1 < block.size() ? i + 1 : 0;
    });
    store(passed, block);
  }

 private:
  void store(std::span<const std::uint64_t> passed, Block& block) const {
    const std::uint64_t samples = region_.samples.points();
    for (std::size_t i = 0; i < block.size(); ++i) {
      block.real("yield")[i] = static_cast<double>(passed[i]) / static_cast<double>(samples);
      std::ranges::copy(binomial_interval(passed[i], samples, region_.confidence),
                        &block.real("yield_interval")[2 * i]);
    }
  }
};

}  // namespace

std::unique_ptr<Worker> inside_worker(const Region& region) { return std::make_unique<InsideWorker>(region); }
std::unique_ptr<Worker> share_worker(const Region& region) { return std::make_unique<ShareWorker>(region); }
std::unique_ptr<Worker> probability_worker(const Region& region) { return std::make_unique<ProbabilityWorker>(region); }
std::unique_ptr<Worker> yield_worker(const Region& region) { return std::make_unique<YieldWorker>(region); }

}  // namespace spurcast
