// What an emission stage's results come to: its verdict, its warnings, and its lines in the summary.
#include <fmt/format.h>

#include <map>
#include <numeric>

#include "jobs/causes/explanation.hpp"
#include "jobs/emission/coils.hpp"
#include "jobs/receiver/receiver.hpp"
#include "jobs/summaries.hpp"
#include "jobs/verdict/verdict.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// By default a link stops short of the standard's two bands above this, which needs no warning.
constexpr double default_reach = 2e6;

bool leaves_out_a_usual_band(const Coverage& coverage) {
  return std::ranges::any_of(coverage.left_out, [](const Coverage::Gap& gap) { return gap.band.to < default_reach; });
}

// A passing harmonic whose quick estimate is over its limit.
struct Doubt {
  Point point;
  std::size_t harmonic = 0;
  double excess = 0;
};

// Of the flagged points. The estimates lack the pose axes, so one pose of each stands for the others.
Doubt greatest_doubt(const EmissionStage& emission) {
  const Stage& stage = emission.stage();
  const StoredResults& stored = stage.stored();
  const Axes& estimate_axes = stage.result("current_estimate").point_axes;
  Doubt greatest;
  std::optional<std::uint64_t> last_seen;
  stored.scan("flags", [&](std::uint64_t first, std::span<const double> flags) {
    for (std::size_t i = 0; i < flags.size(); ++i) {
      if ((static_cast<Flags>(flags[i]) & flag::current_over_limit) == 0) continue;
      const Point point = stage.axes().point(first + i);
      if (last_seen == estimate_axes.flat(point)) continue;
      last_seen = estimate_axes.flat(point);
      const std::vector<Channel> channels = channels_of(emission.description(point));
      for (std::size_t k = 1; k < channels.size(); ++k) {
        const double excess = channels[k].current_estimate - channels[k].limit;
        // The margin comes last, since it may not be kept.
        if (excess > greatest.excess && stored.read("margin", point)[k] >= 0) greatest = {point, k, excess};
      }
    }
  });
  return greatest;
}

std::string describe_doubt(const Stage& stage, const Doubt& doubt) {
  return fmt::format(
      "harmonic {} passes{}, but the quick estimate from its common-mode current is {:.1f} dB over the limit. A "
      "symmetric harness has no mutual inductance to the rod; give its real route as harness.points",
      doubt.harmonic, at_point(stage.axes(), doubt.point), doubt.excess);
}

void note_envelope(const EmissionDescription& description, std::vector<std::string>& notes) {
  const std::vector<Channel> channels = channels_of(description);
  const auto count = std::ranges::count(channels, true, &Channel::on_envelope);
  if (count == 0) return;
  const auto first = std::ranges::find(channels, true, &Channel::on_envelope);
  notes.push_back(fmt::format(
      "The measured spectrum has no row near {} of the harmonics, the first at {}, and is read there as an envelope: a "
      "line between its rows. Measure at the harmonics themselves to be sure of them.",
      count, format_quantity(first->frequency, "Hz")));
}

void warn_of_overlooked_tone(const EmissionDescription& description, const HarnessLevel& measured, const char* key,
                             const char* unit, std::vector<std::string>& warnings) {
  if (!measured.spectrum) return;
  const std::optional<Tone> tone =
      measured.spectrum->overlooked_tone(description.fundamental, description.harmonics, description.limits);
  if (!tone) return;
  warnings.push_back(fmt::format(
      "{} has a peak of {:.1f} {} at {} that would decide the verdict, but it is not judged: it is none of harmonics 1 "
      "to {} of {}",
      key, tone->level, unit, format_quantity(tone->frequency, "Hz"), description.harmonics,
      format_quantity(description.fundamental, "Hz")));
}

// None that is exactly zero. Of many, each band's worst; and the loudest where none lies in a band.
std::vector<std::size_t> listed_harmonics(const std::vector<Channel>& channels, const Limits& limits,
                                          const std::vector<double>& field) {
  constexpr std::size_t most_rows = 16;
  std::vector<std::size_t> listed(channels.size() - 1);
  std::iota(listed.begin(), listed.end(), 1);
  std::erase_if(listed, [&](std::size_t k) { return std::isinf(field[k]); });
  if (listed.size() <= most_rows) return listed;
  std::map<const Band*, std::size_t> loudest;
  for (const std::size_t k : listed) {
    std::size_t& kept = loudest.try_emplace(limits.find(channels[k].frequency), k).first->second;
    if (field[k] > field[kept]) kept = k;
  }
  if (loudest.size() > 1) loudest.erase(nullptr);
  listed.clear();
  for (const auto& entry : loudest) listed.push_back(entry.second);
  std::ranges::sort(listed);
  return listed;
}

