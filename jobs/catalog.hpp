// The list of jobs.
#pragma once

#include <string>

#include "pipeline/study/declaration.hpp"

namespace spurcast {

Catalog make_catalog(std::string program_version);

}  // namespace spurcast
