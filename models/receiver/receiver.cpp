#include "models/receiver/receiver.hpp"

#include <algorithm>

#include "kernels/keyed/window.hpp"
#include "models/keyed/telegram_limits.hpp"

namespace spurcast {
namespace {

constexpr double microvolts = 1e6;
// Typical couplings, which keep each part's lines well inside the range of single precision.
constexpr double unit_capacitance = 1e-14;
constexpr double unit_mutual = 1e-8;
constexpr double unit_dipole = 1e-14;
// Lines are computed this far beyond the highest tuned frequency, where either filter is over 100 dB down.
constexpr double lines_beyond_scan = 100e3;
constexpr std::size_t most_remembered_gains = 1 << 18;

std::complex<float> as_line(Complex field) {
  return {static_cast<float>(microvolts * field.real()), static_cast<float>(microvolts * field.imag())};
}

}  // namespace

double highest_line(const ReceiverDescription& description) {
  return std::max(highest_frequency(plan_scan(description, false)) + lines_beyond_scan, 2 * description.fundamental);
}

void PathScanner::read(const PathValues& couplings, Scan& scan, double sign) {
  for (std::size_t i = 0; i < moving_.size(); ++i) weights_[i] = sign * (couplings.*moving_[i].value) / moving_[i].unit;
  scanner_.read(weights_, scan);
}

Receiver::Receiver(const ReceiverDescription& description, FieldMeter meter, std::shared_ptr<KeyedLink> keyed)
    : limits_(description.limits),
      meter_(std::move(meter)),
      keyed_(std::move(keyed)),
      plan_(plan_scan(description, keyed_ != nullptr)),
      repetition_{1 / description.fundamental, 0},
      lines_(meter_.channels().size()) {
  if (!keyed_) return;
  repetition_ = {keyed_->keying().window(), keyed_->keying().pause};
  const double top = highest_line(description);
  lines_ = static_cast<std::size_t>(top * repetition_.window) + 1;
  // Sidebands reach every frequency, also where the steady carrier has no harmonic to earn these.
  for (const std::vector<double>& band : plan_.bands) {
    if (!band.empty()) caveats_ |= meter_.caveats_at(band.front()) | meter_.caveats_at(band.back());
  }
}

PathGains Receiver::gains(std::size_t line) const {
  if (!keyed_) return meter_.gains(line);
  return gains_.empty() ? meter_.gains_at(static_cast<double>(line) / repetition_.window) : gains_[line];
}

std::vector<PathScanner::Coupling> Receiver::couplings_of(Moving moving) const {
  std::vector<PathScanner::Coupling> found;
  const PathGains& fundamental = meter_.gains(1);
  if (moving == Moving::nothing) return found;
  found = {{&PathValues::secondary_capacitance, unit_capacitance}, {&PathValues::secondary_mutual, unit_mutual}};
  if (fundamental.secondary.lever != 0.0) found.push_back({&PathValues::secondary_dipole, unit_dipole});
  if (moving == Moving::secondary) return found;
  found.push_back({&PathValues::primary_capacitance, unit_capacitance});
  found.push_back({&PathValues::primary_mutual, unit_mutual});
  if (fundamental.primary.lever != 0.0) found.push_back({&PathValues::primary_dipole, unit_dipole});
  return found;
}

// A level that was measured at each harmonic is that of the steady carrier, and follows its gate.
void Receiver::add_measured(const PathValues& couplings, double PathGains::*source, SignalParts& parts) {
  std::vector<Complex> levels(meter_.channels().size());
  for (std::size_t k = 1; k < levels.size(); ++k) levels[k] = std::numbers::sqrt2 * meter_.gains(k).*source;
  if (std::ranges::count(levels, Complex()) == std::ssize(levels)) return;
  if (keyed_) levels = keyed_lines(keyed_->keying(), levels, lines_);
  SignalPart& part = parts.emplace_back(SignalPart{Lines(lines_), false});
  for (std::size_t n = 1; n < lines_; ++n) {
    PathGains unit = gains(n);
    unit.harness_voltage = 0;
    unit.harness_current = 0;
    unit.*source = 1;
    part.lines[n] = as_line(levels[n] * unit.sum(couplings, {}).field);
  }
}

// One for each moving coupling, one for all the others, and one for each measured source.
Outcome<SignalParts> Receiver::parts(const LinkState& link, PathValues couplings, Moving moving) {
  Outcome<std::vector<LinkSignals>> signals = link.harmonics;
  if (keyed_) {
    const Standing size = check_line_count(repetition_.window, static_cast<double>(lines_) / repetition_.window);
    if (!size.ok()) return size;
    if (link.posed) keyed_->set_pose(*link.posed);
    signals = keyed_->lines(link.mutual, lines_);
    if (!signals.ok()) return signals.standing();
    near_carrier_.assign(signals.value.begin(), signals.value.begin() + 2 * keyed_->keying().cycles);
    if (++signals_made_ == 2 && lines_ <= most_remembered_gains) {
      std::vector<PathGains> all(lines_);
      for (std::size_t n = 1; n < lines_; ++n) all[n] = gains(n);
      gains_ = std::move(all);
    }
  }
  const std::vector<PathScanner::Coupling> varied = couplings_of(moving);
  std::vector<PathValues> units(varied.size());
  for (std::size_t i = 0; i < varied.size(); ++i) {
    couplings.*varied[i].value = 0;
    units[i].*varied[i].value = varied[i].unit;
  }
  SignalParts found(varied.size() + 1, {Lines(lines_)});
  for (std::size_t n = 1; n < signals.value.size(); ++n) {
    const PathGains line = gains(n);
    found.back().lines[n] = as_line(line.field(couplings, signals.value[n]));
    if (units.empty()) continue;
    const Complex uncoupled = line.field({}, signals.value[n]);  // a terminated harness's field has no coupling in it
    for (std::size_t i = 0; i < units.size(); ++i)
      found[i].lines[n] = as_line(line.field(units[i], signals.value[n]) - uncoupled);
  }
  add_measured(couplings, &PathGains::harness_voltage, found);
  add_measured(couplings, &PathGains::harness_current, found);
  return {std::move(found), signals.flags | caveats_};
}

Outcome<PathScannerRef> Receiver::scanner(const LinkState& link, const PathValues& couplings, Moving moving) {
  Outcome<SignalParts> made = parts(link, couplings, moving);
  if (!made.ok()) return made.standing();
  const std::size_t count = made.value.size();
  Scanner scanner(plan_, repetition_, std::move(made.value),
                  [this, link, couplings, moving] { return parts(link, couplings, moving).value; });
  return {std::make_unique<PathScanner>(std::move(scanner), couplings_of(moving), count), made.flags};
}

Outcome<Scan> Receiver::read(const LinkState& link, const PathValues& couplings) {
  const Outcome<PathScannerRef> made = scanner(link, couplings, Moving::nothing);
  if (!made.ok()) return made.standing();
  Outcome<Scan> scan({}, made.flags);
  made.value->read(couplings, scan.value);
  // Under a steady carrier nothing is known from the first harmonic that is left out.
  for (std::size_t i = 0; !keyed_ && i < plan_.listed.size(); ++i) {
    if (plan_.listed[i] * repetition_.window >= static_cast<double>(lines_)) scan.value.listed[i].fill(NAN);
  }
  return scan;
}

TelegramEnvelopes Receiver::envelopes() const {
  const auto envelope = [&](Complex LinkSignals::*signal) {
    std::vector<Complex> lines(near_carrier_.size());
    for (std::size_t n = 0; n < lines.size(); ++n) lines[n] = near_carrier_[n].*signal;
    return carrier_envelope(lines, keyed_->keying());
  };
  return {envelope(&LinkSignals::primary_voltage), envelope(&LinkSignals::secondary_voltage)};
}

}  // namespace spurcast
