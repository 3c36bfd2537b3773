// A pose's inductances at any frequency, from those between the two coils' patterns. In SI.
// See docs/methods/bodies.md, "M at any frequency".
#pragma once

#include <cstdint>
#include <memory_resource>
#include <unordered_map>

#include "kernels/bodies/interplay.hpp"
#include "kernels/circuit/two_port.hpp"

namespace spurcast {

// All that depends on the frequency, which every pose shares. It remembers the latest frequencies.
class PatternWeights {
 public:
  struct Values {
    double frequency;
    std::vector<Complex> patterns;  // the primary's, and then the secondary's
    std::array<Complex, 3> media;   // 1, and then mu0 times each wire's polarisability
    Values* next = nullptr;         // what was asked for after these: every pose asks in the same order
  };

  // A wire is null where the coil has none.
  PatternWeights(std::array<FieldPatterns, 2> patterns, std::array<const WoundWire*, 2> wires);
  PatternWeights(const PatternWeights&) = delete;  // its values refer to each other
  PatternWeights& operator=(const PatternWeights&) = delete;

  std::size_t primary_size() const { return patterns_[0].size(); }
  const Values& at(double frequency);

 private:
  Values& find(double frequency);

  std::array<FieldPatterns, 2> patterns_;
  std::array<std::optional<WoundWire>, 2> wires_;
  std::unordered_map<double, Values> known_;
  Values* latest_ = nullptr;
};

class PatternSum {
 public:
  explicit PatternSum(std::shared_ptr<PatternWeights> weights);
  // A copy in that memory.
  PatternSum(const PatternSum& other, std::pmr::memory_resource* memory)
      : weights_(other.weights_), terms_(other.terms_, memory) {}

  void add_mutual(std::size_t primary, std::size_t secondary, double henries);
  void add(const Interplay& interplay);
  // What is added to each coil's own inductance, and M.
  TwoPort operator()(double frequency) const;
  std::size_t bytes() const { return terms_.size() * sizeof(Term); }

 private:
  enum class Part : std::uint8_t { primary, secondary, transfer };
  // It adds to a part the product of its value, two patterns' weights and one of PatternWeights::Values::media.
  struct Term {
    double value;
    std::uint8_t first;
    std::uint8_t second;
    std::uint8_t medium;
    Part part;
    bool ends_run;  // of terms that differ only in `second`
  };

  void add_term(std::size_t first, std::size_t second, std::size_t medium, double value);

  std::shared_ptr<PatternWeights> weights_;
  std::pmr::vector<Term> terms_;
};

}  // namespace spurcast
