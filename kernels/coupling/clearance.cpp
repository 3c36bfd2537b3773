#include "kernels/coupling/clearance.hpp"

#include <bit>

#include "kernels/coupling/ring_field.hpp"
#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

// A bound that reaches this share of the nearest probe's distance is not worth improving.
constexpr double good_share = 0.8;
// Probes must be no further apart than the first share of their distance. They are laid out for the second, so that a
// slightly nearer one does not call for another round.
constexpr double widest_spacing = 0.6;
constexpr double planned_spacing = 0.45;
constexpr double first_angles = 16;

// The least squared distance from the fixed rectangle to a circle's points, centre + first cos + second sin.
SPURCAST_VECTORISED double nearest_on_circle(const Ring fixed, const Vector3 centre, const Vector3 first,
                                             const Vector3 second, const Angles& angles) {
  double nearest[lane_padding];
  std::ranges::fill(nearest, HUGE_VAL);
  for (std::size_t start = 0; start < angles.cosines.size(); start += lane_padding) {
    const double* cosines = &angles.cosines[start];
    const double* sines = &angles.sines[start];
#pragma GCC unroll 1
    for (std::size_t k = 0; k < lane_padding; ++k) {
      const Vector3 point = centre + cosines[k] * first + sines[k] * second;
      const double rho = std::sqrt(point.x * point.x + point.y * point.y);
      const double radial = std::abs(rho - fixed.radius) - fixed.height / 2;
      const double axial = std::abs(point.z - fixed.axial) - fixed.length / 2;
      // x + |x| is twice the positive part of x, without a branch.
      const double across = radial + std::abs(radial);
      const double along = axial + std::abs(axial);
      const double squared = (across * across + along * along) / 4;
      nearest[k] = squared < nearest[k] ? squared : nearest[k];
    }
  }
  return std::ranges::min(nearest);
}

// Probes from edge to edge of one side of a rectangle.
struct Row {
  Row(double width, double spacing)
      : steps(width > 0 ? std::max(1, static_cast<int>(std::ceil(width / spacing))) : 0),
        step(width / std::max(steps, 1)) {}

  double offset(int k) const { return (k - steps / 2.0) * step; }

  int steps;
  double step;
};

}  // namespace

BoxGaps gaps_between(const Ring& fixed, const Ring& posed, const Pose& pose) {
  const Complex centre = meridian(pose.centre + posed.axial * pose.axis);
  const double lean = meridian(pose.axis).real();
  const double upright = std::abs(pose.axis.z);
  const double outer = posed.radius + posed.height / 2;
  const double inner = posed.radius - posed.height / 2;
  // Seen along z, each circle is an ellipse whose lesser semi-axis is its radius times `upright`.
  const double drift = lean * posed.length / 2;
  const double least_rho = std::max(centre.real() - outer, inner * upright - centre.real()) - drift;
  const double most_rho = centre.real() + outer + drift;
  const double half_depth = upright * posed.length / 2 + lean * outer;
  return {.radial = std::max(least_rho - fixed.radius, fixed.radius - most_rho) - fixed.height / 2,
          .axial = std::abs(centre.imag() - fixed.axial) - half_depth - fixed.length / 2};
}

const Angles& AngleSets::at_least(double count, bool half) {
  // Counts keep four binary digits, so that few sets are ever made.
  constexpr unsigned kept_steps = 8;
  const auto wanted = static_cast<unsigned>(std::ceil(half ? count / 2 : count));
  const unsigned step = std::max<unsigned>(lane_padding, std::bit_floor(wanted) / kept_steps);
  const auto size = static_cast<int>((wanted + step - 1) & ~(step - 1));
  Angles& angles = (half ? half_ : whole_)[size];
  for (auto k = static_cast<int>(angles.cosines.size()); k < size; ++k) {
    const double angle = (half ? pi : 2 * pi) * (k + 0.5) / size;
    angles.cosines.push_back(std::cos(angle));
    angles.sines.push_back(std::sin(angle));
  }
  return angles;
}

double clearance(const Ring& fixed, const Ring& posed, const Pose& pose, double least, AngleSets& angles) {
  const double bound = gaps_between(fixed, posed, pose).distance();
  if (is_parallel(pose)) return bound;
  const PosedCircles circles(pose);
  const double circuit = 2 * pi * circles.speed(posed);
  double spacing = HUGE_VAL;
  while (true) {
    const Row across(posed.height, spacing);
    const Row along(posed.length, spacing);
    const double count = std::max(first_angles, circuit / spacing);
    const Angles& probes = angles.at_least(count, is_mirrored(pose));
    double squared = HUGE_VAL;
    for (int i = 0; i <= across.steps; ++i) {
      const double radius = posed.radius + across.offset(i);
      for (int j = 0; j <= along.steps; ++j) {
        squared = std::min(squared, nearest_on_circle(fixed, circles.centre(posed.axial + along.offset(j)),
                                                      circles.outward(radius), circles.outward({0, radius}), probes));
      }
    }
    const double seen = std::sqrt(squared);
    if (bound >= good_share * seen || seen <= least) return bound;
    const Vector3 steps{across.step, along.step, circuit / count};
    // The nearest point is a minimum, so half a step aside from it the squared distance has grown by that squared.
    if (std::max({steps.x, steps.y, steps.z}) <= widest_spacing * seen)
      return std::max(bound, std::sqrt(squared - dot(steps, steps) / 4));
    spacing = planned_spacing * seen;
  }
}

}  // namespace spurcast
