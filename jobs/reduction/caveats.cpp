#include "jobs/reduction/caveats.hpp"

#include <algorithm>

namespace spurcast {
namespace {

// Visits a result's whole numbers at every point of the axes `over`; on the others it stays at `point`.
template <class Visit>
void visit_over(ResultRef source, const Axes& over, const Point& point, Visit visit) {
  const Axes& axes = source.result->point_axes;
  Axes trailing;  // along these the values are neighbours in the file
  for (std::size_t k = axes.size(); k > 0 && over.contains(*axes[k - 1]); --k) trailing.add(axes[k - 1]);
  const Axes leading = over.without(trailing);
  const auto visit_piece = [&](std::uint64_t /*first*/, std::span<const double> values) {
    for (const double value : values) visit(static_cast<std::uint32_t>(value));
  };
  for (std::uint64_t row = 0; row < leading.points(); ++row) {
    const std::uint64_t first = axes.flat(trailing.point(0, leading.point(row, point)));
    source.stage->stored().scan(source.result->name, visit_piece, first, first + trailing.points());
  }
}

}  // namespace

std::vector<ResultRef> flag_sources(std::span<const ResultRef> results) {
  std::vector<ResultRef> sources;
  for (const ResultRef result : results) {
    const Result* own = named_by(result, attribute::flags_in);
    const Result* flags = own != nullptr ? own : &result.stage->result("flags");
    if (std::ranges::count(sources, flags, &ResultRef::result) == 0) sources.push_back({result.stage, flags});
  }
  return sources;
}

FlagReader::FlagReader(ResultRef source, const Axes& stage_axes, const Axes& task_axes, std::size_t sharers)
    : source_(source),
      shared_(source.result->point_axes.shared_with(task_axes)),
      joined_(source.result->point_axes.without(task_axes)) {
  if (!joined_.empty() && stage_axes.contains(joined_)) slab_.emplace(source, joined_, sharers, Slab::Missing::as_zero);
}

void FlagReader::add_to(const Block& block, std::span<Flags> flags) {
  if (joined_.empty()) {
    const Rows stored = block.read(*source_.stage, source_.result->name);
    for (std::size_t i = 0; i < block.size(); ++i) flags[i] |= static_cast<Flags>(stored[i]);
    return;
  }
  if (block.is_shared()) last_key_.reset();  // every rank must make the same passes, whatever it has seen
  for (const Run& run : block.runs(shared_)) {
    if (run.key != last_key_) {
      last_key_ = run.key;
      last_flags_ = joined(block, run.begin);
    }
    for (std::size_t i = run.begin; i < run.end; ++i) flags[i] |= last_flags_;
  }
}

Flags FlagReader::joined(const Block& block, std::size_t i) {
  if (slab_) {
    slab_->focus(block, i);
    return joined_bits(slab_->first_values());
  }
  Flags all = 0;
  visit_over(source_, joined_, block.point(i), [&](Flags flags) { all |= flags; });
  return all;
}

bool lacks_axes(ResultRef result) { return !result.result->point_axes.contains(result.stage->tasks().front().axes); }

Status status_behind(ResultRef result, const Point& point) {
  const ResultRef status{result.stage, &result.stage->result("status")};
  bool answered = false;
  Status worst = Status::good;
  visit_over(status, status.result->point_axes.without(result.result->point_axes), point, [&](std::uint32_t value) {
    answered = answered || value == 0;
    worst = std::max(worst, static_cast<Status>(value));
  });
  return answered ? Status::good : worst;
}

}  // namespace spurcast
