// The `emission` job: each harmonic's field strength at the rod antenna, and its margin to the limit.
#include <algorithm>

#include "jobs/circuit/link_setup.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/emission/setup.hpp"
#include "jobs/emission/verdict.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"

namespace spurcast {
namespace {

constexpr std::size_t paths = path_results.size();

double magnitude(Complex z) { return std::sqrt(z.real() * z.real() + z.imag() * z.imag()); }

// In dBuV/m, of an rms field.
double level(double field) {
  return field > 0 ? 120 + 20 / std::numbers::ln10 * std::log(field) : field == 0 ? -HUGE_VAL : NAN;
}

// For each harmonic, V/m for each volt and farad, and for each ampere and henry.
struct Receiver {
  Receiver(const Stage& stage, const Point& point)
      : channels(channels_at(stage, point)), common_mode(common_mode_at(stage, point)) {
    const Antenna antenna = antenna_at(stage.input("chamber"), point);
    for (Channel& channel : channels) {
      const double f = channel.frequency;
      capacitive.push_back(f > 0 ? antenna.capacitive(f) * antenna.factor(f) : 0);
      inductive.push_back(f > 0 ? antenna.inductive(f) * antenna.factor(f) : 0);
      limits.push_back(channel.band.lowest());
      channel.beyond_table =
          channel.beyond_table || (!antenna.calibration.level.empty() && !antenna.calibration.covers(f));
    }
  }

  std::vector<Channel> channels;
  double common_mode;
  std::vector<Complex> capacitive, inductive;
  std::vector<double> limits;
};

class EmissionWorker : public Worker {
 public:
  explicit EmissionWorker(const Stage& stage)
      : stage_(stage), width_(channel_count(stage)), receiver_axes_(channel_axes(stage)) {
    receiver_axes_.add(antenna_axes(stage.input("chamber")));
    receiver_axes_.add(stage.axes_of("common_mode"));
  }

  void compute(Block& block) override {
    const Stage& chamber = stage_.input("chamber");
    std::array<std::optional<Rows>, paths> couplings;
    std::vector<Rows> signals;
    for (std::size_t p = 0; p < paths; ++p) {
      if (chamber.find_result(path_results[p]) != nullptr) couplings[p] = block.read(chamber, path_results[p]);
    }
    for (const char* name : {"primary_voltage", "secondary_voltage", "primary_current", "secondary_current"}) {
      if (stage_.has("link")) signals.push_back(block.read(stage_.input("link"), name));
    }
    out_ = {block.real("field"), block.real("field_bound"),  block.real("limit"), block.real("margin"),
            block.real("share"), block.real("worst_margin"), block.flags()};
    const auto statuses = block.status();
    for (const Run& run : block.runs(receiver_axes_)) {
      for (std::size_t i = run.begin; i < run.end; ++i) {
        if (statuses[i] != status::good) continue;
        std::array<double, paths> coupling{};
        for (std::size_t p = 0; p < paths; ++p) coupling[p] = couplings[p] ? (*couplings[p])[i] : 0;
        compute_point(receiver_.get(run.key, [&] { return Receiver(stage_, block.point(i)); }), coupling, signals, i);
      }
    }
  }

