// The IF filter of a CISPR 16-1-1 receiver in band B, applied to a signal's spectral lines. Frequencies are in hertz.
// See "The filter" in docs/methods/receiver.md.
#pragma once

#include <vector>

#include "kernels/numerics/fourier.hpp"
#include "kernels/receiver/detectors.hpp"

namespace spurcast {

// Both are 9 kHz wide at 6 dB. Two critically coupled transformers are the standard's own model.
enum class IfFilter { gaussian, transformers };

// For a line this far above the tuned frequency.
Complex filter_response(IfFilter filter, double offset);

// Peak phasors at 0, 1 / window, ... Each is rounded by itself, so single precision lets no strong line hide a weak
// one.
using Lines = std::vector<std::complex<float>>;

class Tuner {
 public:
  Tuner(IfFilter filter, const Repetition& repetition);

  std::size_t samples() const { return samples_; }
  void tune(double frequency);
  // The IF signal over the window, whose magnitude is the rms value of a sine. It lasts until the next call.
  const std::vector<Complex>& pass(const Lines& lines);

 private:
  IfFilter filter_;
  double window_;
  std::size_t samples_;
  std::size_t delay_;  // in samples
  std::size_t first_line_ = 0;
  std::vector<Complex> responses_;  // from that line on
  std::vector<Complex> signal_;
  Fourier fourier_;
};

}  // namespace spurcast
