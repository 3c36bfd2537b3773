// The field inside one body, by its separable modes. The unknown is psi, the flux through a coaxial circle over mu0; h
// is the tangential H on the outline. Both are held by the outline's functions: psi by its integrals with each of them
// over r, and h by their coefficients. In SI. See docs/methods/bodies.md, "Inside a body".
#pragma once

#include "kernels/bodies/outline.hpp"

namespace spurcast {

class Interior {
 public:
  Interior(std::span<const OutlineSide> sides, const BodyMesh& mesh);

  const OutlineModes& outline() const { return outline_; }
  // Of each mode: the integral of |B / mu0|^2 over the body.
  const std::vector<double>& energies() const { return energies_; }
  // The highest mean flux density over a cross-section.
  double peak_flux_density(std::span<const double> field) const;

 private:
  LineModes radial_;
  LineModes axial_;
  OutlineModes outline_;
  std::vector<double> energies_;
};

// A body of one material at one real value of s, equation (B2). It refers to its interior.
class InteriorResponse {
 public:
  // `diffusion` is s mu0 sigma.
  InteriorResponse(const Interior& interior, double permeability, double diffusion);

  struct Field {
    std::vector<double> tangential;  // h
    std::vector<double> modes;       // of psi
  };
  // For psi on the outline, and the modes of a current that is impressed inside; `currents` may be empty.
  Field solve(std::span<const double> trace, std::span<const double> currents) const;
  // Gives h for psi, where no current is impressed.
  Matrix admittance() const;

 private:
  const Interior& interior_;
  // A ring's lowest mode has no energy, and so an infinite gain. It gets a finite one here, and the rest is added
  // apart.
  std::vector<double> gains_;
  Matrix inverse_;
  std::vector<double> lowest_;  // h for that mode's trace
  double missing_;              // the share of its gain that gains_ lacks
  double stiffness_;            // with which it answers a load, where psi is held on the outline
};

}  // namespace spurcast
