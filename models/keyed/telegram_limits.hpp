// Which telegrams can be sent, and which can be computed.
#pragma once

#include "kernels/keyed/telegram.hpp"
#include "models/outcome.hpp"

namespace spurcast {

// Impossible where it is empty, longer than its period or too long to compute.
Standing check_telegram(const Modulation& modulation, double carrier);

// Impossible where a signal of this length has too many lines up to this frequency.
Standing check_line_count(double duration, double highest_frequency);

}  // namespace spurcast