 private:
  void compute_point(const Receiver& receiver, const std::array<double, paths>& coupling,
                     const std::vector<Rows>& signals, std::size_t i) const {
    double worst = NAN;
    bool worst_is_beyond = false;
    for (std::size_t k = 0, at = i * width_; k < width_; ++k, ++at) {
      const Channel& channel = receiver.channels[k];
      const auto rms = [&](std::size_t signal) {
        return signals.empty() ? 0 : signals[signal].complex_row(i)[k] * std::sqrt(0.5);
      };
      const bool measured = !std::isnan(channel.harness_voltage);
      const std::array<Complex, paths> source = {
          measured ? 0 : receiver.common_mode * rms(0), rms(0), rms(1), 0, rms(2), rms(3)};
      const std::array<Complex, 2> gain = {receiver.capacitive[k], receiver.inductive[k]};
      const std::array<double, 2> gain_size = {magnitude(gain[0]), magnitude(gain[1])};
      std::array<double, paths> size{};
      std::array<Complex, 2> sums{};
      for (std::size_t p = 0; p < paths; ++p) {
        if (source[p] == 0.0) continue;
        sums[p / 3] += coupling[p] * source[p];
        size[p] = std::abs(coupling[p]) * gain_size[p / 3] * magnitude(source[p]);
      }
      // A measured level has no phase, so it adds at its worst.
      double field = magnitude(gain[0] * sums[0] + gain[1] * sums[1]);
      if (measured) field += size[0] = coupling[0] * gain_size[0] * channel.harness_voltage;
      if (!std::isnan(channel.harness_current))
        field += size[3] = std::abs(coupling[3]) * gain_size[1] * channel.harness_current;
      double bound = 0;
      for (const double part : size) bound += part;
      const double inverse = bound > 0 ? 1 / bound : 0;
      for (std::size_t p = 0; p < paths; ++p) out_.share[at * paths + p] = size[p] * inverse;
      out_.field[at] = level(field), out_.bound[at] = level(bound), out_.limit[at] = receiver.limits[k];
      const double margin = out_.margin[at] = receiver.limits[k] - out_.field[at];
      if (std::isnan(margin)) continue;
      if (channel.beyond_table) out_.flags[i] |= flag::beyond_table;
      if (!(margin >= worst)) worst = margin, worst_is_beyond = channel.beyond_self_resonance && field > 0;
    }
    out_.worst[i] = worst;
    if (worst_is_beyond) out_.flags[i] |= flag::beyond_self_resonance;
    if (std::abs(worst) < marginal_decibels) out_.flags[i] |= flag::marginal;
  }

  struct Outputs {
    std::span<double> field, bound, limit, margin, share, worst;
    std::span<std::uint32_t> flags;
  };

