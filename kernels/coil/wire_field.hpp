// How sources on the surfaces of round turns act on each other, for charges and for currents alike. See
// docs/methods/coils.md, "Multipoles".
//
// With u = sqrt(r) times the potential, the axisymmetric Green's function is Q(chi) = -ln d + H, where H is smooth on
// the scale of the coil's radius. So -ln d is expanded in planar multipoles between neighbours, the monopoles and
// dipoles of all pairs take the exact Q, and thick turns sample H. Sources and potentials are Fourier coefficients on
// each turn's circle: [1, cos t, sin t, cos 2t, ...], with t from the radial direction.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/coil/low_orders.hpp"
#include "kernels/coil/planar_multipoles.hpp"
#include "kernels/coil/ring_kernel.hpp"

namespace spurcast {

// The n of a term cos(n t) or sin(n t).
constexpr std::size_t fourier_order(std::size_t term) { return (term + 1) / 2; }

// The series of r^power on a circle, with as many terms as there is room for.
void power_series(const Circle& circle, double power, std::span<double> series);

// The bytes of a system of equations, and those of each vector that its user keeps.
struct Footprint {
  std::size_t system;
  std::size_t vector;
};

class WireField {
 public:
  // `tolerance` bounds the multipole terms that are left out.
  WireField(RingKind kind, std::vector<Circle> circles, int order, double tolerance);
  // The memory that one takes, with that of a product.
  static std::size_t bytes_for(std::span<const Circle> circles, int order, double tolerance);

  int stride() const { return 2 * order_ + 1; }
  std::size_t size() const { return circles_.size() * stride(); }
  // A source's coefficient is its density's integral with that cosine or sine; a potential's is the series' own, in
  // units of Q. Each turn's action on itself is included.
  void apply(std::span<const double> sources, std::span<double> potentials) const;

 private:
  // What H adds between two turns, by the first one's term and then the second's.
  struct SampledPair {
    std::size_t first;
    std::size_t second;
    std::vector<double> block;
  };

  void sample_smooth_part(std::size_t first, std::size_t second, RingKernel& kernel);
  void apply_own(std::span<const double> sources, std::span<double> potentials) const;
  void apply_low_orders(std::span<const double> sources, std::span<double> potentials) const;
  void apply_sampled(std::span<const double> sources, std::span<double> potentials) const;

  RingKind kind_;
  std::vector<Circle> circles_;
  int order_;
  TurnTree tree_;
  LowOrders low_orders_;
  PlanarMultipoles neighbours_;
  std::vector<SampledPair> sampled_;
  std::vector<double> own_means_;  // what each turn's monopole does to itself
  std::vector<double> own_gains_;  // and each higher term, whatever the turn
};

}  // namespace spurcast
