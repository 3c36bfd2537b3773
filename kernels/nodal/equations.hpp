// A circuit's modified nodal equations, in SI: in each row the flows sum to zero. A node's row sums currents, and the
// row of a branch's current sums voltages. Unknown 0 is ground. See "The equations" in docs/methods/netlists.md.
#pragma once

#include <array>

#include "kernels/nodal/parts.hpp"

namespace spurcast::nodal {

inline constexpr int side_count = 2;
inline constexpr int no_state = -1;

// A flow of `value` times an unknown's difference, added to the row `rows.plus` and taken from `rows.minus`.
struct Conductance {
  Pair rows;
  Pair across;
  double value = 0;
};

// A charge or a flux, whose rate of change is a flow.
struct State {
  Pair rows;
  int side = 0;              // the errors on each side of a link are held against that side's own energy
  double capacity = 0;       // its own C or L
  bool is_junction = false;  // it lies behind its diode's resistance, and holds no other charge
};

struct Storage {
  int state = 0;
  Pair across;
  double value = 0;
};

// A conductance that the forcing gives at each time.
struct TimedConductance {};

// A current, and perhaps a charge, that is not linear in the voltage.
struct Device {
  Pair pins;
  Pair control;  // of a smooth switch
  int state = no_state;
  std::variant<IdealDiode, Switch, LoadRef, TimedConductance> model;
};

// A junction behind a resistance.
struct Diode {
  Pair pins;
  double resistance = 0;
  int state = no_state;
  Junction junction;
};

struct AbruptSwitch {
  Pair pins;
  Pair control;
  Switch model;
  bool is_driven = false;  // voltage sources alone set its control
};

struct Drive {
  Pair rows;
  Waveform waveform;
  bool is_gated = false;  // a modulation multiplies it
};

// What is observed: a weighted sum of two unknowns.
struct Signal {
  Pair unknowns;
  double plus_weight = 1;
  double minus_weight = -1;
};

// A part of the circuit that is known only at the harmonics: a flow of `gain` times a signal, in the rows of a
// correction. `gain` begins at harmonic 0.
struct Remainder {
  int correction = 0;
  int signal = 0;
  std::vector<Complex> gain;
};

struct Correction {
  Pair rows;
  int like = 0;  // the signal of the same unit, against which it is judged
};

// The mean of `factor` times two differences is added to one of the powers.
struct PowerTerm {
  int power = 0;
  Pair first;
  Pair second;
  double factor = 1;
};
inline constexpr int power_count = side_count;  // one for each side
using Powers = std::array<double, power_count>;

struct Equations {
  double frequency = 0;
  int unknowns = 1;
  std::vector<Conductance> conductances;
  std::vector<State> states;
  std::vector<Storage> storages;
  std::vector<Device> devices;
  std::vector<Diode> diodes;
  std::vector<AbruptSwitch> switches;
  std::vector<Drive> drives;
  std::vector<Signal> signals;
  std::vector<Correction> corrections;
  std::vector<Remainder> remainders;
  std::vector<PowerTerm> power_terms;
  // For each group of nodes that only capacitors join to the rest, the signs with which the states sum to its charge.
  std::vector<std::vector<double>> trapped_charges;
};

}  // namespace spurcast::nodal
