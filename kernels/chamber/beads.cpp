#include "kernels/chamber/beads.hpp"

#include <numeric>

#include "kernels/chamber/electrostatics.hpp"
#include "kernels/numerics/dense.hpp"

namespace spurcast {

Beads::Beads(const Ring& outline) : capacitance_(outline_capacitance(outline)) {
  if (capacitance_ == 0) return;
  // A long coil is a line of beads, and a short one a ring.
  const bool is_long = outline.length > 3 * outline.radius;
  const int count = is_long ? static_cast<int>(std::min(16.0, outline.length / outline.radius)) : 16;
  for (int k = 0; k < count; ++k) {
    const Complex across = is_long ? 0 : std::polar(outline.radius, 2 * pi * k / count);
    places_.push_back(
        {across.real(), across.imag(), outline.axial + (is_long ? outline.length * ((k + 0.5) / count - 0.5) : 0)});
  }
  double low = 0, high = capacitance_ / (4 * pi * epsilon0);
  for (int step = 0; step < 20; ++step) {
    softness_ = (low + high) / 2;
    (charge(places_, std::vector<double>(count, 1), false) < capacitance_ ? low : high) = softness_;
  }
}

double Beads::charge(const std::vector<Vector3>& places, std::vector<double> potentials, bool with_image) const {
  const auto kernel = [&](Vector3 apart) { return 1 / std::sqrt(dot(apart, apart) + softness_ * softness_); };
  Matrix matrix(places.size(), places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j)
      matrix(i, j) = matrix(j, i) =
          kernel(places[i] - places[j]) - (with_image ? kernel(places[i] - mirrored(places[j])) : 0);
  }
  Lu factors;
  factors.factor(matrix);
  factors.solve(potentials);
  return 4 * pi * epsilon0 * std::accumulate(potentials.begin(), potentials.end(), 0.0);
}

double Beads::induced_charge(const Pose& pose, const std::function<double(Vector3)>& potential) const {
  if (places_.empty()) return 0;
  const PosedCircles circles(pose);
  std::vector<Vector3> places;
  std::vector<double> potentials;
  for (const Vector3& own : places_)
    potentials.push_back(potential(places.emplace_back(circles.centre(own.z) + circles.outward({own.x, own.y}))));
  return charge(places, std::move(potentials), true);
}

}  // namespace spurcast
