// The text that ends a run.
#pragma once

#include <string>
#include <vector>

namespace spurcast {

class Ranks;
class Stage;
struct Catalog;

// What a stage says of the limits.
enum class Judgement {
  pass,     // every point has an answer and a verdict, and passes
  partial,  // no point fails, but some have no answer, no verdict, or a pass that the stage cannot vouch for
  none,     // nothing was judged
  fail,     // some point is over a limit
};

// A job's lines stand under its stage's name. The pipeline adds the counts of `status` and `flags`, and the warnings
// among the stage's findings.
struct Summary {
  void line(std::string text) { lines.push_back(std::move(text)); }
  // Each stage that compares with a limit calls this once. --fail-on-limit and --require-pass rest on it.
  void judge(Judgement judgement) { judgements.push_back(judgement); }

  std::vector<std::string> lines;
  std::vector<std::string> warnings;  // for standard error
  std::vector<Judgement> judgements;
};

// Of stages whose results are stored. It is collective, and the root gets the summary.
Summary summarize(const Ranks& ranks, const std::vector<const Stage*>& stages, const Catalog& catalog);

}  // namespace spurcast
