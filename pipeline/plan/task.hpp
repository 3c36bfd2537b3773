// A stage's work: results that share their points, and the code that fills them.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "pipeline/plan/axes.hpp"
#include "pipeline/store/gleanings.hpp"
#include "pipeline/study/declaration.hpp"

namespace spurcast {

class Block;

struct Result {
  std::string name;
  std::string unit;
  std::string description;
  Type type = Type::real;
  Axes point_axes;
  std::vector<AxisRef> own_axes = {};
  std::map<std::string, std::string> attributes = {};
  bool is_essential = false;  // stored whatever the study's `keep` says, as what the verdict needs is
  bool is_kept = true;        // the planner's decision
  // In the first task: the value at each point whose range the summary gives, if that is worth noting in passing. It is
  // 0 for a real result, which must have no other. See RunningOverviews and Gleanings.
  std::optional<std::size_t> ranged_value = {};

  std::size_t width() const;          // values for each point; a complex number is one value
  std::size_t point_doubles() const;  // doubles for each point, as it is read; a complex number is two
  std::size_t point_bytes() const;    // bytes for each point, as it is stored
};

// Calls work(piece) for pieces 0 to count - 1, each on one of the ranks: the same one whenever the count is the same.
// Then it adds `sums` over the ranks, and joins the bits of `marks`. Both start as 0. A piece may count in the first
// and set bits in the second, or have marks of its own for any value, so that nothing depends on the ranks.
using Share = std::function<void(std::uint64_t count, const std::function<void(std::uint64_t)>& work,
                                 std::span<std::uint64_t> sums, std::span<std::uint64_t> marks)>;

// One lives on each rank that computes. It may keep what it has set up from block to block, but a point's value must
// not depend on which blocks it has seen.
class Worker {
 public:
  virtual ~Worker() = default;
  virtual void compute(Block& block) = 0;
  // Whether it sets every value of this real or complex result of a first task, at each point that has an answer. The
  // result is then not filled with NaN first, which is a twentieth of a large map's time.
  virtual bool sets_all_of(const Result& /*result*/) const { return false; }
};

struct Task {
  Axes axes;
  std::vector<Result> results;
  // A rough cost, which sets the size of the blocks. It must follow from the study, never from a measurement.
  double seconds_per_point = 1e-6;
  // For the first task only: each point's `status` and `flags` start as those of these stages. They are the stages
  // that this one names; a job removes one whose results it does not use.
  std::vector<const Stage*> inherits_from;
  std::function<std::unique_ptr<Worker>()> start;
  // It reads the results of the stage's earlier tasks, so it starts only when those are complete.
  bool follows_own_results = false;
  // A later task that `keep` may drop like the first, because nothing rests on it. The others are small, and stay.
  bool is_dispensable = false;
  // Its worker does a point's heavy work through Block::share, so that all ranks can take part in a few long points.
  bool shares_points = false;
  // Results of earlier stages that it reads across their blocks, or many times over. They are stored whatever `keep`
  // says, since computing them again would take many times as long as it did at first.
  std::vector<const Result*> needs_stored;
  // For a first task that drops results: a computed block's candidate for the worst point.
  std::function<std::optional<Nominee>(Block&)> nominate;
  // Set by the planner, to give stages that run together the same blocks.
  std::uint64_t most_block_points = UINT64_MAX;
  // Set by the planner, where this task and those in step with it store much for little work.
  bool is_bulk = false;

  std::size_t point_bytes() const;
  std::size_t kept_bytes() const;  // for each point
  std::uint64_t block_points() const;
  std::uint64_t blocks() const;
};

}  // namespace spurcast
