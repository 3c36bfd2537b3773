#include "jobs/emission/receiver.hpp"

namespace spurcast {

Receiver::Receiver(const Stage& emission, const Point& point) : channels(channels_at(emission, point)) {
  const Antenna antenna = antenna_at(emission.input("chamber"), point);
  const double common_mode = emission.has("common_mode_voltage") ? 0 : common_mode_at(emission, point);
  const double rod_height = emission.input("chamber").number("rod.height").at(point);
  for (Channel& channel : channels) {
    const double f = channel.frequency;
    gains.push_back(f == 0 ? PathGains{}
                           : PathGains{antenna.capacitive(f) * antenna.factor(f),
                                       antenna.inductive(f) * antenna.factor(f), common_mode,
                                       std::fmax(channel.harness_voltage, 0), std::fmax(channel.harness_current, 0)});
    limits.push_back(channel.band.lowest());
    channel.beyond_quasi_static = 20 * f * rod_height > speed_of_light;
    channel.beyond_table =
        channel.beyond_table || (!antenna.calibration.level.empty() && !antenna.calibration.covers(f));
  }
}

Axes receiver_axes(const Stage& emission) {
  Axes axes = channel_axes(emission);
  axes.add(antenna_axes(emission.input("chamber")));
  axes.add(emission.axes_of("common_mode"));
  return axes;
}

EmissionInputs::EmissionInputs(const Stage& emission, const Block& block) {
  const Stage& chamber = emission.input("chamber");
  for (std::size_t p = 0; p < path_count; ++p) {
    if (chamber.find_result(path_results[p]) != nullptr)
      couplings_.emplace_back(p, block.read(chamber, path_results[p]));
  }
  for (const char* name : {"primary_voltage", "secondary_voltage", "primary_current", "secondary_current"}) {
    if (emission.has("link")) signals_.push_back(block.read(emission.input("link"), name));
  }
}

}  // namespace spurcast
