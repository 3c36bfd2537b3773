// OLD JOINTS
#pragma once

#include "jobs/coil/old_joints.hpp"
