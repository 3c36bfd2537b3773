// How far two estimates of a spectrum may differ. The better one is reported, so its own error is several times less.
// See "Accuracy" in docs/methods/netlists.md.
#pragma once

#include "kernels/nodal/trace.hpp"

namespace spurcast::nodal {

// For each line of each signal, as the phasors are laid out.
std::vector<double> allowances(const Phasors& phasors);

// The greatest difference between the two, in allowances, up to this harmonic.
double disagreement(const Phasors& better, const Phasors& other, std::size_t highest = SIZE_MAX);

}  // namespace spurcast::nodal
