// A one-port load without memory, in SI: i = conductance u + f(u) + d/dt (capacitance u + q(u)).
// f and q are its nonlinear part. See "Loads" in docs/methods/link.md.
#pragma once

#include <cmath>
#include <memory>
#include <span>
#include <vector>

namespace spurcast {

// The nonlinear part at some voltages.
struct LoadSamples {
  explicit LoadSamples(std::size_t count = 0) { resize(count); }
  void resize(std::size_t count) {
    for (std::vector<double>* values : {&current, &slope, &charge, &capacitance}) values->resize(count);
  }

  std::vector<double> current;      // f
  std::vector<double> slope;        // df/du
  std::vector<double> charge;       // q
  std::vector<double> capacitance;  // dq/du
  bool wants_slopes = true;         // a load may skip both derivatives otherwise
};

class Load {
 public:
  virtual ~Load() = default;
  // `out` has room for the voltages. Only a load with `has_charge` fills its charge and capacitance.
  virtual void evaluate(std::span<const double> /*voltages*/, LoadSamples& /*out*/) const {}

  double conductance = 0;
  double capacitance = 0;
  double tuning_share = 0;  // the capacitance that an automatic tuning capacitor allows for
  bool is_linear = true;
  bool is_symmetric = true;
  bool has_charge = false;
  bool is_monotone = true;  // rising f and no q: behind a passive circuit it has one periodic solution
  bool is_passive = true;
  double scale = 1;         // a voltage at which it is clearly nonlinear
  double range = HUGE_VAL;  // beyond this its data are extended
  // Below `small_signal` volts, f(u) is `slope_at_rest` times u and q is nothing, more exactly than `evaluate` can say.
  double small_signal = 0;
  double slope_at_rest = 0;
};

using LoadRef = std::shared_ptr<const Load>;

// This share of a load's `scale` leaves its nonlinear part below the rounding of its linear one.
inline constexpr double negligible_share = 1e-15;

// Equations (86) and (87) of Oleszek (2021), in |u|. No terms make a linear load. Without a `range`, it holds for as
// long as its R and C are positive.
LoadRef polynomial_load(double resistance, double capacitance, std::vector<double> conductance_terms,
                        std::vector<double> capacitance_terms, double range = HUGE_VAL);

// Shockley diodes in series at 300 K, with one resistance.
struct DiodeBranch {
  bool forward = true;
  double count = 1;
  double saturation_current = 0;
  double ideality = 1;
  double series_resistance = 0;
};
LoadRef diode_load(double resistance, double capacitance, const std::vector<DiodeBranch>& branches);

// The load as it is to small signals. Its linear part is the same, so a network made for one serves the other.
LoadRef small_signal_load(const Load& load);

}  // namespace spurcast
