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

// A cylindrical core.
struct Core {
  double radius = 0;
  double length = 0;
  double axial = 0;  // of its centre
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

// A coaxial ring, disc or tube of one linear material. Its net current is free.
struct RingBody {
  double inner_radius = 0;
  double outer_radius = 0;
  double axial_from = 0;
  double axial_to = 0;
  double conductivity = 0;
  double permeability = 1;  // relative

  double height() const { return outer_radius - inner_radius; }
  double length() const { return axial_to - axial_from; }
  Ring shape() const { return {(inner_radius + outer_radius) / 2, (axial_from + axial_to) / 2, height(), length()}; }
};

// Insulated strands that fill a turn's circle evenly, and share its current equally.
struct Litz {
  double strands = 0;
  double strand_radius = 0;
};

// The frequency at which one real number stands for a coil with eddy currents, unless a study names another.
inline constexpr double reference_frequency = 125e3;

// All that other parts need to know of a coil's magnetic field at low frequency and of the space that it takes.
struct CoilSources {
  std::vector<Turn> turns;       // a wound coil; each turn carries the terminal current
  std::optional<Ring> section;   // or a solid ring in place of turns
  std::optional<Core> core;      // its body alone
  std::vector<Ring> core_rings;  // the core's bound currents, on its surface, as this coil's own current drives them
  double ferrite_factor = 1;     // on all of it; the analytic method's stand-in for core_rings
  // With bodies, core_rings holds all that the winding induces, in its wire too: the real part at reference_frequency.
  std::vector<RingBody> bodies;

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
