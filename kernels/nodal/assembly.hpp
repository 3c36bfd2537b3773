// Writes subcircuits and windings into nodal equations. In SI.
#pragma once

#include "kernels/coil/ladder.hpp"
#include "kernels/nodal/equations.hpp"

namespace spurcast::nodal {

// Which nodes are joined. Ground, node 0, stands for its own group.
class NodeGroups {
 public:
  int group(int node);
  // Returns whether they were apart.
  bool join(Pair nodes);

 private:
  std::vector<int> parents_;
};

// Where a subcircuit went.
struct Placed {
  std::vector<int> unknowns;                   // of its nodes
  std::vector<std::vector<PowerTerm>> intake;  // of each part: its terms for the power that it takes
  std::vector<int> currents;                   // of each part: the unknown that is its current, or 0

  Pair at(Pair nodes) const { return {unknowns[nodes.plus], unknowns[nodes.minus]}; }
};

// A winding's unknown, and the places of those values that a pose changes.
struct PlacedWinding {
  int current = 0;
  int state = 0;
  std::size_t resistance = 0;  // among the conductances
  std::size_t inductance = 0;  // among the storages
};

class Assembly {
 public:
  explicit Assembly(double frequency) { equations.frequency = frequency; }

  // With `gated`, a modulation multiplies its periodic sources.
  Placed add(const Subcircuit& circuit, int side, bool gated);
  PlacedWinding add_winding(Pair pins, double resistance, double inductance, int side);
  // In series with a winding.
  void add_tank(const PlacedWinding& winding, const Tank& tank, int side);
  void add_resistor(Pair pins, double conductance);
  void add_capacitor(Pair pins, double capacitance, int side);
  bool is_grounded(int node) { return joined_.group(node) == 0; }
  // Ties each group of nodes that nothing joins to ground, where no current can flow, and finds the trapped charges.
  void finish();

  Equations equations;

 private:
  int add_node();
  int add_branch(Pair pins);
  int state_of(Pair rows, int side, double capacity);
  void conduct(Pair pins);
  void add_part(const Part& part, std::size_t index, Placed& placed, int side, bool gated);
  void add_diode(const Part& part, Pair pins, int side);
  void add_load(const LoadRef& load, Pair pins, int side);

  std::vector<int> nodes_;
  NodeGroups sourced_;     // by independent voltage sources
  NodeGroups joined_;      // by any part through which a voltage drives a current
  NodeGroups conducting_;  // by any that can carry a direct current
};

}  // namespace spurcast::nodal
