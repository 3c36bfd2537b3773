// How the steps of an axis are named where unlike keys share it.
#pragma once

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// The axis with a caption for each step, from the keys of this stage and those before it. They are the values of the
// key that has the axis's name, such as "-40 degC", or else "#1 (conductivity 75.9 MS/m, inductance 2.6 mH)".
AxisRef captioned(const Axis& axis, const Stage& stage);

}  // namespace spurcast
