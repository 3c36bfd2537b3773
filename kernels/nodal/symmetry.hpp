// Half-wave symmetry: the second half of a period as an image of the first, in which a bridge's two sides have changed
// places. See "Half a period" in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/stepper.hpp"
#include "kernels/nodal/trace.hpp"
#include "kernels/nodal/twins.hpp"

namespace spurcast::nodal {

struct Symmetry {
  // What the circuit remembers half a period later.
  void mirror(const Memory& memory, Memory& image) const;
  // From the integrals of the signals and the added signals over the first half, to the signals' harmonics.
  void unfold(Phasors& phasors) const;

  std::vector<WeightedSum> unknowns;  // each one half a period later
  std::vector<Twin> states, diodes, switches;
  // A signal's twin is another one, or else one of the added signals, which are counted after them.
  std::vector<Twin> signals;
  std::vector<WeightedSum> added_signals;
};

// It searches anew only when the terms change, and no answer depends on an earlier one.
class SymmetryFinder {
 public:
  // Returns whether the equations, with their present values, have a symmetry.
  bool find(const Equations& equations);
  const Symmetry& symmetry() const { return symmetry_; }

 private:
  void pair_parts(const Equations& equations, const Twins& twins);
  void pair_signals(const Equations& equations, const Twins& twins);

  std::vector<Term> terms_;
  int unknowns_ = 0;
  std::optional<Twins> twins_;
  Symmetry symmetry_;
};

}  // namespace spurcast::nodal
