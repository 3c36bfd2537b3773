#include "kernels/coupling/near_coupling.hpp"

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {

// The error may be `accuracy` times 1 % of the integral of |A|, and A has only a logarithm's singularity.
NearCoupling::NearCoupling(const std::vector<Ring>& fixed, const std::vector<Ring>& posed, double accuracy)
    : fixed_(fixed, {accuracy / 30, -1, 2}), posed_(posed, {accuracy / 30, -1, 1}), accuracy_(accuracy) {}

Mutual NearCoupling::operator()(const Pose& pose) {
  sum_ = unresolved_ = 0;
  const PosedCircles circles(pose);
  for (const double angle : {pi / 2, -pi / 2}) visit(fixed_, posed_, {angle, pi / 2}, circles);
  return {sum_, unresolved_ < 100 * accuracy_};
}

void NearCoupling::visit(SourceTree& fixed, SourceTree& posed, Arc arc, const PosedCircles& circles) {
  if (fixed.weight() == 0 || posed.weight() == 0) return;
  const double sweep = circles.speed(posed.box()) * arc.half;
  const double centre_distance = signed_distance(fixed.box(), meridian(circles.at(posed.box(), arc.angle)));
  const double distance = centre_distance - half_diagonal(posed.box()) - sweep;
  const double fixed_size = fixed.is_exact() && distance > 0 ? 0 : fixed.half_size();
  const double posed_size = posed.is_exact() && distance > 0 ? 0 : posed.half_size();
  if (distance > 0.8 * std::max({fixed_size, posed_size, sweep})) {
    const Filaments* sources = fixed.filaments(distance);
    const Filaments* targets = posed.filaments(distance);
    if (sources != nullptr && targets != nullptr) {
      // Around the ring, the distance to a singularity is an imaginary angle.
      const double room = std::log1p(std::min((distance + sweep / 2) / (sweep / arc.half + 1e-300), 20.0)) / arc.half;
      const double nodes = std::ceil(std::log(30 / accuracy_) / (2 * std::asinh(room)));
      if (nodes <= 24) return integrate(*sources, *targets, arc, static_cast<int>(nodes), circles);
    }
  }
  const double share = fixed.weight() / fixed_.weight() * posed.weight() / posed_.weight() * arc.half / pi;
  if (share < std::max(accuracy_ / 30, 1e-9)) {
    unresolved_ += share;
    return integrate(fixed.coarse(), posed.coarse(), arc, 2, circles);
  }
  const double largest = std::max(fixed.half_size(), posed.half_size());
  for (const int side : {0, 1}) {
    if (sweep >= largest) {
      visit(fixed, posed, {arc.angle + (side - 0.5) * arc.half, arc.half / 2}, circles);
    } else if (posed.half_size() == largest) {
      visit(fixed, posed.child(side), arc, circles);
    } else {
      visit(fixed.child(side), posed, arc, circles);
    }
  }
}

void NearCoupling::integrate(const Filaments& fixed, const Filaments& posed, Arc arc, int nodes,
                             const PosedCircles& circles) {
  const GaussRule& rule = gauss_legendre(nodes);
  rho_.clear(), z_.clear(), lever_.clear();
  for (int k = 0; k < nodes; ++k) {
    const Complex phasor = std::polar(1.0, arc.angle + arc.half * rule.nodes[k]);
    const Vector3 outward = circles.outward(phasor);
    const Vector3 tangent = circles.outward(phasor * Complex(0, 1));
    for (std::size_t i = 0; i < posed.radius.size(); ++i) {
      const Vector3 point = circles.centre(posed.axial[i]) + posed.radius[i] * outward;
      rho_.push_back(meridian(point).real());
      z_.push_back(point.z);
      lever_.push_back(rule.weights[k] * arc.half * posed.current[i] * posed.radius[i] *
                       (point.x * tangent.y - point.y * tangent.x));
    }
  }
  const std::size_t size = padded(rho_.size());
  rho_.resize(size, rho_.back()), z_.resize(size, z_.back()), potential_.resize(size);
  filament_potential(fixed, size, rho_.data(), z_.data(), potential_.data());
  sum_ += dot(lever_, potential_);
}

}  // namespace spurcast
