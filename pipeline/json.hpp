// Writing JSON, for attributes, the manifest and the schema.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace spurcast::json {

// Each function returns JSON text; those for containers take it.
using Members = std::vector<std::pair<std::string, std::string>>;

std::string string(std::string_view text);
std::string number(double value);  // the shortest that reads back exactly
std::string array(const std::vector<std::string>& items);
std::string strings(const std::vector<std::string>& texts);
std::string object(const Members& members);

}  // namespace spurcast::json
