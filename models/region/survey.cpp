#include "models/region/survey.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/numerics/vector3.hpp"
#include "kernels/statistics/depth.hpp"

namespace spurcast {
namespace {

// A path is straight within this share of its span, which allows for coordinates that are typed with few digits.
constexpr double straightness = 1e-3;

constexpr std::uint64_t word_bits = 64;

// The distances along the line through all points, if there is one. The first point is the origin.
std::optional<std::vector<double>> along_line(const std::vector<Vector3>& points) {
  const Vector3 furthest = std::ranges::max(points, {}, length);
  const Vector3 way = (1 / length(furthest)) * furthest;
  std::vector<double> distances;
  for (const Vector3 point : points) {
    if (length(cross(point, way)) > straightness * length(furthest)) return {};
    distances.push_back(dot(point, way));
  }
  return distances;
}

std::vector<double> along_chords(const std::vector<Vector3>& points) {
  std::vector<double> distances(points.size());
  for (std::size_t i = 1; i < points.size(); ++i) distances[i] = distances[i - 1] + length(points[i] - points[i - 1]);
  return distances;
}

}  // namespace

std::vector<double> path_distances(const std::vector<std::vector<double>>& coordinates) {
  std::vector<std::vector<double>> moving = coordinates;
  std::erase_if(moving, [](const auto& values) { return std::ranges::min(values) == std::ranges::max(values); });
  if (moving.size() < 2) return moving.empty() ? coordinates.front() : moving.front();

  std::vector<Vector3> points(moving.front().size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto offset = [&](std::size_t k) { return k < moving.size() ? moving[k][i] - moving[k].front() : 0; };
    points[i] = {offset(0), offset(1), offset(2)};
  }
  return along_line(points).value_or(along_chords(points));
}

RegionSurvey::RegionSurvey(std::vector<MapAxis> axes) : walks_(axes.size()) {
  for (std::size_t k = axes.size(); k-- > 0;) {
    Walk& walk = walks_[k];
    walk.axis = std::move(axes[k]);
    poses_ *= walk.axis.steps;
    if (walk.axis.distances.empty()) continue;
    walk.widths = cell_widths(walk.axis.distances);
    walk.place_stride = places_;
    places_ *= walk.axis.steps;
  }
  if (places_ <= most_places) outside_.resize((places_ + word_bits - 1) / word_bits);
}

void RegionSurvey::add(bool inside) {
  if (inside) {
    double cell = 1;
    for (const Walk& walk : walks_) {
      if (!walk.widths.empty()) cell *= walk.widths[walk.step];
    }
    ++tally_.inside;
    tally_.cells += cell;
  } else if (!outside_.empty()) {
    outside_[place_ / word_bits] |= std::uint64_t{1} << (place_ % word_bits);
  }
  advance();
}

void RegionSurvey::move_to(std::uint64_t pose) {
  place_ = 0;
  for (auto walk = walks_.rbegin(); walk != walks_.rend(); ++walk) {
    walk->step = pose % walk->axis.steps;
    pose /= walk->axis.steps;
    place_ += walk->step * walk->place_stride;
  }
}

RegionSurvey::Tally RegionSurvey::take_tally() { return std::exchange(tally_, {}); }

void RegionSurvey::add_tally(const Tally& tally) {
  tally_.inside += tally.inside;
  tally_.cells += tally.cells;
}

bool RegionSurvey::is_always_inside(std::uint64_t place) const {
  return ((outside_[place / word_bits] >> (place % word_bits)) & 1U) == 0;
}

// Like an odometer.
void RegionSurvey::advance() {
  for (auto walk = walks_.rbegin(); walk != walks_.rend(); ++walk) {
    ++walk->step;
    place_ += walk->place_stride;
    if (walk->step < walk->axis.steps) return;
    place_ -= walk->step * walk->place_stride;
    walk->step = 0;
  }
}

double RegionSurvey::inside_share() const { return static_cast<double>(tally_.inside) / static_cast<double>(poses_); }

double RegionSurvey::extent() const {
  return tally_.cells * static_cast<double>(places_) / static_cast<double>(poses_);
}

std::optional<DeepestPlace> RegionSurvey::deepest(const Sharing* share) const {
  if (outside_.empty()) return {};
  std::vector<float> squared(places_);
  for (std::uint64_t place = 0; place < places_; ++place) squared[place] = is_always_inside(place) ? HUGE_VALF : 0;
  if (std::ranges::find(squared, HUGE_VALF) == squared.end()) return {};
  std::vector<std::vector<double>> grid;
  for (const Walk& walk : walks_) {
    if (!walk.widths.empty()) grid.push_back(walk.axis.distances);
  }
  squared_depth(grid, squared, share);
  // A place on the map's edge has no depth either, yet it beats one outside.
  for (std::uint64_t place = 0; place < places_; ++place) {
    if (!is_always_inside(place)) squared[place] = -1;
  }
  const auto place = static_cast<std::uint64_t>(std::ranges::max_element(squared) - squared.begin());
  DeepestPlace found{.depth = std::sqrt(squared[place])};
  for (const Walk& walk : walks_)
    found.steps.push_back(walk.widths.empty() ? 0 : place / walk.place_stride % walk.axis.steps);
  return found;
}

}  // namespace spurcast
