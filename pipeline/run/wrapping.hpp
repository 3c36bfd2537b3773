// Fits the summary's sentences to a terminal.
#pragma once

#include <string>
#include <vector>

namespace spurcast {

// COLUMNS where that is set, or else the terminal's width, and at most 100.
std::size_t summary_width();

// The text after `lead`, with later lines indented further. It breaks between sentences where it can. A row of a table,
// which has two spaces in a row, and a line with a flag to copy stay whole.
std::vector<std::string> wrapped(const std::string& lead, const std::string& text, std::size_t width);

}  // namespace spurcast
