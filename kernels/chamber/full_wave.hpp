// The rod antenna and a terminated harness over an infinite plane, at any frequency. In SI, with peak phasors.
// See "The terminated harness" in docs/methods/chamber.md.
#pragma once

#include <memory>

#include "kernels/chamber/layout.hpp"
#include "kernels/chamber/thin_wires.hpp"
#include "kernels/numerics/chebyshev_panels.hpp"

namespace spurcast {

// Between the harness's two feet and the ground.
struct HarnessEnds {
  double source_resistance = 0;  // at its first corner
  // In series, at its last. An infinite resistance leaves it open, and an infinite capacitance is a wire.
  double resistance = HUGE_VAL;
  double inductance = 0;
  double capacitance = HUGE_VAL;
};

// The costly part, which depends on the wires alone: not on their ends, and not on the coils.
class WireSolution {
 public:
  // The harness's first and last corners drop to the ground.
  WireSolution(Vector3 antenna_top, double antenna_radius, const Tube& harness);

  // Up to where the segments resolve the waves.
  double highest_frequency() const { return highest_frequency_; }

 private:
  friend class FullWave;
  std::vector<Complex> solve(double frequency) const;

  ThinWires antenna_;
  ThinWires both_;
  double highest_frequency_;
  ChebyshevPanels solutions_;
};

struct WaveResponse {
  // For each open-circuit volt of the harness's source.
  Complex antenna_voltage;  // with its terminal open
  Complex harness_current;  // out of the source
  // Of the antenna alone.
  Complex antenna_impedance;
  Complex effective_height;
  // A coil's electric and magnetic coupling to it, over those at low frequency.
  Complex electric_gain;
  Complex magnetic_gain;
};

class FullWave {
 public:
  FullWave(std::shared_ptr<const WireSolution> wires, const HarnessEnds& ends, Vector3 coil_position);

  double highest_frequency() const { return wires_->highest_frequency(); }
  // The effective height at low frequency.
  double static_height() const { return static_height_; }
  WaveResponse at(double frequency) const;

 private:
  // Of the antenna alone at the coils' place, in units that cancel.
  struct Fields {
    Complex potential;
    Vector3 real_flux;
    Vector3 imaginary_flux;
  };
  Fields fields_of(std::span<const Complex> currents, double frequency) const;
  std::vector<Complex> wire_solution(double frequency) const;
  std::vector<Complex> condense(double frequency) const;

  std::shared_ptr<const WireSolution> wires_;
  HarnessEnds ends_;
  Vector3 coil_position_;
  Fields static_fields_;  // for each unit of the current at its foot
  double static_height_;
  ChebyshevPanels condensed_;
};

}  // namespace spurcast
