#include "kernels/circuit/balance.hpp"

#include <algorithm>
#include <optional>

namespace spurcast {

// Dense transforms beat an FFT at these sizes. Four samples for each harmonic keep aliasing below truncation, and odd
// harmonics need only half a period.
struct Balance::Transforms {
  Matrix synthesis, analysis, mixing;  // mixing gives a slope's harmonics, up to twice the highest
};

const Balance::Transforms& Balance::transforms(bool odd, int level) {
  thread_local std::array<std::optional<Transforms>, 2 * level_harmonics.size()> all;
  std::optional<Transforms>& made = all.at(2 * level + (odd ? 1 : 0));
  if (made) return *made;
  const std::size_t top = level_harmonics[level];
  const std::size_t step = odd ? 2 : 1;
  const std::size_t period = 4 * (top + 1);
  const std::size_t samples = period / step;
  const std::size_t count = (top + 1) / step;
  made = Transforms{{samples, 2 * count}, {2 * count, samples}, {4 * count, samples}};
  std::vector<Complex> roots;
  for (std::size_t t = 0; t < period; ++t)
    roots.push_back(std::polar(1.0, -2 * pi * static_cast<double>(t) / static_cast<double>(period)));
  for (std::size_t t = 0; t < samples; ++t) {
    for (std::size_t k = 0; k < 2 * count; ++k) {
      const Complex mix = roots[k * step * t % period] / static_cast<double>(samples);
      made->mixing(2 * k, t) = mix.real(), made->mixing(2 * k + 1, t) = mix.imag();
      if (k >= count) continue;
      const std::size_t harmonic = k * step + step - 1;
      const Complex root = roots[harmonic * t % period];
      const double weight = (harmonic == 0 ? 1.0 : 2.0) / static_cast<double>(samples);
      made->synthesis(t, 2 * k) = root.real(), made->synthesis(t, 2 * k + 1) = root.imag();
      made->analysis(2 * k, t) = weight * root.real(), made->analysis(2 * k + 1, t) = weight * root.imag();
    }
  }
  return *made;
}

void Balance::set(const Load& load, bool odd, int level) {
  load_ = &load;
  odd_ = odd;
  const Transforms* wanted = &transforms(odd, level);
  if (wanted == transforms_) return;
  transforms_ = wanted;
  const std::size_t unknowns = wanted->synthesis.columns();
  port_.impedance.resize(unknowns / 2), port_.voltage.resize(unknowns / 2);
  for (auto* values : {&wave_, &samples_.current, &samples_.slope, &samples_.charge, &samples_.capacitance})
    values->resize(wanted->synthesis.rows());
  for (auto* values : {&current_, &charge_, &f_, &step_, &trial_}) values->resize(unknowns);
  slope_.resize(2 * unknowns), capacitance_.resize(2 * unknowns);
}

void Balance::residual(std::span<const double> x, std::span<double> f, bool with_slopes) {
  samples_.wants_slopes = with_slopes;
  transforms_->synthesis.multiply(x.data(), wave_.data());
  load_->evaluate(wave_, samples_);
  transforms_->analysis.multiply(samples_.current.data(), current_.data());
  if (load_->has_charge) transforms_->analysis.multiply(samples_.charge.data(), charge_.data());
  residual_again(x, f);
}

void Balance::residual_again(std::span<const double> x, std::span<double> f) const {
  for (std::size_t k = 0; k < port_.voltage.size(); ++k) {
    phasors(f)[k] = phasors(x)[k] + port_.impedance[k] * load_current(k) - port_.voltage[k];
  }
}

Complex Balance::load_current(std::size_t index) const {
  const Complex current(current_[2 * index], current_[2 * index + 1]);
  return load_->has_charge
             ? current + harmonic(index) * port_.omega * Complex(-charge_[2 * index + 1], charge_[2 * index])
             : current;
}

// A change of U_l changes I_k by G_(k-l) dU_l + G_(k+l) conj(dU_l), where G are the harmonics of the slope.
const Matrix& Balance::jacobian() {
  transforms_->mixing.multiply(samples_.slope.data(), slope_.data());
  if (load_->has_charge) {
    transforms_->mixing.multiply(samples_.capacitance.data(), capacitance_.data());
  } else {
    std::ranges::fill(capacitance_, 0);
  }
  const std::size_t count = port_.voltage.size();
  const auto g = phasors(std::span<double>(slope_));
  const auto c = phasors(std::span<double>(capacitance_));
  jacobian_.reset(size(), size());
  for (std::size_t k = 0; k < count; ++k) {
    const Complex z = port_.impedance[k] * (harmonic(k) == 0 ? 0.5 : 1.0);
    const double omega = harmonic(k) * port_.omega;
    const auto admittance = [&](Complex conductance, Complex capacitance) {
      return z *
             Complex(conductance.real() - omega * capacitance.imag(), conductance.imag() + omega * capacitance.real());
    };
    for (std::size_t l = 0; l < count; ++l) {
      const Complex direct =
          k >= l ? admittance(g[k - l], c[k - l]) : admittance(std::conj(g[l - k]), std::conj(c[l - k]));
      const Complex image = admittance(g[k + l + (odd_ ? 1 : 0)], c[k + l + (odd_ ? 1 : 0)]);
      jacobian_(2 * k, 2 * l) = direct.real() + image.real();
      jacobian_(2 * k + 1, 2 * l) = direct.imag() + image.imag();
      jacobian_(2 * k, 2 * l + 1) = image.imag() - direct.imag();
      jacobian_(2 * k + 1, 2 * l + 1) = direct.real() - image.real();
    }
    jacobian_(2 * k, 2 * k) += 1;
    jacobian_(2 * k + 1, 2 * k + 1) += 1;
  }
  return jacobian_;
}

double Balance::peak_voltage() const {
  double peak = 0;
  for (const double u : wave_) peak = std::max(peak, std::abs(u));
  return peak;
}

bool Balance::solve(std::vector<double>& x, double tolerance) {
  // Deuflhard's test, on the next correction: residuals in volts differ too widely between the harmonics to judge by.
  const auto correction = [&](std::span<const double> at, std::vector<double>& out) {
    residual(at, out);
    factors.solve(out);
    return std::sqrt(dot(out, out));
  };
  residual(x, step_);
  factors.factor(jacobian());
  factors.solve(step_);
  double length = std::sqrt(dot(step_, step_));
  for (int iteration = 0; iteration < 60 && std::isfinite(length); ++iteration) {
    const bool done = length <= tolerance * std::sqrt(dot(x, x));
    double share = 1;
    double next = 0;
    for (;; share /= 2) {
      if (share < 1e-3) return false;
      for (std::size_t k = 0; k < x.size(); ++k) trial_[k] = x[k] - share * step_[k];
      if (done || (next = correction(trial_, f_)) < (1 - share / 4) * length) break;
    }
    std::ranges::copy(trial_, x.begin());
    if (done) return true;
    if (share == 1 && next < 0.15 * length) {  // the old factors still serve
      step_.swap(f_);
    } else {
      residual_again(x, step_);
      factors.factor(jacobian());
      factors.solve(step_);
    }
    length = std::sqrt(dot(step_, step_));
  }
  return false;
}

}  // namespace spurcast
