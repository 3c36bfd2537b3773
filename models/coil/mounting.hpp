// A coil as it is mounted: with bodies, litz wire or a rod off centre. In SI. See docs/methods/bodies.md.
#pragma once

#include <string>

#include "kernels/bodies/mounted_coil.hpp"
#include "models/coil/coil.hpp"

namespace spurcast {

// Of copper at `celsius`, from its value at 20 degC.
double conductivity_at(double conductivity, double celsius);

std::vector<Turn> wind_spiral(const Spiral& spiral);
// Why the spiral's turns, the litz's strands or the bodies do not fit among themselves; or nothing.
std::string why_parts_unfit(const CoilDescription& coil);
// The first body that overlaps the core or the winding; or nothing.
std::string why_bodies_collide(const CoilDescription& coil, const CoilSources& shape);

// The study's bodies, and then the core as one more.
std::vector<RingBody> bodies_with_core(const CoilDescription& coil);
// Any coil with a shape can be solved so.
std::shared_ptr<const MountedCoil> solve_assembly(const CoilDescription& coil, const CoilSources& shape,
                                                  std::span<const double> frequencies = {});
CoilSources with_induced_currents(CoilSources shape, const MountedCoil& coil);

// Fills in the sources' currents, the series branch and the losses. `solved.sources` holds the shape.
Flags solve_mounted(const CoilDescription& coil, std::span<const double> frequencies, SolvedCoil& solved);

}  // namespace spurcast
