// Work that follows from a stage's findings and adds to them, in pieces that the ranks share.
#pragma once

#include <string>
#include <vector>

#include "pipeline/store/findings.hpp"

namespace spurcast {

// One lives on each rank, once the stage's results are complete.
class Inquiry {
 public:
  virtual ~Inquiry() = default;

  // For the progress line, after the stage's name.
  virtual std::string subject() const = 0;
  // On the root.
  virtual std::vector<std::string> questions() = 0;
  // On any rank. An answer must follow from its question alone, and holds no line break.
  virtual std::string answer(const std::string& question) = 0;
  // On the root, with the answers in the questions' order.
  virtual void record(const std::vector<std::string>& answers, Findings& findings) = 0;
};

}  // namespace spurcast
