// CISPR 25's set-up, for the tests of the models.
#pragma once

#include "models/chamber/chamber.hpp"

namespace spurcast {

inline ChamberDescription standard_chamber() {
  return {.antenna = {.height = 1, .radius = 2e-3, .input_resistance = 1e5, .input_capacitance = 33e-12},
          .harness = {.corners = {{-0.75, 1, 0.05}, {0.75, 1, 0.05}}, .radius = 2e-3},
          .position = {0.85, 1, 0.08}};
}

}  // namespace spurcast
