// Loads that are X-parameters: from an .xnp file, from measured spurs, or from a front_end stage.
#pragma once

#include "kernels/circuit/xparameters.hpp"
#include "pipeline/plan/stage.hpp"

namespace spurcast {

struct Spur {
  double amplitude, harmonic, power, phase;  // the source's peak volts; dBm; degrees

  Complex current(double analyser_resistance) const;
};
std::vector<Spur> read_spurs(const DataFile& file);

// Where such a load holds. The stage that writes the load out keeps one.
struct WaveFacts {
  double frequency;
  int harmonics;
};

// These take the stage that writes the load out.
void plan_wave_load(Stage& owner);
LoadRef extracted_load(const Stage& owner, const Point& point);

}  // namespace spurcast
