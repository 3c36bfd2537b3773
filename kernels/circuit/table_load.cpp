#include "kernels/circuit/table_load.hpp"

#include <algorithm>
#include <array>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/interpolation.hpp"

namespace spurcast {
namespace {

constexpr int pieces = 2048;

struct Sample {
  double current, slope, charge, capacitance;
};

// Odd functions, as cubics on an even grid, which needs no search.
class Gridded : public Load {
 public:
  Gridded(const std::vector<Sample>& samples, const LoadTable& table) : step_(table.voltage.back() / pieces) {
    is_linear = is_monotone = false;
    has_charge = true;
    scale = range = table.voltage.back();
    conductance = samples[0].slope;
    capacitance = samples[0].capacitance;
    tuning_share = MonotoneCurve(table.voltage, table.capacitance)(range / 2);
    for (int k = 0; k <= pieces; ++k) {
      const Sample& a = samples[k];
      const Sample& b = samples[std::min(k + 1, pieces)];
      const Hermite i = k < pieces ? hermite(step_, a.current, b.current, a.slope, b.slope) : Hermite{};
      const Hermite q = k < pieces ? hermite(step_, a.charge, b.charge, a.capacitance, b.capacitance) : Hermite{};
      cubics_.push_back({a.current - conductance * k * step_, a.slope - conductance, i.square, i.cube,
                         a.charge - capacitance * k * step_, a.capacitance - capacitance, q.square, q.cube});
      is_passive = is_passive && a.current >= 0 && a.capacitance >= 0;
    }
  }

  void evaluate(std::span<const double> voltages, LoadSamples& out) const override {
    const double density = 1 / step_;
    for (std::size_t n = 0; n < voltages.size(); ++n) {
      const double u = std::abs(voltages[n]);
      const int k = u < range ? static_cast<int>(u * density) : pieces;
      const std::array<double, 8>& p = cubics_[k];
      const double t = u - k * step_;
      const double sign = std::copysign(1.0, voltages[n]);
      out.current[n] = sign * (p[0] + t * (p[1] + t * (p[2] + t * p[3])));
      out.charge[n] = sign * (p[4] + t * (p[5] + t * (p[6] + t * p[7])));
      if (!out.wants_slopes) continue;
      out.slope[n] = p[1] + t * (2 * p[2] + 3 * t * p[3]);
      out.capacitance[n] = p[5] + t * (2 * p[6] + 3 * t * p[7]);
    }
  }

 private:
  double step_;
  std::vector<std::array<double, 8>> cubics_;
};

std::vector<double> conductances(const LoadTable& table) {
  std::vector<double> values = table.resistance;
  for (double& value : values) value = 1 / value;
  return values;
}

// f(u) = 1/2 of the integral of (x F)'(u sin p) over 0..pi/2, where F(x) = x y(x) is the first harmonic at amplitude x.
std::vector<double> invert(const MonotoneCurve& y, double step) {
  constexpr int angles = 192;
  constexpr int finer = 4;
  std::vector<double> integrand(pieces * finer + 2);
  for (std::size_t k = 0; k < integrand.size(); ++k) {
    const double x = std::min(static_cast<double>(k) / finer * step, y.knots().back());
    integrand[k] = 2 * x * y(x) + x * x * y.slope(x);
  }
  std::vector<double> f(pieces + 1);
  double weights = 0;
  for (int a = 0; a < angles; ++a) {
    const double sine = std::sin((a + 0.5) * pi / (2 * angles));
    weights += 2 * sine;
    for (int k = 0; k <= pieces; ++k) {
      const double position = k * finer * sine;
      const int at = static_cast<int>(position);
      f[k] += integrand[at] + (position - at) * (integrand[at + 1] - integrand[at]);
    }
  }
  for (double& value : f) value /= weights;  // so that a linear load comes out exactly
  return f;
}

std::vector<double> fit_relative(const std::vector<double>& x, const std::vector<double>& y, int degree,
                                 double& misfit) {
  // Each Chebyshev polynomial of 2 x / top - 1, in powers of x.
  std::vector basis(degree + 2, std::vector<double>(degree + 2));
  basis[0][0] = 1, basis[1][0] = -1, basis[1][1] = 2 / x.back();
  for (int n = 2; n <= degree; ++n) {
    for (int k = 0; k <= n; ++k)
      basis[n][k] = (k > 0 ? 4 / x.back() * basis[n - 1][k - 1] : 0) - 2 * basis[n - 1][k] - basis[n - 2][k];
  }
  Matrix design(x.size(), degree + 1);
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (int n = 0; n <= degree; ++n) design(i, n) = std::cos(n * std::acos(2 * x[i] / x.back() - 1)) / y[i];
  }
  std::vector<double> ratios(x.size(), 1);
  const std::vector<double> weights = least_squares(design, ratios);
  design.multiply(weights.data(), ratios.data());
  for (const double ratio : ratios) misfit = std::max(misfit, std::abs(ratio - 1));
  std::vector<double> powers(degree + 1);
  for (int n = 0; n <= degree; ++n) {
    for (int k = 0; k <= n; ++k) powers[k] += weights[n] * basis[n][k];
  }
  return powers;
}

}  // namespace

