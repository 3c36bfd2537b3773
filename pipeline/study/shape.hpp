// A job's flat list of keys as the tree that a study writes.
#pragma once

#include <string>
#include <vector>

#include "pipeline/study/declaration.hpp"

namespace spurcast {

struct Shape {
  std::string name;
  std::vector<const Key*> keys;  // the kinds that may stand here
  std::vector<Shape> members;    // of a group, as declared
  std::vector<Shape> item;       // of a list: none or one
  std::vector<Shape> positions;  // of a list whose items differ

  // Declared as "parameters.*": a map whose keys are the user's own. Its one member stands for each of them.
  bool has_own_keys() const { return members.size() == 1 && members[0].name == "*"; }
  bool is_list() const { return !item.empty() || !positions.empty(); }
  // Its own keys and its item's: these decide whether it exists, is required or has a default.
  std::vector<const Key*> governing_keys() const;
};

Shape make_shape(const Job& job);

}  // namespace spurcast
