// The ways to write a number in a study: a quantity, a sweep or a tolerance. All throw InputError.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pipeline/plan/sampling.hpp"
#include "pipeline/study/declaration.hpp"
#include "pipeline/study/document.hpp"

namespace spurcast {

bool is_sweep(const Node& node);
bool is_tolerance(const Node& node);

// Words are matched like this: in lower case, and without spaces.
std::string folded(std::string_view word);
bool begins_like_number(const std::string& text);
// Whether the text ends like "rod.csv" or "sweep.s2p", as no misspelt quantity does.
bool has_extension(const std::string& text);

// Reads the values of one key; `path` is for messages.
class NumberReader {
 public:
  NumberReader(const Key& key, std::string unit, std::string path)
      : key_(key), unit_(std::move(unit)), path_(std::move(path)) {}

  double value(const Node& node) const;
  // The count comes first, so that a caller can refuse a sweep before it takes memory.
  std::uint64_t sweep_length(const Node& node) const;
  std::vector<double> sweep(const Node& node) const;
  Distribution tolerance(const Node& node) const;

 private:
  double quantity(const Node& node) const;
  double spread(const Node& node, double mean) const;
  void check(const Node& node, double value) const;
  const Node& need(const Node& node, const std::string& name) const;
  const Node& pair(const Node& node, std::string_view meaning) const;

  const Key& key_;
  std::string unit_;
  std::string path_;
};

// "1 Hz to 100 MHz"
std::string range_text(const Key& key);

}  // namespace spurcast
