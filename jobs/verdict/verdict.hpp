// The verdict of a stage that has margins, as `emission` and `orientation` do: reached once, stored, and then stated.
#pragma once

#include <optional>

#include "models/emission/verdict.hpp"
#include "pipeline/plan/stage.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {

// Two stored results of one stage.
struct JudgedResults {
  const Stage& stage;
  const Result& worst_margin;
  const Result& levels;  // of each harmonic, from 0
};

struct Verdict {
  Finding finding = Finding::no_answer;
  MarginTally tally;
  Point worst;  // the least margin; among equals, and where none is finite, the loudest
  double limits_end = 0;
  std::string headline;
  std::vector<std::string> why;    // its worst line, and what makes that
  std::string cause;               // the same as JSON
  std::vector<std::string> notes;  // its caveats: what it assumes and leaves out, and what to do about each
  std::vector<std::string> basis;  // facts of how it was reached, which call for nothing
};

// For planning, once the stage's first task has its results: the verdict then needs none that `keep` drops.
void plan_verdict(Task& task, const std::string& worst_margin, const std::string& levels);

// For Handle::conclude. The coverage is that of the lowest fundamental.
Verdict reach_verdict(const JudgedResults& results, const Coverage& coverage, bool fundamental_varies);
// With the worst point, and the texts that the summary and the report read; docs/methods/chamber.md lists them.
Findings findings_of(const Stage& stage, const Verdict& verdict, std::vector<std::string> warnings = {});
// "Harmonics above 625 kHz are not judged, which leaves out part of MW; ..."
std::string describe_coverage(const Coverage& coverage, bool fundamental_varies);

// The parts of reach_verdict, for a verdict on several cases.
MarginTally tally_of(const Stage& stage);
std::string headline_of(Finding finding, const MarginTally& tally, const Coverage& coverage, bool fundamental_varies);
std::vector<std::string> uncounted_points(const MarginTally& tally);
// Of one of the stored findings; none where there is no such text.
std::vector<std::string> stored_lines(const Stage& stage, std::string_view name);

// For Handle::summarize. There is no worst point where none has an answer.
std::optional<Point> stored_worst_point(const Stage& stage);
void state_verdict(const Stage& stage, Summary& summary);

}  // namespace spurcast
