// What is known of a stage only once its results are complete, and is stored with them as text.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace spurcast {

using NamedTexts = std::map<std::string, std::string, std::less<>>;

struct Findings {
  NamedTexts texts;
  std::vector<std::string> warnings;  // every run prints them, and the report repeats them
  // The flat index of the point that decides them. Results that `keep` drops are stored at this point all the same.
  std::optional<std::uint64_t> worst_point;
};

// Why a point has no answer, in the words of the model that gave it its status.
struct Reason {
  std::uint64_t point = 0;  // flat, on the axes of the stage's first task
  std::string text;
};

// For each status, the reason of the first point that has one.
class Reasons {
 public:
  void add(std::uint8_t status, std::uint64_t point, const std::string& text);
  const std::map<std::uint8_t, Reason>& by_status() const { return first_; }

  // For block files and messages between ranks. No reasons give no bytes.
  std::string encode() const;
  void add_encoded(const std::string& encoded);

 private:
  std::map<std::uint8_t, Reason> first_;
};

}  // namespace spurcast
