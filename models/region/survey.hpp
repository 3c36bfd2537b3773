// The size and the deepest place of a region within a map of poses, in metres.
// Method: docs/methods/statistics.md, "Regions".
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "kernels/statistics/series.hpp"

namespace spurcast {

// How far along its path each step of a sweep lies, given each Cartesian coordinate that it sweeps. The steps of a
// straight path may come in any order; those of a curved one are joined in the order given.
std::vector<double> path_distances(const std::vector<std::vector<double>>& coordinates);

// No two axes of a map move the same coordinate, so their paths are at right angles wherever they meet.
struct MapAxis {
  std::size_t steps = 0;
  std::vector<double> distances;  // none where the axis moves nothing, as with an angle
};

struct DeepestPlace {
  double depth = 0;                // from the nearest place outside, or the map's edge, along the paths
  std::vector<std::size_t> steps;  // on each axis; 0 on those without distances
};

// Takes every pose of a map, the last axis varying fastest.
class RegionSurvey {
 public:
  // Beyond so many places the depth is not sought, which bounds the memory.
  static constexpr std::uint64_t most_places = 30'000'000;

  explicit RegionSurvey(std::vector<MapAxis> axes);
  void add(bool inside);

  // For a map that is surveyed in parts, perhaps by several processes. Each part begins with move_to and ends with
  // take_tally. Then all tallies are added in order, and the processes join the bits of their outside_places.
  struct Tally {
    std::uint64_t inside = 0;
    double cells = 0;  // the sum of the inside poses' cells
  };
  void move_to(std::uint64_t pose);
  Tally take_tally();
  void add_tally(const Tally& tally);
  std::span<std::uint64_t> outside_places() { return outside_; }

  double inside_share() const;
  // Length, area or volume, as one, two or three axes have distances; the mean over the other axes.
  double extent() const;
  // Of the places that are inside at every step of the other axes. Processes that share the work must all call it.
  std::optional<DeepestPlace> deepest(const Sharing* share = nullptr) const;

 private:
  // An axis as the survey walks along it.
  struct Walk {
    MapAxis axis;
    std::vector<double> widths;
    std::uint64_t place_stride = 0;  // 0 without distances
    std::size_t step = 0;
  };

  void advance();
  bool is_always_inside(std::uint64_t place) const;

  std::vector<Walk> walks_;
  std::uint64_t poses_ = 1;
  std::uint64_t places_ = 1;
  std::uint64_t place_ = 0;  // of the next pose
  Tally tally_;
  std::vector<std::uint64_t> outside_;  // a bit for each place; none where they are too many
};

}  // namespace spurcast
