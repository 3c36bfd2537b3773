#include "kernels/nodal/junctions.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast::nodal {
namespace {

using Vector = Four::Vector;
using Map = std::array<Block, stage_count>;
using Rows = std::array<Four, junctions_in_group>;

constexpr double modest_current = 1e-3;  // no tangent at less than this can do harm
constexpr double small_move = 0.2;       // on an exponential, in units of its scale

// PSpice's forward current is I sqrt(IKF / (IKF + I)) + ISR (exp(v / (NR Vt)) - 1) ((1 - v / VJ)^2 + 0.005)^(M / 2).
void add_pspice_terms(const Junction& d, double v, double& current, double& conductance) {
  if (current > 0 && std::isfinite(d.injection_current)) {
    const double share = d.injection_current / (d.injection_current + current);
    conductance *= std::sqrt(share) * (1 + share) / 2;
    current *= std::sqrt(share);
  }
  if (d.recombination_current == 0) return;
  const double rise = std::exp(std::min(v / d.recombination_voltage_scale, highest_exponent));
  const double depth = 1 - v / d.potential;
  const double width = depth * depth + 0.005;
  const double scale = d.recombination_current * std::pow(width, d.grading / 2);
  current += scale * (rise - 1);
  conductance +=
      scale * (rise / d.recombination_voltage_scale - (rise - 1) * d.grading * depth / (width * d.potential));
}

// In units of the exponential's own scale, from where it carries the saturation current. At `modest` it carries the
// modest current.
double approach_exponential(double from, double to, double modest, bool boldly) {
  constexpr double conducting = 2;
  const double move = to - from;
  if (move < -small_move && boldly && from > conducting) {
    if (move > -1) return std::max(from + std::log(1 + move), std::min(to, 0.0));
    return move > -4 ? std::min(to, 0.0) : to;  // a long way down is the work of a voltage, and not of a current
  }
  if (move < small_move || to < conducting) return to;
  const double base = std::max(from, modest);
  return to > base ? base + std::log(1 + to - base) : to;
}

// Where to take the next tangent, when Newton's method asks for `wanted`. On an exponential it is the voltage that
// gives the current of the last tangent. With `boldly` that holds for a falling current too, which is quicker but may
// cycle.
double next_voltage(const Junction& d, double modest, double last, double wanted, bool boldly, bool& is_close) {
  constexpr double close = 0.03;
  const bool is_forward = std::max(wanted, last) > 0 && wanted >= -d.knee;
  const double origin = is_forward ? 0 : -d.knee;
  const double scale = is_forward ? d.thermal_voltage : -d.breakdown_voltage_scale;
  const double to = (wanted - origin) / scale;
  const double reached = approach_exponential((last - origin) / scale, to, modest, boldly);
  is_close = is_close && std::abs(reached - to) < close;
  return reached == to ? wanted : origin + scale * reached;
}

template <class Mask>
[[gnu::always_inline]] inline bool any(const Mask& mask) {
  return (mask[0] | mask[1] | mask[2] | mask[3]) != 0;
}

[[gnu::always_inline]] inline void transpose(const Four& a, const Four& b, const Four& c, const Four& d, Rows& out) {
  const Vector ab_even = __builtin_shufflevector(a.v, b.v, 0, 4, 2, 6);
  const Vector ab_odd = __builtin_shufflevector(a.v, b.v, 1, 5, 3, 7);
  const Vector cd_even = __builtin_shufflevector(c.v, d.v, 0, 4, 2, 6);
  const Vector cd_odd = __builtin_shufflevector(c.v, d.v, 1, 5, 3, 7);
  out[0].v = __builtin_shufflevector(ab_even, cd_even, 0, 1, 4, 5);
  out[1].v = __builtin_shufflevector(ab_odd, cd_odd, 0, 1, 4, 5);
  out[2].v = __builtin_shufflevector(ab_even, cd_even, 2, 3, 6, 7);
  out[3].v = __builtin_shufflevector(ab_odd, cd_odd, 2, 3, 6, 7);
}

// From four junctions at each stage to the stages of each junction.
[[gnu::always_inline]] inline void by_junction(const Block& stages, Rows& out) {
  transpose(stages[0], stages[1], stages[2], {}, out);
}

[[gnu::always_inline]] inline void gather(const std::array<Pair, junctions_in_group>& pins, const Stages* unknowns,
                                          Rows& stages) {
  const auto across = [&](int n) -> Stages { return {unknowns[pins[n].plus].v - unknowns[pins[n].minus].v}; };
  transpose(across(0), across(1), across(2), across(3), stages);
}

[[gnu::always_inline]] inline void scatter(const std::array<Pair, junctions_in_group>& pins, const Block& flows,
                                           Stages* rows) {
  Rows each;
  by_junction(flows, each);
  for (int n = 0; n < junctions_in_group; ++n) add_flow(rows, pins[n], each[n]);
}

// Row `s` of a map, on some stages. The map holds four junctions, or one number for all.
[[gnu::always_inline]] inline Four row_times(const Map& map, int s, const Block& x) {
  return {map[0][s].v * x[0].v + map[1][s].v * x[1].v + map[2][s].v * x[2].v};
}
template <class Numbers>
[[gnu::always_inline]] inline Four row_times(const Numbers& map, int s, const Block& x) {
  return {map[0][s] * x[0].v + map[1][s] * x[1].v + map[2][s] * x[2].v};
}

// By cofactors.
[[gnu::always_inline]] inline void invert(const Map& m, Map& inverted) {
  Map cofactors;
#pragma GCC unroll 9
  for (int n = 0; n < stage_count * stage_count; ++n) {
    const int i = n / stage_count;
    const int j = n % stage_count;
    cofactors[i][j].v = m[(i + 1) % 3][(j + 1) % 3].v * m[(i + 2) % 3][(j + 2) % 3].v -
                        m[(i + 1) % 3][(j + 2) % 3].v * m[(i + 2) % 3][(j + 1) % 3].v;
  }
  const Vector scale =
      1 / (m[0][0].v * cofactors[0][0].v + m[0][1].v * cofactors[0][1].v + m[0][2].v * cofactors[0][2].v);
  for (int i = 0; i < stage_count; ++i) {
    for (int j = 0; j < stage_count; ++j) inverted[j][i].v = cofactors[i][j].v * scale;
  }
}

}  // namespace

