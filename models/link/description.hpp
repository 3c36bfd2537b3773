// A link as its designer states it, and the parts' values that follow once the coils are known. In SI and peak values.
// See "The circuit" in docs/methods/link.md.
#pragma once

#include <optional>

#include "kernels/circuit/load.hpp"
#include "kernels/circuit/topology.hpp"
#include "models/link/method.hpp"

namespace spurcast {

struct LinkDescription {
  Source source;
  std::optional<double> current;  // of the uncoupled primary's fundamental, in place of the source's amplitude
  // Without a value, a capacitor is the one that resonates its coil at the fundamental.
  std::optional<double> series_capacitance = HUGE_VAL;  // infinite: there is no capacitor
  std::optional<double> tuning_capacitance = 0.0;
  LoadRef load;
  CircuitMethod method;
};

// A link with every value found: all that a solver needs but M.
struct BuiltLink {
  LinkParts parts;
  LoadRef load;
};

// Impossible where no capacitor resonates a coil.
Outcome<LinkParts> find_parts(const LinkDescription& link, CoilModel primary, CoilModel secondary);

// `link`, built with the capacitors that were found for another unit, and driven through that unit's impedance.
LinkDescription with_parts_of(LinkDescription link, const LinkParts& other);

}  // namespace spurcast
