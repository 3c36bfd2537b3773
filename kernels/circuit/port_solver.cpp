#include "kernels/circuit/port_solver.hpp"

#include <algorithm>

#include "kernels/circuit/continuation.hpp"
#include "kernels/circuit/wave_load.hpp"

namespace spurcast {
namespace {

constexpr int sine_samples = 32;  // over half a period

constexpr int first_level = 1;              // 7 harmonics
constexpr int continuation_level = 3;       // 15
constexpr int fine_continuation_level = 6;  // 47
constexpr int last_level = level_harmonics.size() - 1;

// Newton's tolerances, for a level that only starts the next, and for one that may be the last.
constexpr double rough_tolerance = 1e-4;
constexpr double fine_tolerance = 1e-6;
// A harmonic has settled when more harmonics move it by under 0.04 dB, or by that share of -70 dBc.
constexpr double settled_change = 0.005;
constexpr double floor_level = 3e-4;
// -260 dBc, in power. Rounding, as in a table's linear part, would otherwise be read as a margin of 300 dB.
constexpr double rounding_power = 1e-26;

// The open-circuit voltage that puts this cosine across the load.
Complex drive_for(const Port& port, std::size_t fundamental, double amplitude, double current, double charge) {
  return amplitude + port.impedance[fundamental] * Complex(current, port.omega * charge);
}

}  // namespace

void PortSolver::set(LoadRef load, bool odd_source, int reported, Branch branch) {
  odd_ = odd_source && load->is_symmetric;
  reported_ = reported;
  branch_ = branch;
  if (load == load_) return;
  load_ = std::move(load);
  samples_.resize(sine_samples);
  sines_.clear();
  if (load_->is_monotone) return;
  // From 1/120 of the load's scale to 120 times it, in steps of 4 % below and 6 % above.
  for (int k = -120; k <= 80; ++k) sines_.push_back(under_sine(load_->scale * std::exp(k < 0 ? 0.04 * k : 0.06 * k)));
}

Balance& PortSolver::balance(int level) {
  balances_[level].set(*load_, odd_, level);
  return balances_[level];
}

PortSolver::Sine PortSolver::under_sine(double amplitude) {
  static const auto cosines = [] {
    std::array<double, sine_samples> values{};
    for (int k = 0; k < sine_samples; ++k) values[k] = std::cos(pi * (k + 0.5) / sine_samples);
    return values;
  }();
  // A symmetric load needs only a quarter of the period.
  const std::size_t count = load_->is_symmetric ? sine_samples / 2 : sine_samples;
  std::array<double, sine_samples> wave{};
  for (std::size_t k = 0; k < count; ++k) wave[k] = amplitude * cosines[k];
  load_->evaluate({wave.data(), count}, samples_);
  const auto first_harmonic = [&](const std::vector<double>& values) {
    return 2 * dot({cosines.data(), count}, values) / static_cast<double>(count);
  };
  return {amplitude, first_harmonic(samples_.current), load_->has_charge ? first_harmonic(samples_.charge) : 0};
}

// Drives are compared as their squares.
PortSolver::Screen PortSolver::screen(const Port& port, std::size_t fundamental) {
  // The other harmonics move a fold by a few percent, and can make one where this curve is only flat.
  constexpr double flat = 1.01;
  constexpr double margin_below = 0.8;
  constexpr double margin_above = 1.25;
  constexpr int most_doublings = 40;
  constexpr int most_bisections = 60;
  constexpr double accuracy = 0.01;

  const double given = std::norm(port.voltage[fundamental]);
  const auto needed = [&](const Sine& sine) {
    return std::norm(drive_for(port, fundamental, sine.amplitude, sine.current, sine.charge));
  };
  Screen found;
  double low = 0;  // these two bracket the lowest solution
  double high = 0;
  double before = 0;
  for (const Sine& sine : sines_) {
    const double drive = needed(sine);
    if (high == 0 && drive < given) {
      low = sine.amplitude;
    } else if (high == 0) {
      high = sine.amplitude;
    }
    if (drive < flat * before) {
      found.last_fold = sine.amplitude;
      found.near_fold = found.near_fold || (given > margin_below * drive && given < margin_above * before);
    }
    before = drive;
  }
  if (high == 0) high = std::max(low, std::sqrt(given));
  for (int step = 0; step < most_doublings && needed(under_sine(high)) < given; ++step) {
    low = high;
    high *= 2;
  }
  for (int step = 0; step < most_bisections && high - low > accuracy * high; ++step) {
    const double middle = low > 0 ? std::sqrt(low * high) : high / 8;
    if (needed(under_sine(middle)) < given) {
      low = middle;
    } else {
      high = middle;
    }
  }
  found.amplitude = (low + high) / 2;
  return found;
}

Complex PortSolver::harmonic(const PortSolution& solution, int k) const {
  const std::size_t index = odd_ ? k / 2 : k;
  if ((odd_ && k % 2 == 0) || 2 * index >= solution.x.size()) return 0;
  const Complex value(solution.x[2 * index], k == 0 ? 0 : solution.x[2 * index + 1]);
  const Complex fundamental = phasors(std::span(solution.x))[odd_ ? 0 : 1];
  return std::norm(value) < rounding_power * std::norm(fundamental) ? 0 : value;
}

bool PortSolver::has_settled(const Balance& now, const PortSolution& solution) const {
  const double floor = floor_level * floor_level * std::norm(harmonic(solution, 1));
  const std::span<const Complex> finer = phasors(std::span(solution.x));
  const std::span<const Complex> coarser = phasors(std::span(coarser_));
  for (std::size_t k = 0; k < coarser.size() && now.harmonic(k) <= reported_; ++k) {
    const double allowed = settled_change * settled_change * std::max(std::norm(finer[k]), floor);
    if (!(std::norm(finer[k] - coarser[k]) <= allowed)) return false;
  }
  return true;
}

// From the guess in `solution`, level by level. Returns whether it ends at a solution that no fold makes unstable.
bool PortSolver::settle(const Network& network, int first, PortSolution& solution) {
  for (int level = first;; ++level) {
    Balance& now = balance(level);
    now.connect(network);
    coarser_ = solution.x;
    solution.x.resize(now.size());
    const bool may_end = level > first && level_harmonics[level - 1] >= reported_;
    if (!now.solve(solution.x, may_end ? fine_tolerance : rough_tolerance)) {
      // A monotone load has no fold that could have taken the solution away, so the last one stands, unsettled.
      solution.x = coarser_;
      solution.settled = false;
      return may_end && load_->is_monotone;
    }
    solution.settled = may_end && has_settled(now, solution);
    solution.level = level;
    solution.peak_voltage = now.peak_voltage();
    if (solution.settled || level == last_level) return now.factors().determinant_sign() > 0;
  }
}

// Source stepping, by arclength: the solutions at full drive, in the order in which a slow rise meets them.
bool PortSolver::raise_drive(const Network& network, int level, const Screen& found, PortSolution& solution) {
  constexpr double past_last_fold = 1.15;
  Balance& coarse = balance(level);
  const auto amplitude = [real = 2 * coarse.fundamental()](const CurvePoint& point) {
    return std::hypot(point.x[real], point.x[real + 1]);
  };
  // Beyond its range a fitted polynomial has folds that the part has not.
  const double enough = std::min(past_last_fold * found.last_fold, load_->range);
  Continuation problem = raising_drive(network, found.amplitude);
  problem.is_end = [&](const CurvePoint& point) {
    return point.parameter > 1 && (amplitude(point) > enough || point.parameter > most_overdrive);
  };
  std::vector<CurvePoint> curve = follow(coarse, problem, std::vector<double>(coarse.size()));
  std::erase_if(curve, [](const CurvePoint& point) { return !point.is_target || !point.stable; });
  solution.stable_solutions = static_cast<int>(curve.size());
  if (branch_ == Branch::largest)
    std::ranges::sort(curve, {}, [&](const CurvePoint& point) { return -amplitude(point); });
  // Within a hair of a fold, more harmonics can take a solution away.
  for (const CurvePoint& point : curve) {
    solution.x = point.x;
    if (settle(network, level, solution)) return true;
  }
  return false;
}

std::vector<Complex> PortSolver::currents(const Network& network, const PortSolution& solution) {
  if (!solution.currents.empty()) return solution.currents;
  const bool is_linear = load_->is_linear || solution.is_small_signal;
  const double conductance = load_->conductance + (is_linear ? load_->slope_at_rest : 0);
  Balance& at = balance(solution.level);
  at.connect(network);
  if (!is_linear) at.evaluate(solution.x);
  std::vector<Complex> found(highest_harmonic(solution) + 1);
  for (std::size_t n = 0; 2 * n < at.size(); ++n) {
    const int k = at.harmonic(n);
    const Complex admittance(conductance, k * at.port().omega * load_->capacitance);
    found[k] = harmonic(solution, k) * admittance + (is_linear ? 0 : at.load_current(n));
  }
  return found;
}

// Without the load's nonlinear part, its voltage is the port's.
void PortSolver::solve_linear(const Network& network, PortSolution& solution) {
  solution.level = static_cast<int>(std::ranges::lower_bound(level_harmonics, reported_) - level_harmonics.begin());
  Balance& linear = balance(solution.level);
  linear.connect(network);
  solution.x.resize(linear.size());
  std::ranges::copy(linear.port().voltage, phasors(std::span(solution.x)).begin());
  solution.peak_voltage = 0;
  solution.converged = std::isfinite(dot(solution.x, solution.x));
  solution.settled = solution.converged;
}

// Near a null of M the load's rounding is as large as its signal, and Newton's method has nothing to converge to.
bool PortSolver::solve_small_signal(const Network& network, PortSolution& solution) {
  solve_linear(network, solution);
  const Port& port = balances_[solution.level].port();
  const std::span<Complex> voltages = phasors(std::span(solution.x));
  for (std::size_t k = 0; k < voltages.size(); ++k) {
    voltages[k] /= 1.0 + port.impedance[k] * load_->slope_at_rest;
    solution.peak_voltage += std::abs(voltages[k]);  // at most
  }
  solution.is_small_signal = solution.peak_voltage < load_->small_signal;
  return solution.is_small_signal;
}

void PortSolver::solve(const Network& network, PortSolution& solution) {
  if (const auto* waves = dynamic_cast<const WaveLoad*>(load_.get())) return waves->solve(network, branch_, solution);
  solution.stable_solutions = 1;
  solution.near_fold = false;
  solution.is_small_signal = false;
  solution.beyond_range = false;
  solution.currents.clear();
  if (load_->is_linear) return solve_linear(network, solution);

  Balance& start = balance(first_level);
  start.connect(network);
  const Port& port = start.port();
  const std::size_t k = start.fundamental();
  if (std::ranges::count(port.voltage, Complex()) == std::ssize(port.voltage)) {
    solution.x.assign(start.size(), 0);
    solution.level = first_level;
    solution.peak_voltage = 0;
    solution.converged = true;
    solution.settled = true;
    return;
  }
  const Complex small_drive = load_->small_signal * (1.0 + port.impedance[k] * load_->slope_at_rest);
  if (std::norm(port.voltage[k]) < std::norm(small_drive) && solve_small_signal(network, solution)) return;

  const Screen found = screen(port, k);
  solution.near_fold = found.near_fold;
  solution.x.assign(start.size(), 0);
  if (found.amplitude > 0) {
    const Sine sine = under_sine(found.amplitude);
    const Complex turn = port.voltage[k] / drive_for(port, k, sine.amplitude, sine.current, sine.charge);
    phasors(std::span(solution.x))[k] = sine.amplitude * turn / std::abs(turn);
  }
  solution.converged = (!found.near_fold && settle(network, first_level, solution)) ||
                       raise_drive(network, continuation_level, found, solution) ||
                       raise_drive(network, fine_continuation_level, found, solution);
}

}  // namespace spurcast
