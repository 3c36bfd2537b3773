// The text that ends a run.
#pragma once

#include <cstdint>
#include <map>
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

// A summary has three parts: each stage's details, what the stages come to, and the caveats on that. The pipeline adds
// the counts of `status` and `flags` with their advice, and the warnings among the findings, and wraps long sentences.
struct Summary {
  // A detail, under the stage's name.
  void line(std::string text) { lines.push_back(std::move(text)); }
  // For the stage's closing block, which follows the details of all stages.
  void close(std::string text) { closing.push_back(std::move(text)); }
  // For the list at the very end. It says what to do.
  void caveat(std::string text) { caveats.push_back(std::move(text)); }
  // Each stage that compares with a limit calls this once. --fail-on-limit and --require-pass rest on it.
  void judge(Judgement judgement) { judgements.push_back(judgement); }

  std::vector<std::string> lines;
  // The last of the details, for which a later stage may have better ones: it enters those under the stage's name.
  std::vector<std::string> provisional;
  std::map<std::string, std::vector<std::string>> in_place_of_provisional;
  std::string title;  // of the closing block; by default the stage's name
  std::vector<std::string> closing;
  std::vector<std::string> caveats;
  std::uint32_t closing_flags = 0;    // those that are caveats on what it comes to, and so stand in that list
  std::vector<std::string> warnings;  // for standard error
  std::vector<Judgement> judgements;
};

// Of stages whose results are stored. It is collective, and the root gets the summary: all three parts as `lines`.
Summary summarize(const Ranks& ranks, const std::vector<const Stage*>& stages, const Catalog& catalog);

}  // namespace spurcast
