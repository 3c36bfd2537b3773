#include "kernels/circuit/windings.hpp"

#include <algorithm>
#include <map>

#include "kernels/coil/ladder_fit.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {
namespace {

// Stands for no resistance at all, which would leave the direct current, or that at a resonance, undetermined.
constexpr double least_resistance = 1e-7;
constexpr std::size_t fundamental_weight = 25;  // the tuning rests on it, so it counts this many times in a fit

Complex lossy(Complex z) { return {std::max(z.real(), least_resistance), z.imag()}; }

std::vector<double> fitted_frequencies(double fundamental, int harmonics, std::size_t fundamentals) {
  constexpr int fewest_harmonics = 15;
  std::vector<double> frequencies = {fundamental / 100, fundamental / 10};
  frequencies.insert(frequencies.end(), fundamentals, fundamental);
  for (int k = 2; k <= std::max(harmonics, fewest_harmonics); ++k) frequencies.push_back(k * fundamental);
  return frequencies;
}

Ladder coil_ladder(const CoilModel& coil, std::span<const double> frequencies) {
  std::vector<Complex> impedances(frequencies.size());
  std::ranges::transform(frequencies, impedances.begin(), [&](double f) { return coil.series_impedance(f); });
  return fit_ladder(frequencies, impedances);
}

double constant_mutual(const LinkParts& parts, double mutual) {
  const double frequency = parts.source.frequency;
  return mutual * (parts.primary.mutual_gain(frequency) * parts.secondary.mutual_gain(frequency)).real();
}

// Networks of one part each. Any sum of them with no negative factor is passive. `ratio` is that of the windings'
// sizes, the root of L2 / L1.
std::vector<WindingNetwork> unit_networks(double lowest, double highest, double ratio, bool has_ferrite) {
  constexpr int directions = 24;
  constexpr double corner_step = 2;
  constexpr double highest_corner = 5;  // times the last frequency
  std::vector<WindingNetwork> units = {{.primary_resistance = 1}, {.secondary_resistance = 1}};
  for (int k = 0; k < directions; ++k) {
    const double first = 2 * k == directions ? 0 : std::cos(pi * k / directions);
    const double second = ratio * std::sin(pi * k / directions);
    units.push_back(
        {.primary_inductance = first * first, .secondary_inductance = second * second, .mutual = first * second});
    std::vector<Tank> tanks;
    for (int step = 0; lowest * std::pow(corner_step, step) < highest_corner * highest; ++step) {
      const double corner = lowest * std::pow(corner_step, step);
      // A ferrite's loss needs a capacitor, and belongs to one winding.
      add_unit_tanks(corner, has_ferrite && first * second == 0 && corner > highest / 10, tanks);
    }
    for (const Tank& tank : tanks) units.push_back({.tanks = {{tank, first, second}}});
  }
  return units;
}

void add_scaled(const WindingNetwork& unit, double factor, WindingNetwork& sum) {
  sum.primary_resistance += factor * unit.primary_resistance;
  sum.secondary_resistance += factor * unit.secondary_resistance;
  sum.primary_inductance += factor * unit.primary_inductance;
  sum.secondary_inductance += factor * unit.secondary_inductance;
  sum.mutual += factor * unit.mutual;
  for (const SharedTank& shared : unit.tanks)
    sum.tanks.push_back({shared.tank.scaled(factor), shared.primary, shared.secondary});
}

// Tanks of one time constant add up to a 2 x 2 matrix, which two tanks give by Cholesky's factors. A transient's cost
// grows with the cube of their count.
std::vector<SharedTank> joined(const std::vector<SharedTank>& tanks) {
  constexpr double rounding = 1e-9;
  std::vector<SharedTank> few;
  std::map<float, std::array<double, 3>> sums;  // by time constant: the resistances 11, 12 and 22
  for (const auto& [tank, primary, secondary] : tanks) {
    if (tank.capacitance > 0) {
      few.push_back({tank, primary, secondary});
      continue;
    }
    std::array<double, 3>& sum = sums[static_cast<float>(tank.inductance / tank.resistance)];
    sum[0] += tank.resistance * primary * primary;
    sum[1] += tank.resistance * primary * secondary;
    sum[2] += tank.resistance * secondary * secondary;
  }
  for (const auto& [time_constant, sum] : sums) {
    const Tank unit{1, time_constant, 0};
    const double ratio = sum[0] > 0 ? sum[1] / sum[0] : 0;
    const double rest = sum[2] - ratio * sum[1];
    if (sum[0] > 0) few.push_back({unit.scaled(sum[0]), 1, ratio});
    if (rest > rounding * sum[2]) few.push_back({unit.scaled(rest), 0, 1});
  }
  return few;
}

bool has_tabulated_ferrite(const CoilModel& coil) {
  return coil.fitted || coil.permeability.frequency.size() > 1 ||
         std::ranges::any_of(coil.body_materials, [](const BodyMaterial& body) { return !body.permeability.empty(); });
}

constexpr std::size_t rows_a_frequency = 6;
constexpr double reactance_weight = 20;  // a resonant circuit is far more sensitive to X than to R

// R and X of the three impedances, each over its size in `scale`. The transfer's R counts on the scale of the two R.
std::array<double, rows_a_frequency> weighted(const TwoPort& z, const TwoPort& scale) {
  constexpr double least_transfer = 1e-3;  // of the two windings' mean impedance
  const double mean = std::sqrt(std::abs(scale.primary * scale.secondary));
  const double transfer = std::max(std::abs(scale.transfer), least_transfer * mean);
  const double loss = std::min(std::sqrt(scale.primary.real() * scale.secondary.real()), transfer);
  return {z.primary.real() / scale.primary.real(),
          z.secondary.real() / scale.secondary.real(),
          z.transfer.real() / loss,
          reactance_weight * z.primary.imag() / std::abs(scale.primary),
          reactance_weight * z.secondary.imag() / std::abs(scale.secondary),
          reactance_weight * z.transfer.imag() / transfer};
}

// By non-negative least squares over the unit networks, as fit_ladder does for one winding.
WindingNetwork fit_pair(const LinkParts& parts, double mutual, int harmonics) {
  constexpr double close_enough = 1e-3;
  const std::vector<double> frequencies = fitted_frequencies(parts.source.frequency, harmonics, 1);
  const TwoPort first = windings_at(parts, parts.source.frequency);
  const std::vector<WindingNetwork> units =
      unit_networks(frequencies.front(), frequencies.back(), std::sqrt(std::abs(first.secondary / first.primary)),
                    has_tabulated_ferrite(parts.primary) || has_tabulated_ferrite(parts.secondary));
  Matrix design(rows_a_frequency * frequencies.size(), units.size());
  std::vector<double> wanted;
  std::vector<double> stresses;
  for (std::size_t i = 0; i < frequencies.size(); ++i) {
    TwoPort z = windings_at(parts, frequencies[i]);
    z.transfer *= mutual;
    const double stress = frequencies[i] == parts.source.frequency ? std::sqrt(double{fundamental_weight}) : 1;
    for (const double value : weighted(z, z)) wanted.push_back(stress * value);
    stresses.push_back(stress);
    for (std::size_t k = 0; k < units.size(); ++k) {
      const auto column = weighted(units[k].at(frequencies[i]), z);
      for (std::size_t row = 0; row < column.size(); ++row)
        design(rows_a_frequency * i + row, k) = stress * column[row];
    }
  }
  const std::vector<double> sizes = nonnegative_least_squares(design, wanted, close_enough);
  WindingNetwork network;
  for (std::size_t k = 0; k < units.size(); ++k) {
    if (sizes[k] > 0) add_scaled(units[k], sizes[k], network);
  }
  network.tanks = joined(network.tanks);
  std::vector<double> fitted(wanted.size());
  design.multiply(sizes.data(), fitted.data());
  for (std::size_t row = 0; row < wanted.size(); ++row) {
    const bool is_reactance = row % rows_a_frequency >= rows_a_frequency / 2;
    const double weight = stresses[row / rows_a_frequency] * (is_reactance ? reactance_weight : 1);
    network.misfit = std::max(network.misfit, std::abs(fitted[row] - wanted[row]) / weight);
  }
  return network;
}

}  // namespace

