// A coil as a circuit at any frequency, in SI (Oleszek 2021, figure 2.1): a series branch, with C and R_p across it.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "kernels/coil/ladder.hpp"
#include "kernels/numerics/constants.hpp"

namespace spurcast {

struct TurnNetwork;
struct NetworkResponse;

// Relative permeability or permittivity, real - j loss, over frequency. Constant beyond its ends. A ferrite's real
// part is negative above its resonance; its loss never is.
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

// How a core's part of some quantity follows its permeability: as 1 / (1 / (mu - 1) + demagnetisation). That is
// analytic in mu, and so holds for a complex or negative one too.
struct CoreResponse {
  double part = 0;  // at the table's first permeability
  double demagnetisation = 0;

  // The part at this frequency, less that at the first row.
  Complex change(const MaterialTable& permeability, double frequency) const;
};

// A body whose permeability is a table.
struct BodyMaterial {
  MaterialTable permeability;
  CoreResponse inductance;
  CoreResponse mutual;  // its part is a share of M
};

// Dowell's equations (3), (4) of the thesis.
struct Dowell {
  double layers = 0;    // 0: not used
  double argument = 0;  // A at 1 Hz

  double factor(double frequency) const;
};

struct FrequencyRange {
  double from = 0;
  double to = HUGE_VAL;
};

struct CoilModel {
  // The computed series branch.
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
  double material_distortion = 0;  // the closed material's third harmonic over its fundamental, for each tesla

  std::vector<BodyMaterial> body_materials;
  // Where eddy currents change the dipole moment: it is dc_moment plus each section's part times s tau / (1 + s tau),
  // as a share of the moment of the coil's sources. Else empty.
  std::vector<double> ladder_moments;
  double dc_moment = 1;

  // A series branch fitted to a measured sweep, in place of the computed one.
  std::optional<Ladder> fitted;
  // Measured values, which hold at every frequency. NaN: use the fitted or computed one.
  double given_resistance = NAN;
  double given_inductance = NAN;

  double capacitance = 0;   // at the permittivity table's first row
  double enamel_share = 0;  // d ln C / d ln permittivity
  MaterialTable permittivity;
  double parallel_resistance = HUGE_VAL;  // a finite one stands for the enamel's loss too
  double dielectric_loss = 0;             // of a fit: the capacitance times its loss tangent

  // The higher resonances, or null. They act through the shunt and the two gains, and leave the series branch alone.
  std::shared_ptr<const TurnNetwork> network;

  // Where the series branch rests on a measurement, or on a method that holds.
  FrequencyRange trusted;

  Complex series_impedance(double frequency) const;
  Complex shunt_admittance(double frequency) const;
  Complex impedance(double frequency) const {
    return 1.0 / (1.0 / series_impedance(frequency) + shunt_admittance(frequency));
  }
  // Two parts of the computed series resistance.
  double core_resistance(double frequency) const;
  double radiated_resistance(double frequency) const { return radiation_resistance * std::pow(frequency, 4); }
  // Of a coil that has a network.
  NetworkResponse network_response(double frequency) const;
  // What the materials' tables make of M, and what they and the higher resonances do.
  Complex material_gain(double frequency) const;
  Complex mutual_gain(double frequency) const;
  // The dipole moment for each ampere in the series branch, over that of the coil's CoilSources.
  Complex moment_gain(double frequency) const;
  double low_frequency_inductance() const;
  double low_frequency_resistance() const;
  // As material_distortion, of the core itself; 0 without one.
  double core_distortion() const;
  bool is_trusted_at(double frequency) const { return frequency >= trusted.from && frequency <= trusted.to; }
  // Where the reactance vanishes, equation (13); infinite where it never does.
  double self_resonance() const;
};

}  // namespace spurcast
