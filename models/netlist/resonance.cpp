#include "models/netlist/resonance.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>

#include "models/link/link.hpp"
#include "models/netlist/circuit.hpp"

namespace spurcast {
namespace {

using nodal::Fault;

// Along the curve, a share of the range counts as much as this many times the states' rms change.
constexpr double state_weight = 0.15;
constexpr double longest_step = 0.015;
constexpr double fold_step = 1e-3;
constexpr double shortest_step = 1e-6;
constexpr std::size_t most_steps = 3000;

// A solution, and the direction in which the curve leaves it.
struct Station {
  nodal::Orbit orbit;
  double share = 0;             // of the range
  std::vector<double> heading;  // of each charge, and lastly of the share
  ResonancePoint point;
};

class Tracer {
 public:
  Tracer(const NetlistLink& link, double mutual, Varied varied, double from, double to)
      : link_(link), mutual_(mutual), varied_(varied), from_(from), to_(to) {}

  Outcome<ResonanceCurve> trace() {
    std::array<Station, 2> ends;
    for (const int end : {0, 1}) {
      ends[end].share = end;
      Standing found = place(end);
      if (found.ok()) found = find_orbit(circuit_, Branch::rising, ends[end].orbit);
      if (!found.ok()) return found;
      flags_ |= found.flags;
      softens_ = softens_ || circuit_.is_softened;
      const std::vector<double>& units = circuit_.shooting.units();
      least_units_.resize(units.size());
      for (std::size_t i = 0; i < units.size(); ++i) least_units_[i] = std::max(least_units_[i], 0.3 * units[i]);
    }
    ResonanceCurve curve;
    // A piece that turns back to its own end leaves the other end to a second one.
    for (Station& start : ends) {
      const bool is_backward = start.share == 1;
      std::vector<ResonancePoint> piece;
      if (!follow(start, piece))
        return no_answer(Status::not_converged, "the curve was lost before the end of its range");
      if (is_backward) {
        std::ranges::reverse(piece);
        curve.points.emplace_back();
      }
      curve.points.insert(curve.points.end(), piece.begin(), piece.end());
      if (start.share == 1) break;
    }
    if (std::ranges::any_of(curve.points, &ResonancePoint::is_fold)) flags_ |= flag::bistable;
    finish_curve(curve, to_ - from_);
    if (varied_ == Varied::frequency) curve.linear_peak = linear_peak();
    return {std::move(curve), flags_};
  }

 private:
  double value_at(double share) const { return along_range(from_, to_, share); }
  double mutual_at(double share) const { return varied_ == Varied::mutual ? value_at(share) : mutual_; }

  Standing place(double share) {
    NetlistLink changed = link_;
    if (varied_ == Varied::frequency) changed.parts.source.frequency = value_at(share);
    if (varied_ == Varied::amplitude) changed.parts.source.amplitude = value_at(share);
    circuit_.set(std::move(changed), 1, CoilDetail::narrowband);
    Standing placed = circuit_.place(mutual_at(share), link_.parts.posed);
    if (placed.ok() && softens_) circuit_.soften_switches();
    return placed;
  }

  nodal::Phasors fundamentals() const {
    nodal::Phasors phasors;
    circuit_.shooting.period().trace().transform(1, phasors);
    return phasors;
  }

  void observe(Station& station) {
    constexpr double growing = 1 + 1e-5;
    const nodal::Phasors phasors = fundamentals();
    const Complex voltage = phasors.of(netlist_signal::secondary_voltage)[1];
    const Complex multiplier = circuit_.shooting.largest_multiplier();
    const bool is_stable = std::abs(multiplier) < growing;
    station.point = {value_at(station.share), std::abs(voltage), std::arg(voltage) * 180 / pi, is_stable};
    if (!is_stable && (multiplier.imag() != 0 || multiplier.real() < 0)) flags_ |= flag::oscillating;
    if (circuit_.shooting.period().left_a_table()) flags_ |= flag::beyond_table;
    const LinkParts& parts = circuit_.link().parts;
    if (!parts.primary.is_trusted_at(parts.source.frequency) || !parts.secondary.is_trusted_at(parts.source.frequency))
      flags_ |= flag::accuracy_missed;
    const CoreDrive drive =
        LinkCores(parts).drive(mutual_at(station.share), phasors.of(netlist_signal::primary_current)[1],
                               phasors.of(netlist_signal::secondary_current)[1]);
    if (drive.flux_density > highest_linear_flux_density) flags_ |= flag::core_driven_hard;
  }

  // The weight of a charge's squared change in the length of the curve.
  double metric(std::size_t i) const {
    const double unit = std::max(circuit_.shooting.units()[i], least_units_[i]);
    return std::pow(state_weight / unit, 2) / static_cast<double>(least_units_.size());
  }

