// A one-port load without memory, in SI: i = conductance u + f(u) + d/dt (capacitance u + q(u)).
#pragma once

#include <cmath>
#include <memory>
#include <span>
#include <vector>

namespace spurcast {

// f, q and their slopes at some voltages.
struct LoadSamples {
  std::vector<double> current, slope, charge, capacitance;
  bool wants_slopes = true;  // a load may skip them otherwise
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
};

using LoadRef = std::shared_ptr<const Load>;

// Equations (86) and (87) of Oleszek (2021), in |u|. No terms make a linear load.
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

}  // namespace spurcast
