// The diode of SPICE 3, for four junctions at once. In SI. See "The parts" in docs/methods/netlists.md.
#pragma once

#include <numbers>

#include "kernels/nodal/devices.hpp"

namespace spurcast::nodal {

// A value of each of four junctions. It has the arithmetic of a step's stages, with no lane to spare.
using Four = Stages;
inline constexpr int junctions_in_group = 4;

inline constexpr double highest_exponent = 120;  // beyond it an exponential goes on as a straight line

inline Four lesser(const Four& a, const Four& b) { return {a.v < b.v ? a.v : b.v}; }
inline Four greater(const Four& a, const Four& b) { return {a.v > b.v ? a.v : b.v}; }
inline Four magnitude(const Four& a) { return greater(a, {-a.v}); }
inline Four four_of(double value) { return {Four::Vector{value, value, value, value}}; }

// The tangents of current and charge at one voltage.
struct JunctionTangent {
  Four voltage, current, conductance, charge, capacitance;
};

// Its members are Junction's, or what the formulas need of them.
struct FourJunctions {
  void set(int lane, const Junction& d) {
    saturation_current.v[lane] = d.saturation_current;
    thermal_voltage.v[lane] = d.thermal_voltage;
    gain.v[lane] = 1 / d.thermal_voltage;
    breakdown_gain.v[lane] = 1 / d.breakdown_voltage_scale;
    least_scale.v[lane] = std::min(d.thermal_voltage, d.breakdown_voltage_scale);
    knee.v[lane] = d.knee;
    transit_time.v[lane] = d.transit_time;
    // Without a capacitance, any shape serves that stays finite.
    const Junction shape = d.capacitance != 0 ? d : Junction{};
    capacitance.v[lane] = d.capacitance;
    grading.v[lane] = shape.grading;
    per_potential.v[lane] = 1 / shape.potential;
    corner.v[lane] = shape.linear_share * shape.potential;
    corner_slope.v[lane] = shape.grading / (shape.potential - corner[lane]);
    charge_scale.v[lane] = shape.potential / (1 - shape.grading);
  }

  // The three parts of the curve: forward, reverse and breakdown.
  [[gnu::always_inline]] void find_current(JunctionTangent& t) const {
    constexpr double reverse_exponent = -3;
    const Four::Vector v = t.voltage.v;
    const auto breaks_down = v < -knee.v;
    const Four::Vector own_gain = breaks_down ? breakdown_gain.v : gain.v;
    const Four exponent = {(breaks_down ? -knee.v - v : v) * own_gain};
    const Four held = lesser(greater(exponent, four_of(reverse_exponent)), four_of(highest_exponent));
    const Four::Vector grown = saturation_current.v * exponential(held).v;
    const Four::Vector extended = grown * (1 + (exponent.v - held.v));
    const Four::Vector inverse = 1 / lesser(t.voltage, thermal_voltage * reverse_exponent).v;
    const Four::Vector ratio = 3 / std::numbers::e * thermal_voltage.v * inverse;
    const Four::Vector cube = saturation_current.v * ratio * ratio * ratio;
    const auto is_reverse = exponent.v < reverse_exponent;
    const Four::Vector conducted = breaks_down ? -extended : extended - saturation_current.v;
    t.current.v = is_reverse ? -saturation_current.v - cube : conducted;
    t.conductance.v = is_reverse ? 3 * cube * inverse : grown * own_gain;
  }

  // After the current. C = CJO (1 - v / VJ)^-M up to the corner, and its tangent beyond.
  [[gnu::always_inline]] void find_charge(JunctionTangent& t) const {
    const Four::Vector below = lesser(t.voltage, corner).v;
    const Four::Vector above = t.voltage.v - below;
    const Four depth = {1 - below * per_potential.v};
    const Four::Vector depleted = exponential({logarithm(depth).v * -grading.v}).v * capacitance.v;
    const Four::Vector growth = depleted * above * corner_slope.v;
    t.charge.v = t.current.v * transit_time.v + (capacitance.v - depleted * depth.v) * charge_scale.v +
                 above * (depleted + growth * 0.5);
    t.capacitance.v = t.conductance.v * transit_time.v + depleted + growth;
    t.current.v += t.voltage.v * least_conductance;
    t.conductance.v += least_conductance;
  }

  Four saturation_current, thermal_voltage, gain, breakdown_gain, knee;
  Four least_scale;  // the lesser of its two exponentials' voltages
  Four transit_time, capacitance, grading, per_potential, corner, corner_slope, charge_scale;
};

}  // namespace spurcast::nodal
