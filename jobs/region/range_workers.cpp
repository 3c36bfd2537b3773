// Finds a region's read range. The stored failures say between which two steps each line ends, so the conditions' own
// values are read only there, and only on the lines that can decide.
#include <bit>
#include <cmath>

#include "jobs/region/judged_points.hpp"
#include "jobs/region/range.hpp"
#include "pipeline/store/block_cache.hpp"

namespace spurcast {
namespace {

struct Reach {
  double distance = 0;
  RangeCut cut = RangeCut::none;
  std::uint64_t line = 0;

  // Of equal distances, one that may be longer is the greater.
  bool operator<(const Reach& other) const {
    return std::pair(distance, cut != RangeCut::none) < std::pair(other.distance, other.cut != RangeCut::none);
  }
};

std::vector<double> row_at(ResultRef source, const Point& point) {
  std::vector<double> row(source.result->point_doubles());
  source.stage->stored().read(*source.result, source.result->point_axes.flat(point), 1, row);
  return row;
}

// A step that works and the next, which does not.
struct Gap {
  Point near;
  Point far;
  double near_distance = 0;
  double far_distance = 0;
};

// Where the first of a failing condition's values leaves its bounds.
Reach reach_of(const Condition& condition, const Gap& gap) {
  const Variable& variable = condition.variable;
  const Type type = variable.source.result->type;
  const Reach last_step{gap.near_distance, RangeCut::last_step};
  if (type == Type::byte || type == Type::mask) return last_step;
  const std::vector<double> near_row = row_at(variable.source, gap.near);
  const std::vector<double> far_row = row_at(variable.source, gap.far);
  const bool is_level = variable.unit.starts_with("dB");
  std::optional<Reach> least;
  for (std::size_t column = 0; column < variable.width; ++column) {
    const double far = variable.value(far_row.data(), column);
    const Number* bound = nullptr;
    if (condition.min != nullptr && far < condition.min->at(gap.far)) bound = condition.min;
    if (condition.max != nullptr && far > condition.max->at(gap.far)) bound = condition.max;
    if (bound == nullptr) continue;
    const std::optional<double> distance =
        crossing({gap.near_distance, variable.value(near_row.data(), column), bound->at(gap.near)},
                 {gap.far_distance, far, bound->at(gap.far)}, is_level);
    const Reach found = distance ? Reach{*distance} : last_step;
    if (!least || found < *least) least = found;
  }
  return least.value_or(Reach{gap.near_distance, RangeCut::no_answer});
}

class RangeWorker : public Worker {
 public:
  RangeWorker(const Region& region, const RangeLines& lines)
      : region_(region), lines_(lines), judged_(region.stage), status_{&region.stage, &region.stage.result("status")} {
    Point next;
    next.index[lines.path->axis->id] = 1;
    stride_ = region.poses.flat(next);
    for (std::uint64_t line = 0; line < lines.count(); ++line) starts_.push_back(region.poses.flat(lines.point(line)));
    first_pose_ = std::ranges::min(starts_);
    end_pose_ = std::ranges::max(starts_) + (lines.path->axis->size() - 1) * stride_ + 1;
  }

  void compute(Block& block) override {
    const ShortBlocks one_by_one(1);
    for (std::size_t i = 0; i < block.size(); ++i) {
      find_stretches(block, i);
      const Extremes found = find_extremes(block.point(i));
      store(block, i, 0, found.worst, start_of(stretches_));
      store(block, i, 1, found.best, start_of(stretches_at(found.best.line / lines_.places.points())));
    }
  }

 private:
  struct Extremes {
    Reach worst;
    Reach best;
  };

  std::uint64_t pose_of(std::uint64_t line, std::size_t k) const {
    return starts_[line] + lines_.outward.steps[k] * stride_;
  }

  std::span<const WorkingStretch> stretches_at(std::uint64_t orientation) const {
    return std::span(stretches_).subspan(orientation * lines_.places.points(), lines_.places.points());
  }

  void find_stretches(const Block& block, std::size_t i) {
    const std::uint64_t poses = region_.poses.points();
    origin_ = (block.first() + i) * poses;
    const std::uint64_t read_end = (block.first() + block.size() - 1) * poses + end_pose_;
    inside_.clear();
    judged_.each(origin_ + first_pose_, origin_ + end_pose_, read_end,
                 [&](Judge::Failures failed, Flags /*caveats*/) { inside_.push_back(failed == 0); });
    stretches_.clear();
    for (std::uint64_t line = 0; line < lines_.count(); ++line) {
      const auto works = [&](std::size_t k) -> bool { return inside_[pose_of(line, k) - first_pose_]; };
      stretches_.push_back(working_stretch(lines_.outward.steps.size(), works));
    }
  }

