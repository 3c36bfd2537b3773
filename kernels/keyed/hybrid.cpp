#include "kernels/keyed/hybrid.hpp"

#include <algorithm>

#include "kernels/circuit/port_solver.hpp"
#include "kernels/keyed/exact_step.hpp"
#include "kernels/keyed/window.hpp"
#include "kernels/numerics/fourier.hpp"

namespace spurcast {
namespace {

constexpr std::size_t steps_per_cycle = 2;

// With x = Re X exp(j omega t), mass X' + (stiffness + j omega mass) X = the inputs' phasors. The states are X's real
// parts and then its imaginary ones; the inputs are those of the source, and then those of a current into the load's
// node.
ExactStep envelope_step(const StateEquations& equations, double carrier) {
  const std::size_t n = equations.mass.rows();
  Matrix mass(2 * n, 2 * n);
  Matrix stiffness(2 * n, 2 * n);
  for (std::size_t row = 0; row < n; ++row) {
    for (std::size_t column = 0; column < n; ++column) {
      for (const std::size_t half : {std::size_t{0}, n}) {
        mass(half + row, half + column) = equations.mass(row, column);
        stiffness(half + row, half + column) = equations.stiffness(row, column);
      }
      stiffness(n + row, column) = 2 * pi * carrier * equations.mass(row, column);
      stiffness(row, n + column) = -stiffness(n + row, column);
    }
  }
  return exact_step(mass, stiffness,
                    {equations.driven, n + equations.driven, state::load_voltage, n + state::load_voltage},
                    1 / (steps_per_cycle * carrier));
}

// The load's currents behind the impedance that its fundamental meets within one step, against the voltage that the
// step would reach without them. Rows are made on demand, and hold each harmonic's current over that voltage.
class CurrentTable {
 public:
  CurrentTable(const EnvelopeCircuit& circuit, const LoadRef& load, int harmonics, Complex step_impedance)
      : circuit_(circuit), solver_(load, true, harmonics, Branch::rising), step_impedance_(step_impedance) {
    for (std::vector<Complex>* values : {&port_.impedance, &port_.voltage}) values->resize(harmonics + 1);
    circuit.network(0, 1, port_);
    solver_.solve([&](int first, int step, Port& port) { fill(first, step, port, std::nullopt); }, solution_);
    knee_ = std::abs(solver_.harmonic(solution_, 1)) / 4;
  }

  bool is_silent() const { return !(knee_ > 0); }
  bool has_failed() const { return has_failed_; }
  bool is_odd() const { return solver_.is_odd(); }
  bool is_beyond_range() { return row(highest_row_).is_beyond_range; }

  // The first currents.size() harmonics, from 0, by Catmull and Rom's cubic through four rows.
  void currents(Complex unloaded, std::span<Complex> currents) {
    const double amplitude = std::sqrt(unloaded.real() * unloaded.real() + unloaded.imag() * unloaded.imag());
    const double position = rows_per_octave * std::log2(1 + amplitude / knee_);
    std::ranges::fill(currents, 0);
    has_failed_ = has_failed_ || !(position < most_rows);
    if (amplitude == 0 || has_failed_) return;
    const auto below = static_cast<std::size_t>(position);
    const double t = position - static_cast<double>(below);
    const std::array weights = {t * (-0.5 + t * (1 - 0.5 * t)), 1 + t * t * (-2.5 + 1.5 * t),
                                t * (0.5 + t * (2 - 1.5 * t)), t * t * (-0.5 + 0.5 * t)};
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const std::vector<Complex>& ratios = row(std::max<std::size_t>(below + i, 1) - 1).ratios;
      for (std::size_t k = 0; k < currents.size(); ++k) currents[k] += weights[i] * ratios[k];
    }
    Complex factor = amplitude;
    for (Complex& current : currents) {
      current *= factor;
      factor *= unloaded / amplitude;
    }
    highest_row_ = std::max(highest_row_, below);
  }

 private:
  // Even steps of voltage below the knee, and even ratios above: a clamp's onset gets some three rows a thermal
  // voltage.
  static constexpr double rows_per_octave = 48;
  static constexpr double most_rows = 30 * rows_per_octave;
  struct Row {
    std::vector<Complex> ratios;
    bool is_beyond_range = false;
  };

  // The port that the load itself sees: the circuit's own, or that of a step with this unloaded voltage.
  void fill(int first, int step, Port& port, std::optional<double> unloaded) const {
    circuit_.network(first, step, port);
    for (std::size_t i = 0; i < port.voltage.size(); ++i) {
      const int k = first + step * static_cast<int>(i);
      if (unloaded) port.voltage[i] = k == 1 ? *unloaded : 0;
      if (unloaded && k == 1) port.impedance[i] = step_impedance_;
      if (circuit_.lent_capacitance == 0) continue;
      const Complex gain = 1.0 / (1.0 - port.impedance[i] * Complex(0, k * port.omega * circuit_.lent_capacitance));
      port.impedance[i] *= gain;
      port.voltage[i] *= gain;
    }
  }

  const Row& row(std::size_t index) {
    constexpr double nearly_zero = 0.01;  // of a row, since row 0 needs a ratio too
    if (index >= rows_.size()) rows_.resize(index + 1);
    Row& made = rows_[index];
    if (!made.ratios.empty()) return made;
    const double amplitude = knee_ * (std::exp2(std::max<double>(index, nearly_zero) / rows_per_octave) - 1);
    solver_.solve([&](int first, int step, Port& port) { fill(first, step, port, amplitude); }, solution_);
    has_failed_ = has_failed_ || !solution_.converged;
    made.is_beyond_range = solution_.beyond_range || solution_.peak_voltage > solver_.load().range;
    for (int k = 0; k < std::ssize(port_.impedance); ++k) {
      const Complex ratio = solver_.harmonic(solution_, k) / amplitude;
      made.ratios.push_back(k == 1 ? (1.0 - ratio) / step_impedance_ : -ratio / port_.impedance[k]);
    }
    return made;
  }

