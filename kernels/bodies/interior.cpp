#include "kernels/bodies/interior.hpp"

#include <algorithm>

namespace spurcast {
namespace {

// Twice that of the outline's functions, so that the interior is all but exact for each of them.
constexpr std::size_t interior_degree = 6;

double over_circumference(double r) { return 1 / (2 * pi * r); }

}  // namespace

Interior::Interior(std::span<const OutlineSide> sides, const BodyMesh& mesh)
    : radial_({mesh.radial, interior_degree, mesh.radial.front() == 0}, over_circumference),
      axial_({mesh.axial, interior_degree}, [](double /*z*/) { return 1.0; }),
      outline_(sides, radial_, axial_, [](double r) { return 1 / r; }) {
  for (const double axial : axial_.values) {
    for (const double radial : radial_.values) energies_.push_back(radial + axial);
  }
}

double Interior::peak_flux_density(std::span<const double> field) const {
  const double inner = radial_.basis.breaks.front();
  const double outer = radial_.basis.breaks.back();
  std::vector<double> across = radial_.at_break(radial_.basis.elements());
  if (inner > 0) add_scaled(-1, radial_.at_break(0), across);
  std::vector<double> flux(axial_.values.size());
  for (std::size_t b = 0; b < flux.size(); ++b) flux[b] = dot(across, field.subspan(b * across.size(), across.size()));
  double peak = 0;
  for (std::size_t k = 0; k <= axial_.basis.elements(); ++k)
    peak = std::max(peak, std::abs(dot(flux, axial_.at_break(k))));
  return mu0 * peak / (pi * (outer * outer - inner * inner));
}

InteriorResponse::InteriorResponse(const Interior& interior, double permeability, double diffusion)
    : interior_(interior) {
  const std::vector<double>& energies = interior.energies();
  const double next_energy = *std::min_element(energies.begin() + 1, energies.end());
  for (const double energy : energies) gains_.push_back(1 / (energy / permeability + diffusion));
  const double lowest_stiffness = energies[0] / permeability + diffusion;
  gains_[0] = 1 / (lowest_stiffness + next_energy / permeability);
  missing_ = gains_[0] * next_energy / permeability;

  Lu factors;
  factors.factor(interior.outline().green(gains_));
  inverse_ = factors.inverse();
  symmetrise(inverse_);
  std::vector<double> mode(gains_.size());
  mode[0] = 1;
  const std::vector<double> trace = interior.outline().trace(mode);
  lowest_ = times(inverse_, trace);
  stiffness_ = lowest_stiffness + missing_ * dot(trace, lowest_);
}

InteriorResponse::Field InteriorResponse::solve(std::span<const double> trace, std::span<const double> currents) const {
  Field field{{}, std::vector<double>(gains_.size())};
  std::vector<double> rest(trace.begin(), trace.end());
  if (!currents.empty()) {
    for (std::size_t k = 1; k < gains_.size(); ++k) field.modes[k] = gains_[k] * currents[k];
    add_scaled(-1, interior_.outline().trace(field.modes), rest);
    std::copy(currents.begin() + 1, currents.end(), field.modes.begin() + 1);
  }
  const double added = ((currents.empty() ? 0 : currents[0]) + missing_ * dot(lowest_, rest)) / stiffness_;
  field.tangential = times(inverse_, rest);
  add_scaled(-added, lowest_, field.tangential);
  interior_.outline().add_load(field.tangential, field.modes);
  for (std::size_t k = 0; k < gains_.size(); ++k) field.modes[k] *= gains_[k];
  field.modes[0] += added;
  return field;
}

// By Sherman and Morrison's formula.
Matrix InteriorResponse::admittance() const {
  Matrix result = inverse_;
  for (std::size_t j = 0; j < lowest_.size(); ++j)
    add_scaled(-missing_ * lowest_[j] / stiffness_, lowest_, column(result, j));
  return result;
}

}  // namespace spurcast
