// Local minimisation without derivatives, by PETSc's TAO.
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace spurcast {

// Nelder and Mead's method, with a first simplex of this size. Returns the best point that it has seen.
std::vector<double> minimise(const std::function<double(std::span<const double>)>& objective,
                             const std::vector<double>& start, double size);

}  // namespace spurcast
