// The `orientation` job: how the coils must be turned for the highest emission, equation (124) of Oleszek (2021).
#include <fmt/format.h>

#include <algorithm>

#include "jobs/coupling/poses.hpp"
#include "jobs/emission/receiver.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"
#include "jobs/summaries.hpp"
#include "kernels/numerics/search.hpp"

namespace spurcast {
namespace {

constexpr int curve_steps = 72;
constexpr std::array<std::size_t, 4> coil_paths = {1, 2, 4, 5};
constexpr std::array<const char*, 3> angle_keys = {"rotation", "elevation", "roll"};
using Angles = std::array<double, 3>;

// One point of the emission stage, with its coils free to turn about the primary's centre.
struct Turntable {
  const Chamber& chamber;
  const Radiator &primary, &secondary;
  const Receiver& receiver;
  Vector3 position;
  Pose pose;
  PathValues fixed;
  std::vector<Signals> signals;
  std::vector<double> references;  // of each harmonic's level; NaN where it does not count

  // NaN where the coils touch something.
  PathValues couplings(const Angles& angles) const {
    const Placement placement(position, angles[0], angles[1], angles[2]);
    const Pose first = placement.place({}), second = placement.place(pose);
    if (chamber.layout().obstacle(primary.body, first) != nullptr ||
        chamber.layout().obstacle(secondary.body, second) != nullptr)
      return {NAN, NAN, NAN, NAN, NAN, NAN};
    const RodCoupling a = chamber.coil(primary, first), b = chamber.coil(secondary, second);
    return {fixed[0], a.capacitance, b.capacitance, fixed[3], a.mutual, b.mutual};
  }

  double level(const PathValues& coupling, std::size_t k) const {
    return field_level(receiver.gains[k].sum(coupling, signals[k]).field);
  }

  double margin(const Angles& angles) const {
    const PathValues coupling = couplings(angles);
    double least = 1e6;  // finite, for the search's sake
    for (std::size_t k = 1; k < signals.size(); ++k) {
      if (!std::isnan(references[k])) least = std::fmin(least, references[k] - level(coupling, k));
    }
    return least;
  }

  // The lobes on either side differ little, so the best few of the scan are all refined.
  Angles worst(Angles best, bool all_axes) const {
    const int step = all_axes ? 30 : 10;
    std::vector<std::pair<double, Angles>> scan = {{margin(best), best}};
    for (int k = 0; k < (all_axes ? 12 * 6 * 12 : 36); ++k) {
      const int turn = k % (360 / step), raise = k / 12 % 6, roll = k / 72;
      const Angles angles = {1.0 * turn * step, all_axes ? raise * step - 75 : best[1],
                             all_axes ? roll * step : best[2]};
      scan.emplace_back(margin(angles), angles);
    }
    std::ranges::sort(scan);
    double least = HUGE_VAL;
    for (const auto& start : std::span(scan).first(all_axes ? 8 : 4)) {
      Angles angles = start.second;
      const auto objective = [&](std::span<const double> free) {
        return std::ranges::copy(free, angles.begin()), margin(angles);
      };
      const double found =
          objective(minimise(objective, {start.second.begin(), start.second.begin() + (all_axes ? 3 : 1)}, step / 3.0));
      if (found < least) least = found, best = angles;
    }
    return best;
  }
};

class OrientationWorker : public Worker {
 public:
  explicit OrientationWorker(const Stage& stage)
      : stage_(stage), emission_(stage.input("emission")), chamber_(emission_.input("chamber")), parts_(chamber_) {}

  void compute(Block& block) override {
    const EmissionInputs inputs(emission_, block);
    for (std::size_t i = 0; i < block.size(); ++i) {
      if (block.status()[i] != status::good) continue;
      const Point point = block.point(i);
      const Receiver& receiver =
          receiver_.get(receiver_axes(emission_).flat(point), [&] { return Receiver(emission_, point); });
      Turntable table{parts_.chamber(point),
                      parts_.radiator(0, point),
                      parts_.radiator(1, point),
                      receiver,
                      position_at(chamber_, point),
                      pose_at(chamber_.input("coupling"), point),
                      inputs.couplings(i),
                      {},
                      receiver.limits};
      for (std::size_t k = 0; k < receiver.limits.size(); ++k) table.signals.push_back(inputs.signals(i, k));
      choose_harmonics(table);
      Angles own{};
      std::ranges::transform(angle_keys, own.begin(), [&](const char* key) { return chamber_.number(key).at(point); });
      store_worst(block, i, table, table.worst(own, stage_.word("about") == "all"));
      store_directivity(block, i, table, own);
    }
  }

 private:
  // With one harmonic, or with no limit on any that radiates, the level itself is what counts.
  void choose_harmonics(Turntable& table) const {
    bool limited = false;
    for (std::size_t k = 1; k < table.signals.size(); ++k)
      limited = limited || std::isfinite(table.references[k] - table.level(table.fixed, k));
    if (limited && !stage_.has("harmonic")) return;
    std::ranges::fill(table.references, stage_.has("harmonic") ? NAN : 0);
    if (stage_.has("harmonic")) table.references[static_cast<std::size_t>(stage_.constant("harmonic"))] = 0;
  }

