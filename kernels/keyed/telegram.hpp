// A keyed carrier's telegram in time and as a Fourier series. In SI; the telegram starts at t = 0, on a crest of the
// carrier. See "The telegram" in docs/methods/receiver.md.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kernels/circuit/source.hpp"

namespace spurcast {

// In Manchester coding a 1 is high and then low, and a 0 the reverse.
enum class Coding { nrz, manchester };

struct BitStream {
  std::string bits;  // of '0' and '1'; there may be none
  double bit_rate = 1;
  Coding coding = Coding::nrz;

  double duration() const { return static_cast<double>(bits.size()) / bit_rate; }
};

// After the reader's bits the carrier stays high, and the key puts a resistor across its coil while its own are high.
struct KeyAnswer {
  BitStream data;
  double delay = 0;
  double resistance = HUGE_VAL;
};

struct Modulation {
  BitStream data;
  double depth = 1;  // low is 1 - depth
  double rise_time = 0;
  double preamble = 0;
  double period = 0;
  std::optional<KeyAnswer> answer;

  // Until the carrier's last edge begins.
  double duration() const;
  // The period, rounded to the carrier's cycles.
  std::int64_t period_cycles(double carrier) const;
  // Whether the carrier is always high, and the key silent.
  bool is_steady(double carrier) const;
};

// A level that repeats, with every jump drawn out into a straight ramp that begins at the jump's time.
class Gate {
 public:
  struct Jump {
    double time;
    double level;  // after it
  };

  Gate() = default;  // always 0
  // The times ascend from 0 up to the period. The last level holds until the first jump comes again.
  Gate(const std::vector<Jump>& jumps, double period, double rise_time);

  // These three take any time, a negative one too.
  double at(double time) const;
  double mean(double from, double to) const;
  // The first time after this one at which a ramp begins or ends; infinite where there is none.
  double next_corner(double time) const;

  // Its means over out.size() equal steps from `start`.
  void means(double start, double step, std::vector<double>& out) const;
  // Two-sided Fourier coefficients at 0, 1 / period, ...
  std::vector<Complex> series(std::size_t count) const;

 private:
  struct Edge {
    double time;
    double height;
    double level;  // after it
  };
  // Calls visit(start, height) for each ramp that reaches into [from, to]; returns the level that the earlier ones
  // leave.
  template <class Visit>
  double for_ramps(double from, double to, Visit visit) const;

  std::vector<Edge> edges_;
  double last_level_ = 0;
  double period_ = 1;
  double rise_time_ = 0;
};

// The most cycles that a telegram may last. They set the memory that its spectrum takes.
inline constexpr std::int64_t most_telegram_cycles = 1 << 15;
// The most that a circuit is followed after it, which serves up to a quality factor of 3,700.
inline constexpr std::int64_t most_ringing_cycles = 1 << 14;

// The part of a period that is computed: a window of whole cycles, which holds the telegram and the circuit's ringing
// after it. The circuit is solved as if the window repeated, and the rest of the period is silence.
struct Keying {
  // `ringing` is the time in which the circuit comes to rest once the source is off.
  Keying(const Modulation& modulation, double carrier_frequency, double ringing);

  double carrier;
  std::int64_t cycles = 0;          // of the window
  std::int64_t ringing_cycles = 0;  // that time, in cycles
  double pause = 0;                 // the rest of the period
  Gate gate;                        // multiplies the source
  Gate answer;                      // the conductance that the key adds across the secondary

  double window() const { return static_cast<double>(cycles) / carrier; }
};

// The keyed source's peak phasors at 0, 1 / window, ... `harmonics` has its steady phasors, from harmonic 0.
std::vector<Complex> keyed_lines(const Keying& keying, const std::vector<Complex>& harmonics, std::size_t count);

}  // namespace spurcast
