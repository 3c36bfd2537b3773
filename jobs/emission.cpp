// The `emission` job: each harmonic's field strength at the rod antenna, and its margin to the limit.
#include <algorithm>

#include "jobs/emission/estimates.hpp"
#include "jobs/emission/receiver.hpp"
#include "jobs/emission/verdict.hpp"
#include "jobs/outcome.hpp"
#include "jobs/planning.hpp"

namespace spurcast {
namespace {

class EmissionWorker : public Worker {
 public:
  explicit EmissionWorker(const Stage& stage)
      : stage_(stage), width_(channel_count(stage)), receiver_axes_(receiver_axes(stage)) {}

  void compute(Block& block) override {
    const EmissionInputs inputs(stage_, block);
    out_ = {block.real("field"), block.real("field_bound"),  block.real("limit"), block.real("margin"),
            block.real("share"), block.real("worst_margin"), block.flags()};
    const auto statuses = block.status();
    for (const Run& run : block.runs(receiver_axes_)) {
      for (std::size_t i = run.begin; i < run.end; ++i) {
        if (statuses[i] == status::good)
          compute_point(receiver_.get(run.key, [&] { return Receiver(stage_, block.point(i)); }), inputs, i);
      }
    }
  }

 private:
  void compute_point(const Receiver& receiver, const EmissionInputs& inputs, std::size_t i) const {
    const PathValues coupling = inputs.couplings(i);
    double worst = NAN;
    const Channel* deciding = nullptr;
    for (std::size_t k = 0, at = i * width_; k < width_; ++k, ++at) {
      const Channel& channel = receiver.channels[k];
      const PathSum sum = receiver.gains[k].sum(coupling, inputs.signals(i, k));
      const double inverse = sum.bound > 0 ? 1 / sum.bound : 0;
      for (std::size_t p = 0; p < path_count; ++p) out_.share[at * path_count + p] = sum.sizes[p] * inverse;
      out_.field[at] = field_level(sum.field), out_.bound[at] = field_level(sum.bound),
      out_.limit[at] = receiver.limits[k];
      const double margin = out_.margin[at] = receiver.limits[k] - out_.field[at];
      if (std::isnan(margin)) continue;
      if (channel.beyond_table) out_.flags[i] |= flag::beyond_table;
      if (!(margin >= worst)) worst = margin, deciding = sum.field > 0 ? &channel : nullptr;
    }
    out_.worst[i] = worst;
    if (deciding != nullptr && deciding->beyond_self_resonance) out_.flags[i] |= flag::beyond_self_resonance;
    if (deciding != nullptr && deciding->beyond_quasi_static) out_.flags[i] |= flag::accuracy_missed;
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
           [](const Channel& c) { return field_level(c.harness_current) + 8; });
  const std::vector<Band> bands = bands_at(stage, point);
  fill_row(block.real("band_start"), block.size(), i, bands, &Band::from);
  fill_row(block.real("band_stop"), block.size(), i, bands, &Band::to);
  for (std::size_t b = 0; b < bands.size(); ++b)
    std::ranges::copy(bands[b].limits, &block.real("band_limit")[3 * (i * bands.size() + b)]);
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
  add_point_task(stage, stage.axes().without(pose_axes(stage)),
                 2e-4 + 5e-8 * std::min(static_cast<double>(pose_axes(stage).points()), 3e5), store_estimates);
  stage.add_results({"transmission", "antenna_factor", "loop_estimate", "dipole_estimate", "single_source_ratio"});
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
       {"antenna_factor", "dB/m", "As used at the first pose with an answer", {"curve_frequency"}},
       {"loop_estimate",
        "dBuV/m",
        "Quick estimate from the primary's highest current over the poses, equation (104)",
        {"harmonic"}},
       {"dipole_estimate",
        "dBuV/m",
        "Quick estimate from the harness's highest voltage and current, equations (106) to (109)",
        {"harmonic"}},
       {"single_source_ratio", "1", "Equation (125) at the closest pose: far above 1, one coil stands for both"}},
      plan,
      summarize_emission};
}

}  // namespace spurcast
