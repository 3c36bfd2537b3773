#include "models/emission/cause.hpp"

#include <algorithm>

#include "kernels/receiver/scanner.hpp"

namespace spurcast {
namespace {

// This far from the tuned frequency either filter is over 100 dB down.
constexpr double filter_reach = 100e3;
constexpr double microvolts = 1e6;  // keeps the lines well above the detectors' floor

// The fields of some lines about the tuned frequency.
class Passband {
 public:
  Passband(const Tuning& tuning, const Keying& keying, std::size_t lines)
      : tuning_(tuning),
        repetition_{keying.window(), keying.pause},
        first_(static_cast<std::size_t>(std::max(1.0, (tuning.frequency - filter_reach) * repetition_.window))),
        end_(std::min(lines, static_cast<std::size_t>((tuning.frequency + filter_reach) * repetition_.window))),
        lines_(lines) {
    // The gaussian filter, which falls far faster, spares most of them.
    constexpr double negligible = 1e-9;
    const auto is_blocked = [&](std::size_t n) {
      return std::abs(filter_response(tuning.filter, frequency(n) - tuning.frequency)) < negligible;
    };
    while (first_ < end_ && is_blocked(first_)) ++first_;
    while (first_ < end_ && is_blocked(end_ - 1)) --end_;
  }

  std::size_t first() const { return first_; }
  std::size_t size() const { return end_ > first_ ? end_ - first_ : 0; }
  double frequency(std::size_t line) const { return static_cast<double>(line) / repetition_.window; }

  // field_of(i) is the peak phasor of line first() + i.
  double read(const std::function<Complex(std::size_t)>& field_of) const {
    SignalPart part{Lines(lines_)};
    bool is_silent = true;
    for (std::size_t i = 0; i < size(); ++i) {
      part.lines[first_ + i] = std::complex<float>(microvolts * field_of(i));
      is_silent = is_silent && part.lines[first_ + i] == std::complex<float>();
    }
    if (is_silent) return 0;
    Scanner scanner({tuning_.filter, {tuning_.frequency}, {}}, repetition_, {std::move(part)});
    Scan scan;
    scanner.read(std::array{1.0}, scan);
    return std::pow(10, scan.listed.front()[tuning_.detector] / 20);
  }

 private:
  Tuning tuning_;
  Repetition repetition_;
  std::size_t first_;
  std::size_t end_;
  std::size_t lines_;
};

// A level that was measured at each harmonic follows the carrier's gate, as it does in Receiver.
double read_measured(const FieldMeter& meter, const PathValues& couplings, const Keying& keying, const Passband& band,
                     double PathGains::*source) {
  std::vector<Complex> levels(meter.channels().size());
  for (std::size_t k = 1; k < levels.size(); ++k) levels[k] = std::numbers::sqrt2 * meter.gains(k).*source;
  if (std::ranges::count(levels, Complex()) == std::ssize(levels)) return 0;
  levels = keyed_lines(keying, levels, band.first() + band.size());
  return band.read([&](std::size_t i) {
    PathGains unit = meter.gains_at(band.frequency(band.first() + i));
    unit.*source = 1;
    return levels[band.first() + i] * unit.sum(couplings, {}).field;
  });
}

}  // namespace

LineCause harmonic_cause(const FieldMeter& meter, const PathValues& couplings, std::size_t harmonic,
                         const LinkSignals& signals, const LoadPart& load_part) {
  const PathGains& gains = meter.gains(harmonic);
  LineCause cause{.paths = gains.sum(couplings, signals).sizes, .measured = gains.sum(couplings, {}).field};
  if (is_silent(signals)) return cause;
  const Complex of_load = gains.field(couplings, load_part(meter.channels()[harmonic].frequency, signals));
  cause.load = std::abs(of_load) / std::numbers::sqrt2;
  cause.driver = std::abs(gains.field(couplings, signals) - of_load) / std::numbers::sqrt2;
  return cause;
}

std::size_t received_harmonic(const Tuning& tuning, double fundamental, std::span<const double> levels) {
  std::size_t strongest = 1;
  double highest = -HUGE_VAL;
  for (std::size_t k = 1; k < levels.size(); ++k) {
    const double offset = static_cast<double>(k) * fundamental - tuning.frequency;
    const double passed = levels[k] + 20 * std::log10(std::abs(filter_response(tuning.filter, offset)));
    if (!(passed > highest)) continue;
    highest = passed;
    strongest = k;
  }
  return strongest;
}

LineCause keyed_cause(const FieldMeter& meter, const PathValues& couplings, const Tuning& tuning, const Keying& keying,
                      std::span<const LinkSignals> lines, const LoadPart& load_part) {
  using Fields = PathGains::PathFields;
  const Passband band(tuning, keying, lines.size());
  std::vector<Fields> fields(band.size());
  std::vector<Complex> of_load(band.size());
  for (std::size_t i = 0; i < band.size(); ++i) {
    const double frequency = band.frequency(band.first() + i);
    const LinkSignals& line = lines[band.first() + i];
    const PathGains gains = meter.gains_at(frequency);
    fields[i] = gains.fields(couplings, line);
    of_load[i] = gains.field(couplings, load_part(frequency, line));
  }
  const auto read_path = [&](Complex Fields::*path) {
    return band.read([&](std::size_t i) { return fields[i].*path; });
  };
  const double by_voltage = read_measured(meter, couplings, keying, band, &PathGains::harness_voltage);
  const double by_current = read_measured(meter, couplings, keying, band, &PathGains::harness_current);
  return {.paths = {.harness_capacitance = read_path(&Fields::harness) + by_voltage,
                    .primary_capacitance = read_path(&Fields::primary_electric),
                    .secondary_capacitance = read_path(&Fields::secondary_electric),
                    .harness_mutual = by_current,
                    .primary_mutual = read_path(&Fields::primary_magnetic),
                    .secondary_mutual = read_path(&Fields::secondary_magnetic)},
          .driver = band.read([&](std::size_t i) { return fields[i].total() - of_load[i]; }),
          .load = band.read([&](std::size_t i) { return of_load[i]; }),
          .measured = by_voltage + by_current};
}

}  // namespace spurcast
