#include "jobs/causes/worst_search.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace spurcast {
namespace {

// One rank reads these, so of a large study it takes the points about the worst, and the first samples.
constexpr std::uint64_t most_points_read = 1 << 17;
constexpr std::size_t most_points_ranked = 1024;
constexpr std::uint64_t most_samples_read = 4096;

bool are_neighbours(const Axes& axes, const Point& a, const Point& b) {
  return std::ranges::all_of(axes, [&](const AxisRef& axis) {
    const std::int64_t apart = std::abs(std::int64_t{a.index[axis->id]} - b.index[axis->id]);
    return apart <= (axis->kind == AxisKind::sample ? 0 : 1);
  });
}

// The points with the least margins, without the neighbours of a worse one.
std::vector<std::uint64_t> low_points(const Stage& judged, std::uint64_t worst, std::size_t most) {
  std::vector<std::pair<double, std::uint64_t>> ranked;
  const std::uint64_t begin = worst - std::min(worst, most_points_read / 2);
  const auto note = [&](std::uint64_t first, std::span<const double> margins) {
    for (std::size_t i = 0; i < margins.size(); ++i) {
      if (std::isfinite(margins[i])) ranked.emplace_back(margins[i], first + i);
    }
  };
  judged.stored().scan("worst_margin", note, begin, begin + most_points_read);
  const auto kept = static_cast<std::ptrdiff_t>(std::min(ranked.size(), most_points_ranked));
  std::partial_sort(ranked.begin(), ranked.begin() + kept, ranked.end());
  ranked.resize(kept);

  const Axes& axes = judged.axes();
  std::vector<std::uint64_t> found = {worst};
  std::vector<Point> chosen = {axes.point(worst)};
  for (const auto& [margin, flat] : ranked) {
    if (found.size() >= most) break;
    const Point point = axes.point(flat);
    if (std::ranges::any_of(chosen, [&](const Point& other) { return are_neighbours(axes, point, other); })) continue;
    found.push_back(flat);
    chosen.push_back(point);
  }
  return found;
}

// The worst point in the samples that have each tolerance at its lowest and at its highest.
std::vector<std::uint64_t> extreme_samples(const Stage& judged, std::uint64_t worst) {
  std::vector<std::uint64_t> found;
  for (const UncertainInput& input : judged.uncertain_inputs()) {
    if (input.tolerance == nullptr) continue;
    const Axis& samples = *input.tolerance->axis;
    std::vector<double> drawn(std::min(samples.size(), most_samples_read));
    for (std::size_t i = 0; i < drawn.size(); ++i) drawn[i] = input.tolerance->on_axis(i);
    for (const auto extreme : {std::ranges::min_element(drawn), std::ranges::max_element(drawn)}) {
      Point point = judged.axes().point(worst);
      point.index[samples.id] = static_cast<std::uint32_t>(extreme - drawn.begin());
      found.push_back(judged.axes().flat(point));
    }
  }
  return found;
}

class Search {
 public:
  Search(const Stage& stage, std::uint64_t count) : stage_(stage), axes_(stage.axes()), count_(count) {}

  bool is_spent() const { return margins_.size() >= count_; }
  std::uint64_t spent() const { return margins_.size(); }
  double least() const { return least_; }

  // NaN where the point has no answer, or the search is spent.
  double visit(const Point& point) {
    const std::uint64_t flat = axes_.flat(point);
    if (const auto known = margins_.find(flat); known != margins_.end()) return known->second;
    if (is_spent()) return NAN;
    const double margin = stage_.stored().read_value("worst_margin", point);
    margins_[flat] = margin;
    least_ = std::fmin(least_, margin);
    if (!std::isnan(margin)) open_.emplace(margin, flat);
    return margin;
  }

  // From the worst point that it has not left yet, both ways along each sweep. Returns false where there is none.
  bool descend() {
    if (open_.empty()) return false;
    const auto [margin, flat] = open_.extract(open_.begin()).value();
    for (const AxisRef& axis : axes_.without(axes_.of_kind(AxisKind::sample))) {
      for (const std::int64_t step : {-1, 1}) walk(axes_.point(flat), margin, *axis, step);
    }
    return true;
  }

 private:
  // In steps that double for as long as the margin falls.
  void walk(Point point, double margin, const Axis& axis, std::int64_t step) {
    const auto last = static_cast<std::int64_t>(axis.size()) - 1;
    for (;; step *= 2) {
      point.index[axis.id] = static_cast<std::uint32_t>(std::clamp<std::int64_t>(point.index[axis.id] + step, 0, last));
      const double next = visit(point);
      if (!(next < margin)) return;
      margin = next;
    }
  }

  const Stage& stage_;
  const Axes& axes_;
  std::uint64_t count_;
  std::map<std::uint64_t, double> margins_;
  std::set<std::pair<double, std::uint64_t>> open_;
  double least_ = NAN;
};

}  // namespace

std::vector<std::uint64_t> likely_worst_points(const Stage& judged, std::uint64_t worst, std::size_t most) {
  const std::vector<std::uint64_t> low = low_points(judged, worst, most);
  const std::vector<std::uint64_t> extreme = extreme_samples(judged, worst);
  std::vector<std::uint64_t> found;
  for (std::size_t k = 0; k < std::max(low.size(), extreme.size()) && found.size() < most; ++k) {
    if (k < low.size()) found.push_back(low[k]);
    if (k < extreme.size()) found.push_back(extreme[k]);
  }
  return found;
}

double least_margin(const Stage& stage) {
  double least = NAN;
  stage.stored().scan("worst_margin", [&](std::uint64_t /*first*/, std::span<const double> margins) {
    for (const double margin : margins) least = std::fmin(least, margin);
  });
  return least;
}

double least_margin_from(const Stage& stage, const std::vector<Point>& starts, std::uint64_t count) {
  // Samples have no neighbours, so with them the starts get a half of the points, and else a third.
  const std::uint64_t first_starts = count / (stage.axes().of_kind(AxisKind::sample).empty() ? 3 : 2) + 1;
  Search search(stage, count);
  auto start = starts.begin();
  while (!search.is_spent()) {
    const bool has_start = start != starts.end();
    if ((!has_start || search.spent() >= first_starts) && search.descend()) continue;
    if (!has_start) break;
    search.visit(*start++);
  }
  return search.least();
}

}  // namespace spurcast
