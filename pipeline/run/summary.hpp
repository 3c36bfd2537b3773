// The text that ends a run.
#pragma once

#include <string>
#include <vector>

namespace spurcast {

class Ranks;
class Stage;
struct Catalog;

// A job's lines stand under its stage's name. The pipeline adds the counts of `status` and `flags`.
class Summary {
 public:
  void line(std::string text) { lines.push_back(std::move(text)); }
  void warn(std::string text) { warnings.push_back(std::move(text)); }  // to standard error

  std::vector<std::string> lines;
  std::vector<std::string> warnings;
  bool limit_exceeded = false;  // exit 3 under --fail-on-limit
};

// Of stages whose results are stored. It is collective, and the root gets the summary.
Summary summarize(const Ranks& ranks, const std::vector<const Stage*>& stages, const Catalog& catalog);

}  // namespace spurcast
