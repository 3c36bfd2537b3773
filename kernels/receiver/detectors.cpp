#include "kernels/receiver/detectors.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/vectorised.hpp"

// The compiler vectorises a loop over the lanes only if it has not unrolled it first.
#define FOR_LANES(lane) _Pragma("GCC unroll 1") for (std::size_t lane = 0; lane < lane_count; ++lane)  // NOLINT

namespace spurcast {
namespace {

// The quasi-peak detector's discharge and the meter have this same time constant.
constexpr double slow_time = 0.16;
// The diode's resistance times the capacitor, with which a sine brings the detector to 63 % in the standard's 1 ms,
// and the share of its peak at which the detector then ends.
constexpr double diode_time = 0.254e-3;
constexpr float final_share = 0.97027F;

// The detector's voltage moves little in so many samples, which make one step. The meter moves little in a segment.
constexpr std::size_t samples_per_step = 4;
constexpr std::size_t segments = envelope_granule / samples_per_step;
using Segments = std::array<FloatLanes, segments>;

// As selections by value, which vectorise.
inline float greater(float a, float b) { return a > b ? a : b; }
inline float lesser(float a, float b) { return a < b ? a : b; }

// Each lane's highest value, at the vertex of the parabola through the highest sample and its neighbours.
SPURCAST_VECTORISED FloatLanes highest(std::span<const FloatLanes> envelope) {
  FloatLanes top{};
  std::array<int, lane_count> place{};
  for (std::size_t i = 0; i < envelope.size(); ++i) {
    FOR_LANES(l) {
      const bool is_higher = envelope[i][l] > top[l];
      place[l] = is_higher ? static_cast<int>(i) : place[l];
      top[l] = greater(envelope[i][l], top[l]);
    }
  }
  for (std::size_t l = 0; l < lane_count; ++l) {
    const float before = envelope[(place[l] + envelope.size() - 1) % envelope.size()][l];
    const float after = envelope[(place[l] + 1) % envelope.size()][l];
    const float bend = (top[l] - before) + (top[l] - after);
    if (bend > 0) top[l] += (after - before) * (after - before) / (8 * bend);
  }
  return top;
}

struct EnvelopeSums {
  Segments means;
  FloatLanes
      duty;  // the share of the window in which it is near its peak: the mean of its eighth power, over the peak's
};

SPURCAST_VECTORISED EnvelopeSums sums_of(std::span<const FloatLanes> envelope, const FloatLanes& peak) {
  const std::size_t length = envelope.size() / segments;
  EnvelopeSums sums{};
  FloatLanes inverse{};
  FOR_LANES(l) inverse[l] = 1 / peak[l];
  for (std::size_t segment = 0; segment < segments; ++segment) {
    FloatLanes sum{};
    FloatLanes powers{};
    for (const FloatLanes& sample : envelope.subspan(segment * length, length)) {
      FOR_LANES(l) {
        constexpr float negligible = 1e-3F;  // keeps the power clear of underflow
        const float share = greater(sample[l] * inverse[l], negligible);
        const float square = share * share;
        sum[l] += sample[l];
        powers[l] += square * square * (square * square);
      }
    }
    FOR_LANES(l) {
      sums.means[segment][l] = sum[l] / static_cast<float>(length);
      sums.duty[l] += powers[l] / static_cast<float>(envelope.size());
    }
  }
  return sums;
}

// One window of the quasi-peak detector. Both changes are kept apart from what they change, since a window of a few
// microseconds would lose them in its rounding.
struct Charging {
  Segments means;         // of its voltage
  FloatLanes gain;        // of the voltage over the window
  FloatLanes forgetting;  // 1 - d(voltage at the end) / d(voltage at the start)
};

// du/dt = a (sin p - p cos p) / (pi diode_time) - u / slow_time, with cos p = u / a. With d = 1 - cos p, the angle is
// p = sqrt(2 d) (1 + d / 12 + 3 d^2 / 160 + ...), and the bracket is its integral over d. Four terms hold 0.07 %.
// A step is linearly implicit, and so of second order.
SPURCAST_VECTORISED Charging charge(std::span<const FloatLanes> envelope, const FloatLanes& start, double sample_time) {
  const auto by_diode = static_cast<float>(std::numbers::sqrt2 * sample_time / (pi * diode_time));
  const auto by_discharge = static_cast<float>(samples_per_step * sample_time / slow_time);
  const std::size_t steps = envelope.size() / envelope_granule;
  Charging run{};
  const FloatLanes* samples = envelope.data();
  for (FloatLanes& mean : run.means) {
    FloatLanes sum{};
    for (std::size_t step = 0; step < steps; ++step) {
      FOR_LANES(l) {
        const float voltage = start[l] + run.gain[l];
        float current = 0;
        float angle = 0;
#pragma GCC unroll 4
        for (std::size_t i = 0; i < samples_per_step; ++i) {
          const float over = samples[i][l] - voltage;
          const float excess = 0.5F * (over + std::abs(over));
          const float d = excess * (1 / samples[i][l]);
          const float root = std::sqrt(d);
          current += excess * root * (2.F / 3 + d * (1.F / 30 + d * (3.F / 560 + d * (5.F / 4032))));
          angle += root * (1 + d * (1.F / 12 + d * (3.F / 160)));
        }
        const float slope = by_diode * angle + by_discharge;
        const float implicit = 1 / (1 + slope / 2);
        const float change = (by_diode * current - by_discharge * voltage) * implicit;
        sum[l] += voltage + change / 2;
        run.gain[l] += change;
        run.forgetting[l] += (1 - run.forgetting[l]) * slope * implicit;
      }
      samples += samples_per_step;
    }
    FOR_LANES(l) mean[l] = sum[l] / static_cast<float>(steps);
  }
  return run;
}

// Where the charge near the peak would balance the discharge over a period, if the voltage stayed as it is.
FloatLanes first_guess(const FloatLanes& peak, const FloatLanes& duty, const Repetition& repetition) {
  constexpr int rounds = 3;
  const auto ratio =
      static_cast<float>(pi * diode_time / slow_time * (repetition.window + repetition.pause) / repetition.window);
  const auto left = static_cast<float>(std::exp(-repetition.pause / slow_time / 2));
  FloatLanes guess{};
  for (std::size_t l = 0; l < lane_count; ++l) {
    float share = 0.8F;  // solves (1 - share)^1.5 duty = share ratio
    for (int round = 0; round < rounds; ++round) share = 1 / (1 + ratio / (duty[l] * std::sqrt(1 - share)));
    guess[l] = share * left * peak[l];
  }
  return guess;
}

struct Held {
  Segments means;
  FloatLanes at_end;  // of the window
};

// Newton's method on the voltage at the window's start. The voltage a period later is convex in it, so it converges.
Held settle(std::span<const FloatLanes> envelope, FloatLanes start, const Repetition& repetition) {
  constexpr int most_rounds = 30;
  constexpr float tolerance = 2e-3F;  // of a correction, which is then applied as if all were linear
  const auto lost = static_cast<float>(-std::expm1(-repetition.pause / slow_time));
  for (int round = 1;; ++round) {
    Charging run = charge(envelope, start, repetition.window / static_cast<double>(envelope.size()));
    FloatLanes correction{};
    FloatLanes at_end{};
    bool is_settled = true;
    for (std::size_t l = 0; l < lane_count; ++l) {
      const float end = start[l] + run.gain[l];
      correction[l] = (run.gain[l] - lost * end) / (run.forgetting[l] + lost * (1 - run.forgetting[l]));
      is_settled = is_settled && !(std::abs(correction[l]) > tolerance * end);
      start[l] = greater(start[l] + correction[l], 0);
      at_end[l] = end + correction[l] * (1 - run.forgetting[l]);
    }
    if (!is_settled && round < most_rounds) continue;
    for (FloatLanes& mean : run.means) {
      FOR_LANES(l) mean[l] += correction[l] * (1 - run.forgetting[l] / 2);
    }
    return {run.means, at_end};
  }
}

// The meter is two equal lags in a row. Over x = time / slow_time, under an input c + r exp(-x),
//   first  = (first + r x) e^-x + c (1 - e^-x)
//   second = (second + first x + r x^2 / 2) e^-x + c (1 - e^-x - x e^-x)
struct Meter {
  FloatLanes first{};
  FloatLanes second{};
  FloatLanes top{};

