#include "kernels/nodal/period.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast::nodal {
namespace {

constexpr double longest_step = 1.0 / 12;
constexpr double even_step = 1.0 / 24;
constexpr double shortest_step = 1e-7;   // which no error can shorten
constexpr double hopeless_step = 1e-12;  // at which Newton's method is given up
constexpr double instant = 1e-9;         // times that differ by less are one
constexpr double newton_tolerance = 10;  // in volts, for each unit of the steps' tolerance
constexpr double loosest_newton = 2e-3;  // in volts
constexpr double caution = 0.62;         // the share that is taken of the step which the error would allow
constexpr int most_attempts = 400'000;
constexpr int most_toggles = 2000;
constexpr double never = 2;  // as a share of a step

void add_corners(const std::vector<Corner>& corners, std::vector<double>& times) {
  for (const Corner& corner : corners) times.push_back(corner.time);
}

// Sorted, without 0, and with `last` as the last.
void tidy(std::vector<double>& times, double last) {
  std::erase_if(times, [&](double time) { return time < instant || time > last - instant; });
  std::ranges::sort(times);
  const auto coincide = [](double a, double b) { return b - a < instant; };
  times.erase(std::unique(times.begin(), times.end(), coincide), times.end());
  times.push_back(last);
}

// The first share of the step at which a control passes `threshold` in the direction of `sign`. Its start alone does
// not count, since a switch that has just been thrown stands on its threshold.
inline double crossing_of(const Cubic& control, double threshold, double sign, double overhang) {
  constexpr int bisections = 45;
  constexpr double resolution = 1e-12;
  const auto is_beyond = [&](double share) { return sign * (control.at(share) - threshold) > 0; };
  const double reach = std::abs(control.powers[0]) + std::abs(control.powers[1]) + std::abs(control.powers[2]);
  if (sign * (threshold - control.start) > 2 * reach) return never;
  double low = 0;
  for (double high : {radau::times[0], 0.4, radau::times[1], 1 + overhang}) {
    if (!is_beyond(high)) {
      low = high;
      continue;
    }
    if (is_beyond(low)) return 0;
    // A source's edge is a straight line, whose crossing the chord finds at once.
    const double chord = low + (high - low) * (threshold - control.at(low)) / (control.at(high) - control.at(low));
    if (is_beyond(chord + resolution) && !is_beyond(chord - resolution)) return chord + resolution;
    for (int step = 0; step < bisections; ++step) {
      const double middle = (low + high) / 2;
      (is_beyond(middle) ? high : low) = middle;
    }
    return high;
  }
  return never;
}

}  // namespace

bool Period::set(const Equations& equations) {
  equations_ = &equations;
  return stepper_.set(equations);
}

void Period::prepare(const Memory& start, const Forcing& forcing, const Pace& pace, const Scales& scales) {
  symmetry_ = pace.symmetry;
  added_signals_ = {};
  if (symmetry_ != nullptr) added_signals_ = symmetry_->added_signals;
  stepper_.begin(start, pace.with_derivatives, added_signals_);
  corners_.clear();
  for (const Drive& drive : equations_->drives) add_corners(drive.waveform.corners, corners_);
  add_corners(forcing.gate, corners_);
  add_corners(forcing.conductance, corners_);
  tidy(corners_, symmetry_ != nullptr ? 0.5 : 1);
  const std::size_t signals = equations_->signals.size() + added_signals_.size();
  trace_.reset(signals);
  with_derivatives_ = pace.with_derivatives;
  if (with_derivatives_) response_.reset(signals, equations_->states.size());
  if (with_derivatives_) switches_move_ = false;
  courses_.resize(signals);
  signal_ends_.assign(signals, {});
  signal_peaks_.assign(signals, 0);
  signal_scales_ = scales.signals;
  signal_scales_.resize(signals);
  for (std::size_t i = 0; symmetry_ != nullptr && i < scales.signals.size(); ++i)
    signal_scales_[symmetry_->signals[i].index] = scales.signals[i];
  charge_weights_.clear();
  for (const double scale : scales.charges) charge_weights_.push_back(1 / scale);
  extents_.clear();
  for (const double charge : stepper_.memory().charges) extents_.push_back({charge, charge});
  powers_ = {};
  left_a_table_ = false;
  time_ = 0;
  controls_error_ = pace.times.empty() && !scales.empty();
  proposed_width_ = pace.times.empty() ? even_step : 1;
  attempts_ = 0;
  toggles_ = 0;
}

