// The current density in a winding's round wires, and its inductance, in SI. See docs/methods/coils.md, "Currents in
// the wire".
//
// In each turn, sqrt(r) J is a sum of Zernike polynomials, orthonormal on its cross-section: Fourier term m, as in
// WireField, and index k in the radius. A vector holds their coefficients, scaled so that its square is its loss.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "kernels/coil/core_field.hpp"
#include "kernels/coil/geometry.hpp"
#include "kernels/coil/wire_field.hpp"

namespace spurcast {

// The inverse of the Laplacian on the unit disc, for a field that vanishes on its edge, equation (W2).
struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> beside;
};
const Tridiagonal& disc_inverse(std::size_t order);

// The conductors' cross-sections.
std::vector<Circle> wire_circles(std::span<const Turn> turns);
// The thickest one's radius, in skin depths at the frequency that sets the orders.
double skin_depths(std::span<const Turn> turns, double conductivity);

class TurnCurrents {
 public:
  // For a caller that has the field between the turns. The turns must outlive this.
  TurnCurrents(std::span<const Turn> turns, double conductivity);
  // With that field. `core` may be null, and must outlive this too.
  TurnCurrents(std::span<const Turn> turns, double conductivity, const CoreField* core);
  // With the field, and without the core.
  static Footprint footprint(std::span<const Turn> turns, double conductivity);

  std::size_t size() const { return turns_.size() * stride_ * radial_; }
  std::size_t stride() const { return stride_; }
  // False where the wire is too thick for the highest orders.
  bool resolved() const;
  const std::vector<double>& dc_resistances() const { return dc_resistances_; }
  double diffusion_time(std::size_t turn) const {
    return mu0 * conductivity_ * turns_[turn].wire_radius * turns_[turn].wire_radius;
  }

  template <class Values>
  auto of_turn(Values& values, std::size_t turn) const -> decltype(std::span(values)) {
    return std::span(values).subspan(turn * stride_ * radial_, stride_ * radial_);
  }

  // A direct current of one ampere in every turn.
  std::vector<double> one_ampere() const;
  // Leaves the eddy currents.
  void remove_net_currents(std::vector<double>& x) const;
  // What acts outside the wires, as WireField takes it.
  std::vector<double> sources(std::span<const double> x) const;
  // What the field between the turns, and the core, make of those.
  std::vector<double> potentials(std::span<const double> x) const;
  std::vector<double> inductance_times(std::span<const double> x) const { return inductance_times(x, potentials(x)); }
  // The same, where the caller has the potentials of all sources.
  std::vector<double> inductance_times(std::span<const double> x, std::span<const double> potentials) const;
  // The axial dipole moment of these currents, and of those that they bind in the core.
  double dipole_moment(std::span<const double> x) const;
  std::size_t radial_size() const { return radial_; }

 private:
  // How much of the coefficients k = 0 and 1 acts outside the wire.
  using Moments = std::array<double, 2>;

  const Moments& moments(std::size_t turn, std::size_t m) const { return moments_[turn * stride_ + m]; }
  std::size_t at(std::size_t turn, std::size_t m, std::size_t k) const { return (turn * stride_ + m) * radial_ + k; }

  std::span<const Turn> turns_;
  double conductivity_;
  const CoreField* core_ = nullptr;
  double skin_depths_;
  std::optional<WireField> field_;
  std::size_t stride_;
  std::size_t radial_;
  Tridiagonal inside_;          // the discs' inverses for all terms of a turn, one after another
  std::vector<double> direct_;  // each turn's direct current, as a unit vector
  std::vector<Moments> moments_;
  std::vector<double> dc_resistances_;
};

}  // namespace spurcast
