// Smooth complex functions of a variable that is 0 or more, interpolated where they are costly to evaluate.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <span>
#include <vector>

#include "kernels/numerics/constants.hpp"

namespace spurcast {

// The axis is cut into panels of one width. Each is sampled at its Chebyshev nodes when it is first needed, and never
// at 0. No panel depends on another, so a value does not depend on what was asked before. Threads may share this.
class ChebyshevPanels {
 public:
  using Functions = std::function<std::vector<Complex>(double)>;

  ChebyshevPanels(double width, Functions functions) : width_(width), functions_(std::move(functions)) {}

  double width() const { return width_; }
  // Of as many of the functions as `values` has room for.
  void evaluate(double x, std::span<Complex> values) const;

 private:
  using Samples = std::vector<std::vector<Complex>>;  // by node, then by function
  const Samples& samples(std::int64_t panel) const;

  double width_;
  Functions functions_;
  mutable std::mutex guard_;
  mutable std::map<std::int64_t, Samples> panels_;
};

}  // namespace spurcast
