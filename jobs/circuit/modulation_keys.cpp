#include "jobs/circuit/modulation_keys.hpp"

#include <fmt/format.h>

#include "jobs/planning.hpp"
#include "models/keyed/telegram_limits.hpp"
#include "pipeline/error.hpp"

namespace spurcast {
namespace {

constexpr const char* coding_help = "In nrz a 1 is high. In manchester it is high and then low, and a 0 the reverse";

BitStream bits_at(const Settings& settings, const std::string& path, const Point& point) {
  return {settings.has(path + ".bits") ? settings.word(path + ".bits") : "",
          settings.value_or(path + ".bit_rate", point, 1),
          settings.word(path + ".coding") == "manchester" ? Coding::manchester : Coding::nrz};
}

void check_bits(const Settings& settings, const std::string& path) {
  const std::string& bits = settings.word(path + ".bits");
  if (const std::size_t wrong = bits.find_first_not_of("01"); wrong != std::string::npos) {
    settings.refuse(path + ".bits", fmt::format("expected only the digits 0 and 1, such as \"1011\", but character {} "
                                                "of {} is neither",
                                                wrong + 1, in_quotes(bits)));
  }
  if (bits.size() > 2 * most_telegram_cycles)
    settings.refuse(path + ".bits", fmt::format("more than the limit of {} bits", 2 * most_telegram_cycles));
  if (!bits.empty() && !settings.has(path + ".bit_rate"))
    settings.refuse(path + ".bit_rate", "missing; expected a value in Hz (bits a second)");
}

}  // namespace

std::vector<Key> modulation_keys(const std::string& owner) {
  using namespace key;
  const std::string path = owner + ".modulation";
  return {
      group(path, "Keys the carrier with a telegram that repeats. A receiver then reads it in `emission`"),
      text(path + ".bits", "The telegram, as 0 and 1 from left to right; none for a plain burst"),
      quantity(path + ".bit_rate", "Hz", 1e-3, 1e8, "The number of the reader's bits in a second"),
      word(path + ".coding", {"nrz", "manchester"}, coding_help).by_default("nrz"),
      quantity(path + ".depth", "1", 0, 1, "The share by which a low level is below a high one; 1 is on-off keying")
          .by_default("1"),
      quantity(path + ".rise_time", "s", 0, 10, "The duration of every edge of the envelope, which is a straight ramp")
          .by_default("0"),
      quantity(path + ".preamble", "s", 0, 1e3, "How long the carrier is high before the bits").by_default("0"),
      quantity(path + ".period", "s", 1e-8, 1e3,
               "The time from one telegram's start to the next, with the carrier off between them; left out, there is "
               "no pause"),
      group(path + ".answer", "The key's answer by load modulation, for which the carrier stays high after the bits"),
      text(path + ".answer.bits", "The key's bits. Its switch is closed while they are high").required(),
      quantity(path + ".answer.bit_rate", "Hz", 1e-3, 1e8, "The number of the key's bits in a second").required(),
      word(path + ".answer.coding", {"nrz", "manchester"}, coding_help).by_default("nrz"),
      quantity(path + ".answer.resistance", "ohm", 1, 1e12,
               "The resistance that the key's switch puts across the secondary")
          .required(),
      quantity(path + ".answer.delay", "s", 0, 1e3, "The time from the reader's last bit to the key's first")
          .by_default("0"),
  };
}

Modulation modulation_at(const Settings& settings, const std::string& path, const Point& point) {
  const auto value = [&](const char* name) { return settings.value(path + name, point); };
  Modulation modulation{.data = bits_at(settings, path, point),
                        .depth = value(".depth"),
                        .rise_time = value(".rise_time"),
                        .preamble = value(".preamble")};
  if (settings.has(path + ".answer"))
    modulation.answer = {bits_at(settings, path + ".answer", point), value(".answer.delay"),
                         value(".answer.resistance")};
  modulation.period = settings.value_or(path + ".period", point, modulation.duration());
  return modulation;
}

void check_modulation_keys(StagePlan& plan, const std::string& path, const Number& carrier) {
  const Settings& settings = plan.settings();
  if (settings.has(path + ".bits")) check_bits(settings, path);
  if (settings.has(path + ".answer")) check_bits(settings, path + ".answer");
  if (!settings.has(path + ".bits") || settings.word(path + ".bits").empty()) {
    if (!settings.written(path + ".preamble") && !settings.has(path + ".answer"))
      settings.refuse(path + ".bits", "missing; give the telegram's bits, or a preamble alone for a plain burst");
    for (const char* name : {".bit_rate", ".coding", ".depth"}) {
      if (settings.written(path + name)) plan.warn(path + name, "there are no bits, so this has no effect");
    }
  }
  Axes axes = settings.axes_of(path);
  if (carrier.axis) axes.add(carrier.axis);
  check_points(settings, path, axes, [&](const Point& point) {
    return check_telegram(modulation_at(settings, path, point), carrier.at(point));
  });
}

}  // namespace spurcast
