#include "kernels/coil/sweep_errors.hpp"

#include <algorithm>
#include <cmath>

namespace spurcast {
namespace {

// R is taken as at least this share of |Z|: no analyser resolves a higher Q.
constexpr double least_resistance = 1e-4;
// In an octave of fewer points, noise cannot be told from a miss, and counts as one.
constexpr std::size_t least_points_for_noise = 6;

// What an octave's relative errors show beyond their noise, or else what that noise leaves unknown.
double octave_error(double mean, double mean_square, double noise, double count) {
  const double standard_error = noise / std::sqrt(count);
  const double offset = std::abs(mean) - 3 * standard_error;
  const double ripple = std::sqrt(mean_square) - 2 * noise;
  // The circuit is smooth over about two octaves, and so averages twice as many points.
  const double unknown = standard_error / std::sqrt(2.0);
  return std::max({offset, ripple, unknown});
}

ImpedanceParts octave_errors(std::span<const SweepError> octave) {
  const auto count = static_cast<double>(octave.size());
  Complex mean = 0;
  ImpedanceParts mean_square;
  for (const SweepError& error : octave) {
    const Complex relative = error.relative();
    mean += relative / count;
    mean_square.resistance += relative.real() * relative.real() / count;
    mean_square.reactance += relative.imag() * relative.imag() / count;
  }
  const ImpedanceParts noise = octave.size() >= least_points_for_noise ? relative_noise(octave) : ImpedanceParts{};
  return {octave_error(mean.real(), mean_square.resistance, noise.resistance, count),
          octave_error(mean.imag(), mean_square.reactance, noise.reactance, count)};
}

}  // namespace

std::vector<std::size_t> MeasuredSweep::runs_within(double ratio) const {
  std::vector<std::size_t> edges = {0};
  for (std::size_t i = 1; i < size(); ++i) {
    if (frequencies[i] >= ratio * frequencies[edges.back()]) edges.push_back(i);
  }
  edges.push_back(size());
  return edges;
}

std::vector<SweepError> sweep_errors(const MeasuredSweep& sweep, const FittedCircuit& circuit) {
  std::vector<SweepError> errors(sweep.size());
  for (std::size_t i = 0; i < sweep.size(); ++i) {
    const Complex branch = circuit.series.impedance(sweep.frequencies[i]);
    const Complex shunt = circuit.shunt_admittance(sweep.frequencies[i]);
    const Complex measured = 1.0 / sweep.impedances[i];
    // Far above self-resonance C hides the branch, whose errors then matter less by this factor.
    const double hidden = std::max(1.0, std::abs(measured * branch));
    const double size = std::abs(branch) * hidden;
    const double loss = branch.real() + shunt.real() * std::norm(branch);
    // A negative R is the instrument's own error, and shows how little it resolves there.
    const double unresolved = std::max(least_resistance * size, -measured.real() * std::norm(branch));
    errors[i] = {branch, 1.0 / branch + shunt - measured, {std::max(loss, unresolved), size}};
  }
  return errors;
}

// From second differences, which a smooth miss hardly has. Theirs is 6 times the noise's variance.
ImpedanceParts relative_noise(std::span<const SweepError> errors) {
  if (errors.size() < 3) return {};
  ImpedanceParts sum;
  for (std::size_t i = 1; i + 1 < errors.size(); ++i) {
    const Complex bend = errors[i - 1].relative() - 2.0 * errors[i].relative() + errors[i + 1].relative();
    sum.resistance += bend.real() * bend.real();
    sum.reactance += bend.imag() * bend.imag();
  }
  const double count = 6 * static_cast<double>(errors.size() - 2);
  return {std::sqrt(sum.resistance / count), std::sqrt(sum.reactance / count)};
}

SweepMisfit sweep_misfit(const MeasuredSweep& sweep, const FittedCircuit& circuit) {
  SweepMisfit misfit;
  const std::vector<SweepError> errors = sweep_errors(sweep, circuit);
  const std::vector<std::size_t> octaves = sweep.runs_within(2);
  for (std::size_t octave = 0; octave + 1 < octaves.size(); ++octave) {
    // The last octave may be a stub, so it reaches back to be a whole one.
    const std::size_t end = octaves[octave + 1];
    std::size_t begin = octaves[octave];
    while (end == sweep.size() && begin > 0 && 2 * sweep.frequencies[begin - 1] > sweep.frequencies.back()) --begin;
    const ImpedanceParts found = octave_errors(std::span(errors).subspan(begin, end - begin));
    const double middle = sweep.frequencies[(begin + end) / 2];
    if (found.resistance > misfit.resistance.error) misfit.resistance = {found.resistance, middle};
    if (found.reactance > misfit.reactance.error) misfit.reactance = {found.reactance, middle};
  }
  double sum = 0;
  for (std::size_t i = 0; i < sweep.size(); ++i)
    sum += std::norm(std::log(circuit.admittance(sweep.frequencies[i]) * sweep.impedances[i]));
  misfit.rms = std::sqrt(sum / static_cast<double>(sweep.size()));
  return misfit;
}

}  // namespace spurcast
