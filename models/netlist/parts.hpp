// SPICE's models and sources as the parts that are solved, and the built-in source and loads as subcircuits. In SI.
// See "The parts" in docs/methods/netlists.md.
#pragma once

#include <map>
#include <span>

#include "kernels/circuit/topology.hpp"
#include "kernels/nodal/parts.hpp"
#include "models/outcome.hpp"

namespace spurcast {

inline constexpr double spice_celsius = 27;

// A .model line's parameters, by SPICE's names in lower case.
using ModelCard = std::map<std::string, double>;

// These return a part without its pins. They are impossible for values without a meaning.
Outcome<nodal::Part> junction_diode(const ModelCard& card, double area, double celsius);
Outcome<nodal::Part> ideal_diode(const ModelCard& card, double area);
Outcome<nodal::Part> threshold_switch(const ModelCard& card);  // SW
Outcome<nodal::Part> gradual_switch(const ModelCard& card);    // PSpice's VSWITCH

// From SPICE's arguments, as sources that have always been running. They are impossible unless they repeat with each
// period of `frequency`.
Outcome<nodal::Waveform> sine_waveform(std::span<const double> arguments, double frequency);
Outcome<nodal::Waveform> pulse_waveform(std::span<const double> arguments, double frequency);
// `options` may hold r, the time from which it repeats, and the delay td.
Outcome<nodal::Waveform> listed_waveform(std::span<const double> arguments, const ModelCard& options, double frequency);

// The source and its feed, between the node that it drives and ground.
nodal::Subcircuit built_in_driver(const Source& source, const Topology& topology);
nodal::Subcircuit built_in_load(LoadRef load);

}  // namespace spurcast
