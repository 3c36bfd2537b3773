// The linear part of the link at each harmonic, as its load sees it. In SI and peak phasors.
// See "The circuit" in docs/methods/link.md.
#pragma once

#include <functional>
#include <vector>

#include "kernels/circuit/balance.hpp"
#include "kernels/circuit/windings.hpp"

namespace spurcast {

struct LinkPhasors {
  Complex primary_voltage;
  Complex primary_current;
  Complex secondary_current;
};

// 1 / z, without the scaling that makes a complex division slow.
inline Complex reciprocal(Complex z) { return std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag())); }

// Of the fundamental, between the source's voltage and the current in the uncoupled primary.
double drive_impedance(const LinkParts& parts);

// Each call takes `mutual`, a real factor on the windings' transfer impedance, so one circuit serves all the poses that
// differ in nothing else. Harmonics are worked out when they are first needed.
class LinkCircuit {
 public:
  // Without `windings`, they are the parts' own coils, with the transfer impedance of one henry: `mutual` is then M.
  // Windings that hold a pose's whole Z(f) go with a factor of 1.
  LinkCircuit(LinkParts parts, const Load& load, Windings windings = {});

  const LinkParts& parts() const { return parts_; }
  // Replaces LinkParts::posed, and keeps what does not depend on it.
  void set_pose(Windings posed);
  // It refers to this circuit.
  Network network(double mutual) {
    return [this, mutual](int first, int step, Port& port) { fill(mutual, first, step, port); };
  }
  void fill(double mutual, int first, int step, Port& port);
  LinkPhasors phasors(double mutual, int harmonic, Complex secondary_voltage);
  // The secondary voltage for each volt in series with its coil, were the load linear.
  double series_gain(double mutual, int harmonic);

  // The secondary, open, has the impedance own - mutual^2 reflected and the voltage mutual induced.
  struct PortTerms {
    Complex own, reflected, shunt, induced;
  };

 private:
  struct Harmonic {
    TwoPort windings;
    Complex shunt;      // all that is linear across the secondary
    Complex loop;       // admittance of the primary's winding with the source's Thevenin impedance
    Complex uncoupled;  // the primary's current
    bool is_known = false;
    // These do not depend on the pose.
    TwoPort alone;
    Complex source_impedance;
    Complex source_voltage;
    bool is_begun = false;
  };
  const Harmonic& at(int harmonic);

  LinkParts parts_;
  Topology topology_;
  Topology::Shunt across_secondary_;  // with the load's linear part
  Windings windings_;
  std::vector<Harmonic> harmonics_;
  std::vector<PortTerms> terms_;  // of the harmonics terms_first_, terms_first_ + terms_step_, ...
  int terms_first_ = 0;
  int terms_step_ = 0;
};

}  // namespace spurcast
