#include "pipeline/study/declaration.hpp"

#include <utility>

namespace spurcast {
namespace {

template <class T>
Key with(Key key, T Key::*member, T value) {
  key.*member = std::move(value);
  return key;
}

Key make(std::string path, Kind kind, std::string help) {
  Key key;
  key.path = std::move(path);
  key.kind = kind;
  key.help = std::move(help);
  return key;
}

}  // namespace

Key Key::by_default(std::string value) const { return with(*this, &Key::fallback, std::optional(std::move(value))); }
Key Key::required() const { return with(*this, &Key::is_required, true); }
Key Key::implied() const { return with(*this, &Key::is_implied, true); }
Key Key::fixed() const { return with(*this, &Key::is_fixed, true); }
Key Key::pose_axis() const { return with(*this, &Key::is_pose, true); }
Key Key::unit_of(std::string sibling) const { return with(*this, &Key::unit_key, std::move(sibling)); }

Key Key::when(std::string sibling, std::vector<std::string> words) const {
  return with(with(*this, &Key::condition_key, std::move(sibling)), &Key::condition_words, std::move(words));
}

namespace key {

Key group(std::string path, std::string help) { return make(std::move(path), Kind::group, std::move(help)); }

Key quantity(std::string path, std::string unit, double min, double max, std::string help) {
  Key key = make(std::move(path), Kind::quantity, std::move(help));
  key.unit = std::move(unit);
  key.min = min;
  key.max = max;
  return key;
}

Key integer(std::string path, double min, double max, std::string help) {
  return with(quantity(std::move(path), "1", min, max, std::move(help)), &Key::kind, Kind::integer);
}

Key word(std::string path, std::vector<std::string> choices, std::string help) {
  return with(make(std::move(path), Kind::word, std::move(help)), &Key::choices, std::move(choices));
}

Key text(std::string path, std::string help) { return make(std::move(path), Kind::text, std::move(help)); }
Key boolean(std::string path, std::string help) { return make(std::move(path), Kind::boolean, std::move(help)); }
Key file(std::string path, std::string help) { return make(std::move(path), Kind::file, std::move(help)); }

Key stage(std::string path, std::vector<std::string> jobs, std::string help) {
  return with(make(std::move(path), Kind::stage, std::move(help)), &Key::choices, std::move(jobs));
}

Key result(std::string path, std::string help) { return make(std::move(path), Kind::result, std::move(help)); }

}  // namespace key
}  // namespace spurcast
