#include "kernels/coupling/ring_field.hpp"

#include <algorithm>

#include "kernels/numerics/constants.hpp"
#include "kernels/numerics/lane_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/coupling/ring_field.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace spurcast::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, lane_padding>;
using Vector = hn::Vec<Tag>;

HWY_INLINE Vector all(double value) { return hn::Set(Tag(), value); }

// Keeps a point on a filament finite, and within a float's range.
constexpr double least_squared_distance = 1e-30;
// Below this c / a, the series that stand for the mean's remaining steps are right to 5e-13.
constexpr double series_ratio = 0.04;
constexpr int most_mean_steps = 10;

// A step of third order and one of Newton's, from a float's estimate, give every digit, several times faster than the
// square root.
HWY_INLINE Vector inverse_root(Vector x) {
  const hn::Rebind<float, Tag> floats;
  Vector y = hn::PromoteTo(Tag(), hn::ApproximateReciprocalSqrt(hn::DemoteTo(floats, x)));
  const Vector defect = hn::NegMulAdd(x * y, y, all(1));
  y = hn::MulAdd(y * defect, hn::MulAdd(defect, all(0.375), all(0.5)), y);
  return hn::MulAdd(all(0.5) * y, hn::NegMulAdd(x * y, y, all(1)), y);
}

// 1 / G, S and 1 / (r1 r2) of the manual.
struct Mean {
  Vector inverse;          // of the mean of the least and the greatest distance to the ring
  Vector series;           // sum of 2^n c_n^2, over (a rho)^2
  Vector inverse_product;  // of those two distances
};

// `product` is the ring's radius times the point's.
HWY_INLINE Mean ring_mean(Vector near_squared, Vector far_squared, Vector product) {
  const Vector inverse_near = inverse_root(near_squared + all(least_squared_distance));
  const Vector inverse_far = inverse_root(far_squared);
  const Vector near = near_squared * inverse_near;
  const Vector far = far_squared * inverse_far;
  Vector a = all(0.5) * (near + far);
  Vector b_squared = near * far;
  // c_{n+1} = c_n^2 / (4 a_{n+1}), carried as e = c / (a rho), which stays finite on the axis.
  Vector inverse_a = inverse_root(a * a);
  Vector e = inverse_a;
  Vector series = all(2) * e * e;
  double weight = 2;
  for (int step = 0; step < most_mean_steps; ++step) {
    const Vector ratio = e * product * inverse_a;
    if (hn::AllTrue(Tag(), ratio < all(series_ratio))) break;
    const Vector b = b_squared * inverse_root(b_squared);
    b_squared = a * b;
    a = all(0.5) * (a + b);
    inverse_a = inverse_root(a * a);
    e = all(0.25) * e * e * product * inverse_a;
    weight *= 2;
    series = hn::MulAdd(all(weight) * e, e, series);
  }
  // The remaining steps as series in m = (c / a)^2, from those of the elliptic integrals K(m) and E(m).
  const Vector ratio = e * product * inverse_a;
  const Vector m = ratio * ratio;
  const Vector stretch = hn::MulAdd(m, hn::MulAdd(m, hn::MulAdd(m, all(25.0 / 256), all(9.0 / 64)), all(0.25)), all(1));
  const Vector rest = m * hn::MulAdd(m, hn::MulAdd(m, all(41.0 / 1024), all(1.0 / 16)), all(0.125));
  return {inverse_a * stretch, hn::MulAdd(all(weight) * e * e, rest, series), inverse_near * inverse_far};
}

HWY_INLINE Mean filament_mean(Vector a, Vector rho, Vector z) {
  return ring_mean(hn::MulAdd(a - rho, a - rho, z * z), hn::MulAdd(a + rho, a + rho, z * z), a * rho);
}

