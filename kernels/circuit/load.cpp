#include "kernels/circuit/load.hpp"

#include <algorithm>

namespace spurcast {
namespace {

constexpr double largest_scale = 1e6;  // volts; that of a linear load

class Polynomial : public Load {
 public:
  Polynomial(std::vector<double> conductance_terms, std::vector<double> capacitance_terms)
      : conductance_terms_(std::move(conductance_terms)), capacitance_terms_(std::move(capacitance_terms)) {}

  // By Horner's rule. Term n of 1 / R gives a current in |u|^n u, and term n of C a charge in |u|^n u / (n + 1).
  void evaluate(std::span<const double> voltages, LoadSamples& out) const override {
    for (std::size_t i = 0; i < voltages.size(); ++i) {
      const double u = voltages[i];
      double ratio = 0;
      double slope = 0;
      for (std::size_t n = conductance_terms_.size(); n > 0; --n) {
        ratio = (ratio + conductance_terms_[n - 1]) * std::abs(u);
        slope = (slope + conductance_terms_[n - 1] * static_cast<double>(n + 1)) * std::abs(u);
      }
      double charge = 0;
      double charge_slope = 0;
      for (std::size_t n = capacitance_terms_.size(); n > 0; --n) {
        charge = (charge + capacitance_terms_[n - 1] / static_cast<double>(n + 1)) * std::abs(u);
        charge_slope = (charge_slope + capacitance_terms_[n - 1]) * std::abs(u);
      }
      out.current[i] = conductance * ratio * u;
      out.slope[i] = conductance * slope;
      out.charge[i] = capacitance * charge * u;
      out.capacitance[i] = capacitance * charge_slope;
    }
  }

 private:
  std::vector<double> conductance_terms_;
  std::vector<double> capacitance_terms_;
};

class Tangent : public Load {
 public:
  void evaluate(std::span<const double> voltages, LoadSamples& out) const override {
    for (std::size_t i = 0; i < voltages.size(); ++i) {
      out.current[i] = slope_at_rest * voltages[i];
      out.slope[i] = slope_at_rest;
    }
  }
};

bool all_zero(const std::vector<double>& terms) {
  return std::ranges::all_of(terms, [](double term) { return term == 0; });
}

bool none_negative(const std::vector<double>& terms) {
  return std::ranges::all_of(terms, [](double term) { return term >= 0; });
}

// The least |u| at which one of the terms reaches 1.
double scale_of(const std::vector<double>& terms) {
  double scale = largest_scale;
  for (std::size_t n = 0; n < terms.size(); ++n)
    scale = std::min(scale, std::pow(std::abs(terms[n]), -1.0 / static_cast<double>(n + 1)));
  return scale;
}

// The least |u|, to 1 %, at which 1 + sum of terms[n] |u|^(n + 1) is negative.
double passive_range(const std::vector<double>& terms, double scale) {
  constexpr double step_ratio = 1.01;
  constexpr int steps = 1000;  // up to 10,000 times the scale
  if (none_negative(terms)) return HUGE_VAL;
  double u = scale / 2;  // the terms cannot reach -1 before this
  for (int step = 0; step < steps; ++step) {
    double sum = 0;
    for (std::size_t n = terms.size(); n > 0; --n) sum = (sum + terms[n - 1]) * u;
    if (sum < -1) return u;
    u *= step_ratio;
  }
  return HUGE_VAL;
}

}  // namespace

LoadRef polynomial_load(double resistance, double capacitance, std::vector<double> conductance_terms,
                        std::vector<double> capacitance_terms, double range) {
  const double scale = std::min(scale_of(conductance_terms), scale_of(capacitance_terms));
  if (std::isinf(range))
    range = std::min(passive_range(conductance_terms, scale), passive_range(capacitance_terms, scale));
  const bool has_charge = !all_zero(capacitance_terms);
  const bool is_linear = !has_charge && all_zero(conductance_terms);
  const bool is_monotone = !has_charge && none_negative(conductance_terms);

  auto load = std::make_shared<Polynomial>(std::move(conductance_terms), std::move(capacitance_terms));
  load->conductance = 1 / resistance;
  load->capacitance = capacitance;
  load->tuning_share = capacitance;
  load->has_charge = has_charge;
  load->is_linear = is_linear;
  load->is_monotone = is_monotone;
  load->scale = scale;
  load->range = range;
  load->small_signal = negligible_share * scale;
  return load;
}

LoadRef small_signal_load(const Load& load) {
  auto tangent = std::make_shared<Tangent>();
  tangent->conductance = load.conductance;
  tangent->capacitance = load.capacitance;
  tangent->tuning_share = load.tuning_share;
  tangent->slope_at_rest = load.slope_at_rest;
  tangent->is_linear = load.slope_at_rest == 0;
  tangent->small_signal = HUGE_VAL;
  return tangent;
}

}  // namespace spurcast
