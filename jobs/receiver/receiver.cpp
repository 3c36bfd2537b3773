#include "jobs/receiver/receiver.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/posed_windings.hpp"
#include "models/keyed/remembering_link.hpp"
#include "models/keyed/telegram_limits.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// From so many poses on, a grid of M pays, and a whole scan at each pose would be most of the file.
constexpr std::uint64_t fewest_mapped_poses = 200;
constexpr std::size_t most_tuned_frequencies = 10000;

// Rough costs in seconds, which set the size of the blocks. A mapped pose takes some ten times this, but long blocks
// let a worker sort more poses by their M.
constexpr double seconds_per_mapped_pose = 1e-5;
constexpr double seconds_per_classed_pose = 1e-4;
constexpr double seconds_per_steady_point = 1e-4;
constexpr double seconds_per_keyed_point = 0.05;

bool is_keyed(const EmissionStage& emission) { return emission.link() != nullptr && emission.link()->is_keyed(); }

bool is_posed(const EmissionStage& emission) {
  return emission.link() != nullptr && PosedWindings::are_needed(emission.link()->coupling());
}

// The axes along which only the secondary moves. Any other sweep may name a pose's axis, and then runs along it.
Axes axes_of_pose_alone(const EmissionStage& emission) {
  const LinkStage* link = emission.link();
  Axes shared = link != nullptr ? link->circuit_axes() : Axes();
  for (const Number* number : emission.stage().varied_numbers()) {
    const bool is_links = link != nullptr && number->owner == &link->stage();
    if (!is_links && number->owner->job().name != "coupling") shared.add(number->axis);
  }
  return emission.stage().axes().of_kind(AxisKind::pose).without(shared);
}

}  // namespace

std::vector<Key> receiver_keys() {
  using namespace key;
  return {
      group("receiver", "A CISPR 16-1-1 receiver, whose three detectors are then judged; a keyed link implies one"),
      word("receiver.filter", {"gaussian", "transformers"},
           "The 9 kHz filter's shape: a digital receiver's, or the standard's own model with its wider skirts")
          .by_default("gaussian"),
      quantity(
          "receiver.frequencies[]", "Hz", band_b_start, band_b_stop,
          "The frequencies at which `reading` is stored. Left out, they are the whole scan, or none from 200 poses on")
          .fixed()};
}

std::vector<ResultDeclaration> band_results() {
  const std::vector<std::string> by_band = {"band", "detector"};
  return {{"band_reading", "dBuV/m", "With a receiver: the highest reading in each band; NaN if not scanned", by_band},
          {"band_margin", "dB", "Each detector's limit less band_reading; worst_margin is then the least of these",
           by_band},
          {"band_frequency", "Hz", "The frequency at which the receiver reads band_reading", by_band}};
}

std::vector<ResultDeclaration> receiver_results() {
  std::vector<ResultDeclaration> results = band_results();
  results.insert(results.begin(),
                 {"reading", "dBuV/m", "With a receiver: what each detector reads", {"tuned", "detector"}});
  return results;
}

std::shared_ptr<const PlannedReceiver> PlannedReceiver::plan(StagePlan& plan, const EmissionStage& emission) {
  if (!plan.settings().has("receiver") && !is_keyed(emission)) return nullptr;
  return std::make_shared<const PlannedReceiver>(plan, emission);
}

PlannedReceiver::PlannedReceiver(StagePlan& plan, const EmissionStage& emission) : emission_(emission) {
  const Settings& settings = plan.settings();
  if (settings.has("receiver") && settings.word("receiver.filter") == "transformers") filter_ = IfFilter::transformers;
  const Axes& all = plan.stage().axes();
  const bool has_many_poses = all.of_kind(AxisKind::pose).points() >= fewest_mapped_poses;
  const Axes poses = axes_of_pose_alone(emission);
  const bool suits_maps = is_keyed(emission) && emission.link()->suits_keyed_maps();
  is_mapped_ = suits_maps && poses.points() >= fewest_mapped_poses;
  const bool shares_circuit = !is_keyed(emission) || is_mapped_ || (suits_maps && !is_posed(emission));
  axes_ = shares_circuit ? all.without(poses) : all;
  if (settings.count("receiver.frequencies") > 0) {
    tuned_ = settings.constants("receiver.frequencies");
  } else if (!has_many_poses) {
    ReceiverDescription lowest = description({}, {});
    lowest.fundamental = emission.fundamental().lowest;
    tuned_ = whole_scan(lowest);
  }
  check(plan);
}

