#include "kernels/circuit/transient.hpp"

#include <algorithm>
#include <bit>
#include <memory>

#include "kernels/circuit/condensed_step.hpp"

namespace spurcast {
namespace {

using nodal::Stages;

constexpr unsigned samples_per_period = 1024;  // of the last one, which gives the phasors
constexpr double most_steps_per_period = 1e5;  // a circuit that rings far above its drive would take hours
constexpr int source_harmonics = 127;
// A step of level n is 2^-n periods wide.
constexpr int deepest_level = 31;
constexpr int deepest_remembered_level = 13;  // of the source's values
// How far a step may end from its two halves, relative to the most that the state has reached. The halves are kept, and
// are 31 times closer than that where the load is smooth. A state without a derivative follows from the others, so its
// error does not add up.
constexpr double step_tolerance = 3e-7;
constexpr double follower_tolerance = 1e-5;
constexpr double least_tolerance = 1e-12;  // in volts and amperes
constexpr double error_growth = 64;        // where a step is doubled, at order 5
constexpr double switching_phase = 0.25;   // periods before the cosine's crest
// The change from period to period that counts as none. A circuit of Q = 300 is then 0.003 dB from its end.
constexpr double settled_change = 3e-6;
constexpr int settled_periods = 3;  // in a row

using Waves = std::vector<std::vector<double>>;  // of each observed state, evenly over a period from its start

// The source's voltage at the stages of each step. Every period asks for the same ones.
class Drive {
 public:
  explicit Drive(const Source& source) {
    for (int k = source_harmonics; k >= 1; --k) {
      if (!falling_.empty() || source.harmonic(k) != 0.0) falling_.push_back(source.harmonic(k));
    }
  }

  Stages at(int level, std::uint64_t step) {
    if (level > deepest_remembered_level) return compute(level, step);
    Remembered& remembered = remembered_[level];
    if (remembered.values.empty()) {
      remembered.values.resize(std::size_t{1} << level);
      remembered.is_known.resize(remembered.values.size());
    }
    if (!remembered.is_known[step]) {
      remembered.values[step] = compute(level, step);
      remembered.is_known[step] = true;
    }
    return remembered.values[step];
  }

 private:
  struct Remembered {
    std::vector<Stages> values;
    std::vector<bool> is_known;
  };

  // By Horner's rule in exp(j angle).
  Stages compute(int level, std::uint64_t step) const {
    Stages voltage;
    for (int s = 0; s < nodal::stage_count; ++s) {
      const double time = std::ldexp(static_cast<double>(step) + nodal::radau::times[s], -level);
      const Complex turn = std::polar(1.0, 2 * pi * (time - switching_phase));
      Complex sum = 0;
      for (const Complex phasor : falling_) sum = (sum + phasor) * turn;
      voltage.v[s] = sum.real();
    }
    return voltage;
  }

  std::vector<Complex> falling_;  // from the highest harmonic to the first
  std::array<Remembered, deepest_remembered_level + 1> remembered_;
};

// Its steps' widths are powers of two, so that few need to be prepared, and each sample lies on a step's end.
class Stepper {
 public:
  Stepper(const StateEquations& equations, const Load& load, const Source& source)
      : equations_(equations), load_(load), frequency_(source.frequency), drive_(source) {
    const std::size_t states = equations.mass.rows();
    for (Instant* instant : {&whole_, &middle_, &end_}) instant->states.resize(states);
    peaks_.resize(states);
    for (std::size_t k = 0; k < states; ++k) {
      const std::span<const double> column(equations.mass.data() + k * states, states);
      const bool has_derivative = k == state::load_voltage || dot(column, column) != 0;
      if (has_derivative || k < equations.observed)
        judged_.push_back({k, has_derivative ? step_tolerance : follower_tolerance});
    }
  }

  // Takes `now` through a period. The waves' length is a power of two. False where the integration fails.
  bool run_period(Instant& now, Waves& waves) {
    const std::size_t samples = waves.front().size();
    steps_left_ += most_steps_per_period;
    for (std::size_t t = 0; t < samples; ++t) {
      for (std::size_t k = 0; k < waves.size(); ++k) waves[k][t] = now.states[k];
      if (!cross(std::countr_zero(samples), t, now)) return false;
    }
    return true;
  }

 private:
  struct Judged {
    std::size_t state;
    double tolerance;
  };

  bool take(int level, std::uint64_t step, const Instant& from, Instant& to) {
    std::unique_ptr<CondensedStep>& prepared = steps_[level];
    if (!prepared) prepared = std::make_unique<CondensedStep>(equations_, load_, std::ldexp(1 / frequency_, -level));
    return prepared->take(from, drive_.at(level, step), peaks_[state::load_voltage], to);
  }

  // The whole step's distance from its halves, over what is allowed.
  double excess() const {
    double worst = 0;
    for (const auto& [k, tolerance] : judged_) {
      const double allowed = tolerance * std::max(peaks_[k], std::abs(end_.states[k])) + least_tolerance;
      const double share = std::abs(end_.states[k] - whole_.states[k]) / allowed;
      worst = std::isnan(share) ? HUGE_VAL : std::max(worst, share);
    }
    return worst;
  }

