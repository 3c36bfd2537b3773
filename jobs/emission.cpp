// The `emission` job: each harmonic's field strength at the rod antenna, and its margin to the limit.
#include <algorithm>

#include "jobs/causes/sensitivities.hpp"
#include "jobs/emission/coils.hpp"
#include "jobs/emission/keys.hpp"
#include "jobs/emission/worker.hpp"
#include "jobs/receiver/receiver.hpp"
#include "jobs/verdict/designs.hpp"
#include "jobs/verdict/verdict.hpp"
#include "models/emission/estimates.hpp"

namespace spurcast {
namespace {

// Rough costs in seconds, which set the size of the blocks. The estimates read a part of a large map's poses.
constexpr double seconds_per_pose = 1e-6;
constexpr double seconds_per_channels = 1e-5;
constexpr double seconds_per_estimates = 2e-4;
constexpr double seconds_per_pose_read = 5e-8;
constexpr double most_poses_read = 3e5;
constexpr double fewest_poses_shared = 1e5;  // with fewer, one rank reads them sooner than all would agree

// Where the transmission and the antenna factor are stored: about ten steps a decade, from 100 kHz to 30 MHz.
std::vector<double> curve_frequencies() {
  constexpr int steps = 25;
  std::vector<double> frequencies;
  for (int k = 0; k <= steps; ++k) frequencies.push_back(1e5 * std::pow(300, 1.0 * k / steps));
  return frequencies;
}

template <class Items, class Name>
std::vector<std::string> labels_of(const Items& items, Name name) {
  std::vector<std::string> labels;
  labels.reserve(items.size());
  for (const auto& item : items) labels.emplace_back(item.*name);
  return labels;
}

bool coils_have_answers(const LinkStage& link, const Point& point) {
  return link.primary().stage().stored().read_value("status", point) == 0 &&
         link.secondary().stage().stored().read_value("status", point) == 0;
}

void store_row(Block& block, std::string_view result, std::size_t i, const std::vector<double>& values) {
  fill_row(block.real(result), block.size(), i, values, std::identity{});
}

void store_curves(Block& block, std::size_t i, const ChamberResponse& chamber, const PathValues& couplings) {
  std::vector<ChamberGains> curve;
  for (const double frequency : curve_frequencies()) curve.push_back(chamber.computed_gains(frequency));
  fill_row(block.real("antenna_factor"), block.size(), i, curve,
           [](const ChamberGains& gains) { return 20 * std::log10(gains.antenna_factor); });
  std::vector<double> levels;
  for (const Path& path : all_paths) {
    for (const ChamberGains& gains : curve) levels.push_back(transmission(gains, path, couplings));
  }
  store_row(block, "transmission", i, levels);
}

}  // namespace

EmissionStage::EmissionStage(StagePlan& plan)
    : VerdictHandle(plan),
      link_(settings().has("link") ? &settings().input<LinkStage>("link") : nullptr),
      chamber_(settings().input<ChamberStage>("chamber")),
      harmonics_(link_ != nullptr ? link_->harmonics() : static_cast<int>(settings().value_or("harmonics", {}, 1))) {
  check_emission(plan, *this);
  coils_ = PlannedCoils::plan(plan, link_);
  limits_file_ = read_limits_file(settings());
  voltage_file_ = read_spectrum_file(settings(), "common_mode_voltage", "dBuV");
  current_file_ = read_spectrum_file(settings(), "common_mode_current", "dBuA");

  plan.define_axis(band_axis());
  plan.define_axis({"curve_frequency", "Hz", "Frequency, from 100 kHz to 30 MHz", curve_frequencies()});
  plan.define_axis(harmonic_axis());
  plan.define_axis({"path", "1", "Way to the rod", {}, labels_of(all_paths, &Path::name)});
  plan.define_axis(detector_axis());

  Task& readings = plan.add_task(stage().axes(), seconds_per_pose, [this] { return readings_worker(*this); });
  plan.add_results({"field", "limit", "margin", "worst_margin", "field_bound", "share"});
  plan_verdict(readings, "worst_margin", "field");
  if (chamber_.is_full_wave()) plan.add_result("harness_current");
  receiver_ = PlannedReceiver::plan(plan, *this);
  if (receiver_) receiver_->join(plan, readings);

  add_point_task(plan, channel_axes(), seconds_per_channels, std::bind_front(&EmissionStage::store_channels, this));
  plan.add_result("harmonic_frequency");
  plan.add_result("beyond_self_resonance").attributes["missing_with"] = "harmonic_frequency";
  plan.add_results({"current_estimate", "band_start", "band_stop", "band_limit"});

  const Axes poses = stage().axes().of_kind(AxisKind::pose);
  const double poses_read = std::min(static_cast<double>(poses.points()), most_poses_read);
  Task& estimates =
      add_point_task(plan, stage().axes().without(poses), seconds_per_estimates + seconds_per_pose_read * poses_read,
                     std::bind_front(&EmissionStage::store_estimates, this));
  estimates.is_dispensable = true;
  estimates.shares_points = poses_read >= fewest_poses_shared;
  plan.add_results({"transmission", "antenna_factor", "loop_estimate", "dipole_estimate", "single_source_ratio"});
  add_design_task(plan);
  sensitivities_ = std::make_shared<const Sensitivities>(plan, *this);
}

SensitivityScope EmissionStage::sensitivities() const {
  const std::string& word = settings().word("sensitivities");
  if (word == "none") return SensitivityScope::none;
  return word == "all" ? SensitivityScope::all : SensitivityScope::quick;
}

std::unique_ptr<Inquiry> EmissionStage::inquiry(std::uint64_t worst_point) const {
  return sensitivities_->inquiry(worst_point);
}

const Number& EmissionStage::fundamental() const {
  return link_ != nullptr ? link_->fundamental() : settings().number("fundamental");
}

Axis EmissionStage::harmonic_axis() const {
  return {"harmonic", "1", "Multiple of the source's frequency", {}, {}, static_cast<std::uint64_t>(harmonics_) + 1};
}

Axis EmissionStage::band_axis() const {
  return {"band", "1", "Band with a limit", {}, labels_of(limits({}).bands, &Band::name)};
}

Axis EmissionStage::detector_axis() {
  return {"detector", "1", "The receiver's detector", {}, {"peak", "quasi_peak", "average"}};
}

Limits EmissionStage::limits(const Point& point) const {
  return limits_file_ ? *limits_file_ : cispr25_limits(static_cast<int>(settings().value("limits.class", point)));
}

Coverage EmissionStage::coverage() const { return coverage_of(limits({}), fundamental().lowest, harmonics_); }

EmissionDescription EmissionStage::description(const Point& point) const {
  EmissionDescription described{
      .fundamental = fundamental().at(point),
      .harmonics = harmonics_,
      .common_mode = common_mode_at(settings(), point),
      .follows_driver = link_ != nullptr && link_->has_driver() && !settings().written("common_mode") &&
                        !settings().has("common_mode_voltage"),
      .harness_voltage = {settings().value_or("common_mode_voltage", point, NAN), voltage_file_},
      .harness_current = {settings().value_or("common_mode_current", point, NAN), current_file_},
      .limits = limits(point)};
  if (link_ == nullptr) return described;
  const auto keyed_carrier = link()->is_keyed() ? std::optional(described.fundamental) : std::nullopt;
  described.primary = coils_->primary.at(point, keyed_carrier);
  described.secondary = coils_->secondary.at(point, keyed_carrier);
  return described;
}

CouplingRows EmissionStage::couplings(const Block& block) const {
  return coils_ && coils_->need_dipoles() ? chamber_.couplings_with_dipoles(block) : chamber_.couplings(block);
}

Axes EmissionStage::channel_axes() const {
  Axes found = settings().axes_of({"limits", "common_mode_voltage", "common_mode_current"});
  if (fundamental().axis) found.add(fundamental().axis);
  if (link_ != nullptr) {
    found.add(link_->primary().stage().axes());
    found.add(link_->secondary().stage().axes());
  }
  return stage().axes().shared_with(found);
}

Axes EmissionStage::meter_axes() const {
  Axes axes = channel_axes();
  axes.add(chamber_.response_axes());
  axes.add(settings().axes_of("common_mode"));
  return axes;
}

Standing EmissionStage::store_channels(Block& block, std::size_t i, const Point& point) const {
  const EmissionDescription described = description(point);
  const std::vector<Band>& bands = described.limits.bands;
  fill_row(block.real("band_start"), block.size(), i, bands, &Band::from);
  fill_row(block.real("band_stop"), block.size(), i, bands, &Band::to);
  std::vector<double> band_limits;
  for (const Band& band : bands) band_limits.insert(band_limits.end(), {band.peak, band.quasi_peak, band.average});
  store_row(block, "band_limit", i, band_limits);

  const std::vector<Channel> channels = channels_of(described);
  fill_row(block.real("current_estimate"), block.size(), i, channels, &Channel::current_estimate);
  // A whole number cannot be NaN, so the frequencies tell where beyond_self_resonance has no value.
  if (link_ != nullptr && !coils_have_answers(*link_, point)) return {};
  fill_row(block.real("harmonic_frequency"), block.size(), i, channels, &Channel::frequency);
  fill_row(block.byte("beyond_self_resonance"), block.size(), i, channels,
           [](const Channel& channel) { return (channel.caveats & flag::beyond_self_resonance) != 0; });
  return {};
}

// The point has no pose axes.
Standing EmissionStage::store_estimates(Block& block, std::size_t i, const Point& point) const {
  const Point answered = chamber_.first_answered_pose(point);
  const Outcome<ChamberSolution> solution = chamber_.solution(answered);
  if (!solution.ok()) return solution.standing();
  const ChamberDescription chamber = chamber_.description(answered);
  const ChamberResponse response = chamber_.response(answered);
  const FieldMeter field_meter(description(answered), response);
  store_curves(block, i, response, solution.value.couplings);

  const std::vector<SignalPeaks> peaks =
      link_ != nullptr ? link_->highest_signals(point, block.share()) : std::vector<SignalPeaks>(harmonics_ + 1);
  store_row(block, "dipole_estimate", i, dipole_estimates(field_meter, layout_of(chamber), peaks));
  if (link_ == nullptr) return {};

  block.real("single_source_ratio")[i] =
      single_source_ratio(link_->primary().inductance(point), link_->secondary().inductance(point),
                          response.antenna.inductance, link_->greatest_mutual(point));
  if (!link_->primary().facts().has_shape) return {};
  const Outcome<CoilSources> primary = link_->primary().sources(point);
  if (!primary.ok()) return primary.standing();
  store_row(block, "loop_estimate", i, loop_estimates(field_meter, primary.value, peaks, length(chamber.position)));
  return {};
}

Job emission_job() {
  const auto by_harmonic = [](const char* name, const char* unit, const char* help) {
    return ResultDeclaration{name, unit, help, {"harmonic"}};
  };
  Job job = {
      "emission",
      "Each harmonic's field strength at the rod antenna, and its margin to the limit",
      6,
      emission_keys(),
      {by_harmonic("field", "dBuV/m", "Field strength, rms, from the phasor sum of all paths"),
       by_harmonic("limit", "dBuV/m", "The lowest of the detectors' limits; NaN where no band applies"),
       by_harmonic("margin", "dB", "The limit less the field, so positive for a pass; NaN where no band applies"),
       {"worst_margin", "dB", "The least margin of any harmonic or, with a receiver, of any band and detector"},
       by_harmonic("field_bound", "dBuV/m", "The field if all paths were in phase"),
       {"share",
        "1",
        "Each path's part of field_bound; a path is a coil's or the harness's electric or magnetic coupling",
        {"harmonic", "path"}},
       by_harmonic("harness_current", "dBuA",
                   "The common-mode current at the device's end of a terminated harness, rms"),
       by_harmonic("harmonic_frequency", "Hz", "The frequency of each harmonic"),
       {"beyond_self_resonance", "1", "1 at a harmonic where a coil's model does not hold", {"harmonic"}, Type::byte},
       by_harmonic("current_estimate", "dBuV/m", "Quick estimate: the common-mode current in dBuA, plus 8 dB"),
       {"band_start", "Hz", "The lowest frequency of each band of the limits", {"band"}},
       {"band_stop", "Hz", "The highest frequency of each band of the limits", {"band"}},
       {"band_limit", "dBuV/m", "Each band's limit for each detector", {"band", "detector"}},
       {"transmission",
        "dB",
        "The preamplifier's volts for each volt, or each ampere, at a path's source; at the first pose with an answer",
        {"path", "curve_frequency"}},
       {"antenna_factor", "dB/m", "The antenna factor, as used at the first pose with an answer", {"curve_frequency"}},
       by_harmonic("loop_estimate", "dBuV/m", "Quick estimate: the primary as a small loop, at its highest current"),
       by_harmonic("dipole_estimate", "dBuV/m",
                   "Quick estimate: the harness as a chain of dipoles, at its highest voltage and current"),
       {"single_source_ratio", "1",
        "About 1 / k^2 at the closest pose: far above 1, one coil may stand for both as the source"}},
      plan_with<EmissionStage>};
  for (ResultDeclaration& added : receiver_results()) job.results.push_back(std::move(added));
  for (ResultDeclaration& added : design_results()) job.results.push_back(std::move(added));
  return job;
}

}  // namespace spurcast
