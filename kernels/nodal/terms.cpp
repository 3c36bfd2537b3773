#include "kernels/nodal/terms.hpp"

#include <algorithm>
#include <bit>

namespace spurcast::nodal {
namespace {

// What rounding may leave between a source and its twin.
constexpr double time_rounding = 1e-13;   // of the period
constexpr double value_rounding = 1e-10;  // of the peak, on an edge

Pair signed_pair(Pair pair, double sign) { return sign < 0 ? Pair{pair.minus, pair.plus} : pair; }

template <class Value>
int number_of(const Value& value, std::vector<Value>& known) {
  const auto number = std::ranges::find(known, value) - known.begin();
  if (number == std::ssize(known)) known.push_back(value);
  return static_cast<int>(number);
}

// All but its tones.
Line lines_at(const Waveform& waveform, double time) {
  Line line = waveform.corners.empty() ? Line{} : line_at(waveform.corners, time - std::floor(time));
  line.value += waveform.offset;
  return line;
}

double peak_of(const Waveform& waveform) {
  double peak = std::abs(waveform.offset);
  for (const Corner& corner : waveform.corners) peak = std::max(peak, std::abs(waveform.offset + corner.value));
  for (const Tone& tone : waveform.tones)
    peak = std::max({peak, std::abs(tone.phasor.real()), std::abs(tone.phasor.imag())});
  return peak;
}

// Whether a(t + 1/2) = sign b(t), or without `is_later` a(t) = sign b(t).
bool is_copy(const Waveform& a, bool is_later, int sign, const Waveform& b) {
  const double allowed = value_rounding * peak_of(a);
  const auto tones_agree = [&](const Tone& own, const Tone& other) {
    const double factor = is_later && own.harmonic % 2 != 0 ? -sign : sign;
    return own.harmonic == other.harmonic && std::norm(own.phasor - factor * other.phasor) <= allowed * allowed;
  };
  if (!std::ranges::equal(a.tones, b.tones, tones_agree)) return false;
  const double shift = is_later ? 0.5 : 0;
  std::vector<double> times = {0, 1};
  times.reserve(2 + a.corners.size() + b.corners.size());
  for (const Corner& corner : a.corners) times.push_back(corner.time + (corner.time < shift ? shift : -shift));
  for (const Corner& corner : b.corners) times.push_back(corner.time);
  std::ranges::sort(times);
  for (std::size_t i = 1; i < times.size(); ++i) {
    const double width = times[i] - times[i - 1];
    if (width < time_rounding) continue;
    const Line own = lines_at(a, times[i] - width / 2 + shift);
    const Line other = lines_at(b, times[i] - width / 2);
    if (std::abs(own.value - sign * other.value) + std::abs(own.slope - sign * other.slope) * width / 2 > allowed)
      return false;
  }
  return true;
}

struct Copy {
  int original = 0;
  int sign = 0;  // 0 where there is no original
};

Copy find_original(const Waveform& waveform, bool is_later, const std::vector<const Waveform*>& originals) {
  for (int i = 0; i < std::ssize(originals); ++i) {
    for (const int sign : {1, -1}) {
      if (is_copy(waveform, is_later, sign, *originals[i])) return {i, sign};
    }
  }
  return {};
}

bool add_drives(const std::vector<Drive>& drives, std::vector<Term>& terms) {
  std::vector<const Waveform*> originals;
  for (int i = 0; i < std::ssize(drives); ++i) {
    if (peak_of(drives[i].waveform) == 0) continue;
    Copy copy = find_original(drives[i].waveform, false, originals);
    if (copy.sign == 0) {
      copy = {static_cast<int>(originals.size()), 1};
      originals.push_back(&drives[i].waveform);
    }
    terms.push_back({TermKind::drive, i, signed_pair(drives[i].rows, copy.sign), {}, copy.original});
  }
  for (Term& term : terms) {
    const Copy later = find_original(*originals[term.value], true, originals);
    if (later.sign == 0) return false;
    term.later_value = later.original;
    term.later_sign = later.sign;
  }
  return true;
}

}  // namespace

std::vector<Term> terms_of(const Equations& equations) {
  std::vector<Term> terms;
  if (!add_drives(equations.drives, terms)) return {};
  const auto add = [&](TermKind kind, int index, Pair first, Pair second, int value) {
    terms.push_back({kind, index, first, second, value, value});
  };
  using JunctionValues = std::array<double, sizeof(Junction) / sizeof(double)>;
  std::vector<std::pair<double, JunctionValues>> diodes;
  for (int i = 0; i < std::ssize(equations.diodes); ++i) {
    const Diode& diode = equations.diodes[i];
    const std::pair values(diode.resistance, std::bit_cast<JunctionValues>(diode.junction));
    add(TermKind::diode, i, diode.pins, {}, number_of(values, diodes));
  }
  std::vector<std::array<double, 4>> switches;
  for (int i = 0; i < std::ssize(equations.switches); ++i) {
    const AbruptSwitch& part = equations.switches[i];
    const std::array values = {part.model.on_conductance, part.model.off_conductance, part.model.closes,
                               part.model.opens};
    add(TermKind::abrupt_switch, i, part.pins, part.control, number_of(values, switches));
  }
  for (int i = 0; i < std::ssize(equations.states); ++i) {
    const State& state = equations.states[i];
    if (!state.is_junction) add(TermKind::state, i, state.rows, state.rows, state.side);
  }
  std::vector<std::pair<double, int>> factors;
  const auto add_product = [&](TermKind kind, Pair first, Pair second, double factor, int power) {
    if (factor != 0) add(kind, 0, signed_pair(first, factor), second, number_of({std::abs(factor), power}, factors));
  };
  for (const Storage& term : equations.storages)
    add_product(TermKind::storage, equations.states[term.state].rows, term.across, term.value, 0);
  for (const Conductance& term : equations.conductances)
    add_product(TermKind::conductance, term.rows, term.across, term.value, 0);
  for (const PowerTerm& term : equations.power_terms)
    add_product(TermKind::power, term.first, term.second, term.factor, term.power);
  return terms;
}

}  // namespace spurcast::nodal
