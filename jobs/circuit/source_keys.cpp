#include "jobs/circuit/source_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/numerics/vector3.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr double top_of_medium_wave = 1.8e6;  // where CISPR 25's MW band ends
constexpr int fewest_default_harmonics = 11;

int reported_harmonics(const Settings& settings, const PlannedLoad& load, double bandwidth) {
  if (settings.has("harmonics")) return static_cast<int>(settings.constant("harmonics"));
  if (load.waves) return load.waves->harmonics;
  constexpr double rounding = 1 + 1e-12;  // so that a harmonic on the band's very edge counts
  const double per_hertz = rounding / settings.number(frequency_path(settings)).lowest;
  const double usual =
      std::clamp<double>(top_of_medium_wave * per_hertz, fewest_default_harmonics, most_reported_harmonics);
  return static_cast<int>(std::clamp<double>(bandwidth * per_hertz, usual, highest_harmonic_limit));
}

void check_wave_use(StagePlan& plan, const WaveFacts& waves, const CircuitMethod& method) {
  const Settings& settings = plan.settings();
  const Number& frequency = settings.number(frequency_path(settings));
  if (std::max(frequency.highest - waves.frequency, waves.frequency - frequency.lowest) > 0.01 * waves.frequency) {
    settings.refuse(frequency_path(settings), fmt::format("expected {} within 1 %, where the X-parameters hold",
                                                          format_quantity(waves.frequency, "Hz")));
  }
  if (method.harmonics > waves.harmonics)
    settings.refuse("harmonics", fmt::format("the X-parameters end at harmonic {}", waves.harmonics));
  if (!settings.has("harmonics") && (waves.harmonics + 1) * waves.frequency <= top_of_medium_wave)
    plan.warn("load", fmt::format("the X-parameters end at harmonic {}, below 1.8 MHz", waves.harmonics));
  if (method.transient) settings.refuse("method", "X-parameters describe a steady state, and have no transient");
}

Axis cycle_axis(int periods) {
  Axis cycle{"cycle", "1", "Time since switching on, in periods"};
  for (int k = 0; k < periods * startup_samples_per_period; ++k)
    cycle.values.push_back(1.0 * k / startup_samples_per_period);
  return cycle;
}

}  // namespace

std::vector<Key> source_keys() {
  using namespace key;
  return {
      group("source", "The built-in driver: a periodic voltage behind a resistance").required(),
      quantity("source.frequency", "Hz", 1, 1e8, "The frequency of the carrier, such as 125 kHz").required(),
      quantity("source.amplitude", "V", 0, 1e5, "The source's peak open-circuit voltage"),
      quantity("source.resistance", "ohm", 0, 1e9, "The driver's output resistance, with any series resistor")
          .by_default("0"),
      word("source.waveform", {"sine", "square"},
           "The source's shape; a square wave swings between plus and minus the amplitude")
          .by_default("sine"),
      group("source.harmonics[]", "A harmonic that the source itself makes, such as an amplifier's distortion"),
      integer("source.harmonics[].harmonic", 2, most_reported_harmonics,
              "Its number, as a multiple of the carrier's frequency")
          .required()
          .fixed(),
      quantity("source.harmonics[].level", "dBc", -300, 20, "Its voltage, relative to the source's fundamental")
          .required(),
      quantity("source.harmonics[].phase", "deg", -720, 720, "The phase of its cosine, where the fundamental's is 0")
          .by_default("0"),
      integer("harmonics", 1, highest_harmonic_limit,
              "The highest harmonic that is reported, and so judged; by default all up to 1.8 MHz or a coil's "
              "bandwidth, and at least 11")
          .fixed(),
      word("branch", {"rising", "largest"},
           "Which of several stable solutions to take: the one reached by raising the drive slowly, or the largest")
          .by_default("rising"),
      word("method", {"harmonic_balance", "transient"},
           "How the circuit is solved: for its periodic state directly, or by a slower transient from rest until it "
           "repeats itself")
          .by_default("harmonic_balance"),
      integer("recorded_periods", 1, 10000, "Carrier periods of the start-up that are stored")
          .by_default("40")
          .fixed()
          .when("method", {"transient"}),
      integer("most_periods", 10, 1e6,
              "The most carrier periods that a transient runs; one that has not settled by then has no answer")
          .by_default("3000")
          .fixed()
          .when("method", {"transient"}),
  };
}

const char* frequency_path(const Settings& settings) {
  return settings.has("driver") ? "driver.frequency" : "source.frequency";
}

CircuitMethod plan_method(StagePlan& plan, const PlannedLoad& load, double bandwidth) {
  const Settings& settings = plan.settings();
  CircuitMethod method;
  method.harmonics = reported_harmonics(settings, load, bandwidth);
  method.branch = settings.word("branch") == "largest" ? Branch::largest : Branch::rising;
  if (settings.word("method") == "transient") {
    method.transient = TransientLimits{static_cast<int>(settings.constant("recorded_periods")),
                                       static_cast<int>(settings.constant("most_periods"))};
    plan.define_axis(cycle_axis(method.transient->recorded_periods));
  }
  if (load.waves) check_wave_use(plan, *load.waves, method);
  const double first_left_out = (method.harmonics + 1) * settings.number(frequency_path(settings)).lowest;
  if (!settings.has("harmonics") && !load.waves && first_left_out <= top_of_medium_wave) {
    plan.warn(frequency_path(settings),
              fmt::format("the {} harmonics that are reported by default end below 1.8 MHz", method.harmonics));
  }
  const auto lines = static_cast<std::uint64_t>(method.harmonics) + 1;
  plan.define_axis({"harmonic", "1", "Multiple of the source's frequency", {}, {}, lines});
  return method;
}

Source source_at(const Settings& settings, const Point& point) {
  Source source;
  source.frequency = settings.value(frequency_path(settings), point);
  if (!settings.has("source")) return source;
  source.amplitude = settings.value_or("source.amplitude", point, 0);
  source.resistance = settings.value("source.resistance", point);
  source.square = settings.word("source.waveform") == "square";
  for (std::size_t i = 0; i < settings.count("source.harmonics"); ++i) {
    const auto at = [&](const char* name) {
      return settings.value(fmt::format("source.harmonics.{}.{}", i, name), point);
    };
    const auto harmonic = static_cast<std::size_t>(at("harmonic"));
    source.distortion.resize(std::max(source.distortion.size(), harmonic + 1));
    source.distortion[harmonic] += std::pow(10, at("level") / 20) * unit_phasor(at("phase"));
  }
  return source;
}

}  // namespace spurcast
