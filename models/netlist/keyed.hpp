// A link with netlists under a keyed carrier. See "Telegrams" in docs/methods/netlists.md.
#pragma once

#include "models/keyed/keyed_link.hpp"
#include "models/netlist/description.hpp"

namespace spurcast {

Outcome<std::unique_ptr<KeyedLink>> keyed_netlist_link(NetlistLink link, const Modulation& modulation);

}  // namespace spurcast
