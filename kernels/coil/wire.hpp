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

enum class EnamelBuild { single, heavy, triple };

// By NEMA MW 1000.
Wire awg_wire(int gauge, EnamelBuild build);

}  // namespace spurcast
