#include "models/region/survey.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/vector3.hpp"
#include "kernels/statistics/depth.hpp"

namespace spurcast {
namespace {

// A path is straight within this share of its span, which allows for coordinates that are typed with few digits.
constexpr double straightness = 1e-3;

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
  if (places_ <= most_places) always_inside_.assign(places_, 1);
}

void RegionSurvey::add(bool inside) {
  if (inside) {
    double cell = 1;
    for (const Walk& walk : walks_) {
      if (!walk.widths.empty()) cell *= walk.widths[walk.step];
    }
    ++inside_;
    cells_ += cell;
  } else if (!always_inside_.empty()) {
    always_inside_[place_] = 0;
  }
  advance();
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

double RegionSurvey::inside_share() const { return static_cast<double>(inside_) / static_cast<double>(poses_); }

double RegionSurvey::extent() const { return cells_ * static_cast<double>(places_) / static_cast<double>(poses_); }

std::optional<DeepestPlace> RegionSurvey::deepest() const {
  if (std::ranges::find(always_inside_, 1) == always_inside_.end()) return {};
  std::vector<std::vector<double>> grid;
  for (const Walk& walk : walks_) {
    if (!walk.widths.empty()) grid.push_back(walk.axis.distances);
  }
  std::vector<float> squared(places_);
  std::ranges::transform(always_inside_, squared.begin(), [](bool inside) { return inside ? HUGE_VALF : 0; });
  squared_depth(grid, squared);
  // A place on the map's edge has no depth either, yet it beats one outside.
  for (std::uint64_t place = 0; place < places_; ++place) {
    if (always_inside_[place] == 0) squared[place] = -1;
  }
  const auto place = static_cast<std::uint64_t>(std::ranges::max_element(squared) - squared.begin());
  DeepestPlace found{.depth = std::sqrt(squared[place])};
  for (const Walk& walk : walks_)
    found.steps.push_back(walk.widths.empty() ? 0 : place / walk.place_stride % walk.axis.steps);
  return found;
}

}  // namespace spurcast
