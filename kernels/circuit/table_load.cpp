#include "kernels/circuit/table_load.hpp"

#include <algorithm>
#include <array>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/interpolation.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

constexpr int pieces = 2048;  // of the even grid, from 0 V to the table's last row

// Of the whole load, its linear part included.
struct Sample {
  double current, slope, charge, capacitance;
};

// The current and the charge, which are worked out side by side.
using Both = double __attribute__((vector_size(2 * sizeof(double))));

// It fills one cache line.
struct alignas(4 * sizeof(Both)) Cubic {
  Both value, slope, square, cube;
};

// Odd functions, as cubics on an even grid, which needs no search.
class Gridded : public Load {
 public:
  Gridded(const std::vector<Sample>& samples, const LoadTable& table) : step_(table.voltage.back() / pieces) {
    is_linear = false;
    is_monotone = false;
    has_charge = true;
    range = table.voltage.back();
    scale = range;
    small_signal = negligible_share * scale;
    conductance = samples[0].slope;
    capacitance = samples[0].capacitance;
    tuning_share = MonotoneCurve(table.voltage, table.capacitance)(range / 2);
    for (int k = 0; k <= pieces; ++k) {
      const Sample& left = samples[k];
      Hermite current{};  // the piece beyond the table is straight
      Hermite charge{};
      if (k < pieces) {
        const Sample& right = samples[k + 1];
        current = hermite(step_, left.current, right.current, left.slope, right.slope);
        charge = hermite(step_, left.charge, right.charge, left.capacitance, right.capacitance);
      }
      pieces_.push_back({.value = Both{left.current - conductance * k * step_, left.charge - capacitance * k * step_},
                         .slope = Both{left.slope - conductance, left.capacitance - capacitance},
                         .square = Both{current.square, charge.square},
                         .cube = Both{current.cube, charge.cube}});
      is_passive = is_passive && left.current >= 0 && left.capacitance >= 0;
    }
  }

  void evaluate(std::span<const double> voltages, LoadSamples& out) const override {
    out.wants_slopes ? evaluate_pieces<true>(voltages, out) : evaluate_pieces<false>(voltages, out);
  }

 private:
  // The places on the grid are found first, in a loop that can be vectorised.
  template <bool with_slopes>
  SPURCAST_VECTORISED void evaluate_pieces(std::span<const double> voltages, LoadSamples& out) const {
    constexpr std::size_t batch = 64;
    const double step = step_;
    const double density = 1 / step;
    const double end = range;
    const Cubic* __restrict cubics = pieces_.data();
    double* __restrict current = out.current.data();
    double* __restrict charge = out.charge.data();
    double* __restrict slope = out.slope.data();
    double* __restrict incremental = out.capacitance.data();
    for (std::size_t first = 0; first < voltages.size(); first += batch) {
      const std::size_t count = std::min(batch, voltages.size() - first);
      std::array<int, batch> piece;
      std::array<double, batch> along;
      std::array<double, batch> sign;
      for (std::size_t n = 0; n < count; ++n) {
        const double u = std::abs(voltages[first + n]);
        const double position = u * density;
        piece[n] = static_cast<int>(u < end ? position : pieces);
        along[n] = u - piece[n] * step;
        sign[n] = std::copysign(1.0, voltages[first + n]);
      }
      for (std::size_t n = 0; n < count; ++n) {
        const Cubic& cubic = cubics[piece[n]];
        const double t = along[n];
        const Both value = sign[n] * (cubic.value + t * (cubic.slope + t * (cubic.square + t * cubic.cube)));
        current[first + n] = value[0];
        charge[first + n] = value[1];
        if constexpr (with_slopes) {
          const Both rate = cubic.slope + t * (2 * cubic.square + 3 * t * cubic.cube);
          slope[first + n] = rate[0];
          incremental[first + n] = rate[1];
        }
      }
    }
  }

  double step_;
  std::vector<Cubic> pieces_;
};

std::vector<double> conductances(const LoadTable& table) {
  std::vector<double> values = table.resistance;
  for (double& value : values) value = 1 / value;
  return values;
}

