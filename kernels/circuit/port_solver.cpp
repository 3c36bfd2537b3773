#include "kernels/circuit/port_solver.hpp"

#include <algorithm>

#include "kernels/circuit/continuation.hpp"
#include "kernels/circuit/xparameters.hpp"

namespace spurcast {
namespace {

constexpr int sine_samples = 32;
constexpr int first_level = 1;
constexpr int continuation_level = 3;
constexpr int last_level = level_harmonics.size() - 1;
// A harmonic has settled when more harmonics move it by under 0.04 dB, or by that share of -70 dBc.
constexpr double settled_change = 0.005;
constexpr double floor_level = 3e-4;

}  // namespace

PortSolver::PortSolver(LoadRef load, bool odd_source, int reported, Branch branch)
    : load_(std::move(load)), odd_(odd_source && load_->is_symmetric), reported_(reported), branch_(branch) {
  for (auto* values : {&samples_.current, &samples_.slope, &samples_.charge, &samples_.capacitance})
    values->resize(sine_samples);
  for (int k = -120; k <= 80 && !load_->is_monotone; ++k)
    curve_.push_back(under_sine(load_->scale * std::exp(k < 0 ? 0.04 * k : 0.06 * k)));
}

Balance& PortSolver::balance(int level) {
  thread_local std::array<Balance, level_harmonics.size()> balances;
  balances[level].set(*load_, odd_, level);
  return balances[level];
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

PortSolver::Screen PortSolver::screen(const Port& port, std::size_t fundamental) {
  const double given = std::norm(port.voltage[fundamental]);
  const auto needed = [&](const Sine& s) {
    return std::norm(s.amplitude + port.impedance[fundamental] * Complex(s.current, port.omega * s.charge));
  };
  Screen found;
  double low = 0;
  double high = 0;
  double before = 0;
  for (const Sine& sine : curve_) {
    const double drive = needed(sine);
    if (high == 0) (drive < given ? low : high) = sine.amplitude;
    // The other harmonics move a fold by a few percent, and can make one where this curve is only flat.
    if (drive < 1.01 * before) {
      found.last_fold = sine.amplitude;
      found.suspect = found.suspect || (given > 0.8 * drive && given < 1.25 * before);
    }
    before = drive;
  }
  if (high == 0) high = std::max(low, std::sqrt(given));
  for (int step = 0; step < 40 && needed(under_sine(high)) < given; ++step) low = high, high *= 2;
  for (int step = 0; step < 60 && high - low > 0.01 * high; ++step) {
    const double middle = low > 0 ? std::sqrt(low * high) : high / 8;
    (needed(under_sine(middle)) < given ? low : high) = middle;
  }
  found.amplitude = (low + high) / 2;
  return found;
}

Complex PortSolver::harmonic(const PortSolution& solution, int k) const {
  const std::size_t index = odd_ ? k / 2 : k;
  if ((odd_ && k % 2 == 0) || 2 * index >= solution.x.size()) return 0;
  const Complex value(solution.x[2 * index], k == 0 ? 0 : solution.x[2 * index + 1]);
  // Rounding, as in a table's linear part, would otherwise be read as a margin of 300 dB.
  return std::norm(value) < 1e-26 * std::norm(phasors(std::span(solution.x))[odd_ ? 0 : 1]) ? 0 : value;
}

bool PortSolver::settle(const Network& network, int level, PortSolution& solution) {
  std::vector<double>& x = solution.x;
  for (const int start = level;; ++level) {
    Balance& now = balance(level);
    now.connect(network);
    before_ = x;
    x.resize(now.size());
    const bool may_end = level > start && level_harmonics[level - 1] >= reported_;
    if (!now.solve(x, may_end ? 1e-6 : 1e-4)) {
      // A monotone load has no fold that could have taken the solution away, so the last one stands, unsettled.
      x = before_, solution.settled = false;
      return may_end && load_->is_monotone;
    }
    const double floor = floor_level * floor_level * std::norm(harmonic(solution, 1));
    solution.settled = may_end;
    for (std::size_t k = 0; may_end && 2 * k < before_.size() && now.harmonic(k) <= reported_; ++k) {
      const Complex value(x[2 * k], x[2 * k + 1]);
      const double change = std::norm(value - Complex(before_[2 * k], before_[2 * k + 1]));
      solution.settled =
          solution.settled && change <= settled_change * settled_change * std::max(std::norm(value), floor);
    }
    solution.level = level;
    solution.peak_voltage = now.peak_voltage();
    if (solution.settled || level == last_level) return now.factors.determinant_sign() > 0;
  }
}

// Source stepping, by arclength: the solutions at full drive, in the order in which a slow rise meets them.
bool PortSolver::raise_drive(const Network& network, int level, const Screen& found, PortSolution& solution) {
  Balance& low = balance(level);
  const std::size_t first = 2 * low.fundamental();
  Continuation problem = raising_drive(network, found.amplitude);
  problem.is_end = [&](const CurvePoint& point) {
    // Beyond its range a fitted polynomial has folds that the part has not.
    const double enough = std::min(1.15 * found.last_fold, load_->range);
    return point.parameter > 1 && (std::hypot(point.x[first], point.x[first + 1]) > enough || point.parameter > 30);
  };
  std::vector<CurvePoint> curve = follow(low, problem, std::vector<double>(low.size()));
  std::erase_if(curve, [](const CurvePoint& point) { return !point.is_target || !point.stable; });
  solution.stable_solutions = static_cast<int>(curve.size());
  if (branch_ == Branch::largest)
    std::ranges::sort(curve, {},
                      [&](const CurvePoint& point) { return -std::hypot(point.x[first], point.x[first + 1]); });
  // Within a hair of a fold, more harmonics can take a solution away.
  return std::ranges::any_of(curve, [&](const CurvePoint& point) {
    solution.x = point.x;
    return settle(network, level, solution);
  });
}

std::vector<Complex> PortSolver::currents(const Network& network, const PortSolution& solution) {
  if (!solution.currents.empty()) return solution.currents;
  Balance& at = balance(solution.level);
  at.connect(network);
  std::vector<double> unused(at.size());
  if (!load_->is_linear) at.residual(solution.x, unused);
  std::vector<Complex> found(highest_harmonic(solution) + 1);
  for (std::size_t n = 0; 2 * n < at.size(); ++n) {
    const int k = at.harmonic(n);
    found[k] = harmonic(solution, k) * Complex(load_->conductance, k * at.port().omega * load_->capacitance) +
               (load_->is_linear ? 0 : at.load_current(n));
  }
  return found;
}

void PortSolver::solve(const Network& network, PortSolution& solution) {
  if (const auto* waves = dynamic_cast<const WaveLoad*>(load_.get())) return waves->solve(network, branch_, solution);
  solution.stable_solutions = 1;
  solution.suspect = false;
  if (load_->is_linear) {
    solution.level = static_cast<int>(std::ranges::lower_bound(level_harmonics, reported_) - level_harmonics.begin());
    Balance& linear = balance(solution.level);
    linear.connect(network);
    solution.x.resize(linear.size());
    std::ranges::copy(linear.port().voltage, phasors(std::span(solution.x)).begin());
    solution.converged = solution.settled = std::isfinite(dot(solution.x, solution.x));
    return;
  }
  Balance& start = balance(first_level);
  start.connect(network);
  const Port& port = start.port();
  const std::size_t k = start.fundamental();
  solution.x.assign(start.size(), 0);
  if (std::ranges::count(port.voltage, Complex()) == std::ssize(port.voltage)) {
    solution.level = first_level;
    solution.peak_voltage = 0;
    solution.converged = solution.settled = true;
    return;
  }
  const Screen found = screen(port, k);
  const Sine sine = under_sine(found.amplitude);
  if (found.amplitude > 0) {
    const Complex ratio =
        port.voltage[k] / (sine.amplitude + port.impedance[k] * Complex(sine.current, port.omega * sine.charge));
    phasors(std::span(solution.x))[k] = sine.amplitude * ratio / std::abs(ratio);
  }
  solution.suspect = found.suspect;
  solution.converged = (!found.suspect && settle(network, first_level, solution)) ||
                       raise_drive(network, continuation_level, found, solution) ||
                       raise_drive(network, continuation_level + 3, found, solution);
}

}  // namespace spurcast
