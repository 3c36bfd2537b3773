// The `front_end` job: a load on the bench, behind a source and its resistance.
#include "jobs/circuit/source_keys.hpp"
#include "jobs/front_end/stage.hpp"

namespace spurcast {
namespace {

std::vector<Key> front_end_keys() {
  std::vector<Key> keys = source_keys();
  for (Key& added : load_keys()) keys.push_back(std::move(added));
  keys.push_back(key::group(
      "xparameters",
      "Extracts the load's X-parameters (large-signal S-parameters), under a pure cosine of each amplitude"));
  keys.push_back(key::word("xparameters.method", {"jacobian", "offset_phase"},
                           "From the solver's derivatives, or as a bench would, with a small signal at two phases")
                     .by_default("jacobian"));
  keys.push_back(
      key::quantity("xparameters.offset", "1", 1e-6, 0.2, "The small signal's amplitude over the large one's")
          .by_default("0.001")
          .when("method", {"offset_phase"}));
  return keys;
}

std::vector<ResultDeclaration> front_end_results() {
  const std::vector<std::string> both_waves = {"harmonic", "incident_harmonic"};
  return {{"voltage", "V", "The voltage across the load, peak", {"harmonic"}, Type::complex},
          {"current", "A", "The current into the load, peak", {"harmonic"}, Type::complex},
          {"spur_level", "dBc", "Each harmonic of the current, relative to its fundamental", {"harmonic"}},
          {"spur_power", "dBm", "Each harmonic's power in the source's resistance", {"harmonic"}},
          {"spur_phase", "deg", "The phase of each harmonic of the current", {"harmonic"}},
          {"equivalent_resistance", "ohm", "The load's parallel resistance at the fundamental"},
          {"equivalent_capacitance", "F", "The load's parallel capacitance at the fundamental"},
          {"voltage_waveform",
           "V",
           "The voltage over one period, from the solved harmonics, so it rings at a square wave's edges",
           {"cycle_angle"}},
          {"current_waveform", "A", "The current into the load over the same period", {"cycle_angle"}},
          {"startup_voltage", "V", "The load's voltage after switching on (transient)", {"cycle"}},
          {"startup_current", "A", "The load's current after switching on (transient)", {"cycle"}},
          {"periods", "1", "Carrier periods until the transient settled"},
          {"incident_wave", "W^0.5", "The fundamental's a = (U + R I) / sqrt(8 R), for the source's resistance R"},
          {"x_f",
           "W^0.5",
           "The X-parameter X^F: the reflected waves under incident_wave alone",
           {"harmonic"},
           Type::complex},
          {"x_s", "1", "The X-parameter X^S: their change for a small incident wave at a harmonic", both_waves,
           Type::complex},
          {"x_t", "1", "The X-parameter X^T: their change for that small wave's conjugate", both_waves, Type::complex},
          {"fitted_conductance", "S", "Coefficients of 1 / R, for a fitted_polynomial", {"power"}},
          {"fitted_capacitance", "F", "Coefficients of C, for a fitted_polynomial", {"power"}},
          {"misfit", "1", "The largest relative error of a fitted_polynomial against its table"}};
}

}  // namespace

Job front_end_job() {
  return {"front_end",
          "A load on the bench: its spurs, equivalent R and C, and waveforms",
          4,
          front_end_keys(),
          front_end_results(),
          plan_with<FrontEndStage>};
}

}  // namespace spurcast
