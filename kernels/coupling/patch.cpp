#include "kernels/coupling/patch.hpp"

#include "kernels/numerics/lane_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/coupling/patch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace spurcast::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Lanes hold the powers of `along`, so a patch is read in whole rows and nothing is gathered.
double weighted_lanes(std::size_t count, const PatchPoint* points, const double* radial_weights,
                      const double* axial_weights) {
  const hn::CappedTag<double, patch_order> tag;
  // The binary digits of each lane's exponent say which of along, along^2 and along^4 its power takes.
  alignas(64) static constexpr double bits[3][patch_order] = {
      {0, 1, 0, 1, 0, 1, 0, 1}, {0, 0, 1, 1, 0, 0, 1, 1}, {0, 0, 0, 0, 1, 1, 1, 1}};
  const auto one = hn::Set(tag, 1.0);
  auto sum = hn::Zero(tag);
  for (std::size_t k = 0; k < count; ++k) {
    const Patch& patch = *points[k].patch;
    const auto across = hn::Set(tag, points[k].across);
    const auto along = hn::Set(tag, points[k].along);
    const auto square = along * along;
    for (std::size_t j = 0; j < patch_order; j += hn::Lanes(tag)) {
      auto radial = hn::Load(tag, &patch.radial[(patch_order - 1) * patch_order + j]);
      auto axial = hn::Load(tag, &patch.axial[(patch_order - 1) * patch_order + j]);
      for (int i = patch_order - 2; i >= 0; --i) {
        radial = hn::MulAdd(radial, across, hn::Load(tag, &patch.radial[i * patch_order + j]));
        axial = hn::MulAdd(axial, across, hn::Load(tag, &patch.axial[i * patch_order + j]));
      }
      const auto powers = hn::IfThenElse(hn::Load(tag, bits[0] + j) == one, along, one) *
                          hn::IfThenElse(hn::Load(tag, bits[1] + j) == one, square, one) *
                          hn::IfThenElse(hn::Load(tag, bits[2] + j) == one, square * square, one);
      sum = hn::MulAdd(hn::MulAdd(radial, hn::Set(tag, radial_weights[k]), axial * hn::Set(tag, axial_weights[k])),
                       powers, sum);
    }
  }
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

}  // namespace spurcast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spurcast {

HWY_EXPORT(weighted_lanes);

double weighted_field(std::size_t count, const PatchPoint* points, const double* radial_weights,
                      const double* axial_weights) {
  return HWY_DYNAMIC_DISPATCH(weighted_lanes)(count, points, radial_weights, axial_weights);
}

}  // namespace spurcast
#endif
