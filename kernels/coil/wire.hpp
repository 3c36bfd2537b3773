// Round enamelled wire, in metres.
#pragma once

namespace spurcast {

struct WireRange {
  double least = 0;
  double typical = 0;
  double most = 0;
};

struct Wire {
  WireRange radius;
  WireRange insulation;  // its thickness, half the increase in diameter
};

inline constexpr int thickest_gauge = 14;
inline constexpr int thinnest_gauge = 44;

// NEMA MW 1000. `build` is 1, 2 or 3, for single, heavy or triple.
Wire awg_wire(int gauge, int build);

}  // namespace spurcast
