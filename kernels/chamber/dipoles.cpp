#include "kernels/chamber/dipoles.hpp"

#include "kernels/numerics/gauss.hpp"

namespace spurcast {
namespace {

constexpr int nodes_on_stretch = 8;
constexpr int nodes_on_antenna = 4;

// The field's product with `along`, at `apart` from a Hertzian dipole of this moment in A m; k is the wavenumber.
Complex dipole_field(Vector3 moment, Vector3 apart, Vector3 along, double k) {
  const double r = length(apart);
  const double radial = dot(moment, apart) * dot(along, apart) / (r * r);
  const Complex near(0, -1 / (k * r));
  const Complex transverse = Complex(0, k / 2) * (1.0 + near + near * near);
  return mu0 * speed_of_light / (2 * pi * r) *
         ((1.0 + near) * radial / r + transverse * (radial - dot(moment, along))) * std::polar(1.0, -k * r);
}

}  // namespace

double loop_field(double moment, double frequency, double distance) {
  const double wavelength = speed_of_light / frequency;
  return mu0 * speed_of_light * pi * moment / (wavelength * wavelength * distance) *
         std::hypot(1, wavelength / (2 * pi * distance));
}

HarnessFields dipole_fields(const ChamberLayout& layout, double frequency) {
  // A lead joins each end to the ground.
  std::vector<Vector3> path = layout.harness.path;
  path.insert(path.begin(), {path.front().x, path.front().y, 0});
  path.push_back({path.back().x, path.back().y, 0});
  const Vector3 top = layout.antenna_top;
  const double omega = 2 * pi * frequency;
  const double wavenumber = omega / speed_of_light;
  const GaussRule& wire = gauss_legendre(nodes_on_stretch);
  const GaussRule& antenna = gauss_legendre(nodes_on_antenna);
  Complex per_volt = 0;
  Complex per_ampere = 0;
  double beyond = 0;  // the capacitance to ground that is charged through this stretch's far end
  for (std::size_t i = path.size() - 1; i > 0; --i) {
    const Vector3 half = 0.5 * (path[i] - path[i - 1]);
    const Vector3 middle = path[i - 1] + half;
    const bool is_lead = i == 1 || i == path.size() - 1;
    // This stretch's capacitance to ground, as a cylinder over a plane.
    const double own = is_lead ? 0 : 4 * pi * epsilon0 * length(half) / std::acosh(middle.z / layout.harness.radius);
    for (std::size_t a = 0; a < wire.nodes.size(); ++a) {
      const Vector3 source = middle + wire.nodes[a] * half;
      const double charging_current = omega * (beyond + own * (1 - wire.nodes[a]) / 2);
      for (std::size_t b = 0; b < antenna.nodes.size(); ++b) {
        const Vector3 target = ((1 + antenna.nodes[b]) / 2) * top;
        const Complex direct = dipole_field(half, target - source, top, wavenumber);
        const Complex image = dipole_field(mirrored(half), target - mirrored(source), top, wavenumber);
        const Complex field = wire.weights[a] * antenna.weights[b] / 2 / length(top) * (direct - image);
        per_ampere += field;
        per_volt += charging_current * field;
      }
    }
    beyond += own;
  }
  return {.per_volt = std::abs(per_volt), .per_ampere = std::abs(per_ampere)};
}

}  // namespace spurcast