  // Crosses one step of the level `top`, in as many shorter ones as its error asks for.
  bool cross(int top, std::uint64_t top_step, Instant& now) {
    level_ = std::max(level_, top);
    std::uint64_t step = top_step << (level_ - top);
    bool has_whole = take(level_, step, now, whole_);
    while (--steps_left_ > 0) {
      const bool has_middle = take(level_ + 1, 2 * step, now, middle_);
      const bool has_end = has_whole && has_middle && take(level_ + 1, 2 * step + 1, middle_, end_);
      const double error = has_end ? excess() : HUGE_VAL;
      if (error > 1 && level_ + 1 < deepest_level) {
        ++level_;
        step *= 2;
        std::swap(whole_, middle_);
        has_whole = has_middle;
        continue;
      }
      if (std::isinf(error)) return false;
      std::swap(now, end_);
      for (std::size_t k = 0; k < peaks_.size(); ++k) peaks_[k] = std::max(peaks_[k], std::abs(now.states[k]));
      ++step;
      if (error * error_growth < 1 && step % 2 == 0 && level_ > top) {
        --level_;
        step /= 2;
      }
      if (step >> (level_ - top) > top_step) return true;
      has_whole = take(level_, step, now, whole_);
    }
    return false;
  }

  const StateEquations& equations_;
  const Load& load_;
  double frequency_;
  Drive drive_;
  std::array<std::unique_ptr<CondensedStep>, deepest_level + 1> steps_;
  std::vector<Judged> judged_;
  std::vector<double> peaks_;
  int level_ = 0;
  double steps_left_ = 0;
  Instant whole_, middle_, end_;  // after a step, after its first half, and after both halves
};

bool repeats(const StateEquations& equations, const Waves& waves, const Waves& before) {
  for (std::size_t k = 0; k < waves.size(); ++k) {
    // A current without a derivative of its own carries the integration's noise.
    if (k != state::load_voltage && equations.mass(k, k) == 0) continue;
    double change = 0;  // a sum of squares
    for (std::size_t t = 0; t < waves[k].size(); ++t) change += std::pow(waves[k][t] - before[k][t], 2);
    if (!(change <= settled_change * settled_change * dot(waves[k], waves[k]))) return false;
  }
  return true;
}

std::vector<Complex> spectrum(std::span<const double> wave, int harmonics) {
  static const auto roots = [] {
    std::array<Complex, samples_per_period> values;
    for (unsigned t = 0; t < samples_per_period; ++t)
      values[t] = std::polar(1.0, -2 * pi * static_cast<double>(t) / samples_per_period);
    return values;
  }();
  std::vector<Complex> phasors(harmonics + 1);
  for (std::size_t k = 0; k < phasors.size(); ++k) {
    Complex sum = 0;
    for (std::size_t t = 0; t < samples_per_period; ++t) sum += wave[t] * roots[k * t % samples_per_period];
    const double weight = (k > 0 ? 2.0 : 1.0) / samples_per_period;
    phasors[k] = sum * std::polar(weight, 2 * pi * static_cast<double>(k) * switching_phase);
  }
  return phasors;
}

}  // namespace

Transient integrate(const StateEquations& equations, const Load& load, const Source& source,
                    const TransientRequest& request) {
  Stepper stepper(equations, load, source);
  Transient result;
  result.startup.resize(equations.observed);
  Waves waves(equations.observed, std::vector<double>(startup_samples_per_period));
  Waves before = waves;
  Instant now{.states = std::vector<double>(equations.mass.rows()), .slope = load.slope_at_rest};
  Instant period_start = now;
  const int most_periods = std::max(request.most_periods, request.recorded_periods);
  int quiet = 0;  // periods in a row that repeated the one before
  for (; !result.settled && result.periods < most_periods; ++result.periods) {
    std::swap(waves, before);
    period_start = now;
    if (!stepper.run_period(now, waves)) return result;
    for (std::size_t k = 0; k < waves.size() && result.periods < request.recorded_periods; ++k)
      result.startup[k].insert(result.startup[k].end(), waves[k].begin(), waves[k].end());
    quiet = repeats(equations, waves, before) ? quiet + 1 : 0;
    result.settled = quiet >= settled_periods && result.periods + 1 >= request.recorded_periods;
  }

  // The last period once more, with samples enough for its harmonics.
  for (std::vector<double>& wave : waves) wave.resize(samples_per_period);
  if (!stepper.run_period(period_start, waves)) {
    result.settled = false;
    return result;
  }
  for (const std::vector<double>& wave : waves) result.phasors.push_back(spectrum(wave, request.harmonics));
  for (const double u : waves[state::load_voltage]) result.peak_voltage = std::max(result.peak_voltage, std::abs(u));
  return result;
}

}  // namespace spurcast
