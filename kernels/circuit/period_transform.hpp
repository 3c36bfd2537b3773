// Between a few hundred harmonics and several times as many samples of their period, for a load without memory.
// Such a load takes its samples in any order, so they are never sorted. See "Hundreds of harmonics" in
// docs/methods/resonances.md.
#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <span>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// The lines are peak phasors of the harmonics 0, 1, 2, ..., or of 1, 3, 5, ... for an odd wave. That one repeats with
// its sign turned, so only half its period is sampled.
class PeriodTransform {
 public:
  // `in_period` is a power of two, and at least 32.
  void lay_out(std::size_t in_period, std::size_t lines, bool odd);
  std::size_t samples() const { return real_.size(); }

  void to_samples(std::span<const Complex> lines, std::span<double> wave);
  // The lines of current + d(charge)/dt, for the fundamental `omega`. Without charges, those of the current.
  void to_lines(std::span<const double> current, std::span<const double> charge, double omega,
                std::span<Complex> lines);

 private:
  using Lanes = std::vector<double, boost::alignment::aligned_allocator<double, 64>>;

  bool odd_ = true;
  Lanes real_;  // in rows of eight neighbouring samples
  Lanes imaginary_;
  std::vector<Complex> roots_;      // exp(2 pi j k / rows), for half of the rows
  std::vector<Complex> row_turns_;  // of an odd wave, the fundamental's phase at each row's start; else 1
  Lanes lane_turns_;                // for each line, the cosines and then the sines of its phases along a row
};

}  // namespace spurcast
