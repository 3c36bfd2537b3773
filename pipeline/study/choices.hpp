// The sweeps of a study that no Number can follow: those of words, files, whole maps and fixed numbers. Their axes are
// *choices*, and a stage is planned once for each of their steps (see pipeline/plan/cases.hpp).
#pragma once

#include <map>
#include <string>
#include <vector>

#include "pipeline/study/declaration.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {

inline constexpr std::size_t max_cases = 1000;

// What the whole study says of one axis.
struct SweptAxis {
  std::string identity;  // the name that its sweeps share, or else STAGE.KEY
  std::string name;
  std::string key;     // STAGE.KEY: of a choice the first that makes it one, else its first
  std::string origin;  // "study.yaml:12: reader.wire.gauge"
  bool is_choice = false;
  bool is_mixed = false;  // its sweeps have different values
  std::vector<std::string> labels;
  // Of a choice among numbers, in place of labels.
  std::vector<double> values;
  std::string unit = "1";
};

class Choices {
 public:
  Choices() = default;
  // Throws InputError. Whatever else is wrong with the stages is left to their reading.
  Choices(const Node& stages, const Catalog& catalog);

  // Of the sweep at STAGE.KEY, or null.
  const SweptAxis* axis_of(const std::string& key) const;
  // The same, but only where each case takes one of the sweep's values. So do the numbers that share a choice.
  const SweptAxis* choice_at(const std::string& key) const;

 private:
  struct Sweep {
    std::string identity;
    bool is_chosen = false;
  };

  std::map<std::string, SweptAxis> axes_;
  std::map<std::string, Sweep> sweeps_;
};

// The key's own name; a list's item has the list's name and its position.
std::string default_axis_name(const std::string& path);

}  // namespace spurcast
