#include "kernels/circuit/xparameters.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>

namespace spurcast {

Network bench_network(const Load& load, double frequency, double resistance, std::function<Complex(int)> source) {
  return [&load, omega = 2 * pi * frequency, resistance, source = std::move(source)](int first, int step, Port& port) {
    port.omega = omega;
    for (std::size_t n = 0; n < port.voltage.size(); ++n) {
      const int k = first + step * static_cast<int>(n);
      const Complex divider = 1.0 / (1.0 + resistance * Complex(load.conductance, k * omega * load.capacitance));
      port.impedance[n] = resistance * divider, port.voltage[n] = source(k) * divider;
    }
  };
}

WaveRow extract_xparameters(const LoadRef& load, double frequency, double reference, double amplitude, int harmonics,
                            double offset) {
  const auto bench = [&](int extra, Complex volts) {
    return bench_network(*load, frequency, reference, [=](int k) {
      return k == 1 ? amplitude : k == extra ? volts : 0;
    });
  };
  PortSolver solver(load, false, harmonics, Branch::rising);
  PortSolution large;
  solver.solve(bench(1, 0), large);
  if (!large.converged) return {};
  Balance& balance = solver.balance(large.level);
  balance.connect(bench(1, 0));
  if (!balance.solve(large.x, 1e-12)) return {};
  std::vector<double> change(large.x.size());
  balance.residual(large.x, change);
  balance.factors.factor(balance.jacobian());

  // Behind the reference, a = E / sqrt(8 Z) and b = (2 U - E) / sqrt(8 Z).
  const std::size_t n = harmonics + 1;
  const double unit = std::sqrt(8 * reference);
  WaveRow row{amplitude / unit, std::vector<Complex>(n), std::vector<Complex>(n * n), std::vector<Complex>(n * n)};
  for (int k = 0; k <= harmonics; ++k) row.f[k] = (2.0 * solver.harmonic(large, k) - (k == 1 ? amplitude : 0)) / unit;
  for (int l = 0; l <= harmonics; l += l == 0 ? 2 : 1) {
    for (const Complex direction : {Complex(1, 0), Complex(0, 1)}) {
      if (l == 0 && direction.real() == 0) continue;
      const double size = offset > 0 ? offset * amplitude : 1;
      balance.connect(bench(l, size * direction));
      if (offset > 0) {
        change = large.x;
        if (!balance.solve(change, 1e-12)) return {};
        for (std::size_t k = 0; k < change.size(); ++k) change[k] -= large.x[k];
      } else {
        std::ranges::fill(change, 0);
        phasors(std::span(change))[l] = balance.port().voltage[l];
        balance.factors.solve(change);
      }
      // Equation (85), solved for two signals at right angles.
      for (int k = 0; k <= harmonics; ++k) {
        const Complex response = 2.0 * phasors(std::span(change))[k] / size - (k == l ? direction : 0);
        row.s[k * n + l] += response * std::conj(direction) / 2.0, row.t[k * n + l] += response * direction / 2.0;
      }
    }
  }
  return row;
}

WaveRow row_from_spurs(double reference, double amplitude, std::span<const Complex> currents) {
  const std::size_t n = currents.size();
  const double unit = std::sqrt(8 * reference);
  WaveRow row{amplitude / unit, std::vector<Complex>(n), std::vector<Complex>(n * n), std::vector<Complex>(n * n)};
  for (std::size_t k = 0; k < n; ++k) {
    row.f[k] = ((k == 1 ? amplitude : 0) - 2 * reference * currents[k]) / unit;
    row.s[k * n + k] = k == 1 ? 0 : 1;
  }
  return row;
}

WaveLoad::WaveLoad(std::vector<WaveRow> rows, double frequency, double reference)
    : rows_(std::move(rows)), frequency_(frequency), reference_(reference) {
  is_linear = is_symmetric = false;
  const WaveRow middle = at(rows_.back().incident / 2);
  tuning_share =
      ((middle.incident - middle.f[1]) / (middle.incident + middle.f[1])).imag() / (2 * pi * frequency * reference);
}

// A cubic through the nearest rows. The response over the drive is what varies slowly.
WaveRow WaveLoad::at(double incident, int fewer) const {
  const double within = std::clamp(incident, rows_.front().incident, rows_.back().incident);
  const std::ptrdiff_t count = std::min<std::ptrdiff_t>(4, std::ssize(rows_)) - fewer;
  const std::ptrdiff_t above = std::ranges::lower_bound(rows_, within, {}, &WaveRow::incident) - rows_.begin();
  const auto near = std::span(rows_).subspan(
      std::clamp<std::ptrdiff_t>(above - (count + 1) / 2, 0, std::ssize(rows_) - count), count);
  WaveRow row{incident, std::vector<Complex>(near[0].f.size()), std::vector<Complex>(near[0].s.size()),
              std::vector<Complex>(near[0].s.size())};
  for (const WaveRow& node : near) {
    double weight = 1;
    for (const WaveRow& other : near)
      weight *= &other == &node ? 1 : (within - other.incident) / (node.incident - other.incident);
    for (std::size_t k = 0; k < row.f.size(); ++k) row.f[k] += weight * incident / node.incident * node.f[k];
    for (std::size_t k = 0; k < row.s.size(); ++k) row.s[k] += weight * node.s[k], row.t[k] += weight * node.t[k];
  }
  return row;
}

// The port asks for (1 + z) a + (1 - z) b = V / sqrt(2 Z), with z its impedance over Z. With a_1 given, the other waves
// follow linearly, and from them the fundamental's V.
double WaveLoad::drive_needed(const Port& port, const WaveRow& row, PortSolution& solution) const {
  const double incident = row.incident;
  const std::size_t n = row.f.size();
  const double unit = std::sqrt(2 * reference_);
  const auto z = [&](std::size_t k) { return port.impedance[k] / reference_; };
  Matrix matrix(2 * n, 2 * n);
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t l = 0; l < n; ++l) {
      const Complex direct = k == 1 ? (l == 1 ? 1 : 0) : (1.0 - z(k)) * row.s[k * n + l] + (k == l ? 1.0 + z(k) : 0);
      const Complex image = k == 1 ? 0 : (1.0 - z(k)) * row.t[k * n + l];
      matrix(2 * k, 2 * l) = (direct + image).real(), matrix(2 * k, 2 * l + 1) = (image - direct).imag();
      matrix(2 * k + 1, 2 * l) = (direct + image).imag(), matrix(2 * k + 1, 2 * l + 1) = (direct - image).real();
    }
  }
  for (std::size_t l = 0; l < 2 * n; ++l) matrix(1, l) = l == 1 ? 1 : 0;  // the direct wave is real
  Lu factors;
  factors.factor(matrix);
  std::vector<double> values(2 * n);
  const std::span<Complex> a = phasors(std::span(values));
  std::vector<Complex> b(n);
  Complex needed;
  // The source's own harmonics depend on a_1's phase, which depends only weakly on them.
  double phase = 0;
  for (int round = 0; round < 6; ++round) {
    for (std::size_t k = 0; k < n; ++k)
      a[k] = k == 1 ? 0
                    : port.voltage[k] * std::polar(1 / unit, -phase * static_cast<double>(k)) - (1.0 - z(k)) * row.f[k];
    values[1] = 0;
    factors.solve(values);
    b = row.f;
    for (std::size_t k = 0; k < n * n; ++k) b[k / n] += row.s[k] * a[k % n] + row.t[k] * std::conj(a[k % n]);
    needed = unit * ((1.0 + z(1)) * incident + (1.0 - z(1)) * b[1]);
    phase = std::arg(port.voltage[1] / needed);
  }
  a[1] = incident;
  solution.x.resize(2 * n), solution.currents.resize(n);
  for (std::size_t k = 0; k < n; ++k) {
    const Complex turn = std::polar(unit, phase * static_cast<double>(k));
    phasors(std::span(solution.x))[k] = (a[k] + b[k]) * turn, solution.currents[k] = (a[k] - b[k]) * turn / reference_;
  }
  return std::abs(needed);
}

