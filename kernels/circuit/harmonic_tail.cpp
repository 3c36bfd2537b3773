#include "kernels/circuit/harmonic_tail.hpp"

#include <algorithm>
#include <bit>

namespace spurcast {
namespace {

// A kink's harmonics fall as 1 / k^2, so those that fold back are then at most 2 % of the last one reported.
constexpr std::size_t samples_per_harmonic = 8;
constexpr double settled_error = 0.02;  // of the harmonics around each one
constexpr double floor_level = 1e-9;    // of the fundamental; below it nothing counts
constexpr double rounding_level = 1e-13;
constexpr int most_corrections = 500;

double squared(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

double middle_of(const std::vector<double>& values) {
  const auto range = std::ranges::minmax(values);
  return (range.min + range.max) / 2;
}

}  // namespace

// A wave of odd harmonics repeats with its sign turned, so half a period holds all of it.
void HarmonicTail::lay_out(int reported) {
  const std::size_t in_period = std::bit_ceil(samples_per_harmonic * static_cast<std::size_t>(reported));
  const std::size_t count = odd_ ? in_period / 2 : in_period;
  if (lines_.size() == count && turns_.empty() != odd_) return;
  lines_.resize(count);
  wave_.resize(count);
  samples_.resize(count);
  turns_.clear();
  for (std::size_t n = 0; odd_ && n < count; ++n)
    turns_.push_back(std::polar(1.0, pi * static_cast<double>(n) / static_cast<double>(count)));
}

// Leaves the transform of current + j charge omega in lines_. Their sizes are alike, so neither hides the other.
void HarmonicTail::transform_load(const Load& load) {
  std::fill(std::ranges::copy(voltages_, lines_.begin()).out, lines_.end(), 0);
  fourier_.inverse(lines_);
  for (std::size_t n = 0; n < wave_.size(); ++n) wave_[n] = (odd_ ? lines_[n] * turns_[n] : lines_[n]).real();
  load.evaluate(wave_, samples_);
  for (std::size_t n = 0; n < wave_.size(); ++n) {
    const Complex both(samples_.current[n], load.has_charge ? port_.omega * samples_.charge[n] : 0);
    lines_[n] = odd_ ? both * std::conj(turns_[n]) : both;
  }
  fourier_.forward(lines_);
}

// One step of the chord method, with the load's slopes at the middle of their range, which always contracts for a
// rising current behind a passive port. Returns the largest step, as a share of the harmonics around it.
double HarmonicTail::correct(const Load& load, std::size_t first, std::size_t last_judged) {
  transform_load(load);
  const double conductance = middle_of(samples_.slope);
  const double susceptance = load.has_charge ? port_.omega * middle_of(samples_.capacitance) : 0;
  const double scale = 1 / static_cast<double>(lines_.size());
  steps_.resize(voltages_.size());
  for (std::size_t i = first; i < voltages_.size(); ++i) {
    const double k = order(i);
    const Complex opposite = std::conj(lines_[mirror(i)]);
    const Complex current = scale * (lines_[i] + opposite + k * (lines_[i] - opposite));
    const Complex slope = 1.0 + port_.impedance[i] * Complex(conductance, k * susceptance);
    const Complex step =
        (voltages_[i] + port_.impedance[i] * current - port_.voltage[i]) * std::conj(slope) / squared(slope);
    voltages_[i] -= step;
    steps_[i] = squared(step);
  }
  const double floor = floor_level * floor_level * squared(harmonic(1));
  double largest = 0;
  for (std::size_t i = first; i <= last_judged; ++i) {
    double around = floor;
    for (std::size_t j = i - 2; j <= i + 2; ++j) around = std::max(around, squared(voltages_[j]));
    if (!(steps_[i] <= largest * around)) largest = steps_[i] / around;
  }
  return std::sqrt(largest);
}

bool HarmonicTail::solve(const PortSolver& solver, const PortSolution& solution, const Network& network, int reported) {
  odd_ = solver.is_odd();
  const Load& load = solver.load();
  // The last ones solved miss those beyond them, so a quarter more are solved than are reported.
  const std::size_t last_judged = odd_ ? reported / 2 : reported;
  const std::size_t count = last_judged + last_judged / 4;
  port_.impedance.resize(count);
  port_.voltage.resize(count);
  network(odd_ ? 1 : 0, odd_ ? 2 : 1, port_);
  voltages_.resize(count);
  if (load.is_linear || solution.is_small_signal || dot(solution.x, solution.x) == 0) {
    for (std::size_t i = 0; i < count; ++i)
      voltages_[i] = port_.voltage[i] / (1.0 + port_.impedance[i] * load.slope_at_rest);
    return true;
  }

  for (std::size_t i = 0; i < count; ++i) voltages_[i] = solver.harmonic(solution, order(i));
  lay_out(reported);
  // The upper half of the balance's own harmonics is corrected too, for the same reason.
  const std::size_t first = std::clamp<std::size_t>(solution.x.size() / 4, 2, last_judged);
  double before = correct(load, first, last_judged);
  bool is_settled = before == 0;
  for (int taken = 1; !is_settled && taken < most_corrections && std::isfinite(before); ++taken) {
    const double step = correct(load, first, last_judged);
    // Steps that fall by the ratio r leave an error of step r / (1 - r).
    is_settled = step < settled_error / most_corrections || step * step < settled_error * (before - step);
    before = step;
  }
  const double rounding = rounding_level * rounding_level * squared(harmonic(1));
  for (Complex& voltage : voltages_) {
    if (squared(voltage) < rounding) voltage = 0;
  }
  return is_settled;
}

}  // namespace spurcast
