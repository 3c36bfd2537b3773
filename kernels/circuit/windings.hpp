// The link's two windings without their capacitances: at any frequency, and as a passive network of constant parts.
// In SI. See "The pair in the link" in docs/methods/bodies.md.
#pragma once

#include <vector>

#include "kernels/circuit/topology.hpp"

namespace spurcast {

// With the transfer impedance for each henry of M. Direct current stays in the secondary.
TwoPort windings_at(const LinkParts& parts, double frequency);
// Its two steps: the coils each alone, and what a pose makes of that.
TwoPort windings_alone(const LinkParts& parts, double frequency);
TwoPort in_pose(const TwoPort& alone, const Windings& posed, double frequency);

// A tank behind an ideal transformer. It carries primary i1 + secondary i2, and its voltage adds to each winding's in
// that same ratio.
struct SharedTank {
  Tank tank;
  double primary = 0;
  double secondary = 0;
};

// Each winding is its resistor, its inductor and the tanks in series.
struct WindingNetwork {
  double primary_resistance = 0;
  double secondary_resistance = 0;
  double primary_inductance = 0;
  double secondary_inductance = 0;
  double mutual = 0;
  std::vector<SharedTank> tanks;
  double misfit = 0;  // the largest relative error at a fitted frequency

  TwoPort at(double frequency) const;
};

// Fitted over the source's harmonics.
WindingNetwork winding_network(const LinkParts& parts, double mutual, int harmonics);
// With the resistances and inductances at the fundamental, and no tanks.
WindingNetwork narrowband_network(const LinkParts& parts, double mutual);

}  // namespace spurcast
