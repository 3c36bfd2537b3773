// Caveats that several cases of a stage give in the same words, but with figures of their own.
#pragma once

#include <string>
#include <vector>

namespace spurcast {

// Makes such lines equal, so that joined_lines() gives them once: "reads 3 dB" and "reads 5 dB" both become
// "reads [3 to 5] dB". Lines stay as they are where one case has several in the same words, since those are of
// different things.
std::vector<std::vector<std::string>> with_spanned_figures(std::vector<std::vector<std::string>> of_cases);

}  // namespace spurcast