  // An orientation reaches as far as the least of its places.
  Extremes find_extremes(const Point& map) {
    std::vector<std::size_t> ends;
    for (std::uint64_t k = 0; k < lines_.orientations.points(); ++k)
      ends.push_back(std::ranges::min(stretches_at(k), {}, &WorkingStretch::end).end);
    const auto deciding = std::ranges::minmax(ends);
    std::vector<Reach> reaches;
    for (std::uint64_t k = 0; k < ends.size(); ++k) {
      if (ends[k] != deciding.min && ends[k] != deciding.max) continue;
      std::optional<Reach> least;
      for (std::uint64_t line = k * lines_.places.points(); line < (k + 1) * lines_.places.points(); ++line) {
        if (stretches_[line].end != ends[k]) continue;
        Reach found = reach_on(line, map);
        found.line = line;
        if (!least || found < *least) least = found;
      }
      reaches.push_back(least.value_or(Reach{}));
    }
    return {*std::min_element(reaches.begin(), reaches.end()), *std::max_element(reaches.begin(), reaches.end())};
  }

  Reach reach_on(std::uint64_t line, const Point& map) {
    const std::vector<double>& distances = lines_.outward.distances;
    const std::size_t end = stretches_[line].end;
    if (end == 0) return {};
    if (end == distances.size()) return {distances.back(), RangeCut::map_edge};
    const Gap gap{region_.poses.point(pose_of(line, end - 1), map), region_.poses.point(pose_of(line, end), map),
                  distances[end - 1], distances[end]};
    Judge::Failures failed = 0;
    const std::uint64_t far = origin_ + pose_of(line, end);
    judged_.each(far, far + 1, far + 1, [&](Judge::Failures found, Flags /*caveats*/) { failed = found; });
    Reach least{gap.far_distance, RangeCut::last_step};
    for (; failed != 0; failed &= failed - 1)
      least = std::min(least, reach_of(region_.conditions[std::countr_zero(failed)], gap));
    if (least.cut == RangeCut::last_step && row_at(status_, gap.far).front() != 0) least.cut = RangeCut::no_answer;
    return least;
  }

  // The distance from which all of these lines work.
  double start_of(std::span<const WorkingStretch> stretches) const {
    if (std::ranges::count(stretches, 0, &WorkingStretch::end) > 0) return NAN;
    return lines_.outward.distances[std::ranges::max(stretches, {}, &WorkingStretch::first).first];
  }

  void store(Block& block, std::size_t i, std::size_t range_case, const Reach& reach, double start) const {
    block.real(range_cases[range_case].range)[i] = reach.distance;
    block.byte(range_cases[range_case].cut)[i] = static_cast<std::uint8_t>(reach.cut);
    const std::size_t at = i * range_cases.size() + range_case;
    block.real("read_range_start")[at] = start;
    block.real("read_range_pose")[at] = static_cast<double>(pose_of(reach.line, 0));
    const WorkingStretch& stretch = stretches_[reach.line];
    if (stretch.furthest > stretch.end) block.real("read_range_again")[at] = lines_.outward.distances[stretch.furthest];
  }

  const Region& region_;
  const RangeLines& lines_;
  JudgedPoints judged_;
  ResultRef status_;
  // Flat indices on the pose axes: of each line's step 0, between its steps, and around all lines.
  std::vector<std::uint64_t> starts_;
  std::uint64_t stride_ = 0;
  std::uint64_t first_pose_ = 0;
  std::uint64_t end_pose_ = 0;
  // Of the map in hand.
  std::uint64_t origin_ = 0;
  std::vector<bool> inside_;
  std::vector<WorkingStretch> stretches_;
};

class LeastRangeWorker : public Worker {
 public:
  explicit LeastRangeWorker(const Region& region) : region_(region) {}

  void compute(Block& block) override {
    for (const RangeCase& range_case : range_cases) {
      Slab ranges(own_result(range_case.range), region_.samples, 2);
      Slab cuts(own_result(range_case.cut), region_.samples, 2);
      for (std::size_t i = 0; i < block.size(); ++i) {
        ranges.focus(block, i);
        cuts.focus(block, i);
        const Reach least = least_of(ranges.first_values(), cuts.first_values());
        block.real(range_case.least)[i] = least.distance;
        block.byte(range_case.least_cut)[i] = static_cast<std::uint8_t>(least.cut);
      }
    }
  }

 private:
  ResultRef own_result(std::string_view name) const { return {&region_.stage, &region_.stage.result(name)}; }

  static Reach least_of(const Series& ranges, const Series& cuts) {
    Reach least{HUGE_VAL};
    std::vector<double> their_cuts;
    ranges.each_piece(0, ranges.size, [&](std::uint64_t first, std::span<const double> distances) {
      their_cuts.resize(distances.size());
      cuts.read(first, their_cuts);
      for (std::size_t k = 0; k < distances.size(); ++k)
        least = std::min(least, Reach{distances[k], static_cast<RangeCut>(static_cast<int>(their_cuts[k]))});
    });
    return least;
  }

  const Region& region_;
};

}  // namespace

std::unique_ptr<Worker> range_worker(const Region& region, const RangeLines& lines) {
  return std::make_unique<RangeWorker>(region, lines);
}

std::unique_ptr<Worker> least_range_worker(const Region& region) { return std::make_unique<LeastRangeWorker>(region); }

}  // namespace spurcast
