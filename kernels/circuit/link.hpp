// The linear part of the link, equations (164)-(175) of Oleszek (2021), in SI and peak phasors: a source behind a
// resistor and a capacitor drives the primary, and the secondary has a tuning capacitor and the load across it.
#pragma once

#include <vector>

#include "kernels/circuit/balance.hpp"
#include "kernels/coil/coil_model.hpp"

namespace spurcast {

struct Source {
  double frequency = 0;
  double amplitude = 0;
  double resistance = 0;
  bool square = false;         // then `amplitude` is its flat top
  std::vector<Complex> extra;  // by harmonic, relative to the fundamental

  Complex harmonic(int k) const;
  bool is_odd() const;
};

struct LinkParts {
  CoilModel primary;
  CoilModel secondary;
  Source source;
  double series_capacitance = HUGE_VAL;  // infinite: none
  double tuning_capacitance = 0;

  // Each resonates its coil at the fundamental; negative where no capacitor does.
  double resonant_series_capacitance() const;
  double resonant_tuning_capacitance(const Load& load) const;
  // Of the fundamental in the uncoupled primary.
  double amplitude_for_current(double current) const;
};

struct LinkPhasors {
  Complex primary_voltage, primary_current, secondary_current;
};

class LinkCircuit {
 public:
  LinkCircuit(LinkParts parts, const Load& load);

  const LinkParts& parts() const { return parts_; }
  void fill(double mutual, int first, int step, Port& port);
  LinkPhasors phasors(double mutual, int harmonic, Complex secondary_voltage);
  // The secondary voltage for each volt in series with its coil, were the load linear.
  double series_gain(double mutual, int harmonic);

 private:
  struct Harmonic {
    Complex secondary;  // its series branch
    Complex shunt;      // all that is linear across it
    Complex loop;       // admittance of the primary's branch with the source's Thevenin impedance
    Complex uncoupled;  // the primary's current
    Complex coupling;   // j omega times the cores' gain
    Complex primary;
  };
  const Harmonic& at(int harmonic);

  LinkParts parts_;
  double load_conductance_;
  double load_capacitance_;
  std::vector<Harmonic> harmonics_;
  std::vector<bool> known_;
  // What `fill` needs of the harmonics first, first + step, ...: the open coil's impedance as a - M^2 b, the shunt, and
  // the open voltage over M.
  std::vector<std::array<Complex, 4>> terms_;
  int terms_first_ = 0, terms_step_ = 0;
};

}  // namespace spurcast
