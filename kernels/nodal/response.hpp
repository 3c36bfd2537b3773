// How the signals over one period follow a small change of the states at its start.
#pragma once

#include "kernels/nodal/block_lu.hpp"
#include "kernels/nodal/trace.hpp"

namespace spurcast::nodal {

class Response {
 public:
  void reset(std::size_t signals, std::size_t states);
  // A step's room: for each group of eight states, each signal's derivatives. With `restarts`, they may jump before it.
  BlockLu::Columns* add_step(double end, bool restarts);
  // Adds to the phasors what this change of the charges makes of them.
  void apply(std::span<const double> change, Phasors& phasors);

 private:
  struct Step {
    double end;
    bool restarts;
  };

  std::size_t signals_ = 0;
  std::size_t groups_ = 0;
  std::vector<Step> steps_;
  std::vector<BlockLu::Columns> derivatives_;
  Trace trace_;
};

}  // namespace spurcast::nodal