SPURCAST_VECTORISED void Period::find_courses() {
  Cubic* course = courses_.data();
  for (const Signal& signal : equations_->signals) *course++ = stepper_.course(signal);
  for (const WeightedSum& sum : added_signals_) *course++ = stepper_.course_of_sum(sum);
}

// The cubic's slope at the step's start departs from the last step's by a term of the fourth order (Hairer and Wanner,
// section IV.8). Where the last slope is not known, or may be a stiff one, the cubic's highest term stands in. The
// weights only lay out the steps, for the least work: halving the steps is what checks the result.
SPURCAST_VECTORISED double Period::step_error(double width) {
  constexpr double charge_by_slope = 0.275;
  constexpr double charge_by_cube = 0.02;
  constexpr double signal_by_slope = 10;  // so much that a diode's kink counts, while a sine still takes long steps
  constexpr double curvature_share = 0.1;
  constexpr double signal_by_square = 0.2;
  double error = 0;
  for (std::size_t i = 0; i < charge_weights_.size(); ++i) {
    const Stages powers = radau::powers * stepper_.charge_change(i);
    const double own =
        restarts_ ? charge_by_cube * powers[2] : charge_by_slope * (powers[0] - width * stepper_.charge_rate(i));
    const double swing = extents_[i].highest - extents_[i].lowest + std::abs(stepper_.charge_change(i)[last_stage]);
    error = std::max(error, std::abs(own) * std::min(charge_weights_[i], 2 / swing));
  }
  // What errs within a short step is mostly a fast mode, which is soon forgotten.
  error *= std::sqrt(width / 2);
  // A signal's error counts by its length in time, as it does in a harmonic.
  for (std::size_t i = 0; i < courses_.size(); ++i) {
    const Cubic& course = courses_[i];
    const Stages& powers = course.powers;
    // A kink can leave any one of these terms at zero, but no two.
    const double unforeseen = std::abs(powers[0] - width * signal_ends_[i].slope) +
                              curvature_share * std::abs(powers[1] - width * width * signal_ends_[i].square);
    const double bent = std::abs(powers[1]) + std::abs(powers[2]);
    const double own = restarts_ ? signal_by_square * bent : std::min(signal_by_slope * unforeseen, bent);
    error = std::max(error, own * width / std::max({signal_scales_[i], signal_peaks_[i], std::abs(course.at(1))}));
  }
  return error;
}

SPURCAST_VECTORISED double Period::first_crossing(double width) {
  constexpr double too_short = 20 * instant;  // to tell on which side of its threshold a control lies
  crossings_.assign(equations_->switches.size(), never);
  double first = never;
  for (std::size_t i = 0; i < crossings_.size() && width > too_short; ++i) {
    const AbruptSwitch& part = equations_->switches[i];
    const bool is_closed = stepper_.memory().closed[i] != 0;
    crossings_[i] = crossing_of(stepper_.course({part.control}), is_closed ? part.model.opens : part.model.closes,
                                is_closed ? -1 : 1, instant / width);
    first = std::min(first, crossings_[i]);
  }
  for (double& crossing : crossings_) {
    if (crossing > first + 2 * instant / width) crossing = never;
  }
  return first;
}

