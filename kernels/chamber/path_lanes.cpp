#include "kernels/chamber/path_lanes.hpp"

#include <cmath>
#include <numbers>

#include "kernels/numerics/lane_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/chamber/path_lanes.cpp"
#include <hwy/foreach_target.h>
// These come after it, since each instruction set has its own.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace spurcast::lanes::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Real = hn::Vec<Tag>;

struct Phasor {
  Real real;
  Real imaginary;
};

HWY_INLINE Real all(double value) { return hn::Set(Tag(), value); }
HWY_INLINE Real load(const Reals& values, std::size_t first) { return hn::Load(Tag(), &values[first]); }
HWY_INLINE void store(Real value, Reals& values, std::size_t first) { hn::Store(value, Tag(), &values[first]); }

HWY_INLINE Phasor load(const Phasors& values, std::size_t first) {
  return {load(values.real, first), load(values.imaginary, first)};
}
HWY_INLINE Phasor scaled(const Complex& factor, Real scale) {
  return {all(factor.real()) * scale, all(factor.imag()) * scale};
}
HWY_INLINE Phasor plus(const Phasor& a, const Phasor& b) { return {a.real + b.real, a.imaginary + b.imaginary}; }
HWY_INLINE Phasor times(const Phasor& a, const Phasor& b) {
  return {a.real * b.real - a.imaginary * b.imaginary, a.real * b.imaginary + a.imaginary * b.real};
}
HWY_INLINE Real size_of(const Phasor& z) { return hn::Sqrt(z.real * z.real + z.imaginary * z.imaginary); }
HWY_INLINE Real rms_of(const Phasor& z) { return all(std::numbers::sqrt2 / 2) * size_of(z); }

// Highway's logarithm holds for finite numbers above 0. Infinity and NaN stay as they are.
HWY_INLINE Real level_of(Real value) {
  constexpr double one_unit = 120;
  const Real level = hn::MulAdd(all(20 / std::numbers::ln10), hn::Log(Tag(), value), all(one_unit));
  return hn::IfThenElse(value == all(0), all(-HUGE_VAL), hn::IfThenElse(value < all(HUGE_VAL), level, value));
}

HWY_INLINE Phasor electric_field(const CoilFactors& factors, const Source& coil, std::size_t first) {
  const Phasor per_volt = plus(scaled(factors.of_capacitance, load(coil.capacitance, first)),
                               scaled(factors.of_dipole, load(coil.dipole, first)));
  return times(per_volt, load(coil.voltage, first));
}

HWY_INLINE Phasor magnetic_field(const CoilFactors& factors, const Source& coil, std::size_t first) {
  return times(scaled(factors.of_mutual, load(coil.mutual, first)), load(coil.current, first));
}

HWY_INLINE hn::Mask<Tag> are_silent(const Sources& sources, std::size_t first) {
  Real total = all(0);
  for (const Phasors* signal : {&sources.harness.voltage, &sources.primary.voltage, &sources.primary.current,
                                &sources.secondary.voltage, &sources.secondary.current}) {
    total = total + (hn::Abs(load(signal->real, first)) + hn::Abs(load(signal->imaginary, first)));
  }
  return total == all(0);
}

void sum_lanes(const Factors& factors, const Sources& sources, std::size_t poses, Sums& sums) {
  const HarnessFactors& harness = factors.harness;
  const bool is_measured = harness.measured_voltage != 0 || harness.measured_current != 0;
  for (std::size_t first = 0; first < poses; first += hn::Lanes(Tag())) {
    const hn::Mask<Tag> is_silent = is_measured ? hn::FirstN(Tag(), 0) : are_silent(sources, first);
    const Phasor harness_voltage = load(sources.harness.voltage, first);
    const Phasor per_volt =
        plus(scaled(harness.fixed, all(1)), scaled(harness.of_capacitance, load(sources.harness.capacitance, first)));
    const Real per_ampere =
        all(harness.fixed_per_ampere) + all(harness.of_mutual) * hn::Abs(load(sources.harness.mutual, first));
    const Real by_voltage = is_measured ? all(harness.measured_voltage) * size_of(per_volt) : all(0);
    const Real by_current = is_measured ? all(harness.measured_current) * per_ampere : all(0);

    const Phasor of_harness = times(per_volt, harness_voltage);
    Phasor primary_electric = electric_field(factors.primary, sources.primary, first);
    if (factors.of_common_mode != 0.0) {
      const Phasor gain = scaled(factors.of_common_mode, load(sources.primary.capacitance, first));
      primary_electric = plus(primary_electric, times(gain, load(sources.common_mode, first)));
    }
    const Phasor secondary_electric = electric_field(factors.secondary, sources.secondary, first);
    const Phasor primary_magnetic = magnetic_field(factors.primary, sources.primary, first);
    const Phasor secondary_magnetic = magnetic_field(factors.secondary, sources.secondary, first);
    const Phasor total =
        plus(plus(of_harness, plus(primary_electric, secondary_electric)), plus(primary_magnetic, secondary_magnetic));
    Real sizes[] = {rms_of(of_harness) + by_voltage, rms_of(primary_electric),  rms_of(secondary_electric), by_current,
                    rms_of(primary_magnetic),        rms_of(secondary_magnetic)};
    Real bound = all(0);
    for (Real& size : sizes) {
      size = hn::IfThenZeroElse(is_silent, size);
      bound = bound + size;
    }
    const Real inverse = hn::IfThenElseZero(bound > all(0), all(1) / bound);
    for (std::size_t path = 0; path < sums.shares.size(); ++path)
      store(sizes[path] * inverse, sums.shares[path], first);
    store(bound, sums.bound, first);
    store(level_of(bound), sums.bound_level, first);
    store(level_of(hn::IfThenZeroElse(is_silent, rms_of(total) + by_voltage + by_current)), sums.level, first);
    if (harness.admittance == 0) continue;
    const Real drive = rms_of(harness_voltage) + all(harness.measured_voltage);
    store(level_of(all(harness.admittance) * drive + all(harness.measured_current)), sums.harness_current_level, first);
  }
}

}  // namespace spurcast::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spurcast::lanes {

HWY_EXPORT(sum_lanes);

const Sums& silence() {
  static const Sums sums = [] {
    Sums made{};
    for (Reals* level : {&made.level, &made.bound_level, &made.harness_current_level}) level->fill(-HUGE_VAL);
    return made;
  }();
  return sums;
}

void sum_paths(const Factors& factors, const Sources& sources, std::size_t poses, Sums& sums) {
  HWY_DYNAMIC_DISPATCH(sum_lanes)(factors, sources, poses, sums);
}

}  // namespace spurcast::lanes
#endif
