// What a CISPR 16-1-1 receiver reads from one circuit in one chamber, at any pose. Levels are in dBuV/m.
// See docs/methods/receiver.md.
#pragma once

#include "models/emission/emission.hpp"
#include "models/keyed/keyed_link.hpp"
#include "models/receiver/tuning.hpp"

namespace spurcast {

// Which couplings to the rod may change from one reading of a signal to the next.
enum class Moving { nothing, secondary, both_coils };

// The link at one pose.
struct LinkState {
  double mutual = 0;
  std::vector<LinkSignals> harmonics;  // under the steady carrier, from 0; none without a link
  std::optional<Windings> posed;       // in place of those of a keyed link
};

// One signal of the link, ready to be read with many sets of couplings.
class PathScanner {
 public:
  struct Coupling {
    double PathValues::*value;
    double unit;  // the value for which its part of the signal is held
  };

  PathScanner(Scanner scanner, std::vector<Coupling> moving, std::size_t parts)
      : scanner_(std::move(scanner)), moving_(std::move(moving)), weights_(parts, 1) {}

  // Only the moving couplings count; `sign` multiplies them.
  void read(const PathValues& couplings, Scan& scan, double sign = 1);
  Scanner& scanner() { return scanner_; }

 private:
  Scanner scanner_;
  std::vector<Coupling> moving_;
  std::vector<double> weights_;  // of their parts, which come first
};
using PathScannerRef = std::unique_ptr<PathScanner>;

// The amplitude of the fundamental across each coil, at the start of each of the telegram's cycles.
struct TelegramEnvelopes {
  std::vector<double> primary_voltage;
  std::vector<double> secondary_voltage;
};

// Its scanners refer to it, so it stays where it is.
class Receiver {
 public:
  // `keyed` is null under a steady carrier.
  Receiver(const ReceiverDescription& description, FieldMeter meter, std::shared_ptr<KeyedLink> keyed);
  Receiver(const Receiver&) = delete;
  Receiver& operator=(const Receiver&) = delete;

  const Limits& limits() const { return limits_; }
  const KeyedLink* keyed() const { return keyed_.get(); }

  // The couplings that do not move keep the values that they have here.
  Outcome<PathScannerRef> scanner(const LinkState& link, const PathValues& couplings, Moving moving);
  Outcome<Scan> read(const LinkState& link, const PathValues& couplings);

  // These three need a keyed link. The envelopes are of the signal that was last read.
  TelegramEnvelopes envelopes() const;
  Outcome<std::vector<LinkSignals>> lines(double mutual) { return keyed_->lines(mutual, lines_); }
  std::string_view method(double mutual) { return keyed_->method(mutual, lines_); }

 private:
  std::vector<PathScanner::Coupling> couplings_of(Moving moving) const;
  Outcome<SignalParts> parts(const LinkState& link, PathValues couplings, Moving moving);
  void add_measured(const PathValues& couplings, double PathGains::*source, SignalParts& parts);
  PathGains gains(std::size_t line) const;

  Limits limits_;
  FieldMeter meter_;
  std::shared_ptr<KeyedLink> keyed_;
  ScanPlan plan_;
  Repetition repetition_;
  std::size_t lines_ = 0;
  Flags caveats_ = 0;
  int signals_made_ = 0;
  std::vector<LinkSignals> near_carrier_;  // that signal's lines up to its second harmonic
  std::vector<PathGains> gains_;           // of each line, once a second signal needs them
};

// The frequency up to which a keyed link's lines are computed.
double highest_line(const ReceiverDescription& description);

}  // namespace spurcast