// A lane that is left over holds a plain junction from ground to ground.
void Junctions::set(const std::vector<Diode>& diodes, std::span<const Places> places) {
  groups_.assign((diodes.size() + junctions_in_group - 1) / junctions_in_group, {});
  for (std::size_t i = 0; i < groups_.size() * junctions_in_group; ++i) {
    Group& group = groups_[i / junctions_in_group];
    const auto lane = static_cast<int>(i % junctions_in_group);
    group.law.set(lane, i < diodes.size() ? diodes[i].junction : Junction{});
    if (i >= diodes.size()) continue;
    const Junction& junction = diodes[i].junction;
    ++group.count;
    group.diodes[lane] = &diodes[i];
    group.pins[lane] = diodes[i].pins;
    group.places[lane] = places[i];
    group.modest_exponent.v[lane] = std::log(1 + modest_current / junction.saturation_current);
    group.resistance.v[lane] = diodes[i].resistance;
    if (junction.recombination_current > 0 || std::isfinite(junction.injection_current)) group.has_pspice_terms = true;
  }
}

void Junctions::begin(std::span<const double> voltages) {
  for (Group& group : groups_) {
    group.powers = {};
    group.start_voltage = {};
  }
  for (std::size_t i = 0; i < voltages.size(); ++i)
    groups_[i / junctions_in_group].start_voltage.v[i % junctions_in_group] = voltages[i];
}

