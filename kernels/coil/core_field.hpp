// A linear core as bound currents on its surface, and how they and the turns act on each other, by boundary elements.
// In SI. See docs/methods/coils.md, "The core".
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/coil/core_coupling.hpp"

namespace spurcast {

inline constexpr std::size_t most_core_rings = 128;

class CoreField {
 public:
  CoreField(const Core& core, double permeability, const std::vector<Circle>& circles, CoreCache& cache);
  // The memory that one takes.
  static std::size_t bytes_for(const Core& core, const std::vector<Circle>& circles);

  // The panels' currents, for sources as in WireField.
  std::vector<double> bound_currents(std::span<const double> sources, std::size_t stride) const;
  void add_potentials(std::span<const double> currents, std::span<double> potentials, std::size_t stride) const;

  // The currents' derivative with respect to 1 / (permeability - 1).
  std::vector<double> derivative(std::span<const double> currents) const;
  double dipole_moment(std::span<const double> currents) const;
  // The highest mean flux density over a cross-section.
  double peak_flux_density(std::span<const double> currents) const;
  // At most most_core_rings, with the same dipole moment.
  std::vector<Ring> rings(std::span<const double> currents) const;
  // False where the core is too slender for the most panels.
  bool resolved() const;

 private:
  std::shared_ptr<const CoreSystem> system_;
  CoreCoupling coupling_;
};

}  // namespace spurcast
