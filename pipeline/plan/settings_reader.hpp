// Reads one stage of a study against its job's keys.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"
#include "pipeline/study/document.hpp"
#include "pipeline/study/shape.hpp"

namespace spurcast {

class Planner;

class SettingsReader {
 public:
  SettingsReader(Planner& planner, Stage& stage) : planner_(planner), stage_(stage) {}

  // Fills the stage's settings, axes and inputs, and returns the resolved stage as JSON. Throws InputError.
  std::string read(const Node& node);

 private:
  struct Place {
    std::string path;
    std::string group;  // the path of the nearest map around it
    bool written = true;
  };
  using Keys = std::vector<const Key*>;

  std::string read_value(const Shape& shape, const Node& node, const Place& place);
  std::string read_group(const Shape& shape, const Node& node, const Place& place);
  std::string read_own_keys(const Shape& each, const Node& node, const Place& place);
  std::string read_absent(const Shape& shape, const Node& parent, Place place);
  std::string read_list(const Shape& shape, const Node& node, const Place& place);
  std::string read_range(const Shape& item, const Node& node, const Place& place);
  std::string read_scalar(const Keys& keys, const Node& node, const Place& place);
  std::string read_number(const Key& key, const Node& node, const Place& place);
  std::string read_reference(const Key& key, const Node& node, const Place& place);
  std::string read_file(const Node& node, const Place& place);
  std::filesystem::path find_file(std::string name) const;
  bool names_file(const std::string& text, const Key& numeric) const;

  Keys active(Keys keys, const std::string& group) const;
  const Setting* sibling(std::string group, const std::string& name) const;
  Setting& add(Kind kind, const Node& node, const Place& place);
  std::string full(const std::string& path) const;

  Planner& planner_;
  Stage& stage_;
};

}  // namespace spurcast
