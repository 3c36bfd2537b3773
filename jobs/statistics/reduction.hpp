// What a statistics stage has planned, and the text that it adds to the run's summary.
#pragma once

#include "jobs/statistics/variable.hpp"
#include "pipeline/run/summary.hpp"

namespace spurcast {

struct Reduction {
  struct Item {
    Variable variable;
    ResultRef linear, redrawn;  // where they are asked for, and the variable has samples
  };
  struct Column {
    std::size_t item, column;
  };

  std::vector<Item> items;
  std::vector<Column> columns;  // of the covariance
  Axes over;
  DescriptionRequest request;
  bool blames = false;
};

void summarize_statistics(const Stage& stage, Summary& summary);

}  // namespace spurcast
