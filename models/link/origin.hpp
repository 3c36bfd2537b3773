// The part of a spectral line that the load makes, by superposition. The rest is the driver's. In SI and peak phasors.
// See "The cause" in docs/causes.md.
#pragma once

#include <map>
#include <optional>

#include "kernels/circuit/topology.hpp"
#include "kernels/nodal/small_signal.hpp"
#include "models/link/spectrum.hpp"

namespace spurcast {

// One link at one pose, and its solution at the carrier's frequency.
struct DrivenLink {
  LinkParts parts;
  std::optional<nodal::Subcircuit> driver;
  std::optional<nodal::Subcircuit> load;  // a netlist's
  double mutual = 0;
  LinkSignals carrier;
};

class LineOrigin {
 public:
  explicit LineOrigin(DrivenLink link);

  // The signals that the load's own current would give with the driver at rest. That current is what the load draws at
  // this frequency beyond a linear load with the same current at the carrier.
  LinkSignals of_load(double frequency, const LinkSignals& line);

 private:
  nodal::PinResponse driver_response(double frequency);
  Complex load_admittance(double frequency) const;  // with the tuning capacitor

  DrivenLink link_;
  Complex carrier_admittance_;
  std::map<double, nodal::PinResponse> known_responses_;
};

}  // namespace spurcast
