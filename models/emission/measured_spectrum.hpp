// A table of levels measured on the harness, read as the tones of a periodic signal. Frequencies are in hertz and
// levels in decibels. The rules are under "A measured spectrum" in docs/methods/chamber.md.
#pragma once

#include <optional>
#include <vector>

#include "models/emission/limits.hpp"

namespace spurcast {

struct Tone {
  double frequency = 0;
  double level = 0;
};

// What a harmonic's level rests on.
enum class ToneBasis {
  measured,  // a row of the table
  envelope,  // the line between two rows, where the table is too sparse to have seen the tone
  beyond,    // the table's first or last row, where it does not reach the harmonic
};

struct ToneReading {
  double level = 0;
  ToneBasis basis = ToneBasis::measured;
};

class MeasuredSpectrum {
 public:
  // Two rows or more, whose frequencies ascend strictly.
  MeasuredSpectrum(std::vector<double> frequency, std::vector<double> level);

  ToneReading harmonic(double fundamental, int order) const;
  // A peak in a band that no harmonic up to the highest takes, although it would decide the verdict. The worst such.
  std::optional<Tone> overlooked_tone(double fundamental, int highest_order, const Limits& limits) const;

 private:
  bool is_peak(std::size_t row) const;
  bool lists_harmonics(double fundamental) const;
  bool is_swept_between(std::size_t below, double fundamental) const;

  std::vector<double> frequency_;
  std::vector<double> level_;
};

}  // namespace spurcast
