// Numbers as SPICE writes them: 4.7u, 4u7, 2R5, 1Meg, 112pF.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace spurcast::spice {

// In lower case, with a u for the micro sign and a plain space for any other.
std::string folded(std::string_view text);

// Takes a number without a sign from the front of a folded text, with all the letters that follow it.
std::optional<double> take_number(std::string_view& text);

// A whole text that is a number and its suffix, with no further letters.
std::optional<double> suffixed_number(std::string_view text);

}  // namespace spurcast::spice