  const EnvelopeCircuit& circuit_;
  PortSolver solver_;
  PortSolution solution_;
  Complex step_impedance_;
  Port port_;
  double knee_ = 0;  // a quarter of the steady carrier's amplitude at the load
  std::vector<Row> rows_;
  std::size_t highest_row_ = 0;
  bool has_failed_ = false;
};

// Gives the real and imaginary parts of the load's voltage at each step's end, less the effect of its current then.
WindowWaves follow_envelope(const EnvelopeCircuit& circuit, const ExactStep& exact, const Keying& keying,
                            CurrentTable& table) {
  const std::size_t n = circuit.equations.mass.rows();
  std::vector<double> state(2 * n);
  std::vector<double> next(2 * n);
  std::vector<double> gate(steps_per_cycle);
  std::array<Complex, 2> currents{};  // harmonics 0 and 1
  const auto add = [&](const std::vector<std::vector<double>>& responses, std::size_t input, Complex value) {
    for (std::size_t i = 0; i < next.size(); ++i)
      next[i] += value.real() * responses[input][i] + value.imag() * responses[input + 1][i];
  };
  constexpr std::size_t source_input = 0;
  constexpr std::size_t current_input = 2;
  return run_window(keying, 2, steps_per_cycle, [&](std::int64_t cycle, std::span<double> samples) {
    keying.gate.means(static_cast<double>(cycle) / keying.carrier, 1 / (steps_per_cycle * keying.carrier), gate);
    for (std::size_t step = 0; step < steps_per_cycle; ++step) {
      exact.transition.multiply(state.data(), next.data());
      add(exact.held, source_input, gate[step] * circuit.drive);
      add(exact.held, current_input, -currents[1]);
      add(exact.ramped, current_input, currents[1]);
      const Complex unloaded(next[state::load_voltage], next[n + state::load_voltage]);
      table.currents(unloaded, currents);
      add(exact.ramped, current_input, -currents[1]);
      state.swap(next);
      samples[step] = unloaded.real();
      samples[steps_per_cycle + step] = unloaded.imag();
    }
    return !table.has_failed();
  });
}

// Adds the lines of one harmonic's envelope, whose samples stand at the steps' ends.
void add_sidebands(std::vector<Complex>& envelope, std::int64_t centre, Fourier& fourier, std::vector<Complex>& lines) {
  std::rotate(envelope.begin(), envelope.end() - 1, envelope.end());
  fourier.forward(envelope);
  const std::int64_t size = std::ssize(envelope);
  const double scale = (centre == 0 ? 2.0 : 1.0) / static_cast<double>(size);
  const std::int64_t end = std::min(centre + size / 2, std::ssize(lines));
  for (std::int64_t line = std::max<std::int64_t>(centre - size / 2, 1); line < end; ++line)
    lines[line] += scale * envelope[(line - centre + size) % size];
}

}  // namespace

LoadLines hybrid_current(const EnvelopeCircuit& circuit, const LoadRef& load, const Keying& keying, std::size_t count) {
  const std::size_t n = circuit.equations.mass.rows();
  const int harmonics = static_cast<int>(static_cast<std::int64_t>(count) / keying.cycles) + 1;
  const ExactStep exact = envelope_step(circuit.equations, keying.carrier);
  const std::vector<double>& by_current = exact.ramped[2];
  CurrentTable table(circuit, load, harmonics, {by_current[state::load_voltage], by_current[n + state::load_voltage]});
  if (table.is_silent()) return {std::vector<Complex>(count)};
  const WindowWaves waves = follow_envelope(circuit, exact, keying, table);
  if (waves.signals.empty()) return {};

  const std::size_t samples = waves.signals[0].size();
  std::vector envelopes(harmonics + 1, std::vector<Complex>(samples));
  std::vector<Complex> currents(harmonics + 1);
  for (std::size_t i = 0; i < samples; ++i) {
    table.currents({waves.signals[0][i], waves.signals[1][i]}, currents);
    for (int k = 0; k <= harmonics; ++k) envelopes[k][i] = currents[k];
  }
  LoadLines found{std::vector<Complex>(count), waves.repeats, table.is_beyond_range()};
  Fourier fourier;
  for (int k = table.is_odd() ? 1 : 0; k <= harmonics; k += table.is_odd() ? 2 : 1)
    add_sidebands(envelopes[k], k * keying.cycles, fourier, found.lines);
  return found;
}

bool harmonics_follow_envelope(const Port& lines, const Keying& keying) {
  constexpr std::size_t sidebands_per_carrier = 10;  // they are taken to reach a tenth of the carrier either way
  constexpr double most_change = 0.2;
  const auto cycles = static_cast<std::size_t>(keying.cycles);
  const std::size_t reach = cycles / sidebands_per_carrier;
  for (std::size_t centre = 2 * cycles; centre + reach < lines.impedance.size(); centre += cycles) {
    const double allowed = most_change * most_change * std::norm(lines.impedance[centre]);
    for (std::size_t line = centre - reach; line <= centre + reach; ++line) {
      if (std::norm(lines.impedance[line] - lines.impedance[centre]) > allowed) return false;
    }
  }
  return true;
}

}  // namespace spurcast
