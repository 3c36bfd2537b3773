#include "kernels/numerics/interpolation.hpp"

#include <algorithm>
#include <cmath>

namespace spurcast {
namespace {

// The slope of the parabola through the three points at an end, limited so that the cubic stays monotone.
double end_slope(double width, double next_width, double secant, double next_secant) {
  const double slope = ((2 * width + next_width) * secant - width * next_secant) / (width + next_width);
  if (slope * secant <= 0) return 0;
  return secant * next_secant <= 0 && std::abs(slope) > 3 * std::abs(secant) ? 3 * secant : slope;
}

std::size_t interval(std::span<const double> knots, double x) {
  return std::upper_bound(knots.begin() + 1, knots.end() - 1, x) - knots.begin() - 1;
}

}  // namespace

MonotoneCurve::MonotoneCurve(std::vector<double> x, std::vector<double> y)
    : x_(std::move(x)), y_(std::move(y)), slopes_(x_.size()) {
  const std::size_t n = x_.size();
  if (n < 2) return;
  const auto width = [&](std::size_t i) { return x_[i + 1] - x_[i]; };
  const auto secant = [&](std::size_t i) { return (y_[i + 1] - y_[i]) / width(i); };
  for (std::size_t i = 1; i + 1 < n; ++i) {
    // Level at an extreme; elsewhere a weighted harmonic mean of the two secants (Fritsch and Butland 1984).
    if (secant(i - 1) * secant(i) <= 0) continue;
    const double before = 2 * width(i) + width(i - 1);
    const double after = width(i) + 2 * width(i - 1);
    slopes_[i] = (before + after) / (before / secant(i - 1) + after / secant(i));
  }
  slopes_.front() = n == 2 ? secant(0) : end_slope(width(0), width(1), secant(0), secant(1));
  slopes_.back() = n == 2 ? secant(0) : end_slope(width(n - 2), width(n - 3), secant(n - 2), secant(n - 3));
}

double MonotoneCurve::operator()(double x) const {
  if (x <= x_.front() || x >= x_.back()) return x <= x_.front() ? y_.front() : y_.back();
  const std::size_t i = interval(x_, x);
  const double t = x - x_[i];
  const Hermite cubic = hermite(x_[i + 1] - x_[i], y_[i], y_[i + 1], slopes_[i], slopes_[i + 1]);
  return y_[i] + t * (slopes_[i] + t * (cubic.square + t * cubic.cube));
}

double MonotoneCurve::slope(double x) const {
  if (x < x_.front() || x > x_.back() || x_.size() < 2) return 0;
  const std::size_t i = interval(x_, x);
  const double t = x - x_[i];
  const Hermite cubic = hermite(x_[i + 1] - x_[i], y_[i], y_[i + 1], slopes_[i], slopes_[i + 1]);
  return slopes_[i] + t * (2 * cubic.square + 3 * t * cubic.cube);
}

double over_log_frequency(std::span<const double> frequencies, std::span<const double> values, double frequency) {
  if (frequency <= frequencies.front()) return values.front();
  if (frequency >= frequencies.back()) return values.back();
  const std::size_t i = interval(frequencies, frequency);
  return std::lerp(values[i], values[i + 1],
                   std::log(frequency / frequencies[i]) / std::log(frequencies[i + 1] / frequencies[i]));
}

}  // namespace spurcast