// The harmonics raise or lower the waveform's peak by up to their sum, and the slopes follow the peak. Slopes from a
// drive half that much higher or lower therefore show the size of the second order, which the model lacks. One row
// fewer shows the error between the rows.
bool WaveLoad::holds(const Port& port, double incident, const PortSolution& solution) const {
  const std::span<const Complex> u = phasors(std::span(solution.x));
  double harmonics = 0;
  for (std::size_t k = 0; k < u.size(); ++k)
    harmonics += k == 1 ? 0 : std::abs(u[k] + reference_ * solution.currents[k]) / std::sqrt(8 * reference_);
  const auto with_slopes_at = [&](double other) {
    WaveRow row = at(other);
    row.incident = incident, row.f = at(incident).f;
    return row;
  };
  const auto agree = [](std::span<const Complex> own, std::span<const Complex> other) {
    constexpr double one_decibel = 0.11;
    for (std::size_t k = 1; k < std::min<std::size_t>(own.size(), 6); ++k) {
      if (std::abs(other[k] - own[k]) > one_decibel * std::max(std::abs(own[k]), 3e-4 * std::abs(own[1]))) return false;
    }
    return true;
  };
  for (const WaveRow& row :
       {with_slopes_at(incident - harmonics / 2), with_slopes_at(incident + harmonics / 2), at(incident, 1)}) {
    PortSolution other;
    drive_needed(port, row, other);
    if (!agree(u, phasors(std::span(other.x))) || !agree(solution.currents, other.currents)) return false;
  }
  return true;
}

void WaveLoad::solve(const Network& network, Branch branch, PortSolution& solution) const {
  Port port{0, std::vector<Complex>(harmonics() + 1), std::vector<Complex>(harmonics() + 1)};
  network(0, 1, port);
  const double given = std::abs(port.voltage[1]);
  solution = {std::vector<double>(2 * port.voltage.size())};
  solution.currents.resize(port.voltage.size());
  solution.converged = given == 0;
  if (given == 0) return;

  // The fundamental alone shows where the solutions lie.
  const Complex z = port.impedance[1] / reference_;
  std::vector<double> crossings;
  bool below = true;
  for (const WaveRow& row : rows_) {
    const bool enough = std::sqrt(2 * reference_) * std::abs((1.0 + z) * row.incident + (1.0 - z) * row.f[1]) >= given;
    if (below && enough) crossings.push_back(row.incident);
    below = !enough;
  }
  if (below) crossings.push_back(rows_.back().incident);
  solution.stable_solutions = static_cast<int>(crossings.size());
  const auto excess = [&](double incident) { return drive_needed(port, at(incident), solution) - given; };
  std::uintmax_t iterations = 300;
  try {
    const auto bracket = boost::math::tools::bracket_and_solve_root(
        excess, branch == Branch::rising ? crossings.front() : crossings.back(), 1.05, true,
        boost::math::tools::eps_tolerance<double>(36), iterations);
    solution.converged = std::abs(excess(bracket.first)) < 1e-4 * given;
    solution.settled = holds(port, bracket.first, solution);
    solution.beyond_range =
        bracket.second < rows_.front().incident * (1 - 1e-9) || bracket.first > rows_.back().incident * (1 + 1e-9);
  } catch (const std::exception&) {
    solution.converged = false;
  }
}

}  // namespace spurcast
