// How far from the origin a line of poses meets its conditions, in metres.
// Method: docs/methods/statistics.md, "Read range".
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace spurcast {

// The steps of a sweep that lead away from the origin, the nearest first.
struct OutwardPath {
  std::vector<std::size_t> steps;
  std::vector<double> distances;  // from the origin, in the coordinates that the sweep moves
  bool is_negative = false;       // its first coordinate falls on the way out
  bool has_other_side = false;    // the sweep also leads away in the opposite direction
};

// `longer` takes the side that reaches further, and the positive one of equals.
enum class Direction { longer, positive, negative };

// `coordinates` are those of path_distances. There is none where that side has fewer than two steps, or does not keep
// gaining distance, as on an arc around the origin.
std::optional<OutwardPath> outward_path(const std::vector<std::vector<double>>& coordinates, Direction direction);

// The step that is nearest to the origin, and the first of equals.
std::size_t nearest_step(const std::vector<std::vector<double>>& coordinates);

// Positions on an outward path.
struct WorkingStretch {
  std::size_t first = 0;     // the nearest step that works
  std::size_t end = 0;       // the first after that which does not; 0 where none works
  std::size_t furthest = 0;  // the last that works, which a dead zone may part from the others
};

template <class Works>
WorkingStretch working_stretch(std::size_t steps, Works works) {
  WorkingStretch found;
  for (std::size_t k = 0; k < steps; ++k) {
    if (!works(k)) continue;
    if (found.end == 0) found.first = k;
    if (found.end == 0 || found.end == k) found.end = k + 1;
    found.furthest = k;
  }
  return found;
}

// A condition at one step.
struct BoundedValue {
  double distance = 0;
  double value = 0;
  double bound = 0;
};

// Where the value crosses its bound, between a step that meets it and a further one that does not. It is exact for a
// power of the distance and, where `is_level`, for the decibels of one. There is none where a value is not finite.
std::optional<double> crossing(const BoundedValue& near, const BoundedValue& far, bool is_level);

}  // namespace spurcast
