#include "kernels/chamber/full_wave.hpp"

#include <array>

#include "kernels/numerics/pencils.hpp"

namespace spurcast {
namespace {

// Each foot is solved with this resistance, which is near the wires' own wave impedance. That damps every resonance, so
// that a few frequencies are enough to interpolate between. The true ends are then put in exactly, by (T2).
constexpr double damping = 250;
constexpr double radians_in_panel = 1.5;
constexpr double segments_in_wavelength = 15;
// Beyond this many times the highest frequency nothing is right, and nothing more is solved.
constexpr double furthest_reach = 2;

// What is interpolated, for one volt in series with a foot. The antenna's currents are over j omega, so that they keep
// their digits at low frequency.
enum Quantity : std::uint8_t {
  near_by_near,     // the harness's current at its source, for a volt there
  far_by_near,      // at its termination
  far_by_far,       // there, for a volt there
  antenna_by_near,  // the current at the antenna's foot
  antenna_by_far,
  foot_current,  // of the antenna alone. A WireSolution goes on with its other currents, and a FullWave with these:
  current_moment,
  potential,
  flux,
  quantities
};

Tube antenna_wire(Vector3 top, double radius) { return {{{}, top}, radius}; }

Tube with_feet(Tube harness) {
  std::vector<Vector3>& path = harness.path;
  path.insert(path.begin(), {path.front().x, path.front().y, 0});
  path.push_back({path.back().x, path.back().y, 0});
  return harness;
}

double highest_frequency_of(const ThinWires& wires) {
  double longest = 0;
  for (const ThinWires::Segment& segment : wires.segments())
    longest = std::max(longest, length(segment.end - segment.start));
  return speed_of_light / (segments_in_wavelength * longest);
}

// By the longest delay: along the harness, up and down the antenna, or between the two.
double panel_width(Vector3 antenna_top, const Tube& harness) {
  double along = 0;
  double longest = 2 * length(antenna_top);
  for (std::size_t i = 1; i < harness.path.size(); ++i) {
    along += length(harness.path[i] - harness.path[i - 1]);
    longest = std::max({longest, along, length(harness.path[i])});
  }
  return radians_in_panel * speed_of_light / (2 * pi * longest);
}

// The currents for a volt at each of the first `driven` feet in turn.
std::vector<Complex> damped_currents(const ThinWires& wires, double frequency, const std::vector<std::size_t>& feet,
                                     std::size_t driven) {
  const std::size_t size = wires.size();
  std::vector<Complex> matrix = wires.impedances(frequency);
  for (const std::size_t foot : feet) matrix[foot * size + foot] += damping;
  std::vector<Complex> currents(driven * size);
  for (std::size_t k = 0; k < driven; ++k) currents[k * size + feet[k]] = 1;
  solve_complex(matrix, size, currents);
  return currents;
}

Complex current_at(std::span<const Complex> currents, const std::optional<std::size_t>& unknown) {
  return unknown ? currents[*unknown] : 0;
}

Complex mean_current(std::span<const Complex> currents, const ThinWires::Segment& segment) {
  return (current_at(currents, segment.at_start) + current_at(currents, segment.at_end)) / 2.0;
}

Complex upward_moment(const ThinWires& wires, std::span<const Complex> currents) {
  Complex moment = 0;
  for (const ThinWires::Segment& segment : wires.segments())
    moment += mean_current(currents, segment) * (segment.end.z - segment.start.z);
  return moment;
}

}  // namespace

WireSolution::WireSolution(Vector3 antenna_top, double antenna_radius, const Tube& harness)
    : antenna_({antenna_wire(antenna_top, antenna_radius)}),
      both_({antenna_wire(antenna_top, antenna_radius), with_feet(harness)}),
      highest_frequency_(highest_frequency_of(both_)),
      solutions_(panel_width(antenna_top, with_feet(harness)), [this](double frequency) { return solve(frequency); }) {}

std::vector<Complex> WireSolution::solve(double frequency) const {
  const Complex s(0, 2 * pi * frequency);
  const std::size_t size = both_.size();
  const std::size_t near = both_.first_unknown(1);
  const std::size_t far = size - 1;
  const std::vector<Complex> driven = damped_currents(both_, frequency, {near, far, 0}, 2);
  std::vector<Complex> found = {driven[near], driven[far], driven[size + far], driven[0] / s, driven[size] / s};
  for (const Complex current : damped_currents(antenna_, frequency, {0}, 1)) found.push_back(current / s);
  return found;
}

FullWave::FullWave(std::shared_ptr<const WireSolution> wires, const HarnessEnds& ends, Vector3 coil_position)
    : wires_(std::move(wires)),
      ends_(ends),
      coil_position_(coil_position),
      condensed_(wires_->solutions_.width(), [this](double frequency) { return condense(frequency); }) {
  std::vector<Complex> solution = wire_solution(0);
  const Complex foot = solution[foot_current];
  for (Complex& value : solution) value /= foot;
  static_fields_ = fields_of(std::span(solution).subspan(foot_current), 0);
  static_height_ = upward_moment(wires_->antenna_, std::span(solution).subspan(foot_current)).real();
}

std::vector<Complex> FullWave::wire_solution(double frequency) const {
  std::vector<Complex> solution(foot_current + wires_->antenna_.size());
  wires_->solutions_.evaluate(frequency, solution);
  return solution;
}

// Equation (T3). The potential is the field's integral up a lead from the ground, and so has the vector potential too.
FullWave::Fields FullWave::fields_of(std::span<const Complex> currents, double frequency) const {
  const double wavenumber = 2 * pi * frequency / speed_of_light;
  Fields fields;
  for (const ThinWires::Segment& segment : wires_->antenna_.segments()) {
    const Complex charge = current_at(currents, segment.at_start) - current_at(currents, segment.at_end);
    const Complex current = mean_current(currents, segment);
    const auto add = [&](Vector3 place, Vector3 run, double sign) {
      const Vector3 apart = coil_position_ - place;
      const double distance = std::hypot(length(apart), segment.radius);
      const Complex green = std::polar(1 / distance, -wavenumber * distance) * sign;
      fields.potential += (charge - wavenumber * wavenumber * coil_position_.z * run.z * current) * green;
      const Complex strength = current * Complex(1, wavenumber * distance) * green / (distance * distance);
      fields.real_flux = fields.real_flux + strength.real() * cross(run, apart);
      fields.imaginary_flux = fields.imaginary_flux + strength.imag() * cross(run, apart);
    };
    add(segment.middle(), segment.end - segment.start, 1);
    add(mirrored(segment.middle()), mirrored(segment.end - segment.start), -1);
  }
  return fields;
}

std::vector<Complex> FullWave::condense(double frequency) const {
  std::vector<Complex> values = wire_solution(frequency);
  const std::vector<Complex> currents(values.begin() + foot_current, values.end());
  values.resize(quantities);
  values[current_moment] = upward_moment(wires_->antenna_, currents);
  // On the plane, or on the antenna's axis, there is no field at low frequency to compare with.
  const Fields fields = fields_of(currents, frequency);
  const Vector3 static_flux = static_fields_.real_flux;
  const Complex along(dot(fields.real_flux, static_flux), dot(fields.imaginary_flux, static_flux));
  values[potential] = static_fields_.potential != 0.0 ? fields.potential / static_fields_.potential : currents[0];
  values[flux] = length(static_flux) > 0 ? along / dot(static_flux, static_flux) : currents[0];
  return values;
}

WaveResponse FullWave::at(double frequency) const {
  const Complex s(0, 2 * pi * frequency);
  std::array<Complex, quantities> known;
  condensed_.evaluate(std::min(frequency, furthest_reach * highest_frequency()), known);

  // Equation (T2). The termination's equation is over its impedance plus the damping, so that it holds when open too.
  const Complex termination = ends_.resistance + s * ends_.inductance + 1 / ends_.capacitance / s;
  const Complex share = std::isinf(ends_.resistance) ? 0 : 1.0 / (termination + damping);
  const Complex reflection = 1.0 - 2 * damping * share;
  const Complex far_per_near = -reflection * known[far_by_near] / (share + reflection * known[far_by_far]);
  const Complex admittance = known[near_by_near] + known[far_by_near] * far_per_near;
  const Complex near_voltage = 1.0 / (1.0 + (ends_.source_resistance - damping) * admittance);

  const Complex per_foot = 1.0 / known[foot_current];
  return {.antenna_voltage = -(known[antenna_by_near] + known[antenna_by_far] * far_per_near) * near_voltage * per_foot,
          .harness_current = admittance * near_voltage,
          .antenna_impedance = per_foot / s - damping,
          .effective_height = known[current_moment] * per_foot,
          .electric_gain = known[potential] * per_foot,
          .magnetic_gain = known[flux] * per_foot};
}

}  // namespace spurcast
