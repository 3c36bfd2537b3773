#include "kernels/keyed/telegram_transient.hpp"

#include <algorithm>
#include <bit>

#include "kernels/keyed/exact_step.hpp"
#include "kernels/keyed/window.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

// A power of two, so that a square wave's edges fall between steps.
std::size_t steps_per_cycle(const Keying& keying, std::size_t lines) {
  constexpr std::size_t fewest = 256;
  constexpr std::size_t fewest_per_harmonic = 12;
  return std::max(fewest, std::bit_ceil(fewest_per_harmonic * lines / static_cast<std::size_t>(keying.cycles)));
}

// The steady source's mean over each step of a cycle.
std::vector<double> carrier_means(const Source& source, std::size_t steps) {
  Source smooth = source;
  if (source.square) {
    smooth.square = false;
    smooth.amplitude = std::abs(source.harmonic(1));
  }
  std::vector<double> means(steps);
  const double half_step = pi / static_cast<double>(steps);
  for (std::size_t i = 0; i < steps; ++i) {
    const double phase = static_cast<double>(2 * i + 1) * half_step;
    if (source.square) means[i] = std::copysign(source.amplitude, std::cos(phase));
    for (int k = source.square ? 2 : 1; k <= source.harmonics_to_solve(1); ++k)
      means[i] += (smooth.harmonic(k) * std::polar(1.0, k * phase)).real() * std::sin(k * half_step) / (k * half_step);
  }
  return means;
}

// y = A x, where A's columns are padded to whole vectors.
SPURCAST_VECTORISED void multiply_padded(const double* __restrict matrix, std::size_t rows, std::size_t columns,
                                         const double* __restrict x, double* __restrict y) {
  for (std::size_t first = 0; first < rows; first += 8) {
    Eight sum{};
    for (std::size_t column = 0; column < columns; ++column)
      sum += x[column] * *reinterpret_cast<const Eight*>(matrix + column * rows + first);
    *reinterpret_cast<Eight*>(y + first) = sum;
  }
}

// The linear circuit takes each step exactly. Within one, the source is its mean, and the load's nonlinear current and
// charge are straight lines. That leaves one equation, for the load's voltage at the step's end.
class Stepper {
 public:
  Stepper(const StateEquations& equations, const Load& load, const Source& source, const Keying& keying,
          std::size_t steps)
      : load_(load),
        keying_(keying),
        step_(1 / (keying.carrier * static_cast<double>(steps))),
        states_(equations.mass.rows()),
        carrier_(carrier_means(source, steps)),
        gate_(steps),
        answer_(steps) {
    const ExactStep exact =
        exact_step(equations.mass, equations.stiffness, {equations.driven, state::load_voltage}, step_);
    by_held_ = exact.held[1][state::load_voltage];
    by_ramped_ = exact.ramped[1][state::load_voltage];
    // The state is kept without what the last step's solved currents did to it; they join it as inputs.
    matrix_.reset((states_ + inputs + 7) / 8 * 8, states_ + inputs);
    const auto column = [&](std::size_t index) { return matrix_.data() + index * matrix_.rows(); };
    for (std::size_t i = 0; i < states_; ++i) std::copy_n(exact.transition.data() + i * states_, states_, column(i));
    std::ranges::copy(exact.held[0], column(states_ + source_input));
    exact.transition.multiply(exact.held[1].data(), column(states_ + held_input));
    exact.transition.multiply(exact.ramped[1].data(), column(states_ + current_input));
    for (std::size_t i = 0; i < states_; ++i)
      matrix_(i, states_ + current_input) += exact.held[1][i] - exact.ramped[1][i];
    state_.resize(matrix_.rows());
    next_.resize(matrix_.rows());
  }

  bool advance(std::int64_t cycle, std::span<double> voltages) {
    const double start = static_cast<double>(cycle) / keying_.carrier;
    keying_.gate.means(start, step_, gate_);
    keying_.answer.means(start, step_, answer_);
    for (std::size_t i = 0; i < voltages.size(); ++i) {
      state_[states_ + source_input] = gate_[i] * carrier_[i];
      state_[states_ + held_input] = -held_;
      state_[states_ + current_input] = -now_.current;
      multiply_padded(matrix_.data(), matrix_.rows(), matrix_.columns(), state_.data(), next_.data());
      state_.swap(next_);
      if (!solve_load(state_[state::load_voltage], answer_[i])) return false;
      voltages[i] = now_.voltage;
    }
    return true;
  }

  double peak_voltage() const { return peak_voltage_; }

 private:
  enum Input : std::size_t { source_input, held_input, current_input, inputs };
  // The load's nonlinear part at one voltage.
  struct LoadPoint {
    double voltage = 0;
    double current = 0;
    double slope = 0;
    double charge = 0;
    double capacitance = 0;
  };

  // Newton's method. Its first correction comes from the last step's slopes, and its last is applied along the tangent.
  bool solve_load(double unloaded, double switched) {
    constexpr int most_iterations = 500;  // down an exponential, each gains one thermal voltage
    constexpr double tolerance = 1e-4;
    const double rate = 1 / step_;
    const LoadPoint before = now_;
    const auto held = [&] {
      return (now_.charge - before.charge) * rate + switched * (before.voltage + now_.voltage) / 2;
    };
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const double residual = unloaded - by_ramped_ * now_.current - by_held_ * held() - now_.voltage;
      const double change =
          residual / (1 + by_ramped_ * now_.slope + by_held_ * (now_.capacitance * rate + switched / 2));
      now_.voltage += change;
      if (iteration > 0 && std::abs(change) <= tolerance * peak_voltage_) {
        now_.current += now_.slope * change;
        now_.charge += now_.capacitance * change;
        held_ = held();
        peak_voltage_ = std::max(peak_voltage_, std::abs(now_.voltage));
        return true;
      }
      if (!std::isfinite(now_.voltage)) return false;
      if (peak_voltage_ == 0) peak_voltage_ = std::abs(now_.voltage);
      load_.evaluate({&now_.voltage, 1}, samples_);
      now_ = {now_.voltage, samples_.current[0], samples_.slope[0], samples_.charge[0], samples_.capacitance[0]};
    }
    return false;
  }

  const Load& load_;
  const Keying& keying_;
  double step_;
  std::size_t states_;
  std::vector<double> carrier_, gate_, answer_;  // over one cycle
  Matrix matrix_;
  double by_held_ = 0;  // the load's volts at a step's end, for an ampere that is held, and one that is ramped up to
  double by_ramped_ = 0;
  std::vector<double> state_, next_;
  LoadSamples samples_{1};
  LoadPoint now_;
  double held_ = 0;  // the last step's current into the nonlinear charge and the key's switch
  double peak_voltage_ = 0;
};

}  // namespace

LoadLines transient_voltage(StateEquations equations, const Load& load, const Source& source, const Keying& keying,
                            std::size_t count) {
  equations.mass(state::load_voltage, state::load_voltage) += load.capacitance;
  equations.stiffness(state::load_voltage, state::load_voltage) += load.conductance;
  const std::size_t steps = steps_per_cycle(keying, count);
  Stepper stepper(equations, load, source, keying, steps);
  WindowWaves waves = run_window(keying, 1, steps, std::bind_front(&Stepper::advance, &stepper));
  if (waves.signals.empty()) return {};
  return {lines_of(std::move(waves.signals[0]), SampleKind::at_end, count), waves.repeats,
          stepper.peak_voltage() > load.range};
}

}  // namespace spurcast
