// How a part was connected to the network analyser that measured it.
#pragma once

#include <string>
#include <vector>

namespace spurcast {

enum class Connection { reflection, series_through, shunt_through };

// As a study spells them, in that order.
inline const std::vector<std::string> connection_words = {"reflection", "series_through", "shunt_through"};

}  // namespace spurcast
