#include "kernels/coupling/patch.hpp"

#include <cmath>

#include "kernels/numerics/lane_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/coupling/patch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace spurcast::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using RowTag = hn::CappedTag<double, patch_order>;
using Row = hn::Vec<RowTag>;

// Lanes hold the powers of `along` from `first` on, so a patch is read in whole rows and nothing is gathered.
HWY_INLINE Row powers_of(double along, std::size_t first) {
  const RowTag tag;
  // The binary digits of each lane's exponent say which of along, along^2 and along^4 its power takes.
  alignas(64) static constexpr double bits[3][patch_order] = {
      {0, 1, 0, 1, 0, 1, 0, 1}, {0, 0, 1, 1, 0, 0, 1, 1}, {0, 0, 0, 0, 1, 1, 1, 1}};
  const Row one = hn::Set(tag, 1.0);
  const Row base = hn::Set(tag, along);
  const Row square = base * base;
  return hn::IfThenElse(hn::Load(tag, bits[0] + first) == one, base, one) *
         hn::IfThenElse(hn::Load(tag, bits[1] + first) == one, square, one) *
         hn::IfThenElse(hn::Load(tag, bits[2] + first) == one, square * square, one);
}

// The factors of those powers, by Horner's rule.
HWY_INLINE Row factors_of(const PatchValues& terms, double across, std::size_t first) {
  const RowTag tag;
  Row sum = hn::Load(tag, &terms[(patch_order - 1) * patch_order + first]);
  for (int i = patch_order - 2; i >= 0; --i)
    sum = hn::MulAdd(sum, hn::Set(tag, across), hn::Load(tag, &terms[i * patch_order + first]));
  return sum;
}

double weighted_lanes(std::size_t count, const PatchPoint* points, const double* radial_weights,
                      const double* axial_weights) {
  const RowTag tag;
  Row sum = hn::Zero(tag);
  for (std::size_t k = 0; k < count; ++k) {
    const PatchPoint& point = points[k];
    for (std::size_t j = 0; j < patch_order; j += hn::Lanes(tag)) {
      const Row radial = factors_of(point.patch->radial, point.across, j);
      const Row axial = factors_of(point.patch->axial, point.across, j);
      sum = hn::MulAdd(hn::MulAdd(radial, hn::Set(tag, radial_weights[k]), axial * hn::Set(tag, axial_weights[k])),
                       powers_of(point.along, j), sum);
    }
  }
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

PotentialSum potential_sum_lanes(std::size_t count, const PatchPoint* points, const double* weights) {
  const RowTag tag;
  Row sum = hn::Zero(tag);
  double size = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const PatchPoint& point = points[k];
    for (std::size_t j = 0; j < patch_order; j += hn::Lanes(tag)) {
      sum = hn::MulAdd(factors_of(point.patch->radial, point.across, j),
                       powers_of(point.along, j) * hn::Set(tag, weights[k]), sum);
    }
    // The constant term is the potential at the patch's centre.
    size += std::abs(weights[k] * point.patch->radial[0]);
  }
  return {hn::GetLane(hn::SumOfLanes(tag, sum)), size};
}

}  // namespace spurcast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spurcast {

HWY_EXPORT(weighted_lanes);
HWY_EXPORT(potential_sum_lanes);

double weighted_field(std::size_t count, const PatchPoint* points, const double* radial_weights,
                      const double* axial_weights) {
  return HWY_DYNAMIC_DISPATCH(weighted_lanes)(count, points, radial_weights, axial_weights);
}

PotentialSum weighted_potential(std::size_t count, const PatchPoint* points, const double* weights) {
  return HWY_DYNAMIC_DISPATCH(potential_sum_lanes)(count, points, weights);
}

}  // namespace spurcast
#endif
