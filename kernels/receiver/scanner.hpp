// A receiver's readings of a signal that is a weighted sum of parts, for one set of weights after another. Frequencies
// are in hertz, and readings in decibels of the lines' unit, as rms values.
// See "Maps" in docs/methods/receiver.md.
#pragma once

#include <functional>

#include "kernels/receiver/tuner.hpp"

namespace spurcast {

struct SignalPart {
  Lines lines;
  bool has_phase = true;  // else its envelope adds to that of the others, which is the worst that it can do
};
using SignalParts = std::vector<SignalPart>;

struct ScanPlan {
  IfFilter filter = IfFilter::gaussian;
  std::vector<double> listed;              // each of these is read
  std::vector<std::vector<double>> bands;  // of each of these only the highest readings are sought
};

// A level is -infinity where nothing is received, and NaN for a band without frequencies.
struct Scan {
  std::vector<Readings> listed;
  std::vector<Readings> band_levels;
  std::vector<Readings> band_frequencies;
};

// No reading depends on what it has read before, or on what it has released.
class Scanner {
 public:
  // `remake` gives the same parts again, after release_lines.
  Scanner(const ScanPlan& plan, const Repetition& repetition, SignalParts parts,
          std::function<SignalParts()> remake = {});

  // One weight for each part. A band's level may fall short of its highest by 0.25 dB, unless there is only one part.
  void read(std::span<const double> weights, Scan& scan);

  // Of what these two release.
  std::size_t bytes() const;
  void release_lines() { SignalParts().swap(parts_); }
  void release_signals();

 private:
  static constexpr int no_band = -1;
  // A frequency that is listed, or that belongs to one band.
  struct Entry {
    double frequency;
    int band;
    std::size_t index;  // in the list
  };
  // As many entries as there are lanes.
  struct Group {
    std::vector<Entry> entries;
    std::vector<LaneReadings> own;    // of each part alone
    std::vector<FloatLanes> signals;  // at the IF, by sample, part, and real or imaginary; made on demand
  };

  std::vector<std::vector<Readings>> read_parts(std::span<const double> frequencies);
  void make_signals(Group& group);
  LaneReadings read_group(Group& group, std::span<const double> weights);

  IfFilter filter_;
  Repetition repetition_;
  SignalParts parts_;
  std::function<SignalParts()> remake_;
  std::vector<char> has_phase_;
  std::size_t listed_;
  std::size_t bands_;
  std::vector<Group> groups_;  // the listed frequencies first, then those most likely to be a band's highest
};

}  // namespace spurcast
