// A coil's field at any frequency, as a few real patterns of ring currents with complex weights. In SI, for one ampere.
// See docs/methods/bodies.md, "M at any frequency".
#pragma once

#include "kernels/bodies/mounted_coil.hpp"

namespace spurcast {

inline constexpr std::size_t most_patterns = 8;

class FieldPatterns {
 public:
  // `sources` has the real part at reference_frequency. Without `coil`, that is all there is.
  FieldPatterns(const CoilSources& sources, const MountedCoil* coil);

  std::size_t size() const { return rings_.size(); }
  // The first is all of `sources`, with a weight of 1. No other's weight has a real part at reference_frequency.
  const std::vector<Ring>& rings(std::size_t pattern) const { return rings_[pattern]; }
  // How much of the field near the coil it makes at most.
  double share(std::size_t pattern) const { return shares_[pattern]; }
  std::vector<Complex> weights(double frequency) const;

 private:
  std::vector<Complex> strengths(double frequency) const;

  std::vector<std::vector<Ring>> rings_;
  std::vector<double> shares_ = {1};
  std::vector<double> time_constants_;
  std::vector<std::vector<double>> gains_;  // of each pattern after the first, on the modes' strengths
};

}  // namespace spurcast
