// With parallel axes, M depends on the offset between the axes and on the distance along them alone. This holds it as
// polynomials on square cells of that plane, each made on first use and the same whenever that is. In SI.
// Method: docs/methods/coupling.md, "Parallel axes".
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <tuple>

#include "kernels/coupling/loop_rule.hpp"

namespace spurcast {

class OffsetTable {
 public:
  explicit OffsetTable(double accuracy) : accuracy_(accuracy) {}

  // For a pose with its centre at x >= 0, y = 0 and its axis along z or -z. `rule` must be the same in every call.
  // Nothing where the coils are too close for a table to pay.
  std::optional<double> operator()(const Pose& pose, LoopRule& rule);

 private:
  struct Cell {
    int exponent;   // its side is 2 to this power
    double across;  // whole numbers of sides
    double along;
    double facing;  // the axis's z

    bool operator<(const Cell& other) const {
      return std::tie(exponent, across, along, facing) <
             std::tie(other.exponent, other.across, other.along, other.facing);
    }
  };

  std::unique_ptr<Patch> fit(const Cell& cell, LoopRule& rule) const;

  double accuracy_;
  std::map<Cell, std::unique_ptr<Patch>> cells_;  // null: too large a cell
};

}  // namespace spurcast
