#include "pipeline/study/free_unit.hpp"

#include "pipeline/error.hpp"
#include "pipeline/formats/spice/numbers.hpp"
#include "pipeline/json.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

void find_unit(Node& node, const std::string& path, std::string& unit) {
  if (node.key == "axis" || node.key == "labels" || node.key == "scale" || node.key == "count") return;
  for (Node& child : node.children) find_unit(child, path, unit);
  if (!node.is(Node::Form::scalar) || parse_number(node.text)) return;
  for (const char* candidate : {"1", "Hz", "s", "V", "A", "W", "ohm", "S", "F", "H", "deg"}) {
    try {
      parse_quantity(node.text, candidate);
    } catch (const InputError&) {
      continue;
    }
    if (unit == "1") unit = candidate;
    return;
  }
  if (node.text.ends_with('M')) node.refuse(path, "M is milli in a netlist and mega elsewhere; write meg, m or a unit");
  if (const auto value = spice::suffixed_number(node.text)) node.text = json::number(*value);
}

}  // namespace

std::string take_free_unit(Node& node, const std::string& path) {
  std::string unit = "1";
  node.key.clear();  // the user's own, which may be "count"
  find_unit(node, path, unit);
  return unit;
}

}  // namespace spurcast
