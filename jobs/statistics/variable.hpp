// The values of another stage's result that `statistics` and `region` work on.
#pragma once

#include <string>
#include <vector>

#include "kernels/statistics/describe.hpp"
#include "pipeline/plan/block.hpp"

namespace spurcast {

enum class Part { real, magnitude, phase };

// All of a result's values at each point, or those of one harmonic; of a phasor, its magnitude or its phase.
struct Variable {
  ResultRef source;
  std::string name;  // "link.secondary_voltage.3.magnitude"
  std::string unit;
  Part part = Part::real;
  std::vector<AxisRef> own_axes;
  std::size_t first = 0;  // among the result's values at a point
  std::size_t width = 1;

  bool is_angle() const { return part == Part::phase || (unit == "deg" && name.find("phase") != std::string::npos); }
  // `row` holds the result's doubles at one point.
  double value(const double* row, std::size_t column) const;
  // With the places on its own axes: "link.secondary_voltage.magnitude[3]".
  std::string label(std::size_t column) const;
};

// `item` is a key that names a result, or a group of `result` and `harmonic`. A phasor gives its magnitude.
Variable read_variable(const Stage& stage, const std::string& item);
Variable phase_of(Variable magnitude);

// A result at a block's points, each over all points of the `reduced` axes. It holds as many as fit its budget, and
// streams a point that is larger than that.
class Slab {
 public:
  Slab(ResultRef source, Axes reduced, std::size_t sharers = 1);

  void focus(const Block& block, std::size_t i);
  // Valid until the next focus.
  Series series(const Variable& variable, std::size_t column) const;

 private:
  void read(std::span<const std::uint64_t> bases, std::uint64_t first, std::uint64_t count,
            std::vector<double>& out) const;

  ResultRef source_;
  Axes reduced_;
  std::size_t row_;
  std::uint64_t capacity_;  // in points of the block; 0 where it streams
  bool points_adjoin_;      // in the file, the block's points are neighbours and the reduced ones are not
  std::uint64_t first_point_ = 0;
  std::size_t focus_ = 0;
  std::vector<std::uint64_t> bases_;
  std::vector<double> values_;
};

}  // namespace spurcast
