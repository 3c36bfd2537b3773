#include "jobs/circuit/planned_load.hpp"
#include "jobs/circuit/planned_netlist.hpp"

namespace spurcast {

std::vector<Key> load_keys() {
  using namespace key;
  const std::vector<std::string> with_rc = {"linear", "polynomial", "diodes"};
  std::vector<Key> keys = {
      group("load",
            "The circuit across the secondary, such as a transponder's input, whose nonlinearity makes harmonics")
          .required(),
      stage("load", {"front_end"}, "A front_end stage, whose load is used"),
      word("load.model",
           {"linear", "polynomial", "diodes", "table", "fitted_polynomial", "xparameters", "spurs", "netlist"},
           "How the load is described. Each model takes the keys that name it")
          .required(),
      quantity("load.resistance", "ohm", 1e-3, 1e18, "The load's parallel resistance at 0 V; none if left out")
          .when("model", with_rc),
      quantity("load.capacitance", "F", 0, 1e-3, "The load's parallel capacitance at 0 V")
          .by_default("0")
          .when("model", with_rc),
      quantity("load.conductance_terms[]", "1", -1e12, 1e12,
               "r1, r2, ... in 1 / R = (1 + r1 |u| + r2 |u|^2 + ...) / resistance, with u in volts")
          .when("model", {"polynomial"}),
      quantity("load.capacitance_terms[]", "1", -1e12, 1e12,
               "c1, c2, ... in C = (1 + c1 |u| + c2 |u|^2 + ...) capacitance, with u in volts")
          .when("model", {"polynomial"}),
      group("load.branches[]", "A string of Shockley diodes across the load").when("model", {"diodes"}),
      word("load.branches[].polarity", {"forward", "reverse"}, "A forward branch conducts for a positive voltage")
          .required(),
      integer("load.branches[].count", 1, 1000, "The number of equal diodes in series").by_default("1"),
      quantity("load.branches[].saturation_current", "A", 1e-30, 1,
               "Each diode's saturation current at 300 K; SPICE's IS")
          .required(),
      quantity("load.branches[].ideality", "1", 0.1, 100, "Each diode's emission coefficient; SPICE's N")
          .by_default("1"),
      quantity("load.branches[].series_resistance", "ohm", 0, 1e9, "The resistance in series with the whole string")
          .by_default("0"),
      quantity("load.branches[].band_gap", "V", 0, 5,
               "The band gap, by which the diodes follow `temperature`; SPICE's EG, 1.11 V if left out"),
      quantity("load.branches[].temperature_exponent", "1", 0, 10,
               "The saturation current's exponent of `temperature`; SPICE's XTI, 3 if left out"),
      file("load.file", "A table of peak voltage, and of the parallel resistance and capacitance at that voltage")
          .when("model", {"table"}),
      file("load.file", "Table of voltage, resistance and capacitance, to which polynomials are fitted")
          .required()
          .when("model", {"fitted_polynomial"}),
      file("load.file", "The load's X-parameters (large-signal S-parameters) in an .xnp file")
          .when("model", {"xparameters"}),
      file("load.file", "Table of the source's amplitude, and each harmonic's power (dBm) and phase")
          .required()
          .when("model", {"spurs"}),
      file("load.file", "SPICE netlist with a .subckt of two pins; the first goes to the coil's positive terminal")
          .required()
          .when("model", {"netlist"}),
      stage("load.front_end", {"front_end"},
            "The stage that extracts the X-parameters, in place of the file; its sweep of amplitudes gives the rows")
          .when("model", {"xparameters"}),
      quantity("load.frequency", "Hz", 1, 1e8,
               "The frequency of the carrier with which the load's harmonics (its spurs) were measured")
          .required()
          .fixed()
          .when("model", {"spurs"}),
      quantity("load.source_resistance", "ohm", 1e-3, 1e9,
               "All the resistance that was in series with the load in that measurement")
          .required()
          .fixed()
          .when("model", {"spurs"}),
      quantity("load.analyser_resistance", "ohm", 1e-3, 1e6,
               "Input resistance of the analyser, which got half of the load's current")
          .by_default("50")
          .fixed()
          .when("model", {"spurs"}),
      stage("load.measurement", {"measurement"},
            "The stage whose bench readings give the table's rows, in place of the file")
          .when("model", {"table"}),
      word("load.reading", {"instantaneous", "first_harmonic"},
           "What the table's R and C mean: those at each instantaneous voltage, or those of the fundamental at each "
           "amplitude, as an LCR meter gives them")
          .by_default("instantaneous")
          .when("model", {"table"}),
      quantity("load.smoothing", "V", 0, 1e3, "The width in voltage over which a noisy table is smoothed")
          .by_default("0")
          .when("model", {"table"}),
      integer("load.degree", 1, 16, "The degree of the polynomials that are fitted to the table")
          .by_default("6")
          .fixed()
          .when("model", {"fitted_polynomial"}),
      quantity("temperature", "degC", -100, 300,
               "The temperature of the diodes; 300 K if left out, or 27 degC in a netlist"),
  };
  for (const Key& added : netlist_keys("load")) keys.push_back(added.when("model", {"netlist"}));
  return keys;
}

}  // namespace spurcast