TwoPort windings_alone(const LinkParts& parts, double frequency) {
  const Complex secondary = lossy(parts.secondary.series_impedance(frequency));
  if (frequency == 0) return {lossy(parts.primary.series_impedance(0)), secondary, 0};
  return {
      lossy(parts.primary.series_impedance(frequency)), secondary,
      Complex(0, 2 * pi * frequency) * parts.primary.mutual_gain(frequency) * parts.secondary.mutual_gain(frequency)};
}

TwoPort in_pose(const TwoPort& alone, const Windings& posed, double frequency) {
  if (!posed || frequency == 0) return alone;
  const TwoPort change = posed(frequency);
  return {lossy(alone.primary + change.primary), lossy(alone.secondary + change.secondary),
          alone.transfer * change.transfer};
}

TwoPort windings_at(const LinkParts& parts, double frequency) {
  return in_pose(windings_alone(parts, frequency), parts.posed, frequency);
}

TwoPort WindingNetwork::at(double frequency) const {
  const Complex s(0, 2 * pi * frequency);
  TwoPort z{primary_resistance + s * primary_inductance, secondary_resistance + s * secondary_inductance, s * mutual};
  if (frequency == 0) return z;
  for (const SharedTank& shared : tanks) {
    const Complex tank = shared.tank.impedance(frequency);
    z.primary += shared.primary * shared.primary * tank;
    z.secondary += shared.secondary * shared.secondary * tank;
    z.transfer += shared.primary * shared.secondary * tank;
  }
  return z;
}

WindingNetwork winding_network(const LinkParts& parts, double mutual, int harmonics) {
  if (parts.posed) return fit_pair(parts, mutual, harmonics);
  const std::vector<double> frequencies = fitted_frequencies(parts.source.frequency, harmonics, fundamental_weight);
  const Ladder primary = coil_ladder(parts.primary, frequencies);
  const Ladder secondary = coil_ladder(parts.secondary, frequencies);
  WindingNetwork network{.primary_resistance = primary.resistance,
                         .secondary_resistance = secondary.resistance,
                         .primary_inductance = primary.inductance,
                         .secondary_inductance = secondary.inductance,
                         .mutual = constant_mutual(parts, mutual),
                         .misfit = std::max(primary.misfit, secondary.misfit)};
  for (const Tank& tank : secondary.tanks) network.tanks.push_back({tank, 0, 1});
  for (const Tank& tank : primary.tanks) network.tanks.push_back({tank, 1, 0});
  return network;
}

WindingNetwork narrowband_network(const LinkParts& parts, double mutual) {
  const double frequency = parts.source.frequency;
  const double omega = 2 * pi * frequency;
  const TwoPort z = windings_at(parts, frequency);
  return {.primary_resistance = z.primary.real(),
          .secondary_resistance = z.secondary.real(),
          .primary_inductance = z.primary.imag() / omega,
          .secondary_inductance = z.secondary.imag() / omega,
          .mutual = mutual * z.transfer.imag() / omega};
}

}  // namespace spurcast
