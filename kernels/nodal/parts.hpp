// A subcircuit as a flat list of SPICE's parts, in SI. Node 0 is ground. See "The parts" in docs/methods/netlists.md.
#pragma once

#include <cmath>
#include <variant>
#include <vector>

#include "kernels/circuit/load.hpp"
#include "kernels/nodal/waveform.hpp"

namespace spurcast::nodal {

// Two nodes, or any two unknowns: a voltage is plus less minus, and a current flows through the part from plus.
struct Pair {
  int plus = 0;
  int minus = 0;

  bool operator==(const Pair&) const = default;
};

// A diode without its series resistance, at the temperature of use.
struct Junction {
  double saturation_current = 1e-14;
  double thermal_voltage = 0.025865;  // N k T / e
  double capacitance = 0;             // at 0 V
  double potential = 1;
  double grading = 0.5;
  double linear_share = 0.5;  // of the potential, above which the capacitance goes on as a straight line
  double transit_time = 0;
  double knee = HUGE_VAL;  // the reverse voltage at which breakdown carries the saturation current
  double breakdown_voltage_scale = 0.025865;
  // PSpice's additions.
  double recombination_current = 0;
  double recombination_voltage_scale = 0.05173;
  double injection_current = HUGE_VAL;
};

// LTspice's diode of three straight lines.
struct IdealDiode {
  double on_conductance = 1;
  double off_conductance = 1e-12;
  double forward_voltage = 0;
  double reverse_conductance = 1;
  double reverse_voltage = HUGE_VAL;
};

// It closes where its control rises above `closes`, and opens where that falls below `opens`. A smooth one passes
// gradually from off at `opens` to on at `closes`, whichever is the higher.
struct Switch {
  double on_conductance = 1;
  double off_conductance = 1e-12;
  double closes = 0;
  double opens = 0;
  bool is_smooth = false;
};

enum class PartKind {
  resistor,
  capacitor,
  inductor,
  coupling,  // `value` is k, between the parts `first` and `second`
  voltage_source,
  current_source,
  voltage_gain,      // E
  transconductance,  // G
  current_gain,      // F, of the current in the part `first`
  transresistance,   // H, likewise
  diode,             // `value` is its series resistance
  controlled_switch,
  load,  // a built-in one
};

struct Part {
  PartKind kind = PartKind::resistor;
  Pair pins;
  double value = 0;
  Pair control;
  int first = -1;
  int second = -1;
  std::variant<std::monostate, Waveform, Junction, IdealDiode, Switch, LoadRef> model;
};

struct Subcircuit {
  int nodes = 1;  // with ground
  Pair pins;
  std::vector<Part> parts;
};

}  // namespace spurcast::nodal