  const Stage& stage_;
  std::size_t width_;
  Axes receiver_axes_;
  Cached<Receiver> receiver_;
  Outputs out_;
};

void store_channels(const Stage& stage, Block& block, std::size_t i, const Point& point) {
  const std::vector<Channel> channels = channels_at(stage, point);
  fill_row(block.real("harmonic_frequency"), block.size(), i, channels, &Channel::frequency);
  fill_row(block.byte("beyond_self_resonance"), block.size(), i, channels, &Channel::beyond_self_resonance);
  fill_row(block.real("current_estimate"), block.size(), i, channels,
           [](const Channel& c) { return level(c.harness_current) + 8; });
  const std::vector<Band> bands = bands_at(stage, point);
  fill_row(block.real("band_start"), block.size(), i, bands, &Band::from);
  fill_row(block.real("band_stop"), block.size(), i, bands, &Band::to);
  for (std::size_t b = 0; b < bands.size(); ++b)
    std::ranges::copy(bands[b].limits, &block.real("band_limit")[3 * (i * bands.size() + b)]);
}

Axes pose_axes(const Stage& stage) {
  Axes poses;
  for (const AxisRef& axis : stage.axes()) {
    if (axis->kind == AxisKind::pose) poses.add(axis);
  }
  return poses;
}

// The curves and estimates are those of the first pose that has an answer.
void store_curves(const Stage& stage, Block& block, std::size_t i, Point point) {
  const Stage& chamber = stage.input("chamber");
  const Axes poses = pose_axes(stage);
  for (std::uint64_t pose = 1; chamber.read_value("status", point) != 0 ||
                               (stage.has("link") && stage.input("link").read_value("status", point) != 0);
       ++pose) {
    if (pose == poses.points()) return;
    point = poses.point(pose, point);
  }
  const Antenna antenna = antenna_at(chamber, point);
  const std::vector<double>& frequencies = stage.result("antenna_factor").own_axes[0]->values;
  fill_row(block.real("antenna_factor"), block.size(), i, frequencies,
           [&](double f) { return 20 * std::log10(antenna.factor(f)); });
  auto out = block.real("transmission").subspan(i * paths * frequencies.size()).begin();
  for (std::size_t p = 0; p < paths; ++p) {
    const double coupling =
        chamber.find_result(path_results[p]) != nullptr ? chamber.read_value(path_results[p], point) : 0;
    for (const double f : frequencies)
      *out++ = 20 * std::log10(std::abs(coupling * (p < 3 ? antenna.capacitive(f) : antenna.inductive(f))));
  }
  if (!stage.has("link")) return;
  const Stage& link = stage.input("link");
  const Stage& primary = link_coil(link, "primary");
  const double mutual =
      link.has("mutual") ? link.number("mutual").at(point) : link.input("coupling").read_value("mutual", point);
  block.real("single_source_ratio")[i] =
      (primary.read_value("dc_inductance", point) + antenna.inductance) *
      (link_coil(link, "secondary").read_value("dc_inductance", point) + antenna.inductance) / (mutual * mutual);
  if (!coil_facts(primary).has_shape) return;
  double area = 0;
  for (const Ring& ring : read_coil_sources(primary, point).rings())
    area += ring.turns * pi * ring.radius * ring.radius;
  const std::vector<Complex> currents = link.read_complex("primary_current", point);
  const double f = link.number("source.frequency").at(point);
  for (std::size_t k = 1; k < currents.size(); ++k) {
    block.real("loop_estimate")[i * currents.size() + k] =
        level(loop_field(area * std::abs(currents[k]) * std::sqrt(0.5), static_cast<double>(k) * f,
                         length(position_at(chamber, point))));
  }
}

void plan(Stage& stage) {
  check_emission(stage);
  Axis band{"band", "1", "Band with a limit"};
  for (const Band& each : bands_at(stage, {})) band.labels.push_back(each.name);
  Axis curve{"curve_frequency", "Hz", "Frequency, from 100 kHz to 30 MHz"};
  for (int k = 0; k <= 25; ++k) curve.values.push_back(1e5 * std::pow(300, k / 25.0));
  stage.define_axis(std::move(band));
  stage.define_axis(std::move(curve));
  stage.define_axis({"harmonic", "1", "Multiple of the source's frequency", {}, {}, channel_count(stage)});
  stage.define_axis({"path", "1", "Way to the rod", {}, {path_results.begin(), path_results.end()}});
  stage.define_axis({"detector", "1", "The receiver's detector", {}, {"peak", "quasi_peak", "average"}});
  stage.add_task<EmissionWorker>(stage.axes(), 1e-6);
  stage.add_results({"field", "limit", "margin", "worst_margin", "field_bound", "share"});
  add_point_task(stage, channel_axes(stage), 1e-5, store_channels);
  stage.add_results(
      {"harmonic_frequency", "beyond_self_resonance", "current_estimate", "band_start", "band_stop", "band_limit"});
  add_point_task(stage, stage.axes().without(pose_axes(stage)), 5e-5, store_curves);
  stage.add_results({"transmission", "antenna_factor", "loop_estimate", "single_source_ratio"});
}

}  // namespace

Job emission_job() {
  return {
      "emission",
      "Each harmonic's field strength at the rod antenna, and its margin to the limit",
      1,
      emission_keys(),
      {{"field", "dBuV/m", "Rms, from the phasor sum of all paths", {"harmonic"}},
       {"limit", "dBuV/m", "The lowest of the detectors'; NaN where no band applies", {"harmonic"}},
       {"margin", "dB", "The limit less the field; NaN where no band applies", {"harmonic"}},
       {"worst_margin", "dB", "The least margin of any harmonic"},
       {"field_bound", "dBuV/m", "From the sum of the paths' magnitudes", {"harmonic"}},
       {"share", "1", "Each path's part of that sum", {"harmonic", "path"}},
       {"harmonic_frequency", "Hz", "Of each harmonic; this and the rest lack the pose axes", {"harmonic"}},
       {"beyond_self_resonance", "1", "1 where a coil's model no longer holds", {"harmonic"}, Type::byte},
       {"current_estimate", "dBuV/m", "Quick estimate from the common-mode current, equation (105)", {"harmonic"}},
       {"band_start", "Hz", "Of each band", {"band"}},
       {"band_stop", "Hz", "Of each band", {"band"}},
       {"band_limit", "dBuV/m", "For each detector", {"band", "detector"}},
       {"transmission", "dB", "T_C, and T_M over 1 ohm, at the first pose with an answer", {"path", "curve_frequency"}},
       {"antenna_factor", "dB/m", "As used", {"curve_frequency"}},
       {"loop_estimate",
        "dBuV/m",
        "Quick estimate from the primary's current at that pose, equation (104)",
        {"harmonic"}},
       {"single_source_ratio", "1", "Far above 1 where one coil stands for both, equation (125)"}},
      plan,
      summarize_emission};
}

}  // namespace spurcast
