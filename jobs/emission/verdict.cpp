#include "jobs/emission/verdict.hpp"

#include <fmt/format.h>

#include "jobs/emission/setup.hpp"
#include "jobs/summaries.hpp"
#include "pipeline/run/console.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

void list_harmonics(const Stage& emission, const Point& point, Summary& summary) {
  const std::vector<Channel> channels = channels_at(emission, point);
  const std::vector<double> field = emission.read("field", point);
  summary.line("harmonic  frequency  level dBuV/m  band      limit  margin dB");
  bool silent = false;
  for (std::size_t k = 1; k < channels.size(); ++k) {
    const Channel& channel = channels[k];
    const double limit = channel.band.lowest();
    silent = silent || std::isinf(field[k]);
    summary.line(fmt::format(
        "{:8}  {:>9}  {:>12.1f}  {}{}", k, format_quantity(channel.frequency, "Hz"), field[k],
        std::isnan(limit) ? "no limit"
                          : fmt::format("{:8}  {:5.1f}  {:>9.1f}", channel.band.name, limit, limit - field[k]),
        channel.beyond_self_resonance && !std::isinf(field[k]) ? "  beyond a coil's self-resonance" : ""));
  }
  if (silent) summary.line("A level of -inf is a harmonic that is exactly zero.");
}

// The bands in which a higher harmonic could lie. By default the link stops short of the standard's upper two.
void name_what_is_not_judged(const Stage& emission, const Point& point, Summary& summary) {
  const std::vector<Channel> channels = channels_at(emission, point);
  const double highest = channels.back().frequency;
  std::vector<std::string> names;
  bool unusual = false;
  for (const Band& band : bands_at(emission, point)) {
    if (band.to < highest + channels[1].frequency) continue;
    names.push_back(band.from <= highest ? "part of " + band.name : band.name);
    unusual = unusual || emission.has("limits.file") || band.to < 2e6;
  }
  const std::string text = fmt::format("Harmonics above {} are not judged", format_quantity(highest, "Hz"));
  if (names.empty()) return summary.line(text + ".");
  const std::string left_out =
      fmt::format("{}, which leaves out {}; `harmonics` sets the highest.", text, fmt::join(names, ", "));
  summary.line(left_out);
  if (unusual && (emission.has("link") || emission.has("limits.file"))) summary.warn(left_out);
}

// A list's poses are only numbered on their axis.
std::string listed_place(const Stage& emission, const Point& point) {
  if (!emission.has("link") || !emission.input("link").has("coupling")) return "";
  const Stage& coupling = emission.input("link").input("coupling");
  if (coupling.find_result("pose_x") == nullptr) return "";
  std::vector<std::string> parts;
  for (const std::string name : {"x", "y", "z", "tilt", "azimuth"})
    parts.push_back(name + " = " +
                    format_quantity(coupling.read_value("pose_" + name, point), coupling.result("pose_" + name).unit));
  return fmt::format(" ({})", fmt::join(parts, ", "));
}

// Beside the harmonic with the least margin.
void list_estimates(const Stage& emission, const Point& point, Summary& summary) {
  const std::vector<double> margin = emission.read("margin", point), limit = emission.read("limit", point);
  const std::size_t k =
      std::ranges::min_element(margin, {}, [](double m) { return std::isnan(m) ? HUGE_VAL : std::min(m, 1e9); }) -
      margin.begin();
  std::vector<std::string> found;
  for (const char* kind : {"loop", "dipole", "current"}) {
    if (const double level = emission.read(fmt::format("{}_estimate", kind), point)[k]; std::isfinite(level))
      found.push_back(fmt::format("{} {:.1f}", kind, level));
  }
  if (!found.empty())
    summary.line(fmt::format("Quick estimates of harmonic {} in dBuV/m: {}", k, fmt::join(found, ", ")));
  const std::vector<double> by_current = emission.read("current_estimate", point);
  for (std::size_t n = 1; n < limit.size(); ++n) {
    if (!(by_current[n] > limit[n] && margin[n] >= 0)) continue;
    return summary.warn(fmt::format(
        "harmonic {} passes, but the quick estimate from its common-mode current is {:.1f} dB over the limit. A "
        "symmetric harness has no mutual inductance to the rod; give its real route as harness.points",
        n, by_current[n] - limit[n]));
  }
}

}  // namespace

void summarize_emission(const Stage& emission, Summary& summary) {
  const std::uint64_t points = emission.axes().points();
  const Extremes margins = find_extremes(emission, "worst_margin");
  const Extremes answered = margins.count == points ? margins : find_extremes(emission, "field", 1);
  if (answered.count == 0) return summary.line("NO VERDICT: no point has an answer");
  const Point& worst = margins.count > 0 ? margins.lowest_point : answered.highest_point;
  if (!emission.axes().empty())
    summary.line("Worst point: " + emission.axes().describe(worst) + listed_place(emission, worst));
  list_harmonics(emission, worst, summary);
  name_what_is_not_judged(emission, worst, summary);
  if (margins.count == 0) return summary.line("NO VERDICT: no harmonic lies in a band with a limit");
  list_estimates(emission, worst, summary);

  const std::uint64_t failing = margins.negative;
  const std::string marginal =
      std::abs(margins.lowest) < marginal_decibels ? " (marginal: within the standard's 6 dB uncertainty)" : "";
  summary.limit_exceeded = failing > 0;
  if (failing > 0) {
    summary.line(fmt::format("FAIL by {:.1f} dB{}; {} of {} over a limit", -margins.lowest, marginal,
                             format_count(failing, ""), format_count(points, "point")));
  } else {
    summary.line(fmt::format("PASS by {:.1f} dB{} up to {}{}", margins.lowest, marginal,
                             format_quantity(channels_at(emission, worst).back().frequency, "Hz"),
                             answered.count < points
                                 ? fmt::format(", at the {} with an answer", format_count(answered.count, "point"))
                                 : ""));
  }
  if (answered.count < points)
    summary.line(
        fmt::format("{} without an answer, not counted as passing", format_count(points - answered.count, "point")));
}

}  // namespace spurcast
