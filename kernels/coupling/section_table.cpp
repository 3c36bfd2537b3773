#include "kernels/coupling/section_table.hpp"

#include <cmath>

#include "kernels/numerics/constants.hpp"

namespace spurcast {
namespace {

// A cell's side starts at half of its distance from the corner, and is halved where its series does not die away.
constexpr int first_halvings = 1;
constexpr int most_halvings = 4;
// No cell comes closer to a corner than this share of the ring's shorter side.
constexpr double least_distance = 1e-4;
// A / rho is even in rho, so within this share of the ring's radius it is as on the axis.
constexpr double least_rho = 1e-8;

}  // namespace

std::size_t SectionTable::Hash::operator()(const Cell& cell) const {
  constexpr int places = 4 << most_halvings;  // that a cell can have each way
  const int place = (cell.exponent * places + cell.across) * places + cell.along;
  return std::hash<int>()(2 * place + (cell.outward > 0 ? 1 : 0));
}

double SectionTable::integrated(double rho, double z) {
  const double radius = std::max(std::abs(rho), least_rho * ring_.radius);
  return flux_(radius, z) / (2 * pi * radius * radius);
}

std::unique_ptr<Patch> SectionTable::fit(const Cell& cell) {
  const double side = std::ldexp(1.0, cell.exponent);
  const PatchSquare square{.rho = (cell.across + 0.5) * side, .z = (cell.along + 0.5) * side, .half_side = side / 2};
  const PatchNodes nodes = patch_nodes(square);
  PatchValues potential{};
  for (std::size_t k = 0; k < potential.size(); ++k) {
    potential[k] = integrated(ring_.radius + cell.outward * (ring_.height / 2 + nodes.rho[k]),
                              ring_.axial + ring_.length / 2 + nodes.z[k]);
  }
  // A fit weighs the radial part by the square's outer rho, for which 1 will do where there is no other part.
  return fit_patch({.rho = 1}, potential, {}, tolerance_);
}

double SectionTable::operator()(double rho, double z) {
  const double radial = std::abs(rho - ring_.radius) - ring_.height / 2;
  const double axial = std::abs(z - ring_.axial) - ring_.length / 2;
  const double distance = std::max(std::abs(radial), std::abs(axial));
  const bool is_inside = radial < 0 && axial < 0;
  if (is_inside || distance < least_distance * std::min(ring_.height, ring_.length)) return integrated(rho, z);
  for (int halvings = first_halvings; halvings <= most_halvings; ++halvings) {
    const int exponent = std::ilogb(distance) - halvings;
    const double cells_per_metre = std::ldexp(1.0, -exponent);
    const double across = radial * cells_per_metre;
    const double along = axial * cells_per_metre;
    const Cell cell{exponent, static_cast<int>(std::floor(across)), static_cast<int>(std::floor(along)),
                    rho < ring_.radius ? -1 : 1};
    const auto [entry, is_new] = cells_.try_emplace(cell);
    if (is_new) entry->second = fit(cell);
    if (!entry->second) continue;
    const PatchPoint point{entry->second.get(), 2 * (across - cell.across) - 1, 2 * (along - cell.along) - 1};
    const double weight = 1;
    return weighted_potential(1, &point, &weight).value;
  }
  return integrated(rho, z);
}

}  // namespace spurcast
