#include "jobs/statistics/caveats.hpp"

#include <algorithm>

#include "jobs/outcome.hpp"

namespace spurcast {
namespace {

class CaveatWorker : public Worker {
 public:
  explicit CaveatWorker(const Reduction& reduction) {
    for (const Reduction::Item& item : reduction.items) {
      const Stage* stage = item.variable.source.stage;
      const ResultRef status{stage, &stage->result("status")}, flags{stage, &stage->result("flags")};
      // A result that lacks the poses has nothing to do with what happens at them.
      if (!item.variable.source.result->point_axes.contains(status.result->point_axes) ||
          std::ranges::count(sources_, stage, &Source::stage) > 0)
        continue;
      const std::size_t sharers = 2 * reduction.items.size();
      sources_.push_back({stage, {status, reduction.over, sharers}, {flags, reduction.over, sharers}});
    }
  }

  void compute(Block& block) override {
    const auto statuses = block.status();
    const auto flags = block.flags();
    for (std::size_t i = 0; i < block.size(); ++i) {
      bool answered = false;
      std::uint8_t reason = status::good;
      for (Source& source : sources_) {
        each_value(source.status, block, i, [&](std::uint32_t value) {
          answered = answered || value == status::good;
          reason = std::max(reason, static_cast<std::uint8_t>(value));
        });
        each_value(source.flags, block, i, [&](std::uint32_t value) { flags[i] |= value; });
      }
      if (reason != status::good) flags[i] |= flag::incomplete;
      if (!answered) statuses[i] = reason;
    }
  }

 private:
  struct Source {
    const Stage* stage;
    Slab status, flags;
  };

  template <class Visit>
  void each_value(Slab& slab, const Block& block, std::size_t i, Visit visit) const {
    slab.focus(block, i);
    slab.series(plain_, 0).each_piece([&](std::uint64_t /*first*/, std::span<const double> values) {
      for (const double value : values) visit(static_cast<std::uint32_t>(value));
    });
  }

  Variable plain_;
  std::vector<Source> sources_;
};

}  // namespace

void add_caveat_task(Stage& stage, const Reduction& reduction) {
  stage
      .add_task(stage.axes().without(reduction.over), 5e-8 * static_cast<double>(reduction.over.points()) + 1e-6,
                [&reduction] { return std::make_unique<CaveatWorker>(reduction); })
      .inherits_from.clear();
}

}  // namespace spurcast
