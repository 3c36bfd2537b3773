// Starts for the searches of many like circuits, from the solutions of one example. A start depends on the example and
// on its own circuit alone. See "The periodic state" in docs/methods/netlists.md.
#pragma once

#include <map>

#include "models/netlist/circuit.hpp"

namespace spurcast {

class ExampleCircuit {
 public:
  // `points` is how many searches it may serve, which limits the work that it spends on their starts.
  ExampleCircuit(NetlistLink link, std::uint64_t points);

  // For a circuit that has been placed at this M. The orbit is empty where the example is no help.
  nodal::Orbit start_for(const NetlistCircuit& circuit, double mutual);

 private:
  // One of the equations' conductances and then storages, and how much it differs from the example's.
  struct Difference {
    std::size_t term;
    double share;
  };

  bool settle(nodal::Orbit& orbit);
  const nodal::Orbit& orbit_at(double mutual);
  std::vector<Difference> differences_of(const nodal::Equations& equations) const;
  const std::vector<double>& slopes_at(double mutual, std::size_t term, bool rises);
  void follow_mutual(double from, double to, double mutual, nodal::Orbit& orbit);
  void follow_parts(const NetlistCircuit& circuit, double mutual, nodal::Orbit& orbit);

  NetlistCircuit example_;
  std::size_t most_differences_;
  std::map<double, nodal::Orbit> orbits_;
  // Of the states, for a relative change of a term. There are none where they are far from linear in it.
  std::map<std::tuple<double, std::size_t, bool>, std::vector<double>> slopes_;
};

}  // namespace spurcast