LoadRef instantaneous_load(const LoadTable& table) {
  const MonotoneCurve g(table.voltage, conductances(table));
  const MonotoneCurve c(table.voltage, table.capacitance);
  const double step = table.voltage.back() / pieces;
  std::vector<Sample> samples;
  double charge = 0;
  for (int k = 0; k <= pieces; ++k) {
    const double u = k * step;
    if (k > 0) charge += step * (c(u - step) + 4 * c(u - step / 2) + c(u)) / 6;
    samples.push_back({u * g(u), g(u) + u * g.slope(u), charge, c(u)});
  }
  return std::make_shared<Gridded>(samples, table);
}

LoadRef first_harmonic_load(const LoadTable& table) {
  const double step = table.voltage.back() / pieces;
  const std::vector<double> current = invert(MonotoneCurve(table.voltage, conductances(table)), step);
  const std::vector<double> charge = invert(MonotoneCurve(table.voltage, table.capacitance), step);
  std::vector<Sample> samples;
  for (int k = 0; k <= pieces; ++k) {
    const int before = std::max(k - 1, 0);
    const int after = std::min(k + 1, pieces);
    const double width = (after - before) * step;
    samples.push_back(
        {current[k], (current[after] - current[before]) / width, charge[k], (charge[after] - charge[before]) / width});
  }
  return std::make_shared<Gridded>(samples, table);
}

LoadTable smoothed(const LoadTable& table, double width) {
  LoadTable result = table;
  const std::vector<double>& u = table.voltage;
  for (std::size_t i = 0; i < u.size() && width > 0; ++i) {
    double s0 = 0, s1 = 0, s2 = 0;
    Complex y0 = 0, y1 = 0;  // ln R + j C
    for (std::size_t j = std::ranges::lower_bound(u, u[i] - 5 * width) - u.begin();
         j < u.size() && u[j] < u[i] + 5 * width; ++j) {
      const double x = (u[j] - u[i]) / width;
      const double w = std::exp(-x * x / 2);
      const Complex y(std::log(table.resistance[j]), table.capacitance[j]);
      s0 += w, s1 += w * x, s2 += w * x * x, y0 += w * y, y1 += w * x * y;
    }
    if (s0 * s2 - s1 * s1 < 1e-9) continue;
    const Complex value = (s2 * y0 - s1 * y1) / (s0 * s2 - s1 * s1);
    result.resistance[i] = std::exp(value.real());
    result.capacitance[i] = std::max(0.0, value.imag());
  }
  return result;
}

PolynomialFit fit_polynomials(const LoadTable& table, int degree) {
  PolynomialFit fit{};
  const std::vector<double> g = fit_relative(table.voltage, conductances(table), degree, fit.misfit);
  const std::vector<double> c = fit_relative(table.voltage, table.capacitance, degree, fit.misfit);
  fit.resistance = 1 / g[0];
  fit.capacitance = c[0];
  for (int n = 1; n <= degree; ++n)
    fit.conductance_terms.push_back(g[n] / g[0]), fit.capacitance_terms.push_back(c[n] / c[0]);
  return fit;
}

}  // namespace spurcast
