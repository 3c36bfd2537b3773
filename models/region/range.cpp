#include "models/region/range.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/region/survey.hpp"

namespace spurcast {
namespace {

using Coordinates = std::vector<std::vector<double>>;

// Distances that differ by less than this share are equal.
constexpr double rounding = 1e-9;

// Received power falls as the sixth power of the distance between two dipoles. A steeper fall means that the value is
// heading for a null or a threshold, which a power law would place too near.
constexpr double steepest_power = 6;

Coordinates moving_only(Coordinates coordinates) {
  std::erase_if(coordinates, [](const auto& values) { return std::ranges::min(values) == std::ranges::max(values); });
  return coordinates;
}

double product(const Coordinates& coordinates, std::size_t a, std::size_t b) {
  double sum = 0;
  for (const std::vector<double>& values : coordinates) sum += values[a] * values[b];
  return sum;
}

double distance_of(const Coordinates& coordinates, std::size_t step) {
  return std::sqrt(product(coordinates, step, step));
}

// In their order along the path, and each place once.
std::vector<std::size_t> ordered_steps(const Coordinates& coordinates) {
  const std::vector<double> along = path_distances(coordinates);
  const auto place = [&](std::size_t step) { return along[step]; };
  std::vector<std::size_t> steps(along.size());
  std::iota(steps.begin(), steps.end(), 0);
  std::ranges::stable_sort(steps, {}, place);
  const auto same_place = [&](std::size_t a, std::size_t b) { return along[a] == along[b]; };
  steps.erase(std::unique(steps.begin(), steps.end(), same_place), steps.end());
  return steps;
}

// `steps` begin with the nearest of the whole path.
std::optional<OutwardPath> side_of(const Coordinates& coordinates, std::vector<std::size_t> steps) {
  // The nearest step may lie on the other side of the origin.
  if (steps.size() > 1 && product(coordinates, steps[0], steps[1]) < 0) steps.erase(steps.begin());
  if (steps.size() < 2) return std::nullopt;
  OutwardPath side{.steps = steps,
                   .is_negative = coordinates.front()[steps.back()] < coordinates.front()[steps.front()]};
  for (const std::size_t step : steps) {
    const double distance = distance_of(coordinates, step);
    if (!side.distances.empty() && distance <= side.distances.back() * (1 + rounding)) return std::nullopt;
    side.distances.push_back(distance);
  }
  return side;
}

// The n of value = A / distance^n through both steps, within the steepest.
double fitted_power(const BoundedValue& near, const BoundedValue& far) {
  if (near.value * far.value <= 0) return near.value == 0 ? -steepest_power : steepest_power;
  const double power = std::log(near.value / far.value) / std::log(far.distance / near.distance);
  return std::clamp(power, -steepest_power, steepest_power);
}

}  // namespace

std::optional<OutwardPath> outward_path(const Coordinates& coordinates, Direction direction) {
  const Coordinates moving = moving_only(coordinates);
  if (moving.empty()) return std::nullopt;
  const std::vector<std::size_t> steps = ordered_steps(moving);
  const auto nearest = std::ranges::min_element(steps, {}, [&](std::size_t step) { return distance_of(moving, step); });
  std::vector<OutwardPath> sides;
  if (auto side = side_of(moving, {nearest, steps.end()})) sides.push_back(*side);
  if (auto side = side_of(moving, {std::make_reverse_iterator(nearest + 1), steps.rend()})) sides.push_back(*side);
  for (OutwardPath& side : sides) side.has_other_side = sides.size() > 1;
  if (direction != Direction::longer) {
    std::erase_if(sides,
                  [&](const OutwardPath& side) { return side.is_negative != (direction == Direction::negative); });
  }
  if (sides.empty()) return std::nullopt;
  return std::ranges::max(
      sides, {}, [](const OutwardPath& side) { return side.distances.back() * (side.is_negative ? 1 - rounding : 1); });
}

std::size_t nearest_step(const Coordinates& coordinates) {
  std::size_t nearest = 0;
  for (std::size_t step = 1; step < coordinates.front().size(); ++step) {
    if (distance_of(coordinates, step) < distance_of(coordinates, nearest)) nearest = step;
  }
  return nearest;
}

// The value's excess over its bound is taken as linear in distance^-n, which for n = 0 is ln(distance).
std::optional<double> crossing(const BoundedValue& near, const BoundedValue& far, bool is_level) {
  const double near_excess = near.value - near.bound;
  const double far_excess = far.value - far.bound;
  if (!std::isfinite(near_excess) || !std::isfinite(far_excess)) return std::nullopt;
  const double share = near_excess / (near_excess - far_excess);
  if (near.distance == 0) return share * far.distance;
  const double power = is_level ? 0 : fitted_power(near, far);
  const double span = std::log(far.distance / near.distance);
  const double gone = power == 0 ? share * span : -std::log1p(share * std::expm1(-power * span)) / power;
  return std::clamp(near.distance * std::exp(gone), near.distance, far.distance);
}

}  // namespace spurcast
