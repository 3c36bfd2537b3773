// What the voltages along a winding add to a coil: its higher resonances, and its potential against the ground. In SI.
// See docs/methods/resonances.md.
#pragma once

#include "models/coil/coil.hpp"

namespace spurcast {

// Completes a solved coil, with its given values in place, by its description's bandwidth and grounding.
void add_resonances(const CoilDescription& coil, CoreCache& cache, Outcome<SolvedCoil>& outcome);
// About the most memory that this takes.
std::size_t resonances_bytes(const CoilDescription& coil, const CoilSources& shape);

// Of a model that has a network.
CoilPotential potential_at(const CoilModel& model, double frequency);
// Up to about self-resonance, from the charges of the turns.
CoilPotential solve_potential(const CoilDescription& coil, const CoilSources& shape);
// The same from the winding's outline, which is rougher but takes no solve of the turns.
CoilPotential estimate_potential(const CoilSources& shape);

// Up to how many times its self-resonance one capacitor across this coil is enough.
double one_capacitor_reach(const CoilDescription& coil);

}  // namespace spurcast