// f(u) = 1/2 of the integral of (x F)'(u sin p) over 0..pi/2, where F(x) = x y(x) is the first harmonic at amplitude x.
std::vector<double> invert_describing_function(const MonotoneCurve& y, double step) {
  constexpr int angles = 192;  // of the midpoint rule
  constexpr int finer = 4;     // the integrand is tabulated this much finer than the grid
  std::vector<double> integrand(pieces * finer + 2);
  for (std::size_t k = 0; k < integrand.size(); ++k) {
    const double x = std::min(static_cast<double>(k) / finer * step, y.knots().back());
    integrand[k] = 2 * x * y(x) + x * x * y.slope(x);
  }
  std::vector<double> f(pieces + 1);
  double weights = 0;
  for (int angle = 0; angle < angles; ++angle) {
    const double sine = std::sin((angle + 0.5) * pi / (2 * angles));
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

// Row n holds the Chebyshev polynomial T_n(2 x / top - 1), in powers of x.
std::vector<std::vector<double>> chebyshev_powers(int degree, double top) {
  std::vector basis(degree + 2, std::vector<double>(degree + 2));
  basis[0][0] = 1;
  basis[1][0] = -1;
  basis[1][1] = 2 / top;
  for (int n = 2; n <= degree; ++n) {
    for (int k = 0; k <= n; ++k)
      basis[n][k] = (k > 0 ? 4 / top * basis[n - 1][k - 1] : 0) - 2 * basis[n - 1][k] - basis[n - 2][k];
  }
  return basis;
}

struct RelativeFit {
  std::vector<double> powers;
  double misfit = 0;
};

RelativeFit fit_relative(const std::vector<double>& x, const std::vector<double>& y, int degree) {
  Matrix design(x.size(), degree + 1);
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (int n = 0; n <= degree; ++n) design(i, n) = std::cos(n * std::acos(2 * x[i] / x.back() - 1)) / y[i];
  }
  std::vector<double> ratios(x.size(), 1);
  const std::vector<double> weights = least_squares(design, ratios);
  design.multiply(weights.data(), ratios.data());

  RelativeFit fit{std::vector<double>(degree + 1)};
  for (const double ratio : ratios) fit.misfit = std::max(fit.misfit, std::abs(ratio - 1));
  const std::vector<std::vector<double>> basis = chebyshev_powers(degree, x.back());
  for (int n = 0; n <= degree; ++n) {
    for (int k = 0; k <= n; ++k) fit.powers[k] += weights[n] * basis[n][k];
  }
  return fit;
}

// A straight line through weighted points, by least squares.
class WeightedLine {
 public:
  void add(double x, double y, double weight) {
    weights_ += weight;
    x_ += weight * x;
    xx_ += weight * x * x;
    y_ += weight * y;
    xy_ += weight * x * y;
  }
  bool is_determined() const { return determinant() >= 1e-9; }
  double at_zero() const { return (xx_ * y_ - x_ * xy_) / determinant(); }

 private:
  double determinant() const { return weights_ * xx_ - x_ * x_; }

  double weights_ = 0, x_ = 0, xx_ = 0, y_ = 0, xy_ = 0;  // weighted sums
};

}  // namespace

LoadRef instantaneous_load(const LoadTable& table) {
  const MonotoneCurve g(table.voltage, conductances(table));
  const MonotoneCurve c(table.voltage, table.capacitance);
  const double step = table.voltage.back() / pieces;
  std::vector<Sample> samples;
  double charge = 0;
  for (int k = 0; k <= pieces; ++k) {
    const double u = k * step;
    if (k > 0) charge += step * (c(u - step) + 4 * c(u - step / 2) + c(u)) / 6;  // Simpson's rule
    samples.push_back({u * g(u), g(u) + u * g.slope(u), charge, c(u)});
  }
  return std::make_shared<Gridded>(samples, table);
}

LoadRef first_harmonic_load(const LoadTable& table) {
  const double step = table.voltage.back() / pieces;
  const std::vector<double> current = invert_describing_function({table.voltage, conductances(table)}, step);
  const std::vector<double> charge = invert_describing_function({table.voltage, table.capacitance}, step);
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
  constexpr double reach = 5;  // standard deviations
  LoadTable result = table;
  const std::vector<double>& u = table.voltage;
  for (std::size_t i = 0; i < u.size() && width > 0; ++i) {
    WeightedLine log_resistance;
    WeightedLine capacitance;
    const std::size_t first = std::ranges::lower_bound(u, u[i] - reach * width) - u.begin();
    for (std::size_t j = first; j < u.size() && u[j] < u[i] + reach * width; ++j) {
      const double x = (u[j] - u[i]) / width;
      const double weight = std::exp(-x * x / 2);
      log_resistance.add(x, std::log(table.resistance[j]), weight);
      capacitance.add(x, table.capacitance[j], weight);
    }
    if (!capacitance.is_determined()) continue;  // the row has no neighbour within reach
    result.resistance[i] = std::exp(log_resistance.at_zero());
    result.capacitance[i] = std::max(0.0, capacitance.at_zero());
  }
  return result;
}

PolynomialFit fit_polynomials(const LoadTable& table, int degree) {
  const RelativeFit conductance = fit_relative(table.voltage, conductances(table), degree);
  const RelativeFit capacitance = fit_relative(table.voltage, table.capacitance, degree);
  PolynomialFit fit;
  fit.resistance = 1 / conductance.powers[0];
  fit.capacitance = capacitance.powers[0];
  fit.misfit = std::max(conductance.misfit, capacitance.misfit);
  for (int n = 1; n <= degree; ++n) {
    fit.conductance_terms.push_back(conductance.powers[n] / conductance.powers[0]);
    fit.capacitance_terms.push_back(capacitance.powers[n] / capacitance.powers[0]);
  }
  return fit;
}

}  // namespace spurcast
