// A link with netlists as nodal equations, at one pose after another. See "The coils" in docs/methods/netlists.md.
#pragma once

#include "kernels/circuit/windings.hpp"
#include "kernels/nodal/assembly.hpp"
#include "models/netlist/description.hpp"
#include "models/netlist/search.hpp"

namespace spurcast {

// How the coils' dependence on frequency is taken.
enum class CoilDetail {
  narrowband,  // R and L as at the fundamental
  ladder,
  exact  // a ladder, and what it misses at each harmonic as a remainder
};

class NetlistCircuit : public SearchedCircuit {
 public:
  // `harmonics` is the highest that must be accurate. With `answers`, a timed conductance lies across the secondary.
  void set(NetlistLink link, int harmonics, CoilDetail detail, bool answers = false);
  // Before any solution. Impossible where the equations are singular.
  Standing place(double mutual, const Windings& posed);
  // As if the primary's field were so many times as strong, with the same effect back on it.
  void scale_drive(double factor) override;

  const NetlistLink& link() const { return link_; }
  // Whether M sets this term of the equations, which counts their conductances and then their storages.
  bool is_mutual(std::size_t term) const;
  // Makes an orbit of a like circuit fit this one, or else empties it.
  void adopt(nodal::Orbit& orbit, const NetlistCircuit& other) const;

 private:
  void fit_ladders();
  WindingNetwork matched(bool with_tanks, const TwoPort& wanted) const;
  bool assemble(bool with_tanks);
  void observe(const nodal::Placed& driver, const nodal::Placed& load, nodal::Assembly& assembly) const;
  void find_remainders(const WindingNetwork& network, double mutual, const Windings& posed);

  NetlistLink link_;
  CoilDetail detail_ = CoilDetail::exact;
  bool answers_ = false;
  std::vector<TwoPort> alone_;  // the windings at each harmonic, without a pose
  double fitted_frequency_ = 0;
  WindingNetwork ladders_;
  std::array<std::vector<Complex>, nodal::side_count> shunts_;  // each coil's own admittance at each harmonic

  std::optional<bool> has_tanks_;  // of the equations that stand
  bool is_solvable_ = false;
  std::array<nodal::PlacedWinding, nodal::side_count> windings_;
  std::size_t first_transfer_resistance_ = 0;  // into the primary; the next is that into the secondary
  std::size_t first_mutual_ = 0;
  std::size_t lasting_states_ = 0;  // those before the tanks'
  double transfer_resistance_ = 0;
  double mutual_ = 0;
};

}  // namespace spurcast