SPURCAST_VECTORISED void Junctions::evaluate(Group& group) {
#pragma GCC unroll 3
  for (JunctionTangent& t : group.tangents) group.law.find_current(t);
  for (int lane = 0; group.has_pspice_terms && lane < group.count; ++lane) {
    for (JunctionTangent& t : group.tangents) {
      double current = t.current[lane];
      double conductance = t.conductance[lane];
      add_pspice_terms(group.diodes[lane]->junction, t.voltage[lane], current, conductance);
      t.current.v[lane] = current;
      t.conductance.v[lane] = conductance;
    }
  }
#pragma GCC unroll 3
  for (JunctionTangent& t : group.tangents) group.law.find_charge(t);
}

// Moves the tangents' voltages, and returns whether they lie close to `wanted`.
[[gnu::always_inline]] inline bool Junctions::approach(Group& group, const Block& wanted, bool boldly) {
  bool is_close = true;
  for (int s = 0; s < stage_count; ++s) {
    Four& voltage = group.tangents[s].voltage;
    const Four last = {voltage.v};
    voltage.v = wanted[s].v;
    // Mostly a junction stays shut, or hardly moves.
    const auto conducts = (greater(wanted[s], last).v > 0) | (lesser(wanted[s], last).v < -group.law.knee.v);
    const auto needs_care = conducts & (magnitude(wanted[s] - last).v >= small_move * group.law.least_scale.v);
    if (!any(needs_care)) continue;
    for (int lane = 0; lane < group.count; ++lane) {
      if (needs_care[lane] != 0)
        voltage.v[lane] = next_voltage(group.diodes[lane]->junction, group.modest_exponent[lane], last[lane],
                                       wanted[s][lane], boldly, is_close);
    }
  }
  return is_close;
}

SPURCAST_VECTORISED void Junctions::predict(const Stages& ahead, const Block& slopes, std::span<const double> charges) {
  for (int by = 0; by < stage_count; ++by) {
    for (int s = 0; s < stage_count; ++s) slopes_[by][s] = slopes[by][s];
  }
  for (Group& group : groups_) {
    const auto charge_of = [&](int lane) {
      return lane < group.count && group.diodes[lane]->state != no_state ? charges[group.diodes[lane]->state] : 0;
    };
    group.start_charge.v = Vector{charge_of(0), charge_of(1), charge_of(2), charge_of(3)};
    const Block& p = group.powers;
    Block predicted;
    for (int s = 0; s < stage_count; ++s) {
      group.tangents[s].voltage.v = group.start_voltage.v;
      predicted[s].v = group.start_voltage.v + ahead[s] * (p[0].v + ahead[s] * (p[1].v + ahead[s] * p[2].v));
    }
    approach(group, predicted, false);
    evaluate(group);
  }
}

SPURCAST_VECTORISED void Junctions::leave_rows() {
  for (Group& group : groups_) {
    for (Four& flow : group.flow) flow.v = Vector{};
  }
}

// On its tangent at v0 a junction carries j + Y (v - v0), with Y = G + slopes C. Its pins have V = v + R times that, so
// the flow is T (j + Y (V - v0)), with T = 1 / (1 + R Y).
SPURCAST_VECTORISED void Junctions::stamp(const Stages* unknowns, std::span<Block> entries, Stages* rows) {
  for (Group& group : groups_) {
    Map own;
    Map divider;
    for (int by = 0; by < stage_count; ++by) {
      const JunctionTangent& t = group.tangents[by];
      for (int s = 0; s < stage_count; ++s) own[by][s].v = slopes_[by][s] * t.capacitance.v;
      own[by][by].v += t.conductance.v;
      for (int s = 0; s < stage_count; ++s) divider[by][s].v = group.resistance.v * own[by][s].v;
      divider[by][by].v += 1;
      group.capacitance[by].v = t.capacitance.v;
      group.own_admittance[by].v = t.conductance.v + slopes_[0][0] * t.capacitance.v;
    }
    invert(divider, group.passed);
    std::array<Rows, stage_count> columns;
    for (int by = 0; by < stage_count; ++by) {
      for (int s = 0; s < stage_count; ++s) group.admittance[by][s].v = row_times(group.passed, s, own[by]).v;
      by_junction(group.admittance[by], columns[by]);
    }
    for (int lane = 0; lane < group.count; ++lane) {
      for (int by = 0; by < stage_count; ++by) stamp_column(entries, group.places[lane], by, columns[by][lane]);
    }

    Rows pin_voltage;
    gather(group.pins, unknowns, pin_voltage);
    Block charge;
    Block current;
    for (int s = 0; s < stage_count; ++s) {
      const JunctionTangent& t = group.tangents[s];
      group.pin_voltage[s].v = pin_voltage[s].v;
      charge[s].v = (t.charge.v - group.start_charge.v) + t.capacitance.v * (pin_voltage[s].v - t.voltage.v);
      current[s].v = t.current.v + t.conductance.v * (pin_voltage[s].v - t.voltage.v);
    }
    for (int s = 0; s < stage_count; ++s) current[s].v += row_times(slopes_, s, charge).v;
    Block added;
    for (int s = 0; s < stage_count; ++s) {
      const Vector flow = row_times(group.passed, s, current).v;
      added[s].v = flow - group.flow[s].v;
      group.flow[s].v = flow;
    }
    scatter(group.pins, added, rows);
  }
}

