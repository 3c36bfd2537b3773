#include "models/keyed/telegram_limits.hpp"

#include <fmt/format.h>

namespace spurcast {
namespace {

constexpr double milliseconds = 1e3;
// Each takes about 600 bytes while a point is computed.
constexpr double most_lines = 1e6;

}  // namespace

Standing check_telegram(const Modulation& modulation, double carrier) {
  const double duration = modulation.duration();
  if (!(duration * carrier >= 1)) {
    return impossible(fmt::format("the telegram lasts {:.4g} ms, which is less than one cycle of the carrier",
                                  duration * milliseconds));
  }
  // Half a cycle is lost in the period's rounding.
  if (duration > modulation.period + 0.5 / carrier) {
    return impossible(fmt::format("the telegram lasts {:.6g} ms, which is longer than its period of {:.6g} ms",
                                  duration * milliseconds, modulation.period * milliseconds));
  }
  if (modulation.rise_time > modulation.period) {
    return impossible(fmt::format("the rise time of {:.6g} ms is longer than the period of {:.6g} ms",
                                  modulation.rise_time * milliseconds, modulation.period * milliseconds));
  }
  const double cycles = std::min(duration + modulation.rise_time, modulation.period) * carrier;
  if (cycles > most_telegram_cycles && !modulation.is_steady(carrier)) {
    return impossible(
        fmt::format("the telegram lasts {:.0f} cycles of the carrier, and the limit is {}, or {:.4g} ms; the pause "
                    "after it does not count",
                    cycles, most_telegram_cycles, most_telegram_cycles / carrier * milliseconds));
  }
  return {};
}

Standing check_line_count(double duration, double highest_frequency) {
  if (duration * highest_frequency <= most_lines) return {};
  return impossible(
      fmt::format("a signal of {:.4g} ms has too many spectral lines up to {:.4g} MHz, for which the limit is {:.4g} "
                  "ms. Shorten the telegram, or lower `harmonics` or `receiver.frequencies`",
                  duration * milliseconds, highest_frequency / 1e6, most_lines / highest_frequency * milliseconds));
}

}  // namespace spurcast
