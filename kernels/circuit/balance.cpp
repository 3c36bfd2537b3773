#include "kernels/circuit/balance.hpp"

#include <algorithm>
#include <mutex>
#include <optional>

namespace spurcast {
namespace {

constexpr std::size_t samples_per_harmonic = 4;  // keeps aliasing below truncation
constexpr int most_iterations = 60;
constexpr double least_damping = 1e-3;
// A full step that shrinks the correction this much shows that the factors still serve.
constexpr double quick_contraction = 0.15;

double length_of(std::span<const double> values) { return std::sqrt(dot(values, values)); }

}  // namespace

// Dense transforms beat an FFT at these sizes. Odd harmonics need only half a period.
struct Balance::Transforms {
  Transforms(bool odd, std::size_t highest) {
    const std::size_t step = odd ? 2 : 1;
    const std::size_t period = samples_per_harmonic * (highest + 1);
    const std::size_t samples = period / step;
    const std::size_t count = (highest + 1) / step;
    synthesis.reset(samples, 2 * count);
    analysis.reset(2 * count, samples);
    mixing.reset(4 * count, samples);
    std::vector<Complex> roots(period);
    for (std::size_t t = 0; t < period; ++t)
      roots[t] = std::polar(1.0, -2 * pi * static_cast<double>(t) / static_cast<double>(period));
    for (std::size_t t = 0; t < samples; ++t) {
      for (std::size_t k = 0; k < count; ++k) {
        const std::size_t harmonic = k * step + step - 1;
        const Complex root = roots[harmonic * t % period];
        const double weight = (harmonic == 0 ? 1.0 : 2.0) / static_cast<double>(samples);
        synthesis(t, 2 * k) = root.real();
        synthesis(t, 2 * k + 1) = root.imag();
        analysis(2 * k, t) = weight * root.real();
        analysis(2 * k + 1, t) = weight * root.imag();
      }
      for (std::size_t k = 0; k < 2 * count; ++k) {
        const Complex mix = roots[k * step * t % period] / static_cast<double>(samples);
        mixing(2 * k, t) = mix.real();
        mixing(2 * k + 1, t) = mix.imag();
      }
    }
  }

  Matrix synthesis;  // from harmonics to samples
  Matrix analysis;   // and back
  Matrix mixing;     // a slope's Fourier coefficients, up to twice the highest harmonic; the even ones where `odd`
};

// Constant tables, each made when it is first needed: the largest takes 17 MB.
const Balance::Transforms& Balance::transforms(bool odd, int level) {
  struct Entry {
    std::once_flag made;
    std::optional<Transforms> tables;
  };
  static std::array<Entry, 2 * level_harmonics.size()> entries;
  Entry& entry = entries.at(2 * level + (odd ? 1 : 0));
  std::call_once(entry.made, [&] { entry.tables.emplace(odd, level_harmonics[level]); });
  return *entry.tables;
}

void Balance::set(const Load& load, bool odd, int level) {
  load_ = &load;
  const auto unknowns = static_cast<std::size_t>(odd ? 1 : 2) * (level_harmonics[level] + 1);
  if (odd == odd_ && unknowns == size()) return;
  odd_ = odd;
  transforms_ = &transforms(odd, level);
  port_.impedance.resize(unknowns / 2);
  port_.voltage.resize(unknowns / 2);
  wave_.resize(transforms_->synthesis.rows());
  samples_.resize(wave_.size());
  for (auto* values : {&current_, &charge_, &step_, &trial_, &next_step_}) values->resize(unknowns);
  for (auto* values : {&slope_, &capacitance_}) values->resize(2 * unknowns);
}

void Balance::evaluate(std::span<const double> x, bool with_slopes) {
  samples_.wants_slopes = with_slopes;
  transforms_->synthesis.multiply(x.data(), wave_.data());
  load_->evaluate(wave_, samples_);
  transforms_->analysis.multiply(samples_.current.data(), current_.data());
  if (load_->has_charge) transforms_->analysis.multiply(samples_.charge.data(), charge_.data());
}

void Balance::residual(std::span<const double> x, std::span<double> f, bool with_slopes) {
  evaluate(x, with_slopes);
  residual_again(x, f);
}

void Balance::residual_again(std::span<const double> x, std::span<double> f) const {
  for (std::size_t k = 0; k < port_.voltage.size(); ++k) {
    phasors(f)[k] = phasors(x)[k] + port_.impedance[k] * load_current(k) - port_.voltage[k];
  }
}

Complex Balance::load_current(std::size_t index) const {
  const Complex current(current_[2 * index], current_[2 * index + 1]);
  if (!load_->has_charge) return current;
  const Complex j_charge(-charge_[2 * index + 1], charge_[2 * index]);
  return current + harmonic(index) * port_.omega * j_charge;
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
  const std::size_t sum_offset = odd_ ? 1 : 0;  // (2 k + 1) + (2 l + 1) is even harmonic number k + l + 1
  jacobian_.reset(size(), size());
  for (std::size_t k = 0; k < count; ++k) {
    const Complex z = port_.impedance[k] * (harmonic(k) == 0 ? 0.5 : 1.0);
    const double omega = harmonic(k) * port_.omega;
    // Z (G + j omega C)
    const auto gain = [&](Complex conductance, Complex capacitance) {
      return z *
             Complex(conductance.real() - omega * capacitance.imag(), conductance.imag() + omega * capacitance.real());
    };
    for (std::size_t l = 0; l < count; ++l) {
      const Complex direct = k >= l ? gain(g[k - l], c[k - l]) : gain(std::conj(g[l - k]), std::conj(c[l - k]));
      const Complex image = gain(g[k + l + sum_offset], c[k + l + sum_offset]);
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

const Lu& Balance::factor() {
  factors_.factor(jacobian());
  return factors_;
}

double Balance::peak_voltage() const {
  double peak = 0;
  for (const double u : wave_) peak = std::max(peak, std::abs(u));
  return peak;
}

// A step is judged by the correction that would follow it (Deuflhard's natural monotonicity test): residuals in volts
// differ too widely between the harmonics to judge by.
bool Balance::solve(std::vector<double>& x, double tolerance) {
  const auto next_length = [&](double damping) {
    for (std::size_t k = 0; k < x.size(); ++k) trial_[k] = x[k] - damping * step_[k];
    residual(trial_, next_step_);
    factors_.solve(next_step_);
    return length_of(next_step_);
  };
  residual(x, step_);
  factor().solve(step_);
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const double length = length_of(step_);
    if (!std::isfinite(length)) return false;
    if (length <= tolerance * length_of(x)) {
      for (std::size_t k = 0; k < x.size(); ++k) x[k] -= step_[k];
      return true;
    }
    double damping = 1;
    double next = next_length(damping);
    while (!(next < (1 - damping / 4) * length)) {
      damping /= 2;
      if (damping < least_damping) return false;
      next = next_length(damping);
    }
    std::ranges::copy(trial_, x.begin());
    if (damping == 1 && next < quick_contraction * length) {
      step_.swap(next_step_);
    } else {
      residual_again(x, step_);
      factor().solve(step_);
    }
  }
  return false;
}

}  // namespace spurcast