// Along the tangents in the factors, to the unknowns as they are.
[[gnu::always_inline]] inline void Junctions::follow(Group& group, const Stages* unknowns) {
  Rows pin_voltage;
  gather(group.pins, unknowns, pin_voltage);
  Block move;
  for (int s = 0; s < stage_count; ++s) {
    move[s].v = pin_voltage[s].v - group.pin_voltage[s].v;
    group.pin_voltage[s].v = pin_voltage[s].v;
  }
  for (int s = 0; s < stage_count; ++s) {
    group.flow[s].v += row_times(group.admittance, s, move).v;
    group.voltage[s].v = pin_voltage[s].v - group.resistance.v * group.flow[s].v;
  }
}

// Over a junction's own admittance, its departure bounds the error of its voltage.
[[gnu::always_inline]] inline bool Junctions::renew_group(Group& group, double tolerance, bool boldly) {
  // Moves over which a tangent errs by some microvolts at most.
  constexpr double of_thermal_voltage = 0.01;
  constexpr double of_reverse_voltage = 1.5e-3;
  constexpr double far = 3;  // in volts
  Block current;
  Four beyond = four_of(-1);
  for (int s = 0; s < stage_count; ++s) {
    const JunctionTangent& t = group.tangents[s];
    const Four move = group.voltage[s] - t.voltage;
    current[s].v = t.current.v + t.conductance.v * move.v;
    group.charge[s].v = t.charge.v + t.capacitance.v * move.v;
    const Four reverse = lesser({-group.voltage[s].v}, group.voltage[s] + group.law.knee);
    const Four harmless = greater(group.law.least_scale * of_thermal_voltage, reverse * of_reverse_voltage);
    beyond.v = greater(beyond, magnitude(move) - harmless).v;
  }
  group.departs = any(beyond.v >= 0);
  if (!group.departs) return true;

  const bool is_close = approach(group, group.voltage, boldly);
  evaluate(group);
  Block added_charge;
  Four shortfall;  // of the new tangents, from the voltages
  for (int s = 0; s < stage_count; ++s) {
    const JunctionTangent& t = group.tangents[s];
    const Four move = group.voltage[s] - t.voltage;
    const Vector charge = t.charge.v + t.capacitance.v * move.v;
    added_charge[s].v = charge - group.charge[s].v;
    group.charge[s].v = charge;
    group.departure[s].v = t.current.v + t.conductance.v * move.v - current[s].v;
    shortfall.v = greater(shortfall, magnitude(move)).v;
  }
  has_overshot_ = has_overshot_ || any(shortfall.v > far);
  decltype(Vector{} < 0) fails = {};
  for (int s = 0; s < stage_count; ++s) {
    const JunctionTangent& t = group.tangents[s];
    group.departure[s].v += row_times(slopes_, s, added_charge).v;
    const Four admittance = {t.conductance.v + slopes_[0][0] * t.capacitance.v};
    const Four least = lesser(magnitude(admittance), magnitude(group.own_admittance[s]));
    fails |= ~(magnitude(group.departure[s]).v <= allowed_departure(tolerance, least, magnitude(current[s])).v);
  }
  return is_close && !any(fails);
}