  void hold(const Segments& inputs, double time) {
    const double x = time / segments / slow_time;
    const auto decay = static_cast<float>(std::exp(-x));
    const auto passed = static_cast<float>(x * std::exp(-x));
    const auto rise = static_cast<float>(-std::expm1(-x));
    const auto late_rise = static_cast<float>(-std::expm1(-x) - x * std::exp(-x));
    for (const FloatLanes& input : inputs) {
      FOR_LANES(l) {
        second[l] = second[l] * decay + first[l] * passed + input[l] * late_rise;
        first[l] = first[l] * decay + input[l] * rise;
        top[l] = greater(top[l], second[l]);
      }
    }
  }

  // In equal steps, with an input that decays from `input`.
  void coast(FloatLanes input, double time, std::size_t steps) {
    const auto x = static_cast<float>(time / static_cast<double>(steps) / slow_time);
    const float decay = std::exp(-x);
    for (std::size_t step = 0; step < steps; ++step) {
      FOR_LANES(l) {
        second[l] = (second[l] + x * (first[l] + input[l] * x / 2)) * decay;
        first[l] = (first[l] + input[l] * x) * decay;
        input[l] *= decay;
        top[l] = greater(top[l], second[l]);
      }
    }
  }
};

// The highest deflection. One period from rest gives the state that every period starts from.
FloatLanes deflection(const Segments& inputs, const FloatLanes& decaying, const Repetition& repetition) {
  constexpr double longest_rise = 2.5 * slow_time;  // after the window; an impulse into both lags peaks at 2
  constexpr double watched_step = 0.1 * slow_time;  // misses the top by 0.01 dB at most
  Meter meter;
  meter.hold(inputs, repetition.window);
  meter.coast(decaying, repetition.pause, 1);
  const double x = (repetition.window + repetition.pause) / slow_time;
  const auto repeated = static_cast<float>(-1 / std::expm1(-x));
  const auto passed = static_cast<float>(x * std::exp(-x));
  FOR_LANES(l) {
    meter.first[l] *= repeated;
    meter.second[l] = (meter.second[l] + meter.first[l] * passed) * repeated;
  }
  meter.hold(inputs, repetition.window);
  const double watched = std::min(repetition.pause, longest_rise);
  meter.coast(decaying, watched, static_cast<std::size_t>(watched / watched_step) + 1);
  return meter.top;
}

}  // namespace

LaneReadings detect(std::span<const FloatLanes> envelope, const Repetition& repetition) {
  const FloatLanes peak = highest(envelope);
  const EnvelopeSums sums = sums_of(envelope, peak);
  const Held held = settle(envelope, first_guess(peak, sums.duty, repetition), repetition);
  FloatLanes quasi_peak = deflection(held.means, held.at_end, repetition);
  FOR_LANES(l) quasi_peak[l] = lesser(quasi_peak[l] / final_share, peak[l]);
  return {peak, quasi_peak, deflection(sums.means, FloatLanes{}, repetition)};
}

}  // namespace spurcast
