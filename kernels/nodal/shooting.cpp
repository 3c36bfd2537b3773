#include "kernels/nodal/shooting.hpp"

#include <algorithm>

#include "kernels/nodal/accuracy.hpp"
#include "kernels/nodal/anderson.hpp"

namespace spurcast::nodal {
namespace {

// The steps' tolerances, far from the solution and close to it.
constexpr double rough_tolerance = 5e-3;
constexpr double fine_tolerance = 1e-4;
// Distances from the periodic state, in the states' units.
constexpr double near = 0.1;
constexpr double rough_goal = 1e-2;
constexpr double refinable_goal = 0.06;
constexpr double foreseeable_goal = 4e-3;
constexpr double close_goal = 2e-3;
constexpr double linear_goal = 4e-4;
constexpr double polished_goal = 4e-6;
constexpr double least_damping = 1e-13;
constexpr int most_periods = 400;
constexpr int most_halvings = 5;

double largest(std::span<const double> values) {
  double size = 0;
  for (const double value : values) size = std::isnan(value) ? HUGE_VAL : std::max(size, std::abs(value));
  return size;
}

std::vector<double> halved(const std::vector<double>& ends) {
  std::vector<double> times;
  double start = 0;
  for (const double end : ends) {
    times.insert(times.end(), {(start + end) / 2, end});
    start = end;
  }
  return times;
}

// How far a step may reach. It shrinks where the search turns back on itself or gets nowhere.
class Reach {
 public:
  double radius() const { return radius_; }
  void shrink(double taken) { radius_ = taken / 3; }
  void follow(double distance, const std::vector<double>& last_step, const std::vector<double>& wanted) {
    constexpr int patience = 12;
    const double taken = largest(last_step);
    const bool turns_back = dot(last_step, wanted) < 0 && largest(wanted) > taken / 2;
    radius_ = std::min(turns_back ? taken / 2 : 1.5 * radius_, ceiling_);
    ++stalled_;
    if (distance < 0.7 * nearest_) {
      nearest_ = distance;
      stalled_ = 0;
    } else if (stalled_ == patience) {
      ceiling_ = std::max(ceiling_ / 3, near);
      nearest_ = HUGE_VAL;
    }
  }