void Period::toggle_crossed(bool crossed, bool only_first) {
  for (std::size_t i = 0; i < crossings_.size(); ++i) {
    if (crossings_[i] == never) continue;
    if (stepper_.toggle(i, crossed)) switches_move_ = true;
    if (only_first) break;
  }
  restarts_ = true;
  ++toggles_;
}

SPURCAST_VECTORISED void Period::record(double end) {
  const double width = end - time_;
  trace_.add(end, courses_);
  for (std::size_t i = 0; i < courses_.size(); ++i) {
    signal_peaks_[i] = std::max(signal_peaks_[i], std::abs(courses_[i].at(1)));
    signal_ends_[i] = {courses_[i].end_slope() / width,
                       (courses_[i].powers[1] + 3 * courses_[i].powers[2]) / (width * width)};
  }
  for (const PowerTerm& term : equations_->power_terms) {
    const Stages product = stepper_.across(term.first) * stepper_.across(term.second) * radau::weights;
    powers_[term.power] += term.factor * width * (product[0] + product[1] + product[2]);
  }
  for (const Device& device : equations_->devices) {
    if (const auto* load = std::get_if<LoadRef>(&device.model))
      left_a_table_ = left_a_table_ || std::abs(stepper_.across(device.pins)[last_stage]) > (*load)->range;
  }
  stepper_.accept(with_derivatives_ ? response_.add_step(end, restarts_) : nullptr);
  for (std::size_t i = 0; i < extents_.size(); ++i) {
    const double charge = stepper_.memory().charges[i];
    extents_[i] = {std::min(extents_[i].lowest, charge), std::max(extents_[i].highest, charge)};
  }
  time_ = end;
  restarts_ = false;
}

Fault Period::advance(double stop, const Forcing& forcing, const Pace& pace) {
  const double tolerance = std::min(newton_tolerance * pace.tolerance, loosest_newton);
  double limit = stop;  // or a switch's instant before it
  int toggles_here = 0;
  bool was_rejected = false;
  while (time_ < stop) {
    if (++attempts_ > most_attempts) return Fault::too_many_steps;
    if (toggles_ > most_toggles) return Fault::chatters;
    const double left = limit - time_;
    const double end = left < 1.1 * proposed_width_ ? limit : time_ + std::min(proposed_width_, left / 2);
    const double width = end - time_;
    if (!stepper_.attempt(time_, width, forcing, tolerance, restarts_)) {
      if (width < hopeless_step) return Fault::no_step;
      proposed_width_ = width / 4;
      continue;
    }
    find_courses();
    const double crossing = first_crossing(width);
    if (crossing * width < instant && crossing != never) {
      if (toggles_here > 4 * std::ssize(crossings_)) return Fault::chatters;
      toggle_crossed(!restarts_, toggles_here++ > 0);
      continue;
    }
    if ((1 - crossing) * width > instant) {
      limit = time_ + crossing * width;
      continue;
    }
    if (controls_error_) {
      const double excess = step_error(width) / pace.tolerance;
      const double factor = std::clamp(caution / std::sqrt(std::sqrt(excess)), 0.1, was_rejected ? 1.0 : 4.0);
      was_rejected = excess > 1.5 && width > 1.2 * shortest_step;
      // A step that was cut short says little of a longer one.
      const bool keeps_width = end == limit && factor >= 1 && factor * width < proposed_width_;
      if (!keeps_width) proposed_width_ = std::clamp(factor * width, shortest_step, longest_step);
      if (was_rejected) continue;
    } else {
      proposed_width_ = std::min(2 * proposed_width_, pace.times.empty() ? even_step : 1);
    }
    record(end);
    toggles_here = 0;
    limit = stop;
    if (crossing != never) toggle_crossed(true, false);
  }
  return Fault::none;
}

