#include "pipeline/error.hpp"