  // The residual's derivatives by the states and the share, with a last row that keeps a step square to `normal`.
  bool linearise(Station& station, const std::vector<double>& normal, std::vector<double>& times,
                 std::vector<double>& residual, Lu& factors) {
    constexpr double nudge = 1e-5;
    nodal::Shooting& shooting = circuit_.shooting;
    if (!place(station.share).ok() ||
        shooting.shoot(station.orbit, {.times = times, .with_derivatives = true}) != Fault::none)
      return false;
    times = shooting.period().trace().ends();
    residual = shooting.residual(station.orbit);
    station.orbit.start.closed = shooting.period().end().closed;
    const double step = station.share > 0.5 ? -nudge : nudge;
    nodal::Orbit nudged = station.orbit;
    if (!place(station.share + step).ok() || shooting.shoot(nudged, {.times = times}) != Fault::none) return false;
    const std::vector<double> moved = shooting.residual(nudged);
    const std::size_t states = residual.size();
    Matrix bordered(states + 1, states + 1);
    for (std::size_t i = 0; i < states; ++i) {
      for (std::size_t by = 0; by < states; ++by) bordered(i, by) = (i == by ? 1 : 0) - shooting.monodromy()(i, by);
      bordered(i, states) = (residual[i] - moved[i]) / step;
      bordered(states, i) = normal[i] * metric(i) * shooting.units()[i];
    }
    bordered(states, states) = normal[states];
    factors.factor(bordered);
    return true;
  }

  // Newton's method onto the curve. It leaves the new heading, on the side of `normal`.
  bool correct(Station& station, const std::vector<double>& normal) {
    constexpr int most_iterations = 7;
    constexpr double goal = 3e-4;
    const std::size_t states = least_units_.size();
    std::vector<double> times;
    std::vector<double> step;
    Lu factors;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      if (!linearise(station, normal, times, step, factors)) return false;
      step.push_back(0);
      factors.solve(step);
      const std::vector<double>& units = circuit_.shooting.units();
      for (std::size_t i = 0; i < states; ++i) station.orbit.start.charges[i] += step[i] * units[i];
      station.share += normal == across_range() ? 0 : step[states];
      const double size = std::sqrt(dot(step, step) / static_cast<double>(states));
      if (!(size < 1) || station.share < 0 || station.share > 1) return false;
      if (size > goal) continue;
      station.heading.assign(states + 1, 0);
      station.heading[states] = 1;
      factors.solve(station.heading);
      double length = std::pow(station.heading[states], 2);
      for (std::size_t i = 0; i < states; ++i) {
        station.heading[i] *= units[i];
        length += metric(i) * std::pow(station.heading[i], 2);
      }
      for (double& part : station.heading) part /= std::sqrt(length);
      if (!place(station.share).ok() || circuit_.shooting.shoot(station.orbit, {.times = times}) != Fault::none)
        return false;
      observe(station);
      return true;
    }
    return false;
  }

  std::vector<double> across_range() const {
    std::vector<double> normal(least_units_.size() + 1);
    normal.back() = 1;
    return normal;
  }

  // Pseudo-arclength continuation from one end of the range, until it meets either. `here` becomes the last station.
  bool follow(Station& here, std::vector<ResonancePoint>& piece) {
    const double sign = here.share == 0 ? 1 : -1;
    if (!correct(here, across_range())) return false;
    for (double& part : here.heading) part *= sign;
    piece.push_back(here.point);
    for (double step = fold_step; step > shortest_step && piece.size() < most_steps;) {
      const double end = here.heading.back() > 0 ? 1 : 0;
      const double to_end = (end - here.share) / here.heading.back();
      const bool is_last = to_end <= step;
      Station next = here;
      const double length = is_last ? to_end : step;
      for (std::size_t i = 0; i < least_units_.size(); ++i) next.orbit.start.charges[i] += length * here.heading[i];
      next.share = is_last ? end : here.share + length * here.heading.back();
      const bool is_found = correct(next, is_last ? across_range() : here.heading);
      const bool turns = is_found && !is_last && next.heading.back() * here.heading.back() < 0;
      if (!is_found || (turns && step > fold_step)) {
        step = length / 3;
        continue;
      }
      next.point.is_fold = turns;
      here = std::move(next);
      piece.push_back(here.point);
      if (is_last) return true;
      step = std::min(1.5 * step, longest_step);
    }
    return false;
  }

  // By a scan, and Brent's method around its best step.
  double linear_peak() {
    constexpr double small_drive = 1e-5;
    constexpr int steps = 60;
    constexpr int bits = 16;
    const auto depth = [&](double share) {
      nodal::Orbit orbit;
      if (!place(share).ok()) return 0.0;
      circuit_.scale_drive(small_drive);
      if (circuit_.shooting.settle(orbit) != Fault::none || circuit_.shooting.shoot(orbit, {}) != Fault::none)
        return 0.0;
      return -std::abs(fundamentals().of(netlist_signal::secondary_voltage)[1]);
    };
    std::vector<double> scan;
    for (int k = 0; k <= steps; ++k) scan.push_back(depth(1.0 * k / steps));
    const auto best = static_cast<double>(std::ranges::min_element(scan) - scan.begin());
    if (best == 0 || best == steps) return NAN;
    return value_at(boost::math::tools::brent_find_minima(depth, (best - 1) / steps, (best + 1) / steps, bits).first);
  }

  const NetlistLink& link_;
  double mutual_;
  Varied varied_;
  double from_;
  double to_;
  NetlistCircuit circuit_;
  std::vector<double> least_units_;  // of each state, so that one that passes through nothing does not stall the steps
  bool softens_ = false;
  Flags flags_ = 0;
};

}  // namespace

Outcome<ResonanceCurve> netlist_resonance(const NetlistLink& link, double mutual, Varied varied, double from,
                                          double to) {
  if (Standing coupled = check_mutual(link.parts, varied == Varied::mutual ? to : mutual); !coupled.ok())
    return coupled;
  return Tracer(link, mutual, varied, from, to).trace();
}

}  // namespace spurcast
