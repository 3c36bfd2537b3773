// Sorts the poses of coils with bodies into a few classes. Within one they differ in a real M alone, so that a
// telegram can be solved on a grid. In SI. See "Maps with bodies" in docs/methods/combined.md.
#pragma once

#include <array>
#include <optional>

#include "kernels/circuit/two_port.hpp"

namespace spurcast {

// M at a multiple of the carrier, over its size at the carrier, where metal gives it this phase there.
Complex skin_transfer(double phase, double harmonic);

// Each member counts steps. As it is made, it is the class of two plain coils.
struct PoseClass {
  int phase = 0;                   // of M at the carrier
  int fade = 0;                    // of M towards the harmonics, beyond what goes with that phase
  std::array<int, 2> primary{};    // the change of its R and its X
  std::array<int, 2> secondary{};  // likewise

  bool operator==(const PoseClass&) const = default;
  std::array<int, 6> key() const { return {phase, fade, primary[0], primary[1], secondary[0], secondary[1]}; }
};

// A class with the windings that stand for all its poses, as in LinkParts::posed.
struct SharedPose {
  PoseClass kind;
  Windings windings;
};

class PoseClasses {
 public:
  // The resistances are those of each coil alone, at the carrier.
  PoseClasses(double carrier, double primary_resistance, double secondary_resistance)
      : carrier_(carrier), primary_resistance_(primary_resistance), secondary_resistance_(secondary_resistance) {}

  struct Place {
    PoseClass kind;
    double mutual = 0;  // with its class's windings
  };
  // None where the coils change each other so much that few poses would share a class.
  std::optional<Place> place(double mutual, const Windings& posed) const;
  SharedPose shared(const PoseClass& kind) const;

 private:
  double carrier_;
  double primary_resistance_;
  double secondary_resistance_;
};

}  // namespace spurcast
