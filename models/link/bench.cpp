#include "models/link/bench.hpp"

#include <algorithm>

namespace spurcast {

Outcome<BenchSolution> BenchSolver::solve(const FrontEndBench& bench) {
  const Source& source = bench.source;
  solver_.set(bench.load, source.is_odd(), source.harmonics_to_solve(bench.method.harmonics), bench.method.branch);
  const Network network =
      bench_network(*bench.load, source.frequency, source.resistance, [&](int k) { return source.harmonic(k); });
  Standing standing;
  BenchSolution found;
  if (bench.method.transient) {
    Outcome<Transient> run = run_transient(solver_, network, bench_equations(source), source, *bench.method.transient);
    standing = run.standing();
    if (!standing.ok()) return standing;
    found.voltage = std::move(run.value.phasors[state::load_voltage]);
    found.current = std::move(run.value.phasors[state::bench_current]);
    found.periods = run.value.periods;
    found.startup_voltage = std::move(run.value.startup[state::load_voltage]);
    found.startup_current = std::move(run.value.startup[state::bench_current]);
  } else {
    solver_.solve(network, port_);
    standing = standing_of(port_, *bench.load);
    if (!standing.ok()) return standing;
    found.current = solver_.currents(network, port_);
    found.voltage.resize(found.current.size());
    for (int k = 0; k < std::ssize(found.voltage); ++k) found.voltage[k] = solver_.harmonic(port_, k);
  }
  const std::size_t count = std::max<std::size_t>(found.voltage.size(), bench.method.harmonics + 1);
  found.voltage.resize(count);
  found.current.resize(count);
  const Complex admittance = found.current[1] / found.voltage[1];
  found.equivalent_resistance = 1 / admittance.real();
  found.equivalent_capacitance = admittance.imag() / (2 * pi * source.frequency);
  return {std::move(found), standing.flags};
}

Outcome<WaveRow> bench_xparameters(const FrontEndBench& bench, double offset) {
  const Source& source = bench.source;
  std::optional<WaveRow> row = extract_xparameters(bench.load, source.frequency, source.resistance, source.amplitude,
                                                   bench.method.harmonics, offset);
  if (!row) return no_answer(Status::not_converged, "harmonic balance failed while the X-parameters were extracted");
  return std::move(*row);
}

double spur_level(Complex current, Complex fundamental) { return 20 * std::log10(std::abs(current / fundamental)); }

double spur_power(Complex current, double resistance) {
  constexpr double two_milliwatts = 2e-3;  // a peak current's power is half of I^2 R
  return 10 * std::log10(std::norm(current) * resistance / two_milliwatts);
}

// By Horner's rule in exp(j angle).
void sample_period(const BenchSolution& solution, std::span<double> voltage, std::span<double> current) {
  for (std::size_t t = 0; t < voltage.size(); ++t) {
    const Complex turn = std::polar(1.0, 2 * pi * static_cast<double>(t) / static_cast<double>(voltage.size()));
    Complex voltage_sum = 0;
    Complex current_sum = 0;
    for (std::size_t k = solution.voltage.size(); k > 0; --k) {
      voltage_sum = voltage_sum * turn + solution.voltage[k - 1];
      current_sum = current_sum * turn + solution.current[k - 1];
    }
    voltage[t] = voltage_sum.real();
    current[t] = current_sum.real();
  }
}

}  // namespace spurcast