void list_harmonics(const EmissionStage& emission, const Point& point, Summary& summary) {
  const EmissionDescription description = emission.description(point);
  const std::vector<Channel> channels = channels_of(description);
  const std::vector<std::string> caveats = harmonic_caveats(emission, point);
  const std::vector<double> field = emission.stage().stored().read("field", point);
  const std::vector<std::size_t> listed = listed_harmonics(channels, description.limits, field);
  if (listed.empty()) return;
  if (std::ssize(listed) < std::ranges::count_if(field, [](double level) { return std::isfinite(level); }))
    summary.line(fmt::format("Of {} harmonics, each band's worst:", field.size() - 1));
  summary.line("harmonic  frequency  level dBuV/m  band      limit  margin dB");
  for (const std::size_t k : listed) {
    const Channel& channel = channels[k];
    std::string judged = description.limits.reach(channel.frequency) ? "no limit" : "not judged";
    if (const Band* band = description.limits.find(channel.frequency))
      judged = fmt::format("{:8}  {:5.1f}  {:>9.1f}", band->name, channel.limit, channel.limit - field[k]);
    summary.line(fmt::format("{:8}  {:>9}  {:>12.1f}  {}{}", k, format_quantity(channel.frequency, "Hz"), field[k],
                             judged, caveats[k]));
  }
}

}  // namespace

Findings EmissionStage::conclude() const {
  const Coverage covered = coverage();
  const bool varies = fundamental_varies();
  Verdict verdict = reach_verdict({stage(), stage().result("worst_margin"), stage().result("field")}, covered, varies);
  if (verdict.finding == Finding::no_answer) return findings_of(stage(), verdict);

  std::vector<std::string> warnings;
  if (verdict.tally.doubted > 0) {
    const Doubt doubt = greatest_doubt(*this);
    warnings.push_back(describe_doubt(stage(), doubt));
    // With no computed field in any band, the estimate is all that tells the points apart.
    if (verdict.finding == Finding::no_source) verdict.worst = doubt.point;
  }
  const EmissionDescription at_worst = description(verdict.worst);
  if (limits_file_ ? !covered.left_out.empty() : link_ != nullptr && leaves_out_a_usual_band(covered))
    warnings.push_back(describe_coverage(covered, varies));
  if (!limits_file_ && !at_worst.limits.reach(harmonics_ * fundamental().highest)) {
    warnings.push_back(fmt::format(
        "harmonics above {} are not judged. The built-in limits end there, with the rod antenna's range; the standard "
        "has more for other antennas",
        format_quantity(at_worst.limits.end, "Hz")));
  }
  warn_of_overlooked_tone(at_worst, at_worst.harness_voltage, "common_mode_voltage", "dBuV", warnings);
  warn_of_overlooked_tone(at_worst, at_worst.harness_current, "common_mode_current", "dBuA", warnings);
  note_envelope(at_worst, verdict.notes);
  NamedTexts plots = conclude_reception(*this, verdict, warnings);
  const Task one_point{.axes = stage().axes()};
  const Block block(stage(), one_point, stage().axes().flat(verdict.worst), 1, {});
  explain(stage(), *this, couplings(block).at(0), verdict);
  note_failing_coils(*this, verdict);
  if (note_grounding(*this, verdict)) plots["hangs_on"] = "grounding";
  Findings findings = findings_of(stage(), verdict, std::move(warnings));
  findings.texts.merge(plots);
  return findings;
}

void EmissionStage::summarize(Summary& summary) const {
  if (const std::optional<Point> worst = stored_worst_point(stage())) {
    const CouplingStage* coupling = link_ != nullptr ? link_->coupling() : nullptr;
    // A list's poses are only numbered on their axis.
    const std::string listed = coupling != nullptr ? coupling->listed_pose_text(*worst) : "";
    if (!stage().axes().empty())
      summary.line("Worst point: " + stage().axes().describe(*worst) + (listed.empty() ? "" : " (" + listed + ")"));
    if (receiver_) {
      list_bands(*this, *worst, summary);
    } else {
      list_harmonics(*this, *worst, summary);
    }
  }
  state_verdict(stage(), summary);
  summary.closing_flags &= ~flag::beyond_self_resonance;  // a note names the coil, where that bears on the verdict
}

}  // namespace spurcast