 private:
  double radius_ = 2;
  double ceiling_ = 4;
  double nearest_ = HUGE_VAL;
  int stalled_ = 0;
};

// What the remainders ask of each correction, less what it has, as real numbers.
std::vector<double> correction_errors(const Equations& equations, const Phasors& phasors, const Forcing& forcing) {
  std::vector<double> errors;
  for (int c = 0; c < std::ssize(forcing.corrections); ++c) {
    for (std::size_t k = 0; k < phasors.lines; ++k) {
      Complex error = -forcing.corrections[c][k];
      for (const Remainder& remainder : equations.remainders) {
        if (remainder.correction == c) error += remainder.gain[k] * phasors.of(remainder.signal)[k];
      }
      errors.insert(errors.end(), {error.real(), error.imag()});
    }
  }
  return errors;
}

// A correction that is off by a tenth of its signal's allowance counts as a state that is off by the goal.
std::vector<double> correction_units(const Equations& equations, const Phasors& phasors) {
  const std::vector<double> allowed = allowances(phasors);
  std::vector<double> units;
  for (const Correction& correction : equations.corrections) {
    for (std::size_t k = 0; k < phasors.lines; ++k)
      units.insert(units.end(), 2, 0.1 * allowed[correction.like * phasors.lines + k] / polished_goal);
  }
  return units;
}

}  // namespace

// With a trapped charge's direction w, the multiplier 1 is taken out of the monodromy, and w'q out of the residual.
void Shooting::take_monodromy() {
  const std::size_t states = units_.size();
  monodromy_.reset(states, states);
  for (std::size_t by = 0; by < states; ++by) {
    for (std::size_t i = 0; i < states; ++i) monodromy_(i, by) = period_.derivative(i, by) * units_[by] / units_[i];
  }
  trapped_.clear();
  for (std::vector<double> w : period_.equations().trapped_charges) {
    for (std::size_t i = 0; i < states; ++i) w[i] *= units_[i];
    for (const std::vector<double>& other : trapped_) {
      const double share = dot(other, w);
      for (std::size_t i = 0; i < states; ++i) w[i] -= share * other[i];
    }
    const double length = std::sqrt(dot(w, w));
    if (length == 0) continue;
    for (double& value : w) value /= length;
    for (std::size_t by = 0; by < states; ++by) {
      for (std::size_t i = 0; i < states; ++i) monodromy_(i, by) -= w[i] * w[by];
    }
    trapped_.push_back(std::move(w));
  }
}

Fault Shooting::shoot(Orbit& orbit, const Pace& pace) {
  constexpr double least_share = 0.1;  // a state with less than this of its side's amplitude matters less
  settling_step_.clear();
  if (const Fault fault = period_.run(orbit.start, orbit.forcing, pace, orbit.scales); fault != Fault::none)
    return fault;
  orbit.start.charges.resize(period_.end().charges.size());
  orbit.start.closed.resize(period_.end().closed.size());
  if (!pace.with_derivatives) return Fault::none;
  units_ = orbit.scales.peak_charges;
  for (std::size_t i = 0; i < units_.size(); ++i)
    units_[i] = std::max(units_[i], least_share * orbit.scales.charges[i]);
  is_halved_ = pace.symmetry != nullptr;
  take_monodromy();
  return Fault::none;
}

std::vector<double> Shooting::residual(const Orbit& orbit) const {
  std::vector<double> start(units_.size());
  std::vector<double> change(units_.size());
  for (std::size_t i = 0; i < units_.size(); ++i) {
    start[i] = orbit.start.charges[i] / units_[i];
    change[i] = period_.end().charges[i] / units_[i] - start[i];
  }
  for (const std::vector<double>& w : trapped_) {
    const double charge = dot(w, start);
    for (std::size_t i = 0; i < change.size(); ++i) change[i] -= charge * w[i];
  }
  return change;
}

// ((1 + d) - M) step = (1 + d) r. Without damping d it is Newton's step, and with much it is one period of the
// transient; between the two it is an implicit step of the envelope over 1 / d periods.
std::vector<double> Shooting::damped_step(const std::vector<double>& residual, double damping) {
  std::vector<double> step = residual;
  if (step.empty()) return step;
  work_.reset(step.size(), step.size());
  for (std::size_t by = 0; by < step.size(); ++by) {
    for (std::size_t i = 0; i < step.size(); ++i) work_(i, by) = -monodromy_(i, by) / (1 + damping);
    work_(by, by) += 1;
  }
  lu_.factor(work_);
  lu_.solve(step);
  return step;
}

// A negative determinant means a multiplier above 1 + d, with which the step would lead to an unstable solution.
std::vector<double> Shooting::step_within(const std::vector<double>& residual, std::vector<double> newton,
                                          double radius) {
  std::vector<double> step = std::move(newton);
  double damping = least_damping;
  while (largest(step) > radius || lu_.determinant_sign() < 0) {
    if (damping > 1) return residual;
    damping *= damping < 1e-4 ? 30 : 3;
    step = damped_step(residual, damping);
  }
  return step;
}

void Shooting::move(Orbit& orbit, std::span<const double> step) const {
  for (std::size_t i = 0; i < units_.size(); ++i) orbit.start.charges[i] += step[i] * units_[i];
  orbit.start.closed = period_.end().closed;
  orbit.start.unknowns = period_.end().unknowns;
  orbit.start.junction_voltages = period_.end().junction_voltages;
}

Fault Shooting::settle_on(Orbit& orbit, Pace pace, double goal) {
  constexpr int most_failures = 6;
  const double last_tolerance = pace.tolerance;
  if (orbit.scales.empty()) {
    if (const Fault fault = shoot(orbit, {rough_tolerance, {}, false, pace.symmetry}); fault != Fault::none)
      return fault;
    orbit.start = period_.end();
    pace.tolerance = rough_tolerance;
  }
  Reach reach;
  std::vector<double> step;
  Memory last_end;
  double last_distance = HUGE_VAL;
  int failures = 0;
  for (int count = 0; count < most_periods; ++count) {
    if (const Fault fault = shoot(orbit, pace); fault != Fault::none) {
      if (step.empty() || ++failures > most_failures) return fault;
      orbit.start = last_end;  // where the transient itself went
      reach.shrink(largest(step));
      continue;
    }
    last_end = period_.end();
    const std::vector<double> change = residual(orbit);
    std::vector<double> newton = damped_step(change, least_damping);
    const double distance = std::max(largest(newton), largest(change));
    if (distance < goal && pace.tolerance == last_tolerance && orbit.start.closed == last_end.closed) {
      times_ = period_.trace().ends();
      move(orbit, newton);
      settling_step_ = std::move(newton);
      return Fault::none;
    }
    // Steps that change from one period to the next are a noise, which Newton's method cannot get below.
    const bool stalls = distance < near && distance > last_distance / 2 && pace.tolerance == last_tolerance;
    if (distance > near) pace.times = {};
    if (stalls && pace.times.empty()) {
      times_ = period_.trace().ends();
      pace.times = times_;
    }
    if (distance < near || count > most_periods / 10) pace.tolerance = last_tolerance;
    last_distance = distance;
    if (!step.empty()) reach.follow(distance, step, newton);
    step = step_within(change, std::move(newton), reach.radius());
    move(orbit, step);
  }
  return Fault::not_periodic;
}

Fault Shooting::settle(Orbit& orbit, Closeness closeness, Span span) {
  const Forcing& forcing = orbit.forcing;
  const bool is_forced = !forcing.corrections.empty() || !forcing.gate.empty() || !forcing.conductance.empty();
  const bool halves = span == Span::half_if_symmetric && !is_forced && finder_.find(period_.equations());
  const Symmetry* const found = halves ? &finder_.symmetry() : nullptr;
  if (closeness == Closeness::rough) return settle_on(orbit, {rough_tolerance, {}, true, found}, rough_goal);
  return settle_on(orbit, {fine_tolerance, {}, true, found},
                   closeness == Closeness::close ? close_goal : refinable_goal);
}

void Shooting::transform(int highest_harmonic, Phasors& phasors) const {
  period_.trace().transform(highest_harmonic, phasors);
  if (is_halved_) finder_.symmetry().unfold(phasors);
}

// The last period's harmonics, had it begun a small step away.
void Shooting::transform_after(std::span<const double> step, int highest_harmonic, Phasors& phasors) {
  std::vector<double> change(step.size());
  for (std::size_t i = 0; i < step.size(); ++i) change[i] = step[i] * units_[i];
  period_.trace().transform(highest_harmonic, phasors);
  period_.response()->apply(change, phasors);
  if (is_halved_) finder_.symmetry().unfold(phasors);
}

// After a good start, the search's last period gives the coarsest harmonics. They are never reported, and what their
// linear correction misses counts against the finer ones.
bool Shooting::foresee(int highest_harmonic, Phasors& phasors) {
  if (settling_step_.empty() || largest(settling_step_) > foreseeable_goal) return false;
  if (period_.response() == nullptr || !period_.equations().remainders.empty()) return false;
  transform_after(settling_step_, highest_harmonic, phasors);
  return true;
}

// Close to the periodic state, the last step's effect on the harmonics is linear, which spares a period. The powers get
// no such correction, so the energy that the period failed to return must be small beside them.
bool Shooting::finish_linearly(Orbit& orbit, const std::vector<double>& step, int highest_harmonic, Harmonics& found) {
  constexpr double power_tolerance = 1e-3;
  const Equations& equations = period_.equations();
  if (period_.response() == nullptr || !equations.remainders.empty() || largest(step) > linear_goal) return false;
  std::array<double, side_count> gained{};
  for (std::size_t i = 0; i < step.size(); ++i) {
    const State& state = equations.states[i];
    const double start = orbit.start.charges[i];
    const double capacity = std::pow(orbit.scales.charges[i], 2) / orbit.scales.energy[state.side];
    gained[state.side] += std::abs(start * (period_.end().charges[i] - start)) / capacity;
  }
  const double runs_per_second = (is_halved_ ? 2 : 1) * equations.frequency;
  for (int side = 0; side < side_count; ++side) {
    if (gained[side] * runs_per_second > power_tolerance * std::abs(period_.powers()[side])) return false;
  }
  transform_after(step, highest_harmonic, found.phasors);
  found.powers = period_.powers();
  move(orbit, step);
  return true;
}

// On fixed steps and with the monodromy that is at hand, for the states and the corrections together.
Fault Shooting::polish(Orbit& orbit, double tolerance, int highest_harmonic, Harmonics& found) {
  const Equations& equations = period_.equations();
  const int most_rounds = equations.remainders.empty() ? 12 : 150;
  Anderson anderson;
  std::vector<double> units;
  for (int round = 0; round < most_rounds; ++round) {
    if (const Fault fault = shoot(orbit, {tolerance, times_, false, symmetry()}); fault != Fault::none) return fault;
    std::vector<double> wanted = residual(orbit);
    const double mismatch = largest(wanted);
    if (!wanted.empty()) lu_.solve(wanted);
    const bool repeats = std::max(mismatch, largest(wanted)) < polished_goal;
    if (finish_linearly(orbit, wanted, highest_harmonic, found)) return Fault::none;
    if (repeats || !equations.remainders.empty()) transform(highest_harmonic, found.phasors);
    if (!equations.remainders.empty()) {
      if (units.empty()) units = correction_units(equations, found.phasors);
      const std::vector<double> errors = correction_errors(equations, found.phasors, orbit.forcing);
      for (std::size_t i = 0; i < errors.size(); ++i) wanted.push_back(errors[i] / units[i]);
    }
    if (repeats && largest(wanted) < polished_goal) {
      found.powers = period_.powers();
      move(orbit, wanted);
      return Fault::none;
    }
    if (!std::isfinite(largest(wanted))) break;
    const std::vector<double> step = anderson.step(wanted);
    move(orbit, step);
    std::size_t at = 0;
    for (std::vector<Complex>& correction : orbit.forcing.corrections) {
      for (Complex& line : correction) {
        line += Complex(step[units_.size() + at], step[units_.size() + at + 1]) * units[at];
        at += 2;
      }
    }
  }
  return equations.remainders.empty() ? Fault::not_periodic : Fault::corrections_diverge;
}

Fault Shooting::refine(Orbit& orbit, int reported, int highest_harmonic, Harmonics& found) {
  const Equations& equations = period_.equations();
  orbit.forcing.corrections.resize(equations.remainders.empty() ? 0 : equations.corrections.size());
  for (std::vector<Complex>& correction : orbit.forcing.corrections) correction.resize(highest_harmonic + 1);
  Phasors coarser;
  double tolerance = fine_tolerance;
  found.is_accurate = false;
  if (equations.remainders.empty()) highest_harmonic = reported;
  const bool has_coarsest = foresee(highest_harmonic, found.phasors);
  for (int halvings = has_coarsest ? 1 : 0; halvings <= most_halvings && !found.is_accurate; ++halvings) {
    if (halvings > 0) {
      std::swap(coarser, found.phasors);
      times_ = halved(period_.trace().ends());
      tolerance /= 2;
    }
    const Orbit before = orbit;
    if (polish(orbit, tolerance, highest_harmonic, found) != Fault::none) {
      // The monodromy was too far off: renew it on these very steps.
      orbit = before;
      const std::vector<double> times = times_;
      Fault fault = settle_on(orbit, {tolerance / 10, times, true, symmetry()}, polished_goal);
      if (fault == Fault::none) fault = polish(orbit, tolerance / 10, highest_harmonic, found);
      if (fault != Fault::none) return fault;
    }
    found.is_accurate = halvings > 0 && disagreement(found.phasors, coarser, reported) <= 1;
  }
  return Fault::none;
}

// No multiplier's magnitude exceeds the n-th root of any norm of the monodromy's n-th power.
bool Shooting::grows_by(double factor) const {
  constexpr int most_squarings = 12;
  constexpr double hopeless = 1e6;
  const std::size_t states = units_.size();
  Matrix power = monodromy_;
  Matrix square(states, states);
  for (int squarings = 0; squarings < most_squarings; ++squarings) {
    const std::span<const double> entries(power.data(), states * states);
    const double norm_squared = dot(entries, entries);
    if (norm_squared < 1) return false;
    if (norm_squared > hopeless) break;
    for (std::size_t by = 0; by < states; ++by) power.multiply(&power(0, by), &square(0, by));
    std::swap(power, square);
  }
  return std::abs(largest_multiplier()) > factor;
}

Complex Shooting::largest_multiplier() const {
  Complex found = 0;
  if (units_.empty()) return found;
  for (const Complex multiplier : eigenvalues(monodromy_)) {
    if (std::norm(multiplier) > std::norm(found)) found = multiplier;
  }
  return is_halved_ ? found * found : found;
}

}  // namespace spurcast::nodal
