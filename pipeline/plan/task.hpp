// A stage's work: results that share their points, and the code that fills them.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "pipeline/plan/axes.hpp"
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

  std::size_t width() const;          // values for each point; a complex number is one value
  std::size_t point_doubles() const;  // doubles for each point, as it is read; a complex number is two
  std::size_t point_bytes() const;    // bytes for each point, as it is stored
};

// One lives on each rank that computes. It may keep what it has set up from block to block, but a point's value must
// not depend on which blocks it has seen.
class Worker {
 public:
  virtual ~Worker() = default;
  virtual void compute(Block& block) = 0;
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

  std::size_t point_bytes() const;
  std::uint64_t block_points() const;
  std::uint64_t blocks() const;
};

}  // namespace spurcast
