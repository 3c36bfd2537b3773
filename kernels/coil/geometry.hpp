// A coil's shape and field sources, in metres, in its own frame: the axis is z and the origin is its centre.
#pragma once

#include <optional>
#include <vector>

namespace spurcast {

// One closed turn of round enamelled wire.
struct Turn {
  double radius = 0;       // of the wire's centre line
  double axial = 0;        // position along the axis
  double wire_radius = 0;  // of the conductor
  double insulation = 0;   // thickness of the enamel

  double outer_radius() const { return wire_radius + insulation; }
};

// A cylindrical core, centred on the origin.
struct Core {
  double radius = 0;
  double length = 0;
};

// A ring of uniform current density over a rectangle. Zero height and length make a filament; one of them zero, a
// sheet.
struct Ring {
  double radius = 0;  // mean
  double axial = 0;   // of its centre
  double height = 0;  // radial build
  double length = 0;
  double turns = 0;  // ampere-turns for each ampere at the terminals
};

// All that other parts need to know of a coil's magnetic field at low frequency and of the space that it takes.
struct CoilSources {
  std::vector<Turn> turns;       // a wound coil; each turn carries the terminal current
  std::optional<Ring> section;   // or a solid ring in place of turns
  std::optional<Core> core;      // its body alone
  std::vector<Ring> core_rings;  // the core's bound currents, on its surface, as this coil's own current drives them
  double ferrite_factor = 1;     // on all of it; the analytic method's stand-in for core_rings

  // The winding and the core's currents together.
  std::vector<Ring> rings() const {
    std::vector<Ring> all = core_rings;
    for (const Turn& turn : turns) all.push_back({turn.radius, turn.axial, 0, 0, ferrite_factor});
    if (section)
      all.push_back(
          {section->radius, section->axial, section->height, section->length, section->turns * ferrite_factor});
    return all;
  }
};

}  // namespace spurcast
