#include "kernels/circuit/wave_load.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>

namespace spurcast {
namespace {

constexpr std::ptrdiff_t rows_of_cubic = 4;
constexpr std::size_t imaginary_direct_wave = 1;  // among the unknowns; it is held at 0

// Whether two spectra agree within 1 dB up to the fifth harmonic, down to -70 dBc.
bool agree(std::span<const Complex> own, std::span<const Complex> other) {
  constexpr std::size_t highest = 5;
  constexpr double one_decibel = 0.11;
  constexpr double floor_level = 3e-4;
  for (std::size_t k = 1; k <= highest && k < own.size(); ++k) {
    const double allowed = one_decibel * std::max(std::abs(own[k]), floor_level * std::abs(own[1]));
    if (std::abs(other[k] - own[k]) > allowed) return false;
  }
  return true;
}

}  // namespace

WaveLoad::WaveLoad(std::vector<WaveRow> rows, double frequency, double reference)
    : rows_(std::move(rows)), frequency_(frequency), reference_(reference) {
  is_linear = false;
  is_symmetric = false;
  const WaveRow middle = at(rows_.back().incident / 2);
  const Complex relative_admittance = (middle.incident - middle.f[1]) / (middle.incident + middle.f[1]);
  tuning_share = relative_admittance.imag() / (2 * pi * frequency * reference);
}

// Lagrange's cubic through the nearest rows. The response over the drive is what varies slowly.
WaveRow WaveLoad::at(double incident, int rows_left_out) const {
  const double within = std::clamp(incident, rows_.front().incident, rows_.back().incident);
  const std::ptrdiff_t count = std::min(rows_of_cubic, std::ssize(rows_)) - rows_left_out;
  const std::ptrdiff_t above = std::ranges::lower_bound(rows_, within, {}, &WaveRow::incident) - rows_.begin();
  const auto first = std::clamp<std::ptrdiff_t>(above - (count + 1) / 2, 0, std::ssize(rows_) - count);
  const auto near = std::span(rows_).subspan(first, count);
  WaveRow row = empty_row(incident, rows_[0].f.size());
  for (const WaveRow& node : near) {
    double weight = 1;
    for (const WaveRow& other : near) {
      if (&other != &node) weight *= (within - other.incident) / (node.incident - other.incident);
    }
    for (std::size_t k = 0; k < row.f.size(); ++k) row.f[k] += weight * incident / node.incident * node.f[k];
    for (std::size_t k = 0; k < row.s.size(); ++k) {
      row.s[k] += weight * node.s[k];
      row.t[k] += weight * node.t[k];
    }
  }
  return row;
}

// The port asks for (1 + z) a + (1 - z) b = V / sqrt(2 Z), with z its impedance over Z. This is its left side, in the
// real and imaginary parts of the small waves; the fundamental's rows only hold that wave out.
Matrix WaveLoad::small_wave_equations(const Port& port, const WaveRow& row) const {
  const std::size_t n = row.f.size();
  Matrix matrix(2 * n, 2 * n);
  for (std::size_t k = 0; k < n; ++k) {
    const Complex z = port.impedance[k] / reference_;
    for (std::size_t l = 0; l < n; ++l) {
      const Complex direct = k == 1 ? (l == 1 ? 1 : 0) : (1.0 - z) * row.s[k * n + l] + (k == l ? 1.0 + z : 0);
      const Complex image = k == 1 ? 0 : (1.0 - z) * row.t[k * n + l];
      matrix(2 * k, 2 * l) = (direct + image).real();
      matrix(2 * k, 2 * l + 1) = (image - direct).imag();
      matrix(2 * k + 1, 2 * l) = (direct + image).imag();
      matrix(2 * k + 1, 2 * l + 1) = (direct - image).real();
    }
  }
  for (std::size_t l = 0; l < 2 * n; ++l) matrix(imaginary_direct_wave, l) = l == imaginary_direct_wave ? 1 : 0;
  return matrix;
}

// With a_1 given, the other waves follow linearly, and from them the size of the fundamental's V.
double WaveLoad::drive_needed(const Port& port, const WaveRow& row, PortSolution& solution) const {
  // The source's own harmonics depend on a_1's phase, which depends only weakly on them.
  constexpr int phase_rounds = 6;
  const std::size_t n = row.f.size();
  const double unit = std::sqrt(2 * reference_);
  const auto z = [&](std::size_t k) { return port.impedance[k] / reference_; };
  Lu factors;
  factors.factor(small_wave_equations(port, row));
  std::vector<double> values(2 * n);
  const std::span<Complex> a = phasors(std::span(values));
  std::vector<Complex> b(n);
  Complex needed;
  double phase = 0;
  for (int round = 0; round < phase_rounds; ++round) {
    for (std::size_t k = 0; k < n; ++k)
      a[k] = port.voltage[k] * std::polar(1 / unit, -phase * static_cast<double>(k)) - (1.0 - z(k)) * row.f[k];
    a[1] = 0;
    values[imaginary_direct_wave] = 0;
    factors.solve(values);
    b = row.f;
    for (std::size_t k = 0; k < n; ++k) {
      for (std::size_t l = 0; l < n; ++l) b[k] += row.s[k * n + l] * a[l] + row.t[k * n + l] * std::conj(a[l]);
    }
    needed = unit * ((1.0 + z(1)) * row.incident + (1.0 - z(1)) * b[1]);
    phase = std::arg(port.voltage[1] / needed);
  }
  a[1] = row.incident;
  solution.x.resize(2 * n);
  solution.currents.resize(n);
  for (std::size_t k = 0; k < n; ++k) {
    const Complex turn = std::polar(unit, phase * static_cast<double>(k));
    phasors(std::span(solution.x))[k] = (a[k] + b[k]) * turn;
    solution.currents[k] = (a[k] - b[k]) * turn / reference_;
  }
  return std::abs(needed);
}

// The harmonics raise or lower the waveform's peak by up to their sum, and the slopes follow the peak. Slopes from a
// drive half that much higher or lower therefore show the size of the second order, which the model lacks. One row
// fewer shows the error between the rows.
bool WaveLoad::holds(const Port& port, double incident, const PortSolution& solution) const {
  const std::span<const Complex> u = phasors(std::span(solution.x));
  double small_waves = 0;
  for (std::size_t k = 0; k < u.size(); ++k) {
    if (k != 1) small_waves += std::abs(u[k] + reference_ * solution.currents[k]) / std::sqrt(8 * reference_);
  }
  const auto with_slopes_at = [&](double other) {
    WaveRow row = at(other);
    row.incident = incident;
    row.f = at(incident).f;
    return row;
  };
  for (const WaveRow& row :
       {with_slopes_at(incident - small_waves / 2), with_slopes_at(incident + small_waves / 2), at(incident, 1)}) {
    PortSolution other;
    drive_needed(port, row, other);
    if (!agree(u, phasors(std::span(other.x))) || !agree(solution.currents, other.currents)) return false;
  }
  return true;
}

// An incident wave near each stable solution, by the fundamental alone.
std::vector<double> WaveLoad::first_guesses(const Port& port) const {
  const double given = std::abs(port.voltage[1]);
  const Complex z = port.impedance[1] / reference_;
  std::vector<double> guesses;
  bool below = true;
  for (const WaveRow& row : rows_) {
    const double needed = std::sqrt(2 * reference_) * std::abs((1.0 + z) * row.incident + (1.0 - z) * row.f[1]);
    if (below && needed >= given) {
      // Below the rows the load is linear. From far above, as at a null of M, the search would run out of steps.
      constexpr double far_below = 1e-3;
      guesses.push_back(&row == &rows_.front() && given < far_below * needed ? row.incident * given / needed
                                                                             : row.incident);
    }
    below = !(needed >= given);
  }
  if (below) guesses.push_back(rows_.back().incident);
  return guesses;
}

void WaveLoad::solve(const Network& network, Branch branch, PortSolution& solution) const {
  constexpr double bracket_growth = 1.05;
  constexpr unsigned root_bits = 36;
  constexpr double drive_tolerance = 1e-4;  // a root that misses by more is a jump between two cubics
  constexpr double range_tolerance = 1e-9;
  Port port{0, std::vector<Complex>(harmonics() + 1), std::vector<Complex>(harmonics() + 1)};
  network(0, 1, port);
  const double given = std::abs(port.voltage[1]);
  solution = {std::vector<double>(2 * port.voltage.size())};
  solution.currents.resize(port.voltage.size());
  solution.converged = given == 0;
  if (given == 0) return;

  const std::vector<double> guesses = first_guesses(port);
  solution.stable_solutions = static_cast<int>(guesses.size());
  const auto excess = [&](double incident) { return drive_needed(port, at(incident), solution) - given; };
  std::uintmax_t iterations = 300;
  std::pair<double, double> bracket;
  try {
    bracket = boost::math::tools::bracket_and_solve_root(
        excess, branch == Branch::rising ? guesses.front() : guesses.back(), bracket_growth, true,
        boost::math::tools::eps_tolerance<double>(root_bits), iterations);
  } catch (const std::exception&) {
    return;  // Boost's way to say that it found no bracket
  }
  solution.converged = std::abs(excess(bracket.first)) < drive_tolerance * given;
  solution.settled = holds(port, bracket.first, solution);
  const auto above = std::ranges::lower_bound(rows_, bracket.first / (1 + range_tolerance), {}, &WaveRow::incident);
  solution.beyond_range =
      bracket.second < rows_.front().incident * (1 - range_tolerance) || above == rows_.end() || above->is_beyond_table;
}

}  // namespace spurcast
