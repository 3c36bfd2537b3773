// The built-in link under a keyed carrier. See "The circuit" in docs/methods/receiver.md.
#pragma once

#include "models/keyed/keyed_link.hpp"
#include "models/link/description.hpp"

namespace spurcast {

// Unless `by_transient`, it takes the quickest method that holds at each M.
std::unique_ptr<KeyedLink> keyed_built_in_link(BuiltLink link, const Modulation& modulation, bool by_transient);

}  // namespace spurcast
