// Two windings without their capacitances, in SI.
#pragma once

#include <functional>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// Their open-circuit impedances at one frequency.
struct TwoPort {
  Complex primary;
  Complex secondary;
  Complex transfer;
};
using Windings = std::function<TwoPort(double frequency)>;

}  // namespace spurcast
