#include "kernels/circuit/harmonic_tail.hpp"

#include <algorithm>
#include <bit>

#include "kernels/numerics/eights.hpp"

namespace spurcast {
namespace {

// A kink's harmonics fall as 1 / k^2, so those that fold back are then at most 2 % of the last one reported.
constexpr std::size_t samples_per_harmonic = 8;
constexpr double settled_error = 0.02;  // of the harmonics around each one
constexpr double floor_level = 1e-9;    // of the fundamental; below it nothing counts
constexpr double rounding_level = 1e-13;
constexpr int most_corrections = 500;

// Of a whole number of vectors.
SPURCAST_VECTORISED double middle_of(const std::vector<double>& values) {
  Eight lows = eight_at(values.data());
  Eight highs = lows;
  for (std::size_t k = eight; k < values.size(); k += eight) {
    const Eight row = eight_at(&values[k]);
    lows = row < lows ? row : lows;
    highs = row > highs ? row : highs;
  }
  double low = lows[0];
  double high = highs[0];
  for (std::size_t lane = 1; lane < eight; ++lane) {
    low = std::min(low, lows[lane]);
    high = std::max(high, highs[lane]);
  }
  return (low + high) / 2;
}

// One step of the chord method on the lines from `first` on, each by itself. With the load's slopes at the middle of
// their range it always contracts, for a rising current behind a passive port.
SPURCAST_VECTORISED void take_step(const Port& port, const Complex* __restrict currents, Complex admittance, bool odd,
                                   int first, Complex* __restrict voltages, double* __restrict steps) {
  const Complex* __restrict impedance = port.impedance.data();
  const Complex* __restrict drive = port.voltage.data();
  const auto count = static_cast<int>(port.voltage.size());
  const int stride = odd ? 2 : 1;
  for (int i = first; i < count; ++i) {
    const double k = stride * i + stride - 1;
    const Complex slope = 1.0 + impedance[i] * Complex(admittance.real(), k * admittance.imag());
    const Complex step = (voltages[i] + impedance[i] * currents[i] - drive[i]) * std::conj(slope) / std::norm(slope);
    voltages[i] -= step;
    steps[i] = std::norm(step);
  }
}

}  // namespace

void HarmonicTail::evaluate_load(const Load& load, bool renews_slopes) {
  transform_.to_samples(voltages_, wave_);
  samples_.wants_slopes = renews_slopes;
  load.evaluate(wave_, samples_);
  const std::span<const double> charges = load.has_charge ? samples_.charge : std::span<const double>();
  transform_.to_lines(samples_.current, charges, port_.omega, currents_);
  if (renews_slopes)
    admittance_ = {middle_of(samples_.slope), load.has_charge ? port_.omega * middle_of(samples_.capacitance) : 0};
}

// Returns the largest step, as a share of the harmonics around it.
double HarmonicTail::correct(std::size_t first, std::size_t last_judged) {
  take_step(port_, currents_.data(), admittance_, odd_, static_cast<int>(first), voltages_.data(), steps_.data());
  const double floor = floor_level * floor_level * std::norm(harmonic(1));
  for (std::size_t i = first - 2; i <= last_judged + 2; ++i) sizes_[i] = std::max(floor, std::norm(voltages_[i]));
  double largest = 0;
  for (std::size_t i = first; i <= last_judged; ++i) {
    const double around = std::max({sizes_[i - 2], sizes_[i - 1], sizes_[i], sizes_[i + 1], sizes_[i + 2]});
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
  transform_.lay_out(std::bit_ceil(samples_per_harmonic * static_cast<std::size_t>(reported)), count, odd_);
  wave_.resize(transform_.samples());
  samples_.resize(transform_.samples());
  currents_.resize(count);
  steps_.resize(count);
  sizes_.resize(count);
  // The upper half of the balance's own harmonics is corrected too, for the same reason.
  const std::size_t first = std::clamp<std::size_t>(solution.x.size() / 4, 2, last_judged);
  evaluate_load(load, true);
  double before = correct(first, last_judged);
  bool is_settled = before == 0;
  for (int taken = 1; !is_settled && taken < most_corrections && std::isfinite(before); ++taken) {
    // Two steps mostly do, and the first one's slopes serve both.
    evaluate_load(load, taken > 1);
    const double step = correct(first, last_judged);
    // Steps that fall by the ratio r leave an error of step r / (1 - r).
    is_settled = step < settled_error / most_corrections || step * step < settled_error * (before - step);
    before = step;
  }
  const double rounding = rounding_level * rounding_level * std::norm(harmonic(1));
  for (Complex& voltage : voltages_) {
    if (std::norm(voltage) < rounding) voltage = 0;
  }
  return is_settled;
}

}  // namespace spurcast
