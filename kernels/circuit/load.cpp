#include "kernels/circuit/load.hpp"

#include <algorithm>

#include "kernels/numerics/interpolation.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

constexpr double thermal_voltage = 0.025852;

class Polynomial : public Load {
 public:
  Polynomial(std::vector<double> conductance_terms, std::vector<double> capacitance_terms)
      : g_(std::move(conductance_terms)), c_(std::move(capacitance_terms)) {}

  void evaluate(std::span<const double> voltages, LoadSamples& out) const override {
    for (std::size_t i = 0; i < voltages.size(); ++i) {
      const double u = voltages[i];
      double ratio = 0, slope = 0, charge = 0, value = 0;
      for (std::size_t n = g_.size(); n > 0; --n) {
        ratio = (ratio + g_[n - 1]) * std::abs(u);
        slope = (slope + g_[n - 1] * static_cast<double>(n + 1)) * std::abs(u);
      }
      for (std::size_t n = c_.size(); n > 0; --n) {
        charge = (charge + c_[n - 1] / static_cast<double>(n + 1)) * std::abs(u);
        value = (value + c_[n - 1]) * std::abs(u);
      }
      out.current[i] = conductance * ratio * u, out.slope[i] = conductance * slope;
      out.charge[i] = capacitance * charge * u, out.capacitance[i] = capacitance * value;
    }
  }

 private:
  std::vector<double> g_, c_;
};

// The least |u|, to 1 %, at which 1 + sum of terms[n] |u|^(n + 1) is negative.
double passive_range(const std::vector<double>& terms, double scale) {
  if (std::ranges::all_of(terms, [](double term) { return term >= 0; })) return HUGE_VAL;
  double u = scale / 2;  // the terms cannot reach -1 before this
  for (int step = 0; step < 1000; ++step, u *= 1.01) {
    double sum = 0;
    for (std::size_t n = terms.size(); n > 0; --n) sum = (sum + terms[n - 1]) * u;
    if (sum < -1) return u;
  }
  return HUGE_VAL;
}

// Wright's function, w + ln w = x, which gives the current of a diode behind a resistance.
double wright_omega(double x) {
  double w = x > 1 ? x - std::log(x) : std::exp(x) / (1 + std::exp(x));
  for (int step = 0; step < 6 && w > 0; ++step) w *= (1 + x - std::log(w)) / (1 + w);
  return w;
}

// The same to 1e-7, from a table that all diodes share.
class OmegaTable {
 public:
  OmegaTable() {
    for (int k = 0; k < end; ++k) {
      const double a = wright_omega(first + k / density);
      const double b = wright_omega(first + (k + 1) / density);
      const Hermite cubic = hermite(1, a, b, a / (1 + a) / density, b / (1 + b) / density);
      pieces_.push_back({a, a / (1 + a) / density, cubic.square, cubic.cube});
    }
  }

  // Positions count the pieces, from the first.
  static double position(double x) { return (x - first) * density; }
  static constexpr double density = 16, end = 255 * density;

  // The slope is by the position, which lies from 0 to `end`.
  void evaluate(double position, double& value, double& slope) const {
    const auto index = static_cast<std::int64_t>(position);
    const Piece& p = pieces_[index];
    const double t = position - static_cast<double>(index);
    value = p.a + t * (p.b + t * (p.c + t * p.d));
    slope = p.b + t * (2 * p.c + 3 * t * p.d);
  }

 private:
  struct Piece {
    double a, b, c, d;
  };
  static constexpr double first = -64;
  std::vector<Piece> pieces_;
};

const OmegaTable& omega_table() {
  static const OmegaTable table;
  return table;
}

class Diodes : public Load {
 public:
  explicit Diodes(const std::vector<DiodeBranch>& branches) {
    for (const DiodeBranch& branch : branches) {
      // A nanohm changes nothing, and keeps the current finite while Newton's method overshoots.
      const double r = std::max(branch.series_resistance, 1e-9);
      const double v = branch.count * branch.ideality * thermal_voltage;
      const double drop = branch.saturation_current * r / v;
      const double sign = branch.forward ? 1 : -1;
      branches_.push_back({sign / v, std::log(drop) + drop, sign * v / r});
      leakage_ += sign * branch.saturation_current;
    }
  }

