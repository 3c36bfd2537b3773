// The currents inside one winding's wire, solid or litz, laid out turn by turn. A vector's square is its loss, and its
// sources and potentials are those of WireField. In SI. See docs/methods/bodies.md, "Litz wire".
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "kernels/coil/geometry.hpp"
#include "kernels/numerics/constants.hpp"

namespace spurcast {

struct WoundWire {
  std::vector<Turn> turns;
  double conductivity = 0;
  std::optional<Litz> litz;
  double turn_current = 1;  // for one ampere at the terminals
  bool is_section = false;  // the turns only stand for a ring of uniform current
};

class Conductors {
 public:
  virtual ~Conductors() = default;

  virtual std::size_t size() const = 0;
  virtual std::size_t stride() const = 0;  // Fourier terms of each turn
  virtual bool resolved() const = 0;
  // A direct current of one ampere in every turn.
  virtual std::vector<double> one_ampere() const = 0;
  virtual void remove_net_currents(std::vector<double>& x) const = 0;
  virtual std::vector<double> sources(std::span<const double> x) const = 0;
  virtual std::vector<double> inductance_times(std::span<const double> x, std::span<const double> potentials) const = 0;
  // Roughly (1 + s T)^-1 x at a real s: each wire or strand by itself.
  virtual void relax(double shift, std::span<double> x) const = 0;
};

// The wire must outlive them.
std::unique_ptr<Conductors> make_conductors(const WoundWire& wire);

// A metre of one of its turns by itself has this magnetic moment across a field of 1 A/m.
Complex wire_polarisability(const WoundWire& wire, double frequency);

}  // namespace spurcast
