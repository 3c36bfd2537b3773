// A coil as a circuit at any frequency, in SI (Oleszek 2021, figure 2.1): a series branch, with C and R_p across it.
#pragma once

#include <cmath>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Relative permeability or permittivity, real - j loss, over frequency. Constant beyond its ends.
struct MaterialTable {
  std::vector<double> frequency;
  std::vector<double> real;
  std::vector<double> loss;

  bool empty() const { return frequency.empty(); }
  Complex at(double hertz) const;
};

// Ferroxcube's data sheet, as read into OpenMagnetics MAS.
MaterialTable ferrite_3c90();

// A resistor across an inductor: Z = resistance s tau / (1 + s tau).
struct LadderSection {
  double resistance;
  double time_constant;
};

// How a core's part of some quantity follows its permeability: as 1 / (1 / (mu - 1) + demagnetisation).
struct CoreResponse {
  double part = 0;  // at the table's first permeability
  double demagnetisation = 0;

  Complex change(const MaterialTable& permeability, double frequency) const;
};

// Dowell's equations (3), (4) of the thesis.
struct Dowell {
  double layers = 0;    // 0: not used
  double argument = 0;  // A at 1 Hz

  double factor(double frequency) const;
};

struct CoilModel {
  double dc_resistance = NAN;
  double dc_inductance = NAN;
  std::vector<LadderSection> ladder;  // eddy currents; its inductance is part of dc_inductance
  Dowell dowell;
  double steinmetz_resistance = 0;  // at 1 Hz
  double steinmetz_exponent = 0;
  double radiation_resistance = 0;  // at 1 Hz; it grows as f^4

  MaterialTable permeability;
  CoreResponse core_inductance;
  CoreResponse core_mutual;  // its part is a share of M
  double flux_density_per_ampere = 0;

  // Measured values, which hold at every frequency. NaN: use the computed one.
  double given_resistance = NAN;
  double given_inductance = NAN;

  double capacitance = 0;  // at the permittivity table's first row
  double enamel_share = 0;
  MaterialTable permittivity;
  double parallel_resistance = HUGE_VAL;

  Complex series_impedance(double frequency) const;
  Complex shunt_admittance(double frequency) const;
  Complex impedance(double frequency) const {
    return 1.0 / (1.0 / series_impedance(frequency) + shunt_admittance(frequency));
  }
  Complex mutual_gain(double frequency) const { return 1.0 + core_mutual.change(permeability, frequency); }
  double low_frequency_inductance() const { return std::isnan(given_inductance) ? dc_inductance : given_inductance; }
  // Where the reactance vanishes, equation (13); infinite where it never does.
  double self_resonance() const;
};

}  // namespace spurcast
