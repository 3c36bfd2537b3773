// A region's read range: how far along one swept coordinate its conditions hold.
#pragma once

#include <array>
#include <memory>
#include <optional>

#include "jobs/region/region.hpp"
#include "models/region/range.hpp"
#include "pipeline/store/findings.hpp"

namespace spurcast {

// Why the true range may be longer than the stored one. The values are stored: never renumber them.
enum class RangeCut : std::uint8_t { none = 0, map_edge = 1, no_answer = 2, last_step = 3 };

// In the order of the axis `range_case`.
struct RangeCase {
  const char* name;
  const char* range;  // these four are results
  const char* cut;
  const char* least;
  const char* least_cut;
};
inline constexpr std::array<RangeCase, 2> range_cases = {{
    {"worst", "read_range", "read_range_cut", "least_read_range", "least_read_range_cut"},
    {"best", "best_read_range", "best_read_range_cut", "least_best_read_range", "least_best_read_range_cut"},
}};

// The lines of poses on which the range is sought: one for each orientation and place.
struct RangeLines {
  const PosePath* path = nullptr;
  OutwardPath outward;
  Axes orientations;  // the pose axes that move nothing
  Axes places;        // the other paths, where all of their steps count
  Point centre;       // on the other paths, where one step does
  std::vector<const PosePath*> centred;

  std::uint64_t count() const { return orientations.points() * places.points(); }
  Point point(std::uint64_t line) const;
  // "z", or "-x"
  std::string name() const;
};

std::vector<Key> range_keys();
std::vector<ResultDeclaration> range_results();

// None where the study names no coordinate, and none is plainly meant.
std::optional<RangeLines> read_range_lines(const Region& region, const Settings& settings);
// Each follows a task that follows the stage's own results: the first that of the shares, the second the yield's.
void add_range_task(StagePlan& plan, const Region& region, const RangeLines& lines);
void add_least_range_task(StagePlan& plan, const Region& region, const RangeLines& lines);

std::unique_ptr<Worker> range_worker(const Region& region, const RangeLines& lines);
std::unique_ptr<Worker> least_range_worker(const Region& region);

// `range` holds the sentences, one to a line, and `range_along` the coordinate.
NamedTexts range_findings(const Region& region, const RangeLines& lines);

}  // namespace spurcast