SPURCAST_VECTORISED bool Junctions::renew(const Stages* unknowns, double tolerance, bool boldly) {
  bool is_close = true;
  has_overshot_ = false;
  for (Group& group : groups_) {
    follow(group, unknowns);
    is_close = renew_group(group, tolerance, boldly) && is_close;
  }
  return is_close;
}

SPURCAST_VECTORISED bool Junctions::add_departures(Stages* rows) {
  bool any_departs = false;
  for (Group& group : groups_) {
    if (!group.departs) continue;
    any_departs = true;
    Block added;
    for (int s = 0; s < stage_count; ++s) {
      added[s].v = row_times(group.passed, s, group.departure).v;
      group.flow[s].v += added[s].v;
    }
    scatter(group.pins, added, rows);
  }
  return any_departs;
}

// The charges follow the tangents that the rows were solved with, so no charge is lost.
SPURCAST_VECTORISED void Junctions::finish(const Stages* unknowns, Stages* changes) {
  for (Group& group : groups_) {
    Block change;
    for (int s = 0; s < stage_count; ++s) change[s].v = group.voltage[s].v;
    follow(group, unknowns);
    for (int s = 0; s < stage_count; ++s) {
      change[s].v =
          (group.charge[s].v - group.start_charge.v) + group.capacitance[s].v * (group.voltage[s].v - change[s].v);
    }
    Rows each;
    by_junction(change, each);
    for (int lane = 0; lane < group.count; ++lane) {
      if (const int state = group.diodes[lane]->state; state != no_state) changes[state].v = each[lane].v;
    }
  }
}

// A change dq of the starting charge is a current of -slopes dq across the junction.
SPURCAST_VECTORISED void Junctions::find_carriages(std::span<Carriage> of_states) const {
  Block own_pull;
  for (int s = 0; s < stage_count; ++s) own_pull[s].v = four_of(slopes_[0][s] + slopes_[1][s] + slopes_[2][s]).v;
  for (const Group& group : groups_) {
    Block pull;
    Block by_voltages;
    for (int s = 0; s < stage_count; ++s) {
      pull[s].v = row_times(group.passed, s, own_pull).v;
      by_voltages[s].v = group.capacitance[last_stage].v * group.passed[s][last_stage].v;
    }
    const Vector kept = group.capacitance[last_stage].v * group.resistance.v * pull[last_stage].v;
    Rows each_pull;
    Rows each_by_voltages;
    by_junction(pull, each_pull);
    by_junction(by_voltages, each_by_voltages);
    for (int lane = 0; lane < group.count; ++lane) {
      if (group.diodes[lane]->state == no_state) continue;
      Carriage& carriage = of_states[group.diodes[lane]->state];
      carriage.pull.v = each_pull[lane].v;
      carriage.kept = kept[lane];
      carriage.by_voltages.v = each_by_voltages[lane].v;
    }
  }
}

// As Cubic does it, and then moved to the step's end.
SPURCAST_VECTORISED void Junctions::accept(bool restarts, std::span<double> voltages) {
  for (Group& group : groups_) {
    const Vector start = restarts ? 0.1 * row_times(radau::powers, 2, group.voltage).v : group.start_voltage.v;
    Block change;
    for (int s = 0; s < stage_count; ++s) change[s].v = group.voltage[s].v - start;
    const Vector square = row_times(radau::powers, 1, change).v;
    const Vector cube = row_times(radau::powers, 2, change).v;
    group.powers[0].v = row_times(radau::powers, 0, change).v + 2 * square + 3 * cube;
    group.powers[1].v = square + 3 * cube;
    group.powers[2].v = cube;
    group.start_voltage.v = group.voltage[last_stage].v;
  }
  for (std::size_t i = 0; i < voltages.size(); ++i)
    voltages[i] = groups_[i / junctions_in_group].start_voltage[static_cast<int>(i % junctions_in_group)];
}

}  // namespace spurcast::nodal
