#include "kernels/chamber/dipoles.hpp"

#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

// Along `along`, at `apart` from a dipole of this moment in A m.
Complex dipole_field(Vector3 moment, Vector3 apart, Vector3 along, double k) {
  const double r = length(apart);
  const double radial = dot(moment, apart) * dot(along, apart) / (r * r);
  const Complex near(0, -1 / (k * r));
  const Complex transverse = Complex(0, k / 2) * (1.0 + near + near * near);
  return mu0 * speed_of_light / (2 * pi * r) *
         ((1.0 + near) * radial / r + transverse * (radial - dot(moment, along))) * std::polar(1.0, -k * r);
}

}  // namespace

std::array<double, 2> dipole_fields(const ChamberLayout& layout, double frequency) {
  std::vector<Vector3> path = layout.harness.path;
  path.insert(path.begin(), {path.front().x, path.front().y, 0});
  path.push_back({path.back().x, path.back().y, 0});
  const double omega = 2 * pi * frequency;
  const GaussRule &wire = gauss_legendre(8), &rod = gauss_legendre(4);
  Complex by_voltage = 0, by_current = 0;
  double beyond = 0;  // the capacitance to ground that is charged through this stretch's far end
  for (std::size_t i = path.size() - 1; i > 0; --i) {
    const Vector3 half = 0.5 * (path[i] - path[i - 1]), middle = path[i - 1] + half;
    const bool is_lead = i == 1 || i == path.size() - 1;
    const double own = is_lead ? 0 : 4 * pi * epsilon0 * length(half) / std::acosh(middle.z / layout.harness.radius);
    for (std::size_t n = 0; n < wire.nodes.size() * rod.nodes.size(); ++n) {
      const std::size_t a = n / rod.nodes.size(), b = n % rod.nodes.size();
      const Vector3 source = middle + wire.nodes[a] * half, target = ((1 + rod.nodes[b]) / 2) * layout.rod_top;
      const Complex field =
          wire.weights[a] * rod.weights[b] / 2 / length(layout.rod_top) *
          (dipole_field(half, target - source, layout.rod_top, omega / speed_of_light) -
           dipole_field(mirrored(half), target - mirrored(source), layout.rod_top, omega / speed_of_light));
      by_current += field, by_voltage += omega * (beyond + own * (1 - wire.nodes[a]) / 2) * field;
    }
    beyond += own;
  }
  return {std::abs(by_voltage), std::abs(by_current)};
}

}  // namespace spurcast
