// Reduces an eddy system to a few modes, which hold from direct current to 30 MHz and are passive. In SI.
// See docs/methods/bodies.md, "One passive model".
#pragma once

#include <array>

#include "kernels/bodies/eddy_system.hpp"

namespace spurcast {

// Z = R + s (L - the sum of coupling coupling' s tau / (1 + s tau)), among one or two windings: equation (B6).
struct ModalImpedance {
  struct Mode {
    double time_constant;
    std::array<double, 2> coupling;  // in the root of henries
  };

  std::array<double, 2> resistance{};
  std::array<std::array<double, 2>, 2> inductance{};
  std::vector<Mode> modes;

  // (Z - R) / s, whose imaginary part is the eddy currents' loss.
  Complex inductance_at(std::size_t i, std::size_t j, double frequency) const;
};

// The share of its full strength that a mode has: s tau / (1 + s tau).
inline Complex mode_strength(double time_constant, double frequency) {
  const double x = 2 * pi * frequency * time_constant;
  return Complex(x, 1) * (x / (1 + x * x));
}

class EddyReduction {
 public:
  // The system must outlive it.
  EddyReduction(const EddySystem& system, std::size_t most_modes);
  // Of the basis, for a system of this size.
  static std::size_t most_vectors(std::size_t size, std::size_t most_modes);

  const ModalImpedance& impedance() const { return impedance_; }
  bool converged() const { return converged_; }

  // These are for one ampere in the first winding.
  const EddySystem::Effect& direct_effect() const { return direct_effects_[0]; }
  // Of one mode at its full strength, without its flux.
  EddySystem::Effect mode_effect(std::size_t mode) const;
  // The real and the imaginary part of the eddy currents.
  std::array<std::vector<double>, 2> eddy_currents(double frequency) const;

 private:
  struct Residual {
    std::array<std::vector<double>, 2> parts;
    double allowed;  // its square, as the relaxation weighs it
  };

  Residual residual(std::size_t port, double frequency) const;
  bool refine(std::size_t port, double frequency, double shift, std::optional<BodyField::Shifted>& shifted);
  bool extend(std::vector<double> next);
  void find_modes();

  const EddySystem& system_;
  std::size_t most_vectors_;
  std::vector<EddySystem::Effect> direct_effects_;  // their flux has no net current, and is what drives the eddies
  std::vector<std::vector<double>> basis_;
  std::vector<EddySystem::Effect> effects_;
  std::vector<std::vector<double>> projected_;  // the lower triangle of T in the basis
  std::array<std::vector<double>, 2> drives_;   // each winding's, in the basis
  std::vector<std::vector<double>> shapes_;     // each mode at its full strength, in the basis
  ModalImpedance impedance_;
  bool converged_ = true;
};

}  // namespace spurcast
