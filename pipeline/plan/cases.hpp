// A stage that depends on a swept word or file is planned once for each combination of such choices. Each of these
// *cases* is an ordinary stage, as a study with just those values would have it, and no job knows that it is one.
//
// The study's own stage is their *whole*. It has the choices as axes, and the one file: its workers have the cases
// compute its points, and a case's stored results are a view on the whole's. See "Cases" in docs/architecture.md.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "pipeline/plan/stage.hpp"

namespace spurcast {

// The finding, and the file's attribute, that lists each case's own findings as JSON.
inline const std::string case_findings = "case_findings";
// The finding that holds the index of the case that decides a verdict.
inline const std::string worst_case = "worst_case";

// For a message that refuses a sweep.
inline constexpr std::string_view run_apart =
    "Run each value into a folder of its own, with --set and -o, and compare them with 'spurcast report A B'";

// Where a case's result lies in the whole's.
struct CasePlacement {
  const Result* whole = nullptr;
  // Of each of its values at a point, among the whole's. None where the two have the same own axes.
  std::vector<std::size_t> places;
};

class Cases {
 public:
  // `stages` stand in the order of the points of `axes`.
  Cases(Axes axes, std::vector<std::unique_ptr<Stage>> stages) : axes_(std::move(axes)), stages_(std::move(stages)) {}

  const Axes& axes() const { return axes_; }
  std::size_t size() const { return stages_.size(); }
  const Stage& operator[](std::size_t k) const { return *stages_[k]; }
  const Stage& at(const Point& point) const { return *stages_[axes_.flat(point)]; }
  // "gauge = AWG30, waveform = sine"
  std::string name(std::size_t k) const { return axes_.describe(axes_.point(k)); }

  // The choices stand between the samples and the other sweeps.
  Axes with_choices(const Axes& own) const;
  // Makes the whole's tasks, which have every result of any case. Throws InputError, without a location, where the
  // results do not fit together.
  void join_tasks(std::deque<Task>& tasks);
  const CasePlacement& placement(const Result& own) const { return placements_.at(&own); }

  // Gives each case its view, and its part of the whole's findings.
  void attach(const Findings& whole) const;
  // StoredResults::read for a case.
  void read(const Stage& one, const Result& own, std::uint64_t first, std::uint64_t points,
            std::span<double> out) const;

 private:
  Axes axes_;
  std::vector<std::unique_ptr<Stage>> stages_;
  std::map<const Result*, CasePlacement> placements_;
};

// The stage whose handle knows this point: one of its cases, or itself where it has none.
const Stage& case_at(const Stage& stage, const Point& point);

// The stage that the study knows: a case's whole, or else the stage itself.
inline const Stage* whole_of(const Stage* stage) { return stage->whole() != nullptr ? stage->whole() : stage; }

std::unique_ptr<Worker> cases_worker(const Cases& cases);
std::unique_ptr<Handle> cases_handle(const StagePlan& plan);  // for the findings; the summary has summarize_cases

// "gauge = AWG30" where that is all that these cases have in common and no other has it; else the first few by name.
std::string names_of(const Cases& cases, const std::vector<std::size_t>& some);
// Each line that any case has, once. One that only some have names them: "... (with gauge = AWG30)".
std::vector<std::string> joined_lines(const Cases& cases, const std::vector<std::vector<std::string>>& of_cases);

}  // namespace spurcast