void Period::add_second_half() {
  symmetry_->mirror(stepper_.memory(), mirrored_end_);
  for (double& power : powers_) power *= 2;
  for (std::size_t i = 0; i < extents_.size(); ++i) {
    const Twin twin = symmetry_->states[i];
    const Extent other = extents_[twin.index];
    const Extent later = twin.sign > 0 ? other : Extent{-other.highest, -other.lowest};
    extents_[i] = {std::min(extents_[i].lowest, later.lowest), std::max(extents_[i].highest, later.highest)};
  }
  for (std::size_t i = 0; i < symmetry_->signals.size(); ++i)
    signal_peaks_[i] = std::max(signal_peaks_[i], signal_peaks_[symmetry_->signals[i].index]);
  signal_peaks_.resize(symmetry_->signals.size());
}

void Period::measure(Scales& scales) const {
  constexpr double least_share = 1e-6;  // of an amplitude: what is less than this beside another is rounding
  constexpr double nothing = 1e-30;
  const std::vector<State>& states = equations_->states;
  scales.peak_charges.clear();
  scales.charges.clear();
  std::array<double, side_count> varying{};
  std::vector<double> swings;  // of each state's voltage or current
  scales.energy = {};
  double floor = nothing * nothing;
  for (std::size_t i = 0; i < states.size(); ++i)
    scales.peak_charges.push_back(std::max(-extents_[i].lowest, extents_[i].highest));
  std::vector<double> capacities(states.size());
  std::ranges::transform(states, capacities.begin(), &State::capacity);
  // A stored charge counts as a capacitance that holds it at one volt.
  for (const Device& device : equations_->devices) {
    if (device.state != no_state) capacities[device.state] += scales.peak_charges[device.state] + nothing;
  }
  for (const Diode& diode : equations_->diodes) {
    if (diode.state != no_state) capacities[diode.state] += scales.peak_charges[diode.state] + nothing;
  }
  for (std::size_t i = 0; i < states.size(); ++i) {
    swings.push_back((extents_[i].highest - extents_[i].lowest) / 2 / capacities[i]);
    double& energy = scales.energy[states[i].side];
    energy = std::max(energy, swings[i] * swings[i] * capacities[i]);
    floor = std::max(floor, std::pow(least_share * scales.peak_charges[i], 2) / capacities[i]);
  }
  for (double& energy : scales.energy) energy = std::max(energy, floor);
  for (std::size_t i = 0; i < states.size(); ++i)
    scales.charges.push_back(std::sqrt(capacities[i] * scales.energy[states[i].side]));
  for (const Diode& diode : equations_->diodes) {
    if (diode.state == no_state) continue;
    // A junction's capacitance is less than CJO over most of its swing, so its charge understates that swing.
    const double swing = (extents_[diode.state].highest - extents_[diode.state].lowest) / 2;
    const double voltage = std::min(swing / (states[diode.state].capacity + nothing), 2 * swings[diode.state] + 1);
    const int side = states[diode.state].side;
    varying[side] += diode.junction.capacitance * voltage * voltage / scales.energy[side];
  }
  scales.varying_share = std::max(varying[0], varying[1]);
  const double largest = std::ranges::max(signal_peaks_);
  scales.signals = signal_peaks_;
  for (double& scale : scales.signals) scale = std::max(scale, least_share * largest + nothing);
}

Fault Period::run(const Memory& start, const Forcing& forcing, const Pace& pace, Scales& scales) {
  prepare(start, forcing, pace, scales);
  auto given = pace.times.begin();
  for (const double corner : corners_) {
    restarts_ = true;
    while (time_ < corner) {
      while (given != pace.times.end() && *given < time_ + shortest_step / 4) ++given;
      const bool is_given = given != pace.times.end() && *given < corner - shortest_step / 4;
      if (const Fault fault = advance(is_given ? *given : corner, forcing, pace); fault != Fault::none) return fault;
    }
  }
  if (symmetry_ != nullptr) add_second_half();
  measure(scales);
  return Fault::none;
}

}  // namespace spurcast::nodal
