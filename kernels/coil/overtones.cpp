#include "kernels/coil/overtones.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace spurcast {
namespace {

constexpr double close_enough = 0.015;
constexpr double modes_beyond = 3;  // times the highest frequency: those still shape the band
// An overtone's share of M is a mean of these.
constexpr std::array<double, 6> shares = {-1, -0.2, -0.04, 0.04, 0.2, 1};
// Many sets of overtones fit alike. This weight prefers those that couple loosely, as the true ones do, so that a pair
// of coils stays passive.
constexpr double coupling_weight = 0.02;

// One frequency of the fit, with the sizes against which its errors count.
struct Sample {
  double frequency = 0;
  NetworkResponse response;
  double admittance_size = 0;
  double gain_size = 0;
};

// A branch across the terminals adds its admittance, and share * admittance * series to the resonant gain.
std::array<double, 4> weighted(const Sample& sample, Complex admittance, Complex gain) {
  admittance /= sample.admittance_size;
  gain /= sample.gain_size;
  return {admittance.real(), admittance.imag(), gain.real(), gain.imag()};
}

std::vector<Sample> samples_of(const TurnNetwork& network, std::span<const NaturalMode> modes, double lowest,
                               double highest) {
  constexpr double step = 1.05;
  // At a sharp peak or dip, an error counts against these shares of the level around it.
  constexpr double least_admittance = 0.2;
  constexpr double least_gain = 0.5;
  std::vector<double> frequencies;
  for (int k = 0; highest / std::pow(step, k) >= lowest; ++k) frequencies.push_back(highest / std::pow(step, k));
  for (const NaturalMode& mode : modes) {
    if (mode.quality * (step - 1) < 0.5) continue;
    for (const double widths : {-1.5, -0.5, 0.0, 0.5, 1.5})
      frequencies.push_back(std::min(highest, mode.frequency * (1 + widths / mode.quality)));
  }
  std::vector<Sample> samples;
  for (const double frequency : frequencies) {
    const NetworkResponse response = network.response(frequency);
    const Complex own = 1.0 / response.series;
    samples.push_back({frequency, response, std::max(std::abs(own + response.shunt), least_admittance * std::abs(own)),
                       std::max(std::abs(response.resonant_gain), least_gain)});
  }
  return samples;
}

// Of one farad each. The loss changes with frequency, so each mode brings its neighbours in frequency and Q.
std::vector<Overtone> unit_branches(std::span<const NaturalMode> modes, double lowest, double highest) {
  std::vector<Overtone> units;
  const auto add = [&](double frequency, double quality) {
    const double omega = 2 * pi * frequency;
    units.push_back({1 / (omega * quality), 1 / (omega * omega), 1});
  };
  for (const NaturalMode& mode : modes) {
    const double shift = 1 + std::min(0.3 / mode.quality, 0.15);
    for (const double ratio : {1 / shift, 1.0, shift}) add(mode.frequency * ratio, mode.quality);
    for (const double ratio : {0.4, 1.5}) add(mode.frequency, mode.quality * ratio);
  }
  for (int octave = 0; std::ldexp(lowest, octave) < modes_beyond * highest; ++octave) {
    for (const double quality : {0.3, 1.0}) add(std::ldexp(lowest, octave), quality);
  }
  return units;
}

}  // namespace

// By non-negative least squares, so that it is passive. Each unit branch stands once with each share.
Overtones fit_overtones(const TurnNetwork& network, double highest) {
  constexpr double below_resonance = 0.2;
  highest = std::min(highest, network.holds_to);
  const double resonance = 1 / (2 * pi * std::sqrt(network.inductance * network.capacitance(0, 0)));
  const std::vector<NaturalMode> modes =
      network.modes(TurnNetwork::Terminals::shorted, most_patterns, modes_beyond * highest);
  const std::vector<Sample> samples =
      samples_of(network, modes, below_resonance * std::min(resonance, highest), highest);
  const std::vector<Overtone> units = unit_branches(modes, resonance, highest);

  const std::size_t capacitor = shares.size() * units.size();
  Matrix design(4 * samples.size() + 1, capacitor + 1);
  std::vector<double> wanted;
  for (const Sample& sample : samples) {
    const auto set = [&](std::size_t column, Complex admittance, double share) {
      std::ranges::copy(weighted(sample, admittance, share * admittance * sample.response.series),
                        &design(wanted.size(), column));
    };
    for (std::size_t k = 0; k < units.size(); ++k) {
      const Complex admittance = units[k].admittance(sample.frequency);
      for (std::size_t j = 0; j < shares.size(); ++j) set(k * shares.size() + j, admittance, shares[j]);
    }
    set(capacitor, {0, 2 * pi * sample.frequency}, 0);
    for (const double value : weighted(sample, sample.response.shunt, sample.response.resonant_gain - 1.0))
      wanted.push_back(value);
  }
  for (std::size_t column = 0; column < capacitor; ++column) {
    design(wanted.size(), column) = coupling_weight * std::pow(shares[column % shares.size()], 2) * network.inductance /
                                    units[column / shares.size()].inductance;
  }
  wanted.push_back(0);
  const std::vector<double> sizes = nonnegative_least_squares(design, wanted, close_enough);

  Overtones fit;
  for (std::size_t k = 0; k < units.size(); ++k) {
    const auto parts = std::span(sizes).subspan(k * shares.size(), shares.size());
    const double size = std::accumulate(parts.begin(), parts.end(), 0.0);
    if (size == 0) continue;
    fit.branches.push_back({units[k].resistance / size, units[k].inductance / size, size, dot(parts, shares) / size});
  }
  std::vector<double> fitted(wanted.size());
  design.multiply(sizes.data(), fitted.data());
  for (std::size_t row = 0; row + 1 < wanted.size(); row += 2)
    fit.misfit = std::max(fit.misfit, std::hypot(fitted[row] - wanted[row], fitted[row + 1] - wanted[row + 1]));
  return fit;
}

}  // namespace spurcast