void PlannedReceiver::check(StagePlan& plan) const {
  const Settings& settings = plan.settings();
  if (settings.count("receiver.frequencies") > most_tuned_frequencies)
    settings.refuse("receiver.frequencies", fmt::format("more than the limit of {} values", most_tuned_frequencies));
  for (const Band& band : emission_.limits({}).bands) {
    if (band.from >= band_b_start && band.to <= band_b_stop) continue;
    plan.warn("limits", fmt::format("band {} reaches outside 150 kHz to 30 MHz. It is read with band B's 9 kHz filter "
                                    "and detectors all the same, where a laboratory would use others",
                                    band.name));
  }
  if (!is_keyed(emission_)) {
    const double first_left_out = (emission_.harmonics() + 1) * emission_.fundamental().lowest;
    if (!tuned_.empty() && std::ranges::max(tuned_) >= first_left_out) {
      plan.warn("receiver.frequencies", fmt::format("the harmonics from {} on are not computed, so `reading` is NaN "
                                                    "there; `harmonics` sets the highest",
                                                    format_quantity(first_left_out, "Hz")));
    }
    return;
  }
  const LinkStage& link = *emission_.link();
  check_points(settings, "link", link.telegram_axes(), [&](const Point& point) {
    const Modulation telegram = link.modulation(point);
    if (telegram.is_steady(link.fundamental().at(point))) return Standing{};
    return check_line_count(telegram.duration(), highest_line(description(point, tuned_)));
  });
}

void PlannedReceiver::join(StagePlan& plan, Task& task) const {
  task.start = [this, steady = std::move(task.start)] { return receiver_worker(*this, steady()); };
  const double on_map = is_posed(emission_) ? seconds_per_classed_pose : seconds_per_mapped_pose;
  task.seconds_per_point = is_mapped_ ? on_map : seconds_alone();
  if (!tuned_.empty()) {
    plan.define_axis({"tuned", "Hz", "Frequency to which the receiver is tuned", tuned_});
    plan.add_result("reading");
  }
  plan.add_results({"band_reading", "band_margin", "band_frequency"});
}

double PlannedReceiver::seconds_alone() const {
  return is_keyed(emission_) ? seconds_per_keyed_point : seconds_per_steady_point;
}

ReceiverDescription PlannedReceiver::description(const Point& point, std::vector<double> listed) const {
  return {filter_, std::move(listed), emission_.limits(point), emission_.fundamental().at(point),
          emission_.harmonics()};
}

Outcome<std::unique_ptr<Receiver>> PlannedReceiver::at(const Point& point, std::vector<double> listed) const {
  return make(point, std::move(listed), emission_.stage().axes().empty() ? Use::held : Use::once);
}

Outcome<std::unique_ptr<Receiver>> PlannedReceiver::shared_at(const Point& point) const {
  return is_mapped_ ? make(point, tuned_, Use::on_map) : at(point, tuned_);
}

Outcome<std::unique_ptr<Receiver>> PlannedReceiver::held_at(const Point& point, std::vector<double> listed) const {
  return make(point, std::move(listed), Use::held);
}

Outcome<std::unique_ptr<Receiver>> PlannedReceiver::make(const Point& point, std::vector<double> listed,
                                                         Use use) const {
  const bool is_held = use == Use::held;
  const ReceiverDescription described = description(point, std::move(listed));
  const auto receiver_of = [&](std::shared_ptr<KeyedLink> link) {
    return std::make_unique<Receiver>(described, emission_.meter(point), std::move(link));
  };
  if (!is_keyed(emission_)) return receiver_of(nullptr);
  const std::uint64_t flat = emission_.stage().axes().flat(point);
  if (is_held && held_.link && held_.point == flat && held_.highest_line == highest_line(described))
    return receiver_of(held_.link);
  Outcome<std::unique_ptr<KeyedLink>> keyed = emission_.link()->keyed_link(point, use != Use::on_map);
  if (!keyed.ok()) return keyed.standing();
  if (!keyed.value || !is_held) return receiver_of(std::move(keyed.value));
  held_ = {std::make_shared<RememberingLink>(std::move(keyed.value)), flat, highest_line(described)};
  return receiver_of(held_.link);
}

LinkState PlannedReceiver::link_state(const Point& point, const LinkRows& signals, std::size_t i) const {
  LinkState state;
  if (emission_.link() == nullptr) return state;
  if (is_keyed(emission_)) state.mutual = emission_.link()->mutual(point).value;
  for (int k = 0; k <= emission_.harmonics(); ++k) state.harmonics.push_back(signals.at(i, k));
  return state;
}

}  // namespace spurcast
