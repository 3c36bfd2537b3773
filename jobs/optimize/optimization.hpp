// What the parts of the `optimize` job share: the question, and the trying of one design.
#pragma once

#include "jobs/optimize/goals.hpp"
#include "jobs/optimize/variables.hpp"
#include "pipeline/plan/search_handle.hpp"

namespace spurcast {

// Every design that passes by less than 6 dB has this flag, and its figures are as good as any.
inline constexpr Flags harmless_flags = flag::marginal;

struct Optimization {
  // Throws InputError.
  explicit Optimization(const StagePlan& plan);

  std::vector<search::Range> ranges() const;
  // Whether some variable changes this stage.
  bool changes(const Stage& other) const;
  // The study's own values, where all are within their ranges.
  std::optional<search::Values> as_written() const;
  // A design that a run would refuse is impossible.
  Assessment assess(const search::Values& values, const Point& point) const;

  const Stage& stage;
  Goals goals;
  Axes sweeps;  // each of their points has a search of its own
  Alterations alterations;
  std::vector<DesignVariable> variables;
  std::size_t budget = 0;  // of each search
};

// Searches at each point, and stores what it has tried.
std::unique_ptr<Worker> search_worker(const Optimization& optimization, const SearchHandle& handle);

// `summary` holds the lines for the summary and the report, and `headline` one sentence.
Findings conclude_optimization(const Optimization& optimization);

}  // namespace spurcast
