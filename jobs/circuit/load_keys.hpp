// OLD JOINTS BEGIN
#pragma once

#include "jobs/circuit/link_setup.hpp"
// OLD JOINTS END
