#include "kernels/keyed/telegram.hpp"

#include <algorithm>
#include <array>

#include "kernels/numerics/fourier.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

// Silence in the window beyond the circuit's ringing, in which the receiver's filter rings before and after a telegram.
constexpr double filter_ringing = 0.8e-3;

// Appends a jump for each bit, or for each half of one.
void add_bits(const BitStream& data, double start, double low, double high, std::vector<Gate::Jump>& jumps) {
  for (std::size_t i = 0; i < data.bits.size(); ++i) {
    const bool is_one = data.bits[i] == '1';
    jumps.push_back({start + static_cast<double>(i) / data.bit_rate, is_one ? high : low});
    if (data.coding == Coding::manchester)
      jumps.push_back({start + (static_cast<double>(i) + 0.5) / data.bit_rate, is_one ? low : high});
  }
}

// Whether it leaves no gap but what rounding, of the period or of the numbers that state it, would make.
bool fills_period(const Modulation& modulation, double carrier) {
  const double rounded = static_cast<double>(modulation.period_cycles(carrier)) / carrier;
  return modulation.duration() > std::min(modulation.period, rounded) - 0.5 / carrier;
}

// The integral of a ramp from 0 to 1, up to this long after its start.
double ramp_area(double time, double rise_time) {
  if (time <= 0) return 0;
  return time < rise_time ? time * time / (2 * rise_time) : time - rise_time / 2;
}

// Adds height exp(-2 pi j n place) to term n, for whole blocks of terms. Each block turns one table as a whole.
constexpr std::size_t block_terms = 64;
SPURCAST_VECTORISED void add_edge(double height, double place, std::size_t blocks, double* __restrict real,
                                  double* __restrict imaginary) {
  std::array<double, block_terms> cosines{};
  std::array<double, block_terms> sines{};
  for (std::size_t n = 0; n < block_terms; ++n) {
    cosines[n] = std::cos(2 * pi * static_cast<double>(n) * place);
    sines[n] = -std::sin(2 * pi * static_cast<double>(n) * place);
  }
  const Complex turn = std::polar(1.0, -2 * pi * block_terms * place);
  Complex first = height;
  for (std::size_t block = 0; block < blocks; ++block) {
    for (std::size_t n = 0; n < block_terms; ++n) {
      real[block * block_terms + n] += first.real() * cosines[n] - first.imag() * sines[n];
      imaginary[block * block_terms + n] += first.real() * sines[n] + first.imag() * cosines[n];
    }
    first *= turn;
  }
}

}  // namespace

double Modulation::duration() const {
  return preamble + data.duration() + (answer ? answer->delay + answer->data.duration() : 0);
}

std::int64_t Modulation::period_cycles(double carrier) const {
  return std::max<std::int64_t>(std::llround(period * carrier), 1);
}

bool Modulation::is_steady(double carrier) const {
  const bool has_low = data.coding == Coding::manchester ? !data.bits.empty() : data.bits.find('0') != data.bits.npos;
  return !answer && (depth == 0 || !has_low) && fills_period(*this, carrier);
}

Gate::Gate(const std::vector<Jump>& jumps, double period, double rise_time)
    : last_level_(jumps.empty() ? 0 : jumps.back().level), period_(period), rise_time_(rise_time) {
  double level = last_level_;
  for (const Jump& jump : jumps) {
    if (jump.level != level) edges_.push_back({std::min(jump.time, period), jump.level - level, jump.level});
    level = jump.level;
  }
}

template <class Visit>
double Gate::for_ramps(double from, double to, Visit visit) const {
  if (edges_.empty()) return last_level_;
  double origin = period_ * std::floor((from - rise_time_) / period_);
  auto edge = std::ranges::upper_bound(edges_, from - rise_time_ - origin, {}, &Edge::time);
  const double level = edge == edges_.begin() ? last_level_ : std::prev(edge)->level;
  for (;; ++edge) {
    if (edge == edges_.end()) {
      edge = edges_.begin();
      origin += period_;
    }
    if (origin + edge->time > to) return level;
    visit(origin + edge->time, edge->height);
  }
}

double Gate::at(double time) const {
  double rising = 0;
  const double level = for_ramps(time, time, [&](double start, double height) {
    rising += rise_time_ > 0 ? height * (time - start) / rise_time_ : height;
  });
  return level + rising;
}

double Gate::mean(double from, double to) const {
  double area = 0;
  const double level = for_ramps(from, to, [&](double start, double height) {
    area += height * (ramp_area(to - start, rise_time_) - ramp_area(from - start, rise_time_));
  });
  return level + area / (to - from);
}