  void evaluate(std::span<const double> voltages, LoadSamples& out) const override {
    std::fill_n(out.current.data(), voltages.size(), -leakage_);
    if (out.wants_slopes) std::fill_n(out.slope.data(), voltages.size(), 0);
    for (const Branch& branch : branches_) {
      out.wants_slopes ? add<true>(branch, voltages, out.current.data(), out.slope.data())
                       : add<false>(branch, voltages, out.current.data(), nullptr);
    }
  }

 private:
  struct Branch {
    double gain, offset, scale;
  };

  template <bool with_slopes>
  SPURCAST_VECTORISED static void add(const Branch b, std::span<const double> voltages, double* __restrict current,
                                      double* __restrict slopes) {
    const OmegaTable& table = omega_table();
    const double gain = b.gain * OmegaTable::density, offset = OmegaTable::position(b.offset);
    // Further in reverse, only the leakage flows.
    const double least = OmegaTable::position(std::max(b.offset - 12, -128.0));
    for (std::size_t i = 0; i < voltages.size(); ++i) {
      const double position = gain * voltages[i] + offset;
      if (position < least) continue;
      double value = 0, slope = 0;
      if (position >= 0 && position < OmegaTable::end) [[likely]] {
        table.evaluate(position, value, slope);
      } else {
        const double x = b.gain * voltages[i] + b.offset;
        value = x < 0 ? std::exp(x) : wright_omega(x), slope = value / (1 + value) / OmegaTable::density;
      }
      current[i] += b.scale * value;
      if constexpr (with_slopes) slopes[i] += b.scale * gain * slope;
    }
  }

  double leakage_ = 0;
  std::vector<Branch> branches_;
};

}  // namespace

LoadRef polynomial_load(double resistance, double capacitance, std::vector<double> conductance_terms,
                        std::vector<double> capacitance_terms, double range) {
  auto load = std::make_shared<Polynomial>(conductance_terms, capacitance_terms);
  load->range = range;
  const auto all_zero = [](const std::vector<double>& terms) {
    return std::ranges::all_of(terms, [](double term) { return term == 0; });
  };
  load->conductance = 1 / resistance;
  load->tuning_share = load->capacitance = capacitance;
  load->has_charge = !all_zero(capacitance_terms);
  load->is_linear = !load->has_charge && all_zero(conductance_terms);
  load->is_monotone =
      !load->has_charge && std::ranges::all_of(conductance_terms, [](double term) { return term >= 0; });
  load->scale = 1e6;
  for (const auto* terms : {&conductance_terms, &capacitance_terms}) {
    for (std::size_t n = 0; n < terms->size(); ++n)
      load->scale = std::min(load->scale, std::pow(std::abs((*terms)[n]), -1.0 / static_cast<double>(n + 1)));
  }
  if (std::isinf(range))
    load->range =
        std::min(passive_range(conductance_terms, load->scale), passive_range(capacitance_terms, load->scale));
  return load;
}

LoadRef diode_load(double resistance, double capacitance, const std::vector<DiodeBranch>& branches) {
  auto load = std::make_shared<Diodes>(branches);
  load->conductance = 1 / resistance;
  load->tuning_share = load->capacitance = capacitance;
  load->is_linear = branches.empty();
  load->is_symmetric = std::ranges::all_of(branches, [&](const DiodeBranch& a) {
    const auto count = [&](bool forward) {
      return std::ranges::count_if(branches, [&](const DiodeBranch& b) {
        return b.forward == forward && b.count * b.ideality == a.count * a.ideality &&
               b.saturation_current == a.saturation_current && b.series_resistance == a.series_resistance;
      });
    };
    return count(true) == count(false);
  });
  return load;
}

}  // namespace spurcast
