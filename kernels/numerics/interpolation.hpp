// Curves through tabulated points.
#pragma once

#include <span>
#include <vector>

namespace spurcast {

// Fritsch and Carlson's monotone cubic, which never overshoots the table. Constant beyond its ends.
class MonotoneCurve {
 public:
  MonotoneCurve() = default;
  // `x` ascends strictly.
  MonotoneCurve(std::vector<double> x, std::vector<double> y);

  double operator()(double x) const;
  double slope(double x) const;
  const std::vector<double>& knots() const { return x_; }

 private:
  std::vector<double> x_;
  std::vector<double> y_;
  std::vector<double> slopes_;
};

// Straight between points, over the logarithm of a frequency. Constant beyond its ends.
double over_log_frequency(std::span<const double> frequencies, std::span<const double> values, double frequency);

// The cubic through (0, y0) and (width, y1) with these slopes, as y0 + slope0 t + square t^2 + cube t^3.
struct Hermite {
  double square;
  double cube;
};
inline Hermite hermite(double width, double y0, double y1, double slope0, double slope1) {
  const double secant = (y1 - y0) / width;
  return {(3 * secant - 2 * slope0 - slope1) / width, (slope0 + slope1 - 2 * secant) / (width * width)};
}

}  // namespace spurcast
