// Local searches without derivatives. Each starts from an excursion's best design, and ends where that is spent.
#pragma once

#include "kernels/search/trials.hpp"

namespace spurcast::search {

// In places, of which a range has 1.
struct Steps {
  double first = 0;
  double last = 0;
};

// These two move the continuous variables, by NLopt.
// COBYLA (Powell 1994) models the objective and each bound as linear, and so follows a bound quickly.
void refine_by_models(Excursion& excursion, Steps steps);
// Nelder and Mead (1965) only compare designs, and so bear kinks, steps and designs without an answer.
void refine_by_simplex(Excursion& excursion, Steps steps);

// Moves all variables but one that is `held`: the continuous ones by models, and the discrete ones step by step.
void descend(Excursion& excursion, Steps steps, std::optional<std::size_t> held = {});

}  // namespace spurcast::search
