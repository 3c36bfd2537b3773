#include "pipeline/study/shape.hpp"

#include <algorithm>
#include <string_view>

namespace spurcast {
namespace {

Shape& descend(Shape& shape, std::string_view path) {
  if (path.starts_with('.')) path.remove_prefix(1);
  if (path.empty()) return shape;
  if (path.starts_with("[]")) {
    shape.item.resize(1);
    return descend(shape.item[0], path.substr(2));
  }
  if (path.starts_with('[')) {
    const std::size_t position = std::stoul(std::string(path.substr(1)));
    shape.positions.resize(std::max(shape.positions.size(), position + 1));
    return descend(shape.positions[position], path.substr(path.find(']') + 1));
  }
  const std::string_view name = path.substr(0, path.find_first_of(".["));
  auto member = std::ranges::find(shape.members, name, &Shape::name);
  if (member == shape.members.end()) member = shape.members.insert(member, Shape{std::string(name), {}, {}, {}, {}});
  return descend(*member, path.substr(name.size()));
}

}  // namespace

std::vector<const Key*> Shape::governing_keys() const {
  std::vector<const Key*> all = keys;
  if (item.empty()) return all;
  for (const Key* key : item[0].governing_keys()) all.push_back(key);
  return all;
}

Shape make_shape(const Job& job) {
  Shape root;
  for (const Key& key : job.keys) descend(root, key.path).keys.push_back(&key);
  return root;
}

}  // namespace spurcast
