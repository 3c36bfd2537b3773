#include "kernels/coupling/near_coupling.hpp"

#include "kernels/numerics/dense.hpp"
#include "kernels/numerics/gauss.hpp"

namespace spurcast {

namespace {

// Of one pass, in filaments' potentials: some seconds. This close to a coil, many lookups must first make their cell.
constexpr double most_work = 1e9;
constexpr double work_per_lookup = 50;

}  // namespace

// The error may be `accuracy` times 1 % of the integral of |A|, and A has only a logarithm's singularity.
NearCoupling::NearCoupling(const std::vector<Ring>& fixed, const std::vector<Ring>& posed, double accuracy)
    : fixed_(fixed, {accuracy / 30, -1, 2}),
      posed_(posed, {accuracy / 30, -1, 1}),
      table_(fixed, FieldTable::Of::potential, accuracy / 200),
      accuracy_(accuracy) {}

Mutual NearCoupling::operator()(const Pose& pose) {
  const PosedCircles circles(pose);
  // Where the coils touch, no subdivision ends by itself. But A is smooth up to a face, so cutting it short converges
  // fast: cut ever later, until the sum stays.
  double before = NAN;
  for (least_share_ = 1e-3;; least_share_ = least_cut_ / 3) {
    sum_ = size_ = 0, work_ = std::isnan(before) ? -HUGE_VAL : 0, least_cut_ = 1;
    for (const double angle : {pi / 2, -pi / 2}) visit(fixed_, posed_, {angle, pi / 2}, circles);
    if (work_ > most_work) return {before, false};
    if (least_cut_ == 1 || std::abs(sum_ - before) <= accuracy_ / 2 * std::max(std::abs(sum_), 0.01 * size_))
      return {sum_};
    if (least_share_ < 1e-15) return {sum_, false};
    before = sum_;
  }
}

void NearCoupling::visit(SourceTree& fixed, SourceTree& posed, Arc arc, const PosedCircles& circles) {
  if (fixed.weight() == 0 || posed.weight() == 0 || work_ > most_work) return;
  const double sweep = circles.speed(posed.box()) * arc.half;
  const double centre_distance = signed_distance(fixed.box(), meridian(circles.at(posed.box(), arc.angle)));
  const double distance = centre_distance - half_diagonal(posed.box()) - sweep;
  const double posed_size = posed.is_exact() && distance > 0 ? 0 : posed.half_size();
  // Outside its rectangle the whole fixed coil is in the table, so its own size does not count.
  bool tabulated = &fixed == &fixed_ && !fixed.is_exact() && centre_distance > 1e-3 * fixed.box().radius;
  const double fixed_size = tabulated || (fixed.is_exact() && distance > 0) ? 0 : fixed.half_size();
  if (distance > 1.5 * std::max({fixed_size, posed_size, sweep})) {
    const Filaments* targets = posed.filaments(distance);
    // Around the ring, the distance to a singularity is an imaginary angle.
    const double room = std::log1p(std::min((distance + sweep / 2) / (sweep / arc.half + 1e-300), 20.0)) / arc.half;
    const double nodes = std::ceil(std::log(30 / accuracy_) / (2 * std::asinh(room)));
    if (targets != nullptr && nodes <= 24) {
      place(*targets, arc, static_cast<int>(nodes), circles);
      if (tabulated && add_from_table()) return;
      tabulated = false;
      if (const Filaments* sources = fixed.filaments(distance)) return add_from(*sources);
    }
  }
  const double share = fixed.weight() / fixed_.weight() * posed.weight() / posed_.weight() * arc.half / pi;
  if (share < least_share_) {
    place(posed.coarse(4), arc, 4, circles);
    tabulated = tabulated && add_from_table();
    // A few filaments stand for a piece of the fixed coil only if it is as small as the rest.
    if (tabulated || fixed.half_size() <= 2 * std::max(posed.half_size(), sweep) || share < 1e-6 * least_share_) {
      least_cut_ = std::min(least_cut_, share);
      if (!tabulated) add_from(fixed.coarse(3));
      return;
    }
  }
  const double largest = std::max(tabulated ? 0 : fixed.half_size(), posed.half_size());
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

void NearCoupling::place(const Filaments& posed, Arc arc, int nodes, const PosedCircles& circles) {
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
}

bool NearCoupling::add_from_table() {
  points_.resize(rho_.size());
  work_ += work_per_lookup * static_cast<double>(points_.size());
  if (!table_.locate(points_.size(), rho_.data(), z_.data(), points_.data())) return false;
  add(weighted_field(points_.size(), points_.data(), lever_.data(), lever_.data()));
  return true;
}

void NearCoupling::add_from(const Filaments& fixed) {
  const std::size_t size = padded(rho_.size());
  rho_.resize(size, rho_.back()), z_.resize(size, z_.back()), potential_.resize(size);
  work_ += static_cast<double>(size * fixed.radius.size());
  filament_potential(fixed, size, rho_.data(), z_.data(), potential_.data());
  add(dot(lever_, potential_));
}

}  // namespace spurcast
