// One or two coaxial windings with bodies, as one real and symmetric system: the resistance is the identity, and T is
// the inductance. A vector holds each winding's currents, and then the bodies' eddy currents. In SI.
// See docs/methods/bodies.md, "One passive model".
#pragma once

#include "kernels/bodies/body_field.hpp"
#include "kernels/bodies/conductors.hpp"
#include "kernels/coil/wire_field.hpp"

namespace spurcast {

// In one frame.
struct CoilAssembly {
  std::vector<WoundWire> windings;
  std::vector<RingBody> bodies;
};

class EddySystem {
 public:
  // The same for a coil alone and in a pair, so that their difference is the other coil's doing.
  static constexpr double multipole_tolerance = 0.004;

  // What some currents bring about.
  struct Effect {
    std::vector<double> flux;     // the inductance times them
    std::vector<double> sources;  // on the turns, as in WireField
    std::vector<double> sheets;   // on the bodies
  };

  // The assembly must outlive it.
  explicit EddySystem(const CoilAssembly& assembly);

  std::size_t size() const { return firsts_.back() + bodies_.eddy_size(); }
  std::size_t ports() const { return conductors_.size(); }
  const BodyField& bodies() const { return bodies_; }
  bool resolved() const;

  // A direct current of one ampere in one winding.
  std::vector<double> one_ampere(std::size_t port) const;
  void remove_net_currents(std::vector<double>& x) const;
  Effect effect_of(std::span<const double> x) const;
  // Roughly (1 + s T)^-1 x: exact among the bodies, and for each wire by itself.
  std::vector<double> relax(const BodyField::Shifted& shifted, std::span<const double> x) const;

  // Psi on the bodies' outlines.
  std::vector<double> incident(const Effect& effect) const { return bodies_.incident(effect.sources, stride()); }
  // All that acts outside, but for the current `net` on each turn's centre line. Shapes do not depend on the effect.
  std::vector<Ring> rings(const Effect& effect, double net) const;
  // These add the squares of x: of each turn of the first winding, and of each body.
  void add_turn_losses(std::span<const double> x, std::span<double> losses) const;
  void add_body_losses(std::span<const double> x, std::span<double> losses) const;

 private:
  std::size_t stride() const { return wires_.stride(); }
  template <class Value>
  std::span<Value> of_port(std::span<Value> x, std::size_t port) const {
    return x.subspan(firsts_[port], conductors_[port]->size());
  }

  const CoilAssembly& assembly_;
  std::vector<Turn> turns_;  // of all windings
  std::vector<std::unique_ptr<Conductors>> conductors_;
  WireField wires_;
  BodyField bodies_;
  std::vector<std::size_t> firsts_ = {0};
};

}  // namespace spurcast
