// A region's read range in words, for the summary and the report.
#include <fmt/format.h>

#include "jobs/region/range.hpp"
#include "jobs/summaries.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

std::string metres(double distance) { return format_quantity(distance, "m"); }

class RangeWords {
 public:
  RangeWords(const Region& region, const RangeLines& lines)
      : region_(region), lines_(lines), stage_(region.stage), maps_(stage_.axes().without(region.poses)) {}

  std::vector<std::string> sentences() const {
    std::vector<std::string> all = {heading() + ": " + figure(0)};
    if (is_turned()) all.front() += ", and " + figure(1);
    if (maps_.points() > 1) {
      const Extremes found = find_extremes(stage_, range_cases.front().range);
      if (found.lowest < found.highest)
        all.push_back(fmt::format("The least is{}", at_point(maps_, found.lowest_point)) + line_text(0, found, ", "));
    }
    for (std::size_t c = 0; c < (is_turned() ? range_cases.size() : 1); ++c) add_caveats(c, all);
    return all;
  }

 private:
  bool is_turned() const { return lines_.orientations.points() > 1; }

  std::string heading() const {
    // The points of a field are no key's.
    const bool moves_key = lines_.path->axis->description.find(".pose.") != std::string::npos;
    std::string text = fmt::format("{} along {}", moves_key ? "Read range" : "Range", lines_.name());
    for (const PosePath* path : lines_.centred) {
      text += path == lines_.centred.front() ? ", at " : ", ";
      text += path->place_text(lines_.centre.index[path->axis->id]);
    }
    for (const AxisRef& axis : lines_.places) text += ", at every " + axis->name;
    return text;
  }

  std::string value_text(std::size_t c, const Point& map) const {
    const bool is_cut = stage_.stored().read_value(range_cases[c].cut, map) != 0;
    return (is_cut ? "at least " : "") + metres(stage_.stored().read_value(range_cases[c].range, map));
  }

  // The line that decides the least range: "tilt = 90 deg". Nothing where there is but one.
  std::string line_text(std::size_t c, const Extremes& found, const std::string& before) const {
    if (lines_.count() == 1) return "";
    Axes axes = lines_.places;
    axes.add(lines_.orientations);
    const double pose = stage_.stored().read("read_range_pose", found.lowest_point)[c];
    return before + axes.describe(region_.poses.point(static_cast<std::uint64_t>(pose)));
  }

  std::string figure(std::size_t c) const {
    const Extremes found = find_extremes(stage_, range_cases[c].range);
    std::string text = value_text(c, found.lowest_point);
    if (const std::string highest = value_text(c, found.highest_point); highest != text) text += " to " + highest;
    if (is_turned()) text += fmt::format(" at the {} orientation", range_cases[c].name);
    if (maps_.points() == 1 && lines_.count() > 1) text += line_text(c, found, " (") + ")";
    return text;
  }

  // "At the worst orientation, in 3 of 9 cases, the ..."
  std::string caveat(std::size_t c, std::uint64_t count, std::string text) const {
    if (count < maps_.points()) {
      const char* noun = region_.samples.empty() ? "design" : maps_.size() == 1 ? "sample" : "case";
      text.insert(0, fmt::format("in {} of {}, ", format_count(count, ""), format_count(maps_.points(), noun)));
    }
    if (is_turned()) text.insert(0, fmt::format("at the {} orientation, ", range_cases[c].name));
    text.front() = static_cast<char>(std::toupper(text.front()));
    return text;
  }

  void add_caveats(std::size_t c, std::vector<std::string>& all) const {
    const std::vector<double>& distances = lines_.outward.distances;
    const std::string& axis = lines_.path->axis->name;
    const auto add = [&](std::uint64_t count, const std::string& text) {
      if (count > 0) all.push_back(caveat(c, count, text));
    };
    const Overview starts = stage_.stored().overview("read_range_start", c);
    add(maps_.points() - starts.count, fmt::format("no step from {} to {} meets the conditions, which counts as 0",
                                                   metres(distances.front()), metres(distances.back())));
    const Overview cuts = stage_.stored().overview(range_cases[c].cut);
    const auto cut_by = [&](RangeCut cut) { return cuts.tally[static_cast<std::size_t>(cut)]; };
    add(cut_by(RangeCut::map_edge),
        fmt::format("the map's edge at {} cuts the range short: sweep {} further", metres(distances.back()), axis));
    add(cut_by(RangeCut::no_answer), "the range ends before a point that has no answer");
    add(cut_by(RangeCut::last_step),
        fmt::format(
            "the range is the last step that works, as a condition cannot be interpolated: sweep {} more finely",
            axis));
    if (starts.count > 0 && starts.highest > distances.front()) {
      add(maps_.points(), fmt::format("the range starts {} {}: nearer steps fail a condition or have no answer",
                                      starts.lowest < starts.highest ? "as far out as" : "at", metres(starts.highest)));
    }
    const Overview again = stage_.stored().overview("read_range_again", c);
    if (again.count > 0)
      add(again.count, "a dead zone ends the range, and the conditions hold again as far as " + metres(again.highest));
  }

  const Region& region_;
  const RangeLines& lines_;
  const Stage& stage_;
  Axes maps_;
};

}  // namespace

NamedTexts range_findings(const Region& region, const RangeLines& lines) {
  return {{"range", fmt::format("{}", fmt::join(RangeWords(region, lines).sentences(), "\n"))},
          {"range_along", lines.name()}};
}

}  // namespace spurcast