  static void store_worst(Block& block, std::size_t i, const Turntable& table, const Angles& angles) {
    for (std::size_t k = 0; k < angles.size(); ++k)
      block.real(fmt::format("worst_{}", angle_keys[k]))[i] = std::remainder(angles[k], 360);
    const PathValues coupling = table.couplings(angles);
    double& worst = block.real("worst_margin")[i];
    for (std::size_t k = 0; k < table.signals.size(); ++k) {
      const double level = block.real("field")[i * table.signals.size() + k] = table.level(coupling, k);
      worst = std::fmin(worst, table.receiver.limits[k] - level);
    }
    block.flags()[i] =
        (block.flags()[i] & ~flag::marginal) | (std::abs(worst) < marginal_decibels ? flag::marginal : 0);
  }

  static void store_directivity(Block& block, std::size_t i, const Turntable& table, const Angles& own) {
    constexpr double step = 360.0 / curve_steps;
    std::array<PathValues, curve_steps> scan{};
    for (int k = 0; k < curve_steps; ++k) scan[k] = table.couplings({k * step, own[1], own[2]});
    for (std::size_t p = 0; p < coil_paths.size(); ++p) {
      const auto size = [&](int k) { return std::abs(scan[(k + curve_steps) % curve_steps][coil_paths[p]]); };
      int peak = 0;
      for (int k = 1; k < curve_steps; ++k)
        peak = size(k) > size(peak) * (1 + 1e-9) || std::isnan(size(peak)) ? k : peak;
      const double shift = (size(peak - 1) - size(peak + 1)) / (2 * (size(peak - 1) - 2 * size(peak) + size(peak + 1)));
      const std::size_t row = i * coil_paths.size() + p;
      block.real("peak_rotation")[row] = step * (peak + (std::abs(shift) < 1 ? shift : 0));
      for (int k = 0; k < curve_steps; ++k) block.real("directivity")[row * curve_steps + k] = size(k) / size(peak);
    }
  }

  const Stage &stage_, &emission_, &chamber_;
  ChamberParts parts_;
  Cached<Receiver> receiver_;
};

void plan(Stage& stage) {
  const Stage& emission = stage.input("emission");
  const Stage& chamber = emission.input("chamber");
  if (!emission.has("link") || !chamber.has("coupling") || chamber.has("given")) {
    stage.refuse("emission", "this needs a link, and a chamber with a coupling and without given values");
  }
  if (stage.has("harmonic") && stage.constant("harmonic") >= static_cast<double>(channel_count(emission))) {
    stage.refuse("harmonic", fmt::format("expected one that the link reports, 1 to {}", channel_count(emission) - 1));
  }
  Axis turn{"turn_angle", "deg", "The chamber's rotation"}, path{"path", "1", "Way to the rod"};
  for (int k = 0; k < curve_steps; ++k) turn.values.push_back(360.0 * k / curve_steps);
  for (const std::size_t p : coil_paths) path.labels.emplace_back(path_results[p]);
  stage.define_axis(std::move(turn));
  stage.define_axis(std::move(path));
  stage.define_axis(*emission.result("field").own_axes[0]);
  stage.add_task<OrientationWorker>(stage.axes(), stage.word("about") == "all" ? 1e-2 : 2e-3);
  stage.add_results(
      {"worst_rotation", "worst_elevation", "worst_roll", "worst_margin", "field", "directivity", "peak_rotation"});
}

void summarize(const Stage& stage, Summary& summary) {
  const Extremes margins = find_extremes(stage, "worst_margin");
  const Extremes answered = find_extremes(stage, "field", 1);
  if (answered.count == 0) return;
  const Point& worst = margins.count > 0 ? margins.lowest_point : answered.highest_point;
  summary.line(fmt::format("Worst rotation {:.1f} deg, elevation {:.1f} deg, roll {:.1f} deg{}",
                           stage.read_value("worst_rotation", worst), stage.read_value("worst_elevation", worst),
                           stage.read_value("worst_roll", worst), at_point(stage.axes(), worst)));
  if (margins.count > 0) summary.line(fmt::format("Its margin is {:.1f} dB", margins.lowest));
  summary.limit_exceeded = margins.lowest < 0;
}

}  // namespace

Job orientation_job() {
  return {"orientation",
          "The rotation of the two coils, about the primary's centre, that gives the highest emission",
          1,
          {key::stage("emission", {"emission"}, "Gives the link, the chamber and the limits").required(),
           key::word("about", {"vertical", "all"}, "The vertical axis, or all three").by_default("vertical"),
           key::integer("harmonic", 1, 127, "Seek this one's highest level, in place of the least margin").fixed()},
          {{"worst_rotation", "deg", "As the chamber's key; orientations in which parts touch are passed over"},
           {"worst_elevation", "deg", "As the chamber's key"},
           {"worst_roll", "deg", "As the chamber's key"},
           {"worst_margin", "dB", "The least margin in that orientation"},
           {"field", "dBuV/m", "In that orientation", {"harmonic"}},
           {"directivity",
            "1",
            "Each coil's coupling over its greatest, as it turns about the vertical",
            {"path", "turn_angle"}},
           {"peak_rotation", "deg", "Where each of those curves peaks", {"path"}}},
          plan,
          summarize};
}

}  // namespace spurcast
