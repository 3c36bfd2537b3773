// Reads one stage of a study against its job's keys.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"
#include "pipeline/study/document.hpp"
#include "pipeline/study/shape.hpp"

namespace spurcast {

class NumberReader;
class Planner;
struct SweptAxis;

class SettingsReader {
 public:
  // A swept word or file, or a number on the axis of one, of which this stage has taken one value.
  struct Chosen {
    AxisRef axis;
    std::string resolved = {};            // as JSON; empty where the value leaves the key out
    std::vector<std::string> words = {};  // all of the sweep's, without case or spaces
  };

  // `choices_at` says which value it takes of each. `shown_as` stands for them in the resolved stage, by their paths.
  SettingsReader(Planner& planner, Stage& stage, const Point& choices_at = {}, NamedTexts shown_as = {})
      : planner_(planner), stage_(stage), choices_at_(choices_at), shown_as_(std::move(shown_as)) {}

  // Fills the stage's settings, axes and inputs, and returns the resolved stage as JSON. Throws InputError.
  std::string read(const Node& node);
  // Afterwards: the choices on which the stage depends, those of its inputs included, and its own keys among them.
  const Axes& choices() const { return choices_; }
  const std::map<std::string, Chosen>& chosen() const { return chosen_; }

  // For a whole, in place of reading: it has the keys of any case, and a number wherever one has.
  void take_settings_of(const Stage& one);
  // A number of which each case has taken one value then is a sweep again, so that it is stored like any other.
  void put_on_axis(const std::string& path, const AxisRef& axis, std::vector<double> values);

 private:
  struct Place {
    std::string path;
    std::string group;  // the path of the nearest map around it
    bool written = true;
    bool may_be_absent = false;
    bool is_chosen = false;  // its node is a choice's value, or a range of which it takes one step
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
  std::string read_choice(const Shape& shape, const Node& node, Place place, const SweptAxis& choice);
  std::size_t chosen_step(const NumberReader& reader, const Node& sweep, const Place& place);
  bool serves_other_case(const Keys& declared, const std::string& group) const;
  const Stage& case_of(const Stage& input);
  std::filesystem::path find_file(std::string name) const;
  bool names_file(const std::string& text, const Key& numeric) const;

  Keys active(Keys keys, const std::string& group) const;
  const Setting* sibling(std::string group, const std::string& name) const;
  Setting& add(Kind kind, const Node& node, const Place& place);
  std::string full(const std::string& path) const;

  Planner& planner_;
  Stage& stage_;
  Point choices_at_;
  NamedTexts shown_as_;
  Axes choices_;
  std::map<std::string, Chosen> chosen_;
};

}  // namespace spurcast