void potential_lanes(const Filaments& rings, std::size_t count, const double* rho, const double* z, double* potential) {
  const Tag tag;
  for (std::size_t i = 0; i < count; i += hn::Lanes(tag)) {
    Vector sum = all(0);
    for (std::size_t k = 0; k < rings.radius.size(); ++k) {
      const double a = rings.radius[k];
      const Mean mean = filament_mean(all(a), hn::LoadU(tag, rho + i), hn::LoadU(tag, z + i) - all(rings.axial[k]));
      sum = hn::MulAdd(all(rings.current[k] * a * a) * mean.inverse, mean.series, sum);
    }
    hn::StoreU(sum * all(mu0 / 8), tag, potential + i);
  }
}

void field_lanes(const Filaments& rings, std::size_t count, const double* rho, const double* z, double* radial,
                 double* axial) {
  const Tag tag;
  for (std::size_t i = 0; i < count; i += hn::Lanes(tag)) {
    const Vector r = hn::LoadU(tag, rho + i);
    const Vector r2 = r * r;
    Vector radial_sum = all(0);
    Vector axial_sum = all(0);
    for (std::size_t k = 0; k < rings.radius.size(); ++k) {
      const double a = rings.radius[k];
      const Vector dz = hn::LoadU(tag, z + i) - all(rings.axial[k]);
      const Mean mean = filament_mean(all(a), r, dz);
      const Vector s = hn::MulAdd(dz, dz, r2 + all(a * a));
      const Vector half = all(0.5) * mean.series;
      const Vector scale = all(rings.current[k] * a * a) * mean.inverse * mean.inverse_product * mean.inverse_product;
      radial_sum = hn::MulAdd(scale * dz, hn::NegMulAdd(s, half, all(4)), radial_sum);
      axial_sum = hn::MulAdd(scale, hn::MulAdd(r2, hn::MulAdd(s - all(2 * a * a), half, all(-4)), s + s), axial_sum);
    }
    hn::StoreU(radial_sum * all(mu0 / 4), tag, radial + i);
    hn::StoreU(axial_sum * all(mu0 / 4), tag, axial + i);
  }
}

void toroidal_lanes(std::size_t count, const double* chi_less_one, double* q_charge, double* q_current) {
  const Tag tag;
  for (std::size_t i = 0; i < count; i += hn::Lanes(tag)) {
    const Vector near_squared = all(2) * hn::LoadU(tag, chi_less_one + i);  // two rings of radius 1
    const Mean mean = ring_mean(near_squared, near_squared + all(4), all(1));
    hn::StoreU(all(pi) * mean.inverse, tag, q_charge + i);
    hn::StoreU(all(pi / 4) * mean.inverse * mean.series, tag, q_current + i);
  }
}

}  // namespace spurcast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spurcast {

HWY_EXPORT(potential_lanes);
HWY_EXPORT(field_lanes);
HWY_EXPORT(toroidal_lanes);

void filament_potential(const Filaments& filaments, std::size_t count, const double* rho, const double* z,
                        double* potential) {
  HWY_DYNAMIC_DISPATCH(potential_lanes)(filaments, count, rho, z, potential);
}

void filament_field(const Filaments& filaments, std::size_t count, const double* rho, const double* z, double* radial,
                    double* axial) {
  HWY_DYNAMIC_DISPATCH(field_lanes)(filaments, count, rho, z, radial, axial);
}

void toroidal_functions(std::size_t count, const double* chi_less_one, double* q_charge, double* q_current) {
  const std::size_t whole = count / lane_padding * lane_padding;
  HWY_DYNAMIC_DISPATCH(toroidal_lanes)(whole, chi_less_one, q_charge, q_current);
  if (whole == count) return;
  // The rest is padded by repeating its last value.
  double arguments[lane_padding];
  double charge[lane_padding];
  double current[lane_padding];
  for (std::size_t i = 0; i < lane_padding; ++i) arguments[i] = chi_less_one[std::min(whole + i, count - 1)];
  HWY_DYNAMIC_DISPATCH(toroidal_lanes)(lane_padding, arguments, charge, current);
  std::copy_n(charge, count - whole, q_charge + whole);
  std::copy_n(current, count - whole, q_current + whole);
}

}  // namespace spurcast
#endif