double Gate::next_corner(double time) const {
  double next = HUGE_VAL;
  if (edges_.empty()) return next;
  // A ramp's start and end are each in the order of the edges, so the first of either after the time is sought.
  for (const double offset : {0.0, rise_time_}) {
    double origin = period_ * std::floor((time - offset) / period_) + offset;
    auto edge = std::ranges::upper_bound(edges_, time, {}, [&](const Edge& one) { return origin + one.time; });
    while (edge == edges_.end()) {
      origin += period_;
      edge = std::ranges::upper_bound(edges_, time, {}, [&](const Edge& one) { return origin + one.time; });
    }
    next = std::min(next, origin + edge->time);
  }
  return next;
}

void Gate::means(double start, double step, std::vector<double>& out) const {
  bool moves = false;
  const double level =
      for_ramps(start, start + step * static_cast<double>(out.size()), [&](double, double) { moves = true; });
  for (std::size_t i = 0; i < out.size(); ++i) {
    const double from = start + step * static_cast<double>(i);
    out[i] = moves ? mean(from, from + step) : level;
  }
}

// The gate's derivative is a rectangle at each edge, whose transform is a sinc.
std::vector<Complex> Gate::series(std::size_t count) const {
  const std::size_t blocks = (count + block_terms - 1) / block_terms;
  std::vector<double> real(blocks * block_terms);
  std::vector<double> imaginary(real.size());
  for (const Edge& edge : edges_)
    add_edge(edge.height, (edge.time + rise_time_ / 2) / period_, blocks, real.data(), imaginary.data());
  std::vector<Complex> terms(count, mean(0, period_));
  for (std::size_t n = 1; n < count; ++n) {
    const double x = pi * static_cast<double>(n) * rise_time_ / period_;
    const double sinc = x > 0 ? std::sin(x) / x : 1;
    terms[n] = Complex(imaginary[n], -real[n]) * (sinc / (2 * pi * static_cast<double>(n)));
  }
  return terms;
}

Keying::Keying(const Modulation& modulation, double carrier_frequency, double ringing) : carrier(carrier_frequency) {
  ringing_cycles = static_cast<std::int64_t>(std::min<double>(std::ceil(ringing * carrier), most_ringing_cycles));
  const std::int64_t period = modulation.period_cycles(carrier);
  const double duration = modulation.duration();
  const double sounding = std::ceil((duration + modulation.rise_time + filter_ringing) * carrier);
  const std::size_t needed = smooth_length(static_cast<std::size_t>(sounding) + ringing_cycles);
  cycles = std::min(period, static_cast<std::int64_t>(needed));
  pause = static_cast<double>(period - cycles) / carrier;

  std::vector<Gate::Jump> drive;
  std::vector<Gate::Jump> switched;
  if (modulation.preamble > 0) drive.push_back({0, 1});
  add_bits(modulation.data, modulation.preamble, 1 - modulation.depth, 1, drive);
  if (const std::optional<KeyAnswer>& key = modulation.answer) {
    const double listening = modulation.preamble + modulation.data.duration();
    drive.push_back({listening, 1});
    add_bits(key->data, listening + key->delay, 0, 1 / key->resistance, switched);
    switched.push_back({duration, 0});
  }
  if (fills_period(modulation, carrier)) {
    for (Gate::Jump& jump : drive) jump.time *= window() / duration;
    for (Gate::Jump& jump : switched) jump.time *= window() / duration;
  } else {
    drive.push_back({duration, 0});
  }
  gate = Gate(drive, window(), modulation.rise_time);
  answer = Gate(switched, window(), 0);
}

// Harmonic k is half its phasor at k times the carrier, and half the conjugate at minus that. The gate spreads both.
std::vector<Complex> keyed_lines(const Keying& keying, const std::vector<Complex>& harmonics, std::size_t count) {
  const auto cycles = static_cast<std::size_t>(keying.cycles);
  std::size_t used = harmonics.size();
  while (used > 0 && harmonics[used - 1] == 0.0) --used;
  const std::vector<Complex> gate = keying.gate.series(count + used * cycles);
  std::vector<Complex> lines(count);
  for (std::size_t k = 0; k < used; ++k) {
    if (harmonics[k] == 0.0) continue;
    const std::size_t centre = k * cycles;
    for (std::size_t n = 0; n < count; ++n) {
      const Complex own = n < centre ? std::conj(gate[centre - n]) : gate[n - centre];
      lines[n] += harmonics[k] * own + std::conj(harmonics[k]) * gate[n + centre];
    }
  }
  return lines;
}

}  // namespace spurcast
