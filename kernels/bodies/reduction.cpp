// Time constants span eight decades in a steel body, which is too many for Lanczos's method. So the basis grows by the
// residual at one frequency after another, relaxed at a real shift nearby, as in Davidson's method.
#include "kernels/bodies/reduction.hpp"

#include <algorithm>

namespace spurcast {
namespace {

// In hertz, the most important first. Each serves from half of itself to twice, and the last up to the band's top.
constexpr std::array<double, 7> shift_frequencies = {125e3, 1e6, 15.6e3, 2e3, 250, 30, 8e6};
constexpr double close_top = 2e6;
constexpr double rough_top = 32e6;
// Errors of Z. The field's is the root of that, which is why they are so small.
constexpr double resistance_error = 3e-5;
constexpr double reactance_error = 4e-6;
constexpr double rough_factor = 100;

}  // namespace

Complex ModalImpedance::inductance_at(std::size_t i, std::size_t j, double frequency) const {
  Complex sum = inductance[i][j];
  for (const Mode& mode : modes)
    sum -= mode.coupling[i] * mode.coupling[j] * mode_strength(mode.time_constant, frequency);
  return sum;
}

// Where the basis and its fluxes would take more than 320 MB, the band gives way.
std::size_t EddyReduction::most_vectors(std::size_t size, std::size_t most_modes) {
  constexpr std::size_t most_values = 20'000'000;
  constexpr std::size_t least_vectors = 16;
  return std::clamp(most_values / size, least_vectors, most_modes);
}

EddyReduction::EddyReduction(const EddySystem& system, std::size_t most_modes)
    : system_(system), most_vectors_(most_vectors(system.size(), most_modes)) {
  for (std::size_t port = 0; port < system.ports(); ++port) {
    const std::vector<double> direct = system.one_ampere(port);
    direct_effects_.push_back(system.effect_of(direct));
    std::vector<double>& flux = direct_effects_.back().flux;
    impedance_.resistance[port] = dot(direct, direct);
    for (std::size_t other = 0; other <= port; ++other) {
      impedance_.inductance[port][other] = dot(system.one_ampere(other), flux);
      impedance_.inductance[other][port] = impedance_.inductance[port][other];
    }
    system.remove_net_currents(flux);
  }
  // The drive itself makes the model exact at low frequency.
  for (const EddySystem::Effect& direct : direct_effects_) extend(direct.flux);
  for (const double centre : shift_frequencies) {
    std::optional<BodyField::Shifted> shifted;
    std::vector<double> frequencies = {centre, centre / 2, centre * 2};
    if (centre > close_top) frequencies.push_back(rough_top);
    for (const double frequency : frequencies) {
      for (std::size_t port = 0; port < system.ports(); ++port) {
        if (!refine(port, frequency, 2 * pi * centre, shifted) && frequency <= close_top) converged_ = false;
      }
    }
  }
  find_modes();
}

// Of (1 + s T) y = b, where y lies in the basis and the residual is orthogonal to it.
EddyReduction::Residual EddyReduction::residual(std::size_t port, double frequency) const {
  const double omega = 2 * pi * frequency;
  const std::size_t n = basis_.size();
  Matrix matrix(2 * n, 2 * n);
  std::vector<double> y(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    matrix(i, i) = 1;
    matrix(n + i, n + i) = 1;
    y[i] = drives_[port][i];
    for (std::size_t j = 0; j < n; ++j) {
      matrix(n + i, j) = omega * projected_[std::max(i, j)][std::min(i, j)];
      matrix(i, n + j) = -matrix(n + i, j);
    }
  }
  Lu factors;
  if (n > 0) factors.factor(matrix);
  factors.solve(y);
  Residual found{{direct_effects_[port].flux, std::vector<double>(system_.size())}, 0};
  Complex z(impedance_.resistance[port], omega * impedance_.inductance[port][port]);
  for (std::size_t i = 0; i < n; ++i) {
    add_scaled(-y[i], basis_[i], found.parts[0]);
    add_scaled(-y[n + i], basis_[i], found.parts[1]);
    add_scaled(omega * y[n + i], effects_[i].flux, found.parts[0]);
    add_scaled(-omega * y[i], effects_[i].flux, found.parts[1]);
    z += omega * omega * drives_[port][i] * Complex(y[i], y[n + i]);
  }
  const double ohms = std::min(resistance_error * z.real(), reactance_error * std::abs(z.imag()));
  found.allowed = ohms * (frequency > close_top ? rough_factor : 1) / (omega * omega);
  return found;
}

// The error of Z is omega^2 r' (1 + s T)^-1 r, equation (B7). Returns whether it has become small enough.
bool EddyReduction::refine(std::size_t port, double frequency, double shift,
                           std::optional<BodyField::Shifted>& shifted) {
  for (;;) {
    const Residual left = residual(port, frequency);
    // This bound needs no factors.
    if (dot(left.parts[0], left.parts[0]) + dot(left.parts[1], left.parts[1]) <= left.allowed) return true;
    if (!shifted) shifted = system_.bodies().at(shift);
    std::array<std::vector<double>, 2> relaxed;
    std::array<double, 2> errors{};
    for (const std::size_t part : {0, 1}) {
      relaxed[part] = system_.relax(*shifted, left.parts[part]);
      errors[part] = std::abs(dot(relaxed[part], left.parts[part]));
    }
    if (errors[0] + errors[1] <= left.allowed) return true;
    // What a full basis leaves may still be good enough for the impedance.
    if (!extend(std::move(relaxed[errors[0] > errors[1] ? 0 : 1])))
      return errors[0] + errors[1] <= rough_factor * left.allowed;
  }
}

bool EddyReduction::extend(std::vector<double> next) {
  if (basis_.size() == most_vectors_) return false;
  // Twice, since the first pass may cancel most of it.
  for (int pass = 0; pass < 2; ++pass) {
    for (const std::vector<double>& old : basis_) add_scaled(-dot(old, next), old, next);
    system_.remove_net_currents(next);
  }
  const double length = std::sqrt(dot(next, next));
  if (!(length > 0)) return false;
  for (double& value : next) value /= length;
  effects_.push_back(system_.effect_of(next));
  system_.remove_net_currents(effects_.back().flux);
  for (std::size_t port = 0; port < system_.ports(); ++port)
    drives_[port].push_back(dot(next, direct_effects_[port].flux));
  basis_.push_back(std::move(next));
  std::vector<double>& row = projected_.emplace_back();
  for (const std::vector<double>& old : basis_) row.push_back(dot(old, effects_.back().flux));
  return true;
}

void EddyReduction::find_modes() {
  const std::size_t n = basis_.size();
  Matrix inductance(n, n);
  Matrix identity(n, n);
  for (std::size_t i = 0; i < n; ++i) {
    identity(i, i) = 1;
    for (std::size_t j = 0; j < n; ++j) inductance(i, j) = projected_[std::max(i, j)][std::min(i, j)];
  }
  const Eigensystem found = symmetric_eigensystem(inductance, identity);
  for (std::size_t k = 0; k < n; ++k) {
    const double time_constant = found.values[k];
    const std::span<const double> vector = column(found.vectors, k);
    if (!(time_constant > 0)) {
      // Only the integrals' errors can make one. It is left out, and must not have mattered.
      const double drive = dot(vector, drives_[0]);
      const double omega = 2 * pi * close_top;
      const double lost = drive * drive * omega / std::hypot(1, omega * time_constant);
      if (!(lost < rough_factor * reactance_error * impedance_.inductance[0][0])) converged_ = false;
      continue;
    }
    ModalImpedance::Mode mode{time_constant, {}};
    for (std::size_t port = 0; port < system_.ports(); ++port)
      mode.coupling[port] = dot(vector, drives_[port]) / std::sqrt(time_constant);
    impedance_.modes.push_back(mode);
    add_scaled(-mode.coupling[0] / std::sqrt(time_constant), vector, shapes_.emplace_back(n));
  }
}

EddySystem::Effect EddyReduction::mode_effect(std::size_t mode) const {
  EddySystem::Effect sum{
      {}, std::vector<double>(direct_effect().sources.size()), std::vector<double>(direct_effect().sheets.size())};
  for (std::size_t i = 0; i < basis_.size(); ++i) {
    add_scaled(shapes_[mode][i], effects_[i].sources, sum.sources);
    add_scaled(shapes_[mode][i], effects_[i].sheets, sum.sheets);
  }
  return sum;
}

std::array<std::vector<double>, 2> EddyReduction::eddy_currents(double frequency) const {
  std::array<std::vector<double>, 2> parts = {std::vector<double>(system_.size()), std::vector<double>(system_.size())};
  for (std::size_t i = 0; i < basis_.size(); ++i) {
    Complex weight = 0;
    for (std::size_t k = 0; k < shapes_.size(); ++k)
      weight += shapes_[k][i] * mode_strength(impedance_.modes[k].time_constant, frequency);
    add_scaled(weight.real(), basis_[i], parts[0]);
    add_scaled(weight.imag(), basis_[i], parts[1]);
  }
  return parts;
}

}  // namespace spurcast
