// How the built-in circuits are wired. This is the one place that says so: the frequency-domain port (link.hpp), the
// state equations and the SPICE export all follow from it. In SI. See "The circuit" in docs/methods/link.md.
#pragma once

#include <string_view>
#include <vector>

#include "kernels/circuit/source.hpp"
#include "kernels/circuit/two_port.hpp"
#include "kernels/coil/coil_model.hpp"

namespace spurcast {

// Against `reference`, the source's voltage stands at `drive`, each coil at its own node, and the load at `secondary`.
enum class CircuitNode { reference, drive, fed, primary, secondary };
std::string_view node_name(CircuitNode node);

struct CircuitElement {
  enum class Kind { resistor, capacitor };

  Kind kind;
  std::string_view name;
  CircuitNode from;
  CircuitNode to;
  double value;  // an infinite capacitor is a wire

  bool is_across(CircuitNode node) const { return from == node && to == CircuitNode::reference; }
  bool is_in_feed() const { return to != CircuitNode::reference; }
};

// Each element lies across a coil, or in the feed: the one chain that leads from the source to what it drives.
struct Topology {
  struct Shunt {
    double conductance = 0;
    double capacitance = 0;
  };

  std::vector<CircuitElement> elements;

  CircuitNode driven_node() const;  // where the feed ends
  Complex feed_impedance(double frequency) const;
  Shunt across(CircuitNode node) const;
};

// The values in the link of Oleszek (2021), equations (164) to (175).
struct LinkParts {
  CoilModel primary;
  CoilModel secondary;
  Source source;
  double series_capacitance = HUGE_VAL;  // infinite: none
  double tuning_capacitance = 0;
  // Where the pose matters through more than one real M: what it adds to each coil's own impedance, and a factor on the
  // transfer impedance of M. Else empty. windings.hpp applies it.
  Windings posed;
};

namespace element {
inline constexpr std::string_view source_resistor = "source";
inline constexpr std::string_view series_capacitor = "series";
inline constexpr std::string_view tuning_capacitor = "tuning";
}  // namespace element

Topology link_topology(const LinkParts& parts);
// A load straight behind the source, without coils.
Topology bench_topology(const Source& source);

}  // namespace spurcast
