// What a statistics stage has planned, which its workers and its summary share.
#pragma once

#include "jobs/reduction/variable.hpp"
#include "kernels/statistics/describe.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {

struct Reduction {
  struct Item {
    Variable variable;
    // Its result on the designs of those names, where they are asked for and the variable has samples.
    ResultRef linear;
    ResultRef redrawn;
  };
  struct Column {
    std::size_t item;
    std::size_t column;
  };

  const Stage& stage;
  Axes over;
  DescriptionRequest request;
  bool blames = false;
  std::vector<Item> items;
  std::vector<Column> columns;  // of the covariance

  Axes kept_axes() const { return stage.axes().without(over); }
};

// For the first task: each kept point gets the flags of all that it stands for, and says whether any were left out.
std::unique_ptr<Worker> caveat_worker(const Reduction& reduction);
// All figures of one item.
std::unique_ptr<Worker> describing_worker(const Reduction& reduction, const Reduction::Item& item);
std::unique_ptr<Worker> covariance_worker(const Reduction& reduction);

void summarize_reduction(const Reduction& reduction, Summary& summary);

}  // namespace spurcast
