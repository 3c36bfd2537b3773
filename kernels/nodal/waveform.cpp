#include "kernels/nodal/waveform.hpp"

#include <algorithm>
#include <cmath>

namespace spurcast::nodal {

Line line_at(std::span<const Corner> corners, double time) {
  const auto after = std::ranges::upper_bound(corners, time, {}, &Corner::time);
  if (after == corners.begin()) return {corners.front().value};
  if (after == corners.end()) return {corners.back().value};
  const Corner& before = *(after - 1);
  const double slope = (after->value - before.value) / (after->time - before.time);
  return {before.value + slope * (time - before.time), slope};
}

std::vector<Corner> repeated(std::span<const Corner> shape, int repeats) {
  const double shift = std::floor(shape.front().time * repeats);
  std::vector<Corner> endless;
  for (int repeat = -2; repeat <= repeats + 1; ++repeat) {
    for (const Corner& corner : shape) {
      const double time = corner.time + (repeat - shift) / repeats;
      // Rounding must not put one repetition's end behind the next one's start.
      endless.push_back({endless.empty() ? time : std::max(time, endless.back().time), corner.value});
    }
  }
  std::vector<Corner> period = {{0, line_at(endless, 0).value}};
  for (const Corner& corner : endless) {
    if (corner.time > 0 && corner.time <= 1) period.push_back(corner);
  }
  if (period.back().time < 1) period.push_back({1, line_at(endless, 1).value});
  return period;
}

}  // namespace spurcast::nodal
