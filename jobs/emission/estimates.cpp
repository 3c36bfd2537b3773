#include "jobs/emission/estimates.hpp"

#include "jobs/circuit/link_setup.hpp"
#include "jobs/coil/record.hpp"
#include "jobs/emission/receiver.hpp"
#include "kernels/chamber/dipoles.hpp"

namespace spurcast {
namespace {

// Each value's greatest magnitude over the poses, whose axes come last. One rank does this, so of a large map it reads
// 256 stretches.
std::vector<double> highest(const Stage& stage, std::string_view name, const Point& point) {
  const Result& result = stage.result(name);
  const std::size_t parts = result.type == Type::complex ? 2 : 1;
  const std::uint64_t poses = pose_axes(stage).points();
  std::vector<double> sizes(result.width()), values;
  for (std::uint64_t done = 0; done < poses; done += std::max<std::uint64_t>(1024, poses / 256)) {
    const std::uint64_t count = std::min<std::uint64_t>(1024, poses - done);
    values.resize(count * sizes.size() * parts);
    stage.read(result, result.point_axes.flat(point) + done, count, values);
    for (const double* value = values.data(); value != values.data() + values.size();) {
      for (double& size : sizes)
        size = std::max(size, value[0] * value[0] + (parts == 2 ? value[1] * value[1] : 0)), value += parts;
    }
  }
  for (double& size : sizes) size = std::sqrt(size);
  return sizes;
}

// The first, or else the last.
Point pose_with_answer(const Stage& stage, Point point) {
  const Axes poses = pose_axes(stage);
  for (std::uint64_t pose = 1; pose < poses.points() && stage.read_value("status", point) != 0; ++pose)
    point = poses.point(pose, point);
  return point;
}

void store_curves(const Stage& emission, Block& block, std::size_t i, const Point& point) {
  const Stage& chamber = emission.input("chamber");
  const Antenna antenna = antenna_at(chamber, point);
  const std::vector<double>& frequencies = emission.result("antenna_factor").own_axes[0]->values;
  fill_row(block.real("antenna_factor"), block.size(), i, frequencies,
           [&](double f) { return 20 * std::log10(antenna.factor(f)); });
  auto out = block.real("transmission").subspan(i * path_count * frequencies.size()).begin();
  for (std::size_t p = 0; p < path_count; ++p) {
    const double coupling =
        chamber.find_result(path_results[p]) != nullptr ? chamber.read_value(path_results[p], point) : 0;
    for (const double f : frequencies)
      *out++ = 20 * std::log10(std::abs(coupling * (p < 3 ? antenna.capacitive(f) : antenna.inductive(f))));
  }
}

void store_dipole_estimate(const Stage& emission, Block& block, std::size_t i, const Point& point,
                           const Receiver& receiver) {
  const ChamberLayout layout = layout_at(emission.input("chamber"), point);
  const std::size_t width = receiver.gains.size();
  const std::vector<double> primary =
      emission.has("link") ? highest(emission.input("link"), "primary_voltage", point) : std::vector<double>(width);
  for (std::size_t k = 1; k < width; ++k) {
    const PathGains& gains = receiver.gains[k];
    const double voltage = gains.harness_voltage + std::abs(gains.common_mode) * primary[k] * std::sqrt(0.5);
    const auto fields = voltage + gains.harness_current > 0 ? dipole_fields(layout, receiver.channels[k].frequency)
                                                            : std::array<double, 2>{};
    block.real("dipole_estimate")[i * width + k] = field_level(voltage * fields[0] + gains.harness_current * fields[1]);
  }
}

void store_coil_estimates(const Stage& emission, Block& block, std::size_t i, const Point& point,
                          const Receiver& receiver) {
  const Stage &link = emission.input("link"), &chamber = emission.input("chamber");
  const Stage& primary = link_coil(link, "primary");
  const bool swept = link.has("mutual") && !pose_axes(link).empty();
  const double mutual = link.has("coupling") ? highest(link.input("coupling"), "mutual", point)[0]
                        : swept              ? std::max(-link.number("mutual").lowest, link.number("mutual").highest)
                                             : mutual_at(link, point);
  const double rod = antenna_at(chamber, pose_with_answer(chamber, point)).inductance;
  block.real("single_source_ratio")[i] = (primary.read_value("dc_inductance", point) + rod) *
                                         (link_coil(link, "secondary").read_value("dc_inductance", point) + rod) /
                                         (mutual * mutual);
  if (!coil_facts(primary).has_shape) return;
  double area = 0;
  for (const Ring& ring : read_coil_sources(primary, point).rings())
    area += ring.turns * pi * ring.radius * ring.radius;
  const std::vector<double> currents = highest(link, "primary_current", point);
  for (std::size_t k = 1; k < currents.size(); ++k) {
    block.real("loop_estimate")[i * currents.size() + k] = field_level(loop_field(
        area * currents[k] * std::sqrt(0.5), receiver.channels[k].frequency, length(position_at(chamber, point))));
  }
}

}  // namespace

void store_estimates(const Stage& emission, Block& block, std::size_t i, const Point& point) {
  const Stage& chamber = emission.input("chamber");
  const Point answered = pose_with_answer(chamber, point);
  if (chamber.read_value("status", answered) != 0) return;
  store_curves(emission, block, i, answered);
  const Receiver receiver(emission, answered);
  store_dipole_estimate(emission, block, i, point, receiver);
  if (emission.has("link")) store_coil_estimates(emission, block, i, point, receiver);
}

}  // namespace spurcast
