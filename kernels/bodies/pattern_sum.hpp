// A pose's inductances at any frequency, from those between the two coils' patterns. In SI.
// See docs/methods/bodies.md, "M at any frequency".
#pragma once

#include <unordered_map>

#include "kernels/bodies/interplay.hpp"
#include "kernels/circuit/two_port.hpp"

namespace spurcast {

// All that depends on the frequency, which every pose shares. It remembers the latest frequencies.
class PatternWeights {
 public:
  struct Values {
    std::vector<Complex> patterns;  // the primary's, and then the secondary's
    std::array<Complex, 2> wires;   // mu0 times each wire's polarisability
  };

  // A wire is null where the coil has none.
  PatternWeights(std::array<FieldPatterns, 2> patterns, std::array<const WoundWire*, 2> wires);

  std::size_t primary_size() const { return patterns_[0].size(); }
  const Values& at(double frequency);

 private:
  std::array<FieldPatterns, 2> patterns_;
  std::array<std::optional<WoundWire>, 2> wires_;
  std::unordered_map<double, Values> known_;
};

class PatternSum {
 public:
  explicit PatternSum(std::shared_ptr<PatternWeights> weights);

  void add_mutual(std::size_t primary, std::size_t secondary, double henries);
  void add(const Interplay& interplay);
  // What is added to each coil's own inductance, and M.
  TwoPort operator()(double frequency) const;

 private:
  struct Term {
    std::size_t first;
    std::size_t second;
    Complex TwoPort::*part;
    double inductance;
    std::array<double, 2> wire_field;
  };

  std::shared_ptr<PatternWeights> weights_;
  std::vector<Term> terms_;
};

}  // namespace spurcast
