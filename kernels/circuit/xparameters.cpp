#include "kernels/circuit/xparameters.hpp"

#include <algorithm>

#include "kernels/circuit/port_solver.hpp"

namespace spurcast {
namespace {

constexpr double newton_tolerance = 1e-12;  // the offset-phase method takes differences of solutions

}  // namespace

WaveRow empty_row(double incident, std::size_t waves) {
  return {incident, std::vector<Complex>(waves), std::vector<Complex>(waves * waves),
          std::vector<Complex>(waves * waves)};
}

Network bench_network(const Load& load, double frequency, double resistance, std::function<Complex(int)> source) {
  return [&load, omega = 2 * pi * frequency, resistance, source = std::move(source)](int first, int step, Port& port) {
    port.omega = omega;
    for (std::size_t n = 0; n < port.voltage.size(); ++n) {
      const int k = first + step * static_cast<int>(n);
      const Complex divider = 1.0 / (1.0 + resistance * Complex(load.conductance, k * omega * load.capacitance));
      port.impedance[n] = resistance * divider;
      port.voltage[n] = source(k) * divider;
    }
  };
}

std::optional<WaveRow> extract_xparameters(const LoadRef& load, double frequency, double reference, double amplitude,
                                           int harmonics, double offset) {
  // The large signal, with a small one at another harmonic.
  const auto bench_with = [&](int harmonic, Complex volts) {
    return bench_network(*load, frequency, reference, [=](int k) -> Complex {
      if (k == 1) return amplitude;
      return k == harmonic ? volts : 0;
    });
  };
  const Network large_alone = bench_with(0, 0);
  PortSolver solver(load, false, harmonics, Branch::rising);
  PortSolution large;
  solver.solve(large_alone, large);
  if (!large.converged) return {};
  if (large.is_small_signal) solver.set(small_signal_load(*load), false, harmonics, Branch::rising);
  Balance& balance = solver.balance(large.level);
  balance.connect(large_alone);
  if (!balance.solve(large.x, newton_tolerance)) return {};
  balance.evaluate(large.x);
  balance.factor();

  // Behind the reference, a = E / sqrt(8 Z) and b = (2 U - E) / sqrt(8 Z).
  const std::size_t n = harmonics + 1;
  const double unit = std::sqrt(8 * reference);
  WaveRow row = empty_row(amplitude / unit, n);
  for (int k = 0; k <= harmonics; ++k) row.f[k] = (2.0 * solver.harmonic(large, k) - (k == 1 ? amplitude : 0)) / unit;

  const double small = offset > 0 ? offset * amplitude : 1;
  std::vector<double> change(large.x.size());
  for (int l = 0; l <= harmonics; ++l) {
    if (l == 1) continue;
    for (const Complex direction : {Complex(1, 0), Complex(0, 1)}) {
      if (l == 0 && direction.real() == 0) continue;  // direct current has no phase
      balance.connect(bench_with(l, small * direction));
      if (offset > 0) {
        change = large.x;
        if (!balance.solve(change, newton_tolerance)) return {};
        for (std::size_t k = 0; k < change.size(); ++k) change[k] -= large.x[k];
      } else {
        std::ranges::fill(change, 0);
        phasors(std::span(change))[l] = balance.port().voltage[l];
        balance.factors().solve(change);
      }
      // Equation (85), solved for two signals at right angles.
      for (int k = 0; k <= harmonics; ++k) {
        const Complex response = 2.0 * phasors(std::span(change))[k] / small - (k == l ? direction : 0);
        row.s[k * n + l] += response * std::conj(direction) / 2.0;
        row.t[k * n + l] += response * direction / 2.0;
      }
    }
  }
  return row;
}

WaveRow row_from_spurs(double reference, double amplitude, std::span<const Complex> currents) {
  const std::size_t n = currents.size();
  const double unit = std::sqrt(8 * reference);
  WaveRow row = empty_row(amplitude / unit, n);
  for (std::size_t k = 0; k < n; ++k) {
    row.f[k] = ((k == 1 ? amplitude : 0) - 2 * reference * currents[k]) / unit;
    row.s[k * n + k] = k == 1 ? 0 : 1;
  }
  return row;
}

}  // namespace spurcast
